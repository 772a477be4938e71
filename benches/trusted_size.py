#!/usr/bin/env python3
"""Prints the size of src/trusted in tokens, by part and by what a verdict in each format rests on.

A token is a word, a string literal or one other character. Comments and tests are not counted.
"""

import re
from pathlib import Path

ROOT: Path = Path(__file__).resolve().parent.parent / "src" / "trusted"

# A file belongs to the first part that has a prefix of its path.
PARTS: dict[str, list[str]] = {
    "syntax": ["syntax/", "stream.rs"],
    "kernel": ["kernel/"],
    "eunoia": ["eunoia/", "formats/script.rs", "formats/rivals.rs", "proof.rs"],
    "smtlib": ["smtlib/"],
    "cpc": ["formats/cpc.rs"],
    "alethe": ["formats/alethe/"],
    "resolute": ["formats/resolute/"],
    "smmt": ["formats/smmt/"],
    "rare": ["formats/rare.rs"],
    "clausal": ["clausal/", "formats/dimacs.rs"],
    "holes": ["holes/"],
    "query": ["query/", "no_search.rs"],
    "sandbox": ["sandbox.rs"],
    "files and verdict": [""],
}
RULES: list[str] = ["files and verdict", "syntax", "kernel", "eunoia"]
FORMATS: dict[str, list[str]] = {
    "DRAT, LRAT": ["files and verdict", "clausal"],
    "MonoSAT": [*RULES, "clausal", "smmt"],
    "CPC": [*RULES, "smtlib", "cpc"],
    "RESOLUTE": [*RULES, "smtlib", "resolute"],
    "Alethe": [*RULES, "smtlib", "alethe"],
    "the whole folder": list(PARTS),
}


def tokens(file: Path) -> int:
    code = re.split(r"(?m)^#\[cfg\(test\)\]\nmod \w+ \{", file.read_text())[0]
    code = re.sub(r"(?m)^\s*//.*\n", "", code)
    return len(re.findall(r""" '"' | "(?:[^"\\]|\\.)*" | \w+ | \S """, code, flags=re.VERBOSE | re.DOTALL))


def main() -> None:
    sizes = dict.fromkeys(PARTS, 0)
    for file in ROOT.rglob("*.rs"):
        name = file.relative_to(ROOT).as_posix()
        if "tests" not in name:
            part = next(part for part, prefixes in PARTS.items() if name.startswith(tuple(prefixes)))
            sizes[part] += tokens(file)
    for part, size in sizes.items():
        print(f"{part:20}{size:9,}")
    print()
    for name, parts in FORMATS.items():
        print(f"{name:20}{sum(sizes[part] for part in parts):9,}")


if __name__ == "__main__":
    main()
