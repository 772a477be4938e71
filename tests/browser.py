#!/usr/bin/env python3
"""Uses the pages of `kanon view` and `kanon report --html` in headless Chromium. `.ci/browser` installs what it needs.

KANON is the binary. The screenshots go to target/screenshots, and docs/view.png is the one called failure.png.
"""

import os
import re
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

from playwright.sync_api import Browser, expect, sync_playwright

ROOT = Path(__file__).resolve().parent.parent
KANON = Path(os.environ.get("KANON", ROOT / "target/debug/kanon")).resolve()
SCREENSHOTS = ROOT / "target/screenshots"

HOSTILE = "</script><!--<script>document.title='run'</script><img src=x onerror=document.title='run'>&amp;"
BIDI = "ab\u202ecd\u200b"


class Pages(unittest.TestCase):
    """Each test has a copy of the examples. It fails if its page has an error, or asks for any other file."""

    browser: Browser

    @classmethod
    def setUpClass(cls) -> None:
        playwright = sync_playwright().start()
        cls.addClassCleanup(playwright.stop)
        cls.browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        cls.addClassCleanup(cls.browser.close)

    def setUp(self) -> None:
        self.folder = Path(tempfile.mkdtemp())
        self.addCleanup(shutil.rmtree, self.folder)
        shutil.copytree(ROOT / "examples", self.folder, dirs_exist_ok=True)
        self.address = (self.folder / "page.html").as_uri()
        self.page = self.browser.new_page(viewport={"width": 1100, "height": 640})
        self.addCleanup(self.page.close)
        self.complaints: list[str] = []
        self.requests: list[str] = []
        self.page.on("pageerror", lambda error: self.complaints.append(str(error)))
        # The browser reports here each load that the page's policy stops.
        self.page.on("console", lambda message: self.complaints.append(message.text))
        self.page.on("request", lambda request: self.requests.append(request.url))

    def tearDown(self) -> None:
        self.assertEqual(self.complaints, [])
        self.assertEqual(set(self.requests), {self.address})

    def kanon(self, *words: str) -> None:
        run = subprocess.run([KANON, *words], cwd=self.folder, capture_output=True, check=False)
        self.assertIn(run.returncode, (0, 1, 3), run.stderr)

    def view(self, *words: str) -> None:
        self.kanon("view", *words, "-o", "page.html")
        self.page.goto(self.address)

    def view_text(self, proof: str) -> None:
        (self.folder / "own.cpc").write_text(proof)
        self.view("own.cpc", "--fragment")

    def report(self, *paths: str) -> None:
        self.kanon("batch", *paths, "--report", "run.jsonl")
        self.kanon("report", "run.jsonl", "--html", "page.html")
        self.page.goto(self.address)

    def plant(self, file: str, right: str, wrong: str) -> None:
        text = (self.folder / file).read_text()
        self.assertIn(right, text)
        (self.folder / file).write_text(text.replace(right, wrong, 1))

    def plant_in_schedule(self) -> None:
        self.plant("schedule.cpc", ":premises (@p107 @p179)", ":premises (@p32 @p179)")

    def expect_step(self, name: str, rule: str, status: str) -> None:
        expect(self.page.locator("#step h1 > *")).to_have_text([name, rule, status])

    def expect_rows(self, *names: str) -> None:
        expect(self.page.locator("#list .name")).to_have_text(list(names))

    def tab(self, name: str) -> None:
        self.page.locator("#tabs button", has_text=re.compile(f"^{name}")).click()

    def screenshot(self, name: str) -> None:
        self.page.screenshot(path=SCREENSHOTS / f"{name}.png")

    def test_a_valid_proof_opens_at_its_conclusion_in_every_format(self) -> None:
        for files, rule, formula in [
            ("schedule.cpc schedule.smt2", "chain_m_resolution", "false"),
            ("alethe/parcel.smt2.alethe", "resolution", "(cl)"),
            ("resolute/symmetry.resolute", "res", "()"),
            ("z3/shifts.z3", "unit-resolution", "false"),
        ]:
            self.view(*files.split())
            expect(self.page.locator("#verdict")).to_have_text("valid")
            expect(self.page.locator("#step h1 .faint")).to_have_text(rule)
            expect(self.page.locator(".conclusion .formula")).to_have_text(formula)
            expect(self.page.locator("#list [aria-current=true]")).to_be_in_viewport()
            self.screenshot(rule)

    def test_an_invalid_proof_opens_at_its_failure_in_every_format(self) -> None:
        self.plant("alethe/parcel-verit.alethe", ":premises (h2 t3 t4)", ":premises (h1 t3 t4)")
        self.plant("resolute/symmetry.resolute", ":proves (- (< low 0.0))", ":proves (- (< high 0.0))")
        self.plant("z3/shifts.z3", "(rewrite (= (not true) false))", "(rewrite (= (not true) true))")
        self.plant_in_schedule()
        for files, name, rule in [
            ("alethe/parcel-verit.alethe alethe/parcel.smt2", "t5", "th_resolution"),
            ("resolute/symmetry.resolute", "low-is-a-share", "res"),
            ("z3/shifts.z3", "@x702", "rewrite"),
            ("schedule.cpc schedule.smt2", "@p180", "contra"),
        ]:
            self.view(*files.split())
            self.expect_step(name, rule, "fails")
            expect(self.page.locator("#step .error")).to_be_visible()
            self.screenshot(f"failure-{rule}")
        self.screenshot("failure")
        self.tab("Failures")
        self.expect_rows("@p180")
        self.page.emulate_media(color_scheme="dark")
        self.page.set_viewport_size({"width": 600, "height": 800})
        self.screenshot("narrow")

    def test_walking_by_links_keys_and_history(self) -> None:
        self.view("schedule.cpc", "schedule.smt2")
        self.page.locator(".premises a", has_text="@p199").click()
        self.expect_step("@p199", "reordering", "holds")
        self.page.keyboard.press("1")
        self.expect_step("@p198", "not_and", "holds")
        self.page.keyboard.press("k")
        self.expect_step("@p197", "resolution", "holds")
        self.page.go_back()
        self.expect_step("@p198", "not_and", "holds")
        self.page.locator(".links a").click()
        self.expect_step("@p199", "reordering", "holds")
        self.page.reload()
        self.expect_step("@p199", "reordering", "holds")
        self.page.keyboard.press("u")
        self.expect_step("@p200", "chain_m_resolution", "holds")
        self.page.locator("#list").evaluate("list => list.scrollTo(0, 0)")
        self.page.locator("#list .name").get_by_text("@p1", exact=True).click()
        self.expect_step("@p1", "assume", "assumption")

    def test_a_shared_term_unfolds_to_its_leaves_and_folds_again(self) -> None:
        levels = "".join(f"(define @t{n + 1} () (xor @t{n} @t{n}))" for n in range(40))
        self.view_text(f"(declare-const leaf Bool) (define @t0 () leaf) {levels} (step s :rule refl :args (@t40))")
        formula = self.page.locator(".conclusion .formula")
        self.screenshot("folded")
        clicks = 0
        while "leaf" not in formula.inner_text():
            formula.locator(".folded").first.click()
            clicks += 1
            self.assertLess(clicks, 40)
        self.assertGreater(clicks, 3)
        self.assertLess(len(formula.inner_text()), 50_000)
        formula.locator(".paren").first.click()
        expect(formula).to_have_text("(= …)")

    def test_long_lists_come_in_portions(self) -> None:
        atoms = [f"p{n}" for n in range(100)]
        assumed = "".join(f"(declare-const {atom} Bool) (assume a{atom} {atom})" for atom in atoms)
        self.view_text(f"{assumed} (step s :rule and_intro :premises ({' '.join('a' + atom for atom in atoms)}))")
        expect(self.page.locator(".premises .line")).to_have_count(40)
        self.page.locator(".premises .more").click()
        expect(self.page.locator(".premises .line")).to_have_count(100)
        formula = self.page.locator(".conclusion .formula")
        formula.get_by_text("61 more").click()
        formula.get_by_text("21 more").click()
        expect(formula).to_have_text(f"(and {' '.join(atoms)})")

    def test_searching_by_name_rule_symbol_and_pattern(self) -> None:
        self.view_text(
            """(declare-const f (-> Int Int Int)) (declare-const x Int) (declare-const x2 Int) (declare-const y Int)
            (define @shared () (f y x2)) (assume h12 (= (f x 1) y)) (assume h1 (= @shared 0))
            (step turned :rule symm :premises (h12)) (step same :rule refl :args (x2))"""
        )
        for query, found in [
            ("h1", ["h1", "h12"]),
            ("symm", ["turned"]),
            ("x", ["h12", "turned"]),
            ("x2 y", ["h1"]),
            ("@shared", ["h1"]),
            ("(f _ 1)", ["h12", "turned"]),
            ("(= y (f", ["turned"]),
            ("(y x2)", []),
            ("rule:refl", ["same"]),
        ]:
            self.page.fill("#search", query)
            self.expect_rows(*found)
        self.page.keyboard.press("Escape")
        self.page.keyboard.type("/(f _ 1)\n")
        self.expect_step("h12", "assume", "assumption")
        expect(self.page.locator("#step .hit")).to_have_text("(f x 1)")

    def test_reading_a_rule_and_its_programs(self) -> None:
        self.view_text(
            """(program $keep ((F Bool)) :signature (Bool) Bool ((($keep F) F)))
            ; What holds, holds.
            (declare-rule again ((F Bool)) :premises (F) :conclusion ($keep F))
            (assume a false) (step b :rule again :premises (a))"""
        )
        rule = self.page.locator("#step > .declaration")
        expect(rule).to_contain_text("What holds, holds.")
        expect(rule).not_to_contain_text(":signature")
        rule.get_by_role("button", name="$keep").click()
        expect(rule).to_contain_text("(program $keep ((F Bool)) :signature")

    def test_holes_core_and_time_by_rule(self) -> None:
        self.view_text(
            """(declare-const p Bool) (assume a p) (assume idle true) (step x :rule refl :args (p))
            (step y :rule refl :args (true)) (step gap :rule trust :args ((not p)))
            (step end :rule contra :premises (a gap))"""
        )
        expect(self.page.locator("#verdict")).to_have_text("incomplete")
        self.tab("Holes")
        self.expect_rows("gap")
        self.tab("Core")
        self.expect_rows("a", "gap", "end")
        expect(self.page.locator("#summary")).to_contain_text("1 of 2 assumptions")
        self.tab("Rules")
        expect(self.page.locator("#list .row")).to_have_count(3)
        row = self.page.locator("#list .row", has_text="refl")
        expect(row.locator(".number").first).to_have_text("2")
        self.assertRegex(row.locator(".number").last.inner_text(), r"^[\d.]+ [µm]?s$")
        row.click()
        self.assertCountEqual(self.page.locator("#list .name").all_inner_texts(), ["x", "y"])
        self.view("schedule.cpc", "schedule.smt2")
        self.tab("Rules")
        self.screenshot("rules")

    def test_an_error_outside_every_step_is_shown(self) -> None:
        self.view_text("(step")
        expect(self.page.locator("#remarks .error")).to_contain_text("own.cpc:1:")
        expect(self.page.locator("#step")).to_have_text("No step could be read.")

    def expect_only_text(self) -> None:
        expect(self.page.locator("img")).to_have_count(0)
        expect(self.page.locator("script")).to_have_count(2)
        self.assertNotEqual(self.page.title(), "run")
        self.assertNotRegex(self.page.content().split('id="data"')[0], "[\u202e\u200b]")

    def test_hostile_text_stays_text(self) -> None:
        file = f"<img src=x>{BIDI}.cpc"
        (self.folder / file).write_text(
            f"""(declare-const |{HOSTILE}| Bool) (declare-const |{BIDI}| Bool) (declare-const __proto__ Bool)
            ; {HOSTILE} {BIDI}
            (declare-rule |{HOSTILE}| ((constructor Bool)) :premises (constructor) :conclusion constructor)
            (assume |{BIDI}| (and |{HOSTILE}| |{BIDI}| __proto__ (= "{HOSTILE}" "")))
            (step |{HOSTILE}| |{HOSTILE}| :rule |{HOSTILE}| :premises (|{BIDI}|))"""
        )
        self.view(file)
        self.expect_step(HOSTILE, HOSTILE, "fails")
        expect(self.page.locator(".conclusion .formula")).to_have_text(f"|{HOSTILE}|")
        expect(self.page.locator(".premises a")).to_have_text(r"ab\u{202e}cd\u{200b}")
        expect(self.page.locator(".declaration p")).to_contain_text(HOSTILE)
        expect(self.page.locator(".declaration button")).to_have_count(0)
        self.page.fill("#search", "<img")
        self.expect_only_text()
        self.screenshot("hostile")
        self.report(file)
        expect(self.page.locator("#record .error")).to_contain_text(HOSTILE)
        expect(self.page.locator("#record .block")).to_contain_text("kanon view '<img src=x>ab")
        self.expect_only_text()

    def test_a_batch_opens_at_its_failure_and_can_be_filtered(self) -> None:
        self.plant_in_schedule()
        self.report("schedule.cpc", "alethe/parcel.smt2.alethe", "clausal", "skeleton/room.cpc", "z3")
        rows = self.page.locator("#list .rest")
        expect(self.page.locator("#record h1 > *")).to_have_text(["schedule.cpc", "invalid"])
        expect(self.page.locator("#record .error")).to_contain_text("@p180")
        expect(rows).to_have_count(5)
        expect(rows.first).to_have_text("schedule.cpc")
        self.screenshot("batch")
        self.page.select_option("#order", "holes")
        expect(rows.first).to_have_text("skeleton/room.cpc")
        self.tab("valid")
        expect(rows).to_have_text(["alethe/parcel.smt2.alethe", "clausal/parity.drat", "z3/shifts.z3"])
        self.page.fill("#search", "shifts")
        rows.click()
        expect(self.page.locator("#record .block")).to_have_text("kanon view z3/shifts.z3 z3/shifts.smt2 -o page.html")
        self.page.locator("#totals").get_by_role("button", name="trust", exact=True).click()
        expect(rows).to_have_text(["skeleton/room.cpc"])


if __name__ == "__main__":
    unittest.main()
