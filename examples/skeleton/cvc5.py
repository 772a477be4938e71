#!/usr/bin/env python3
"""Stands in for the cvc5 binary, given its Python package (`pip install cvc5`).

    kanon check --solver examples/skeleton/cvc5.py PROOF PROBLEM
    kanon certify --solver examples/skeleton/cvc5.py PROBLEM

It reads SMT-LIB from a file or from standard input, and takes cvc5's long options as `--NAME`, `--no-NAME` or
`--NAME=VALUE`. With `--dump-proofs`, a proof follows each `unsat`.
"""

import importlib
import sys
from collections.abc import Iterator
from itertools import takewhile
from pathlib import Path
from types import ModuleType
from typing import Any


def load_package() -> ModuleType:
    """Imports cvc5. This file has the same name, so its folder must not be searched."""
    here = Path(__file__).resolve().parent
    sys.path = [entry for entry in sys.path if Path(entry).resolve() != here]
    return importlib.import_module("cvc5")


def settings(flags: list[str]) -> dict[str, str]:
    """The value of each option that the flags set."""
    values = {"incremental": "false"}
    for flag in flags:
        match flag.removeprefix("--").split("=", 1):
            case [name, value]:
                values[name] = value
            case [name]:
                values[name.removeprefix("no-")] = str(not name.startswith("no-")).lower()
    return values


def answer(script: str, options: dict[str, str]) -> None:
    """Runs the commands of a script, and prints what they print."""
    api = load_package()
    options.pop("lang", None)
    with_proofs = options.pop("dump-proofs", "false") == "true"
    solver = api.Solver(manager := api.TermManager())
    symbols = api.SymbolManager(manager)
    if with_proofs:
        options["produce-proofs"] = "true"
    for option in options.items():
        solver.setOption(*option)

    def commands(text: str) -> Iterator[Any]:
        reader = api.InputParser(solver, symbols)
        reader.setStringInput(api.InputLanguage.SMT_LIB_2_6, text, "input")
        return takewhile(lambda c: not c.isNull() and c.getCommandName() != "exit", iter(reader.nextCommand, None))

    for command in commands(script):
        reply = command.invoke(solver, symbols)
        if with_proofs and reply.split() == ["unsat"]:
            reply += next(commands("(get-proof)")).invoke(solver, symbols)
        print(reply, end="", flush=True)


def main(arguments: list[str]) -> int:
    flags = [argument for argument in arguments if argument.startswith("--")]
    paths = [Path(argument) for argument in arguments if argument not in [*flags, "-"]]
    try:
        if "--version" in flags:
            print("cvc5", load_package().__version__)
            return 0
        answer(paths[0].read_text() if paths else sys.stdin.read(), settings(flags))
    except (ImportError, OSError, RuntimeError) as fault:
        print(f"cvc5.py: {fault}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
