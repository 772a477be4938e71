#!/usr/bin/env python3
"""Times `kanon view` and its page on a long proof in each format, and the page of a large batch. It needs Chromium and
Playwright, which `.ci/browser` installs.

Each time in the browser is from the action to the next frame. The script fails if a page does not show what it should,
but not if it is slow.
"""

import argparse
import json
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

from long_proof import PROBLEM, SHAPES
from playwright.sync_api import Page, expect, sync_playwright

STEPS_IN_A_ROUND = {"cpc": 2, "alethe": 2, "resolute": 5, "z3": 2}
NEXT_FRAME = "await new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"


def act(page: Page, script: str) -> str:
    timed = f"const start = performance.now(); {script}; {NEXT_FRAME}; return performance.now() - start"
    milliseconds = page.evaluate(f"async () => {{ {timed} }}")
    return f"{milliseconds:.0f} ms"


def click(page: Page, selector: str) -> str:
    return act(page, f"document.querySelector({json.dumps(selector)}).click(); await new Promise(setTimeout)")


def search(page: Page, query: str) -> str:
    field = "document.getElementById('search')"
    return act(page, f"{field}.value = {json.dumps(query)}; {field}.dispatchEvent(new Event('input'))")


def write_and_open(page: Page, command: list[str | Path], file: Path) -> list[str]:
    start = time.perf_counter()
    subprocess.run([*command, file], check=True, capture_output=True)
    written = time.perf_counter()
    page.goto(file.as_uri())
    page.evaluate(f"async () => {{ {NEXT_FRAME} }}")
    opened = time.perf_counter()
    assert page.locator("*").count() < 5000, "only what is in sight should be in the document"
    return [f"{written - start:.2f} s", f"{file.stat().st_size / 1e6:.1f} MB", f"{opened - written:.2f} s"]


def time_proof(page: Page, kanon: Path, folder: Path, form: str, steps: int) -> list[str]:
    shape = SHAPES[form]
    rounds = steps // STEPS_IN_A_ROUND[form]
    proof = folder / f"long.{form}"
    proof.write_text(shape.start + "".join(map(shape.round, range(1, rounds + 1))) + shape.end(rounds))
    (folder / "long.smt2").write_text(PROBLEM)
    cells = write_and_open(page, [kanon, "view", proof, folder / "long.smt2", "-o"], folder / f"{form}.html")
    expect(page.locator("#step")).to_contain_text("the conclusion")
    assert int(page.locator("#tabs small").first.inner_text().replace(",", "")) >= steps
    cells.append(click(page, ".premises a"))
    expect(page.locator("#step")).to_contain_text("in the core")
    cells.append(click(page, "#step .folded"))
    cells.append(search(page, f"e{rounds // 2}"))
    expect(page.locator("#list .name").first).to_contain_text(f"e{rounds // 2}")
    cells.append(search(page, "(f (f (f a)))"))
    expect(page.locator("#list .row").first).to_contain_text("(f (f (f a)))")
    return cells


def time_batch(page: Page, kanon: Path, folder: Path, proofs: int) -> list[str]:
    (folder / "one.cpc").write_text("(assume a false)")
    line = subprocess.check_output([kanon, "batch", "one.cpc", "-o", "-"], cwd=folder, stderr=subprocess.DEVNULL)
    report = folder / "run.jsonl"
    report.write_text("".join(line.decode().replace("one.cpc", f"{n}.cpc") for n in range(proofs)))
    cells = write_and_open(page, [kanon, "report", report, "--html"], folder / "batch.html")
    cells += [click(page, "#list a"), "", search(page, f"{proofs - 1}.cpc"), ""]
    expect(page.locator("#list .row")).to_have_count(1)
    return cells


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--kanon", type=Path, default=Path("target/release/kanon"))
    parser.add_argument("--steps", type=int, default=100_000, help="of each proof, and the proofs of the batch")
    options = parser.parse_args()
    kanon = options.kanon.resolve()
    print(f"| {options.steps:,} of | write | size | open | walk | unfold | find a name | find a term |")
    print("| --- " * 8 + "|")
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        for form in STEPS_IN_A_ROUND:
            cells = time_proof(page, kanon, Path(folder), form, options.steps)
            print(f"| steps, {form} | {' | '.join(cells)} |", flush=True)
        print(f"| proofs, batch | {' | '.join(time_batch(page, kanon, Path(folder), options.steps))} |")


if __name__ == "__main__":
    main()
