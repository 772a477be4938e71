#!/usr/bin/env python3
"""Writes a proof of any length to standard output, and its problem to a file.

    benches/long_proof.py cpc 1000 long.smt2 | kanon check - long.smt2

From `a = (f a)`, each round derives that `a` equals a term with one more `f`. So every round has new terms and new
names, and a checker cannot tell that it may forget them.
"""

import argparse
import sys
from collections.abc import Callable, Iterator
from itertools import count
from pathlib import Path
from typing import NamedTuple

DECLARATIONS = "(declare-sort U 0)\n(declare-const a U)\n"
PROBLEM = DECLARATIONS + "(declare-fun f (U) U)\n(assert (= a (f a)))\n(assert (not (= a a)))\n(check-sat)\n"


class Shape(NamedTuple):
    start: str
    round: Callable[[int], str]
    end: Callable[[int], str]


def cpc(n: int) -> str:
    return f"""(define @t{n} () (f @t{n - 1}))
(step @c{n} :rule cong :premises (@e{n - 1}) :args ((f a)))
(step @e{n} :rule trans :premises (@h @c{n}))
"""


def alethe(n: int) -> str:
    return f"""(step c{n} (cl (= (f a) (! (f @t{n - 1}) :named @t{n}))) :rule cong :premises (e{n - 1}))
(step e{n} (cl (= a @t{n})) :rule trans :premises (h c{n}))
"""


def resolute(n: int) -> str:
    return f"""(let ((t{n} (f t{n - 1})))
(let-proof ((e{n} (res (= a t{n - 1}) e{n - 1} (res (= t0 t{n}) (cong t0 t{n}) (res (= a t0) e0 (trans a t0 t{n}))))))
"""


def z3(n: int) -> str:
    return f"""(let ((?t{n} (f ?t{n - 1})))
(let ((@e{n} (trans @e0 (monotonicity @e{n - 1} (= ?t0 ?t{n})) (= a ?t{n}))))
"""


SHAPES = {
    "cpc": Shape(
        DECLARATIONS + "(declare-const f (-> U U))\n(define @t0 () (f a))\n(assume @h (= a @t0))\n"
        "(assume @e0 (= a @t0))\n(assume @no (not (= a a)))\n",
        cpc,
        lambda n: f"(step @s :rule symm :premises (@e{n}))\n(step @r :rule trans :premises (@e{n} @s))\n"
        "(step @end false :rule contra :premises (@r @no))\n",
    ),
    "alethe": Shape(
        "(assume h (= a (! (f a) :named @t0)))\n(assume e0 (= a @t0))\n(assume no (not (= a a)))\n",
        alethe,
        lambda n: f"(step s (cl (= @t{n} a)) :rule symm :premises (e{n}))\n"
        f"(step r (cl (= a a)) :rule trans :premises (e{n} s))\n(step end (cl) :rule resolution :premises (r no))\n",
    ),
    "resolute": Shape(
        "(let ((t0 (f a))) (let-proof ((e0 (assume (= a t0))))\n",
        resolute,
        lambda n: f"(res (= a a) (res (= a t{n}) e{n} (res (= t{n} a) (symm t{n} a) (trans a t{n} a)))\n"
        "(res (not (= a a)) (assume (not (= a a))) (not- (not (= a a)))))\n" + "))" * (n + 1) + "\n",
    ),
    "z3": Shape(
        "((proof (let ((?t0 (f a))) (let ((@e0 (asserted (= a ?t0))))\n",
        z3,
        lambda n: f"(unit-resolution (trans @e{n} (symm @e{n} (= ?t{n} a)) (= a a)) (asserted (not (= a a))) false)\n"
        + "))" * (n + 2)
        + "\n",
    ),
}


def proof(shape: Shape, size: float) -> Iterator[str]:
    yield shape.start
    for n in count(1):
        text = shape.round(n)
        yield text
        size -= len(text)
        if size <= 0:
            yield shape.end(n)
            return


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("format", choices=SHAPES)
    parser.add_argument("megabytes", type=float)
    parser.add_argument("problem", type=Path, help="where to write the problem, before any of the proof")
    options = parser.parse_args()
    options.problem.write_text(PROBLEM)
    sys.stdout.writelines(proof(SHAPES[options.format], options.megabytes * 1e6))


if __name__ == "__main__":
    main()
