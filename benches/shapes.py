#!/usr/bin/env python3
"""Times `kanon check` on shapes of input that could take quadratic time, each at a size N and at 10 N."""

import argparse
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple


class Case(NamedTuple):
    extension: str
    problem: str
    proof: str


def by_one_rewrite(formula: str, rule: str, argument: str) -> Case:
    """Refutes the negation of a formula that a rule shows to equal `true`."""
    return Case(
        "cpc",
        f"(assert (not {formula}))",
        f"(define @f () {formula}) (assume @no (not @f)) (step @true :rule {rule} :args ({argument}))"
        "(step @yes :rule true_elim :premises (@true)) (step @end false :rule contra :premises (@yes @no))",
    )


def distinct(size: int) -> Case:
    return by_one_rewrite(f"(distinct {' '.join(map(str, range(size)))})", "distinct-true", "(= @f true)")


def numeral(size: int) -> Case:
    return by_one_rewrite(f"(< 0 {'1234567890' * (size // 10)})", "evaluate", "@f")


def replace_all(size: int) -> Case:
    words = [f"{n:04x}" for n in range(size // 5)]
    equation = f'(= (str.replace_all "{" ".join(words)}" " " ",") "{",".join(words)}")'
    return by_one_rewrite(equation, "evaluate", "@f")


def definitions(size: int) -> Case:
    chain = "".join(f"(define-fun f{n + 1} ((x Int)) Int (+ (f{n} x) 1))\n" for n in range(size))
    return Case(
        "alethe",
        f"(declare-fun f0 (Int) Int) (declare-const p Bool) {chain} (assert (> (f{size} 0) 0)) (assert p) (assert (not p))",
        "(assume a p) (assume b (not p)) (step end (cl) :rule resolution :premises (a b))",
    )


def conjuncts(size: int) -> Case:
    conjunction = f"(and {' '.join(f'p{n}' for n in range(size))})"
    steps = "".join(f"(step t{n} (cl p{n}) :rule and :premises (a))\n" for n in range(size))
    return Case(
        "alethe",
        "".join(f"(declare-const p{n} Bool)\n" for n in range(size)) + f"(assert {conjunction}) (assert (not p0))",
        f"(assume a {conjunction}) (assume b (not p0)) {steps} (step end (cl) :rule resolution :premises (t0 b))",
    )


SHAPES: dict[str, tuple[Callable[[int], Case], int]] = {
    "distinct on literals": (distinct, 3000),
    "chain of define-funs, Alethe": (definitions, 5000),
    "digits of a numeral": (numeral, 100_000),
    "and without positions, Alethe": (conjuncts, 10_000),
    "characters under str.replace_all": (replace_all, 20_000),
}


def seconds(binary: str, case: Case) -> float:
    """The fastest of three runs."""
    with tempfile.TemporaryDirectory() as folder:
        proof, problem = Path(folder, f"proof.{case.extension}"), Path(folder, "problem.smt2")
        proof.write_text(case.proof)
        problem.write_text(case.problem)
        times = []
        for _ in range(3):
            start = time.perf_counter()
            subprocess.run([binary, "check", proof, problem], check=True, stdout=subprocess.DEVNULL)
            times.append(time.perf_counter() - start)
        return min(times)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--binary", default="target/release/kanon")
    binary = parser.parse_args().binary
    for name, (shape, size) in SHAPES.items():
        small, large = seconds(binary, shape(size)), seconds(binary, shape(10 * size))
        print(f"{name:34} N = {size:7,}  {small:7.3f} s   10 N  {large:7.3f} s   {large / small:5.1f} times", flush=True)


if __name__ == "__main__":
    main()
