#!/usr/bin/env python3
"""Times Kanon beside the solvers whose proofs it checks, on unsatisfiable problems.

With --z3: `kanon check` on Z3's proof, beside the time that Z3 takes to solve the problem and write that proof.
With --cvc5: `kanon certify`, beside cvc5 with no proof.

A problem counts for a solver if that takes at least --at-least CPU seconds with no proof. CPU time includes every child
process. Each problem has one `check-sat`, and no `get-proof`.
"""

import argparse
import json
import os
import resource
import shlex
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent


class Cost(NamedTuple):
    cpu: float
    wall: float

    def __str__(self) -> str:
        return f"{self.cpu:.2f} s CPU, {self.wall:.2f} s wall"


class Skipped(Exception):
    """The problem does not count."""


class Failed(Exception):
    """A run gave the wrong result, or none in time."""


class Bench(NamedTuple):
    kanon: str
    folder: Path
    runs: int
    at_least: float
    timeout: float

    def once(self, command: list[str], output: Path) -> Cost:
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        start = time.perf_counter()
        with output.open("wb") as sink:
            child = subprocess.Popen(command, stdout=sink, stderr=subprocess.DEVNULL, start_new_session=True)
        try:
            child.wait(self.timeout)
        except subprocess.TimeoutExpired:
            raise Failed(f"no result in {self.timeout:g} s from {shlex.join(command)}") from None
        finally:
            if child.returncode is None:
                os.killpg(child.pid, signal.SIGKILL)
                child.wait()
        wall = time.perf_counter() - start
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        return Cost(after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, wall)

    def measure(self, command: list[str], expected: str, output: str = "output") -> Cost:
        """The least CPU time and the least wall time of a command whose output must start with this line."""
        costs = []
        for _ in range(self.runs):
            costs.append(self.once(command, self.folder / output))
            with (self.folder / output).open(errors="replace") as printed:
                if (first := printed.readline().strip()) != expected:
                    raise Failed(f"`{first[:80]}` in place of `{expected}` from {shlex.join(command)}")
        return Cost(min(cost.cpu for cost in costs), min(cost.wall for cost in costs))

    def plain(self, solver: str, problem: Path) -> Cost:
        if "proof" in problem.read_text():
            raise Skipped("it speaks of proofs, so this may not be plain solving")
        try:
            cost = self.measure([*shlex.split(solver), str(problem)], "unsat")
        except Failed as failure:
            raise Skipped(failure) from None
        if cost.cpu < self.at_least:
            raise Skipped(f"solved in {cost}")
        return cost

    def z3(self, solver: str, problem: Path) -> tuple[Cost, Cost]:
        self.plain(solver, problem)
        asking = self.folder / "asking.smt2"
        text = problem.read_text().replace("(check-sat)", "(check-sat)(get-proof)")
        asking.write_text(f"(set-option :produce-proofs true){text}")
        try:
            writing = self.measure([*shlex.split(solver), str(asking)], "unsat", "proof.z3")
        except Failed as failure:
            raise Skipped(failure) from None
        return self.measure([self.kanon, "check", str(self.folder / "proof.z3"), str(problem)], "valid"), writing

    def cvc5(self, solver: str, problem: Path) -> tuple[Cost, Cost]:
        solving = self.plain(solver, problem)
        return self.measure([self.kanon, "certify", str(problem), "--solver", solver], "valid"), solving


def build() -> str:
    """The path of the optimized `kanon`."""
    command = ["cargo", "build", "--release", "--bin", "kanon", "--message-format", "json"]
    lines = subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout.splitlines()
    return str(next(line["executable"] for line in map(json.loads, lines) if line.get("executable")))


def compare(title: str, pair: Callable[[str, Path], tuple[Cost, Cost]], solver: str, problems: list[Path]) -> int:
    """Prints each problem's ratio and their means, and gives the number of problems on which Kanon has failed."""
    print(title, flush=True)
    ratios = []
    failures = 0
    for problem in problems:
        try:
            ours, theirs = pair(solver, problem)
        except (Skipped, Failed) as reason:
            failures += isinstance(reason, Failed)
            print(f"  {problem.name}: {type(reason).__name__.lower()}, {reason}", flush=True)
            continue
        ratios.append((ours.cpu / theirs.cpu, ours.wall / theirs.wall))
        print(f"  {problem.name}: Kanon {ours}; solver {theirs}; {ratios[-1][0]:.2f}x CPU", flush=True)
    if ratios:
        cpu, wall = zip(*ratios)
        print(f"  geometric mean of {len(ratios)}: {geometric_mean(cpu):.2f}x CPU (worst {max(cpu):.2f}x), "
              f"{geometric_mean(wall):.2f}x wall (worst {max(wall):.2f}x); {failures} failed and are not in it")
    return failures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("problems", type=Path, nargs="+", metavar="PROBLEM")
    parser.add_argument("--z3", metavar="COMMAND")
    parser.add_argument("--cvc5", metavar="COMMAND")
    parser.add_argument("--kanon", metavar="PROGRAM", help="[default: built with --release]")
    parser.add_argument("--runs", type=int, default=1, help="the fastest of this many counts [default: 1]")
    parser.add_argument("--at-least", type=float, default=1.0, metavar="SECONDS", help="[default: 1]")
    parser.add_argument("--timeout", type=float, default=600.0, metavar="SECONDS", help="for one run [default: 600]")
    options = parser.parse_args()
    if not options.z3 and not options.cvc5:
        parser.error("give --z3, --cvc5 or both")
    failures = 0
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(options.kanon or build(), Path(folder), max(options.runs, 1), options.at_least, options.timeout)
        if options.z3:
            failures += compare("checking Z3's proof, beside writing it", bench.z3, options.z3, options.problems)
        if options.cvc5:
            failures += compare("certifying with cvc5, beside solving", bench.cvc5, options.cvc5, options.problems)
    sys.exit(failures > 0)


if __name__ == "__main__":
    main()
