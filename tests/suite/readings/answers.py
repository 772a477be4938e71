"""Prints cvc5's answer to each file on a line: `sat`, `unsat`, `unknown`, or `error` if it rejects any command.

Starting Python takes longer than solving, so it starts once, and forks in case cvc5 crashes.
"""

import importlib
import os
import sys
from types import ModuleType


def answer(api: ModuleType, path: str) -> str:
    solver = api.Solver(manager := api.TermManager())
    solver.setOption("tlimit-per", "1000")
    symbols = api.SymbolManager(manager)
    reader = api.InputParser(solver, symbols)
    reader.setFileInput(api.InputLanguage.SMT_LIB_2_6, path)
    words = []
    try:
        while not (command := reader.nextCommand()).isNull():
            words += command.invoke(solver, symbols).split()
    except (RuntimeError, UnicodeError):
        return "error"
    if "(error" in words:
        return "error"
    return next((word for word in words if word in ("sat", "unsat")), "unknown")


def main(paths: list[str]) -> None:
    api = importlib.import_module("cvc5")
    for path in paths:
        if os.fork() == 0:
            print(answer(api, path), flush=True)
            os._exit(0)
        if os.wait()[1] != 0:
            print("error", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
