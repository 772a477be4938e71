#!/usr/bin/env python3
"""Times `kanon check` beside another checker, and beside only tokenizing the same files.

Each line of CASES has the arguments of `kanon check`, a tab, and the peer's command for the same proof. Both are split
as a shell would, and run in the folder of CASES. Every run must end with exit code 0, 3 for a proof with holes, or
lrat-trim's 20. It needs GNU time.
"""

import argparse
import json
import os
import shlex
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent
CLAUSAL = {".cnf", ".drat", ".lrat"}


class Cost(NamedTuple):
    seconds: float
    kilobytes: int


def build() -> dict[str, str]:
    """The paths of the optimized `kanon` and `tokenize`."""
    command = ["cargo", "build", "--release", "--bin", "kanon", "--bench", "tokenize", "--message-format", "json"]
    lines = subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout.splitlines()
    return {line["target"]["name"]: line["executable"] for line in map(json.loads, lines) if line.get("executable")}


def measure(command: list[str], folder: Path) -> Cost:
    with tempfile.NamedTemporaryFile("r") as peak:
        timed = ["/usr/bin/time", "--quiet", "--format=%M", f"--output={peak.name}", *command]
        start = time.perf_counter()
        done = subprocess.run(timed, cwd=folder, capture_output=True, check=False, env=os.environ | {"LC_ALL": "C"})
        seconds = time.perf_counter() - start
        if done.returncode not in (0, 3, 20):
            sys.exit(f"exit code {done.returncode} from {shlex.join(command)}")
        return Cost(seconds, int(peak.read()))


def contestants(case: str, folder: Path, programs: dict[str, str]) -> dict[str, list[str]]:
    if case.count("\t") != 1:
        sys.exit(f"expected one tab in: {case}")
    ours, peer = map(shlex.split, case.split("\t"))
    files = [word for option, word in zip(["", *ours], ours) if option[:2] != "--" and (folder / word).is_file()]
    commands = {
        "peer": peer,
        "all threads": [programs["kanon"], "check", *ours],
        "one thread": [programs["kanon"], "check", "--jobs", "1", *ours],
        "wc -w": ["wc", "-w", *files],
    }
    if not any(Path(file).suffix in CLAUSAL for file in files):
        commands["tokenizing"] = [programs["tokenize"], *files]
    return commands


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("cases", type=Path, metavar="CASES")
    parser.add_argument("--runs", type=int, default=3, help="the fastest of this many counts [default: 3]")
    options = parser.parse_args()
    programs, folder = build(), options.cases.parent
    ratios: dict[str, list[tuple[float, float]]] = {}
    for case in options.cases.read_text().splitlines():
        commands = contestants(case, folder, programs)
        runs = [{name: measure(words, folder) for name, words in commands.items()} for _ in range(max(options.runs, 1))]
        best = {name: min(run[name] for run in runs) for name in commands}
        costs = (f"{name} {cost.seconds:.3f} s {cost.kilobytes // 1024} MB" for name, cost in best.items())
        print(f"{commands['wc -w'][2]}: {', '.join(costs)}", flush=True)
        peer = best.pop("peer")
        for name, cost in best.items():
            ratios.setdefault(name, []).append((peer.seconds / cost.seconds, cost.kilobytes / peer.kilobytes))
    for name, pairs in ratios.items():
        speed, memory = zip(*pairs)
        print(f"{name}: {geometric_mean(speed):.2f}x the peer's speed (worst {min(speed):.2f}x), "
              f"{geometric_mean(memory):.2f}x its memory (worst {max(memory):.2f}x), {len(speed)} proofs")


if __name__ == "__main__":
    main()
