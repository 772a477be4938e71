//! Skeletons and holes.

mod elaborate;
mod lemmas;
mod skeletons;
#[cfg(unix)]
mod solver;

const SYMBOLS: &str = "(set-logic ALL) (declare-sort U 0) (declare-const a U) (declare-const b U) (declare-const c U)
    (declare-fun f (U) U) (declare-fun g (Int) Int) (declare-fun h (Bool) U) (declare-fun P (U) Bool)
    (declare-const p Bool) (declare-const q Bool) (declare-const r Bool)
    (declare-const x Int) (declare-const y Int) (declare-const z Int) (declare-const u Real) (declare-const v Real)
    (declare-const A (Array Int U)) (declare-const B (Array Int U))
    (declare-const m (_ BitVec 4)) (declare-const n (_ BitVec 4)) (declare-const s String)
    (declare-datatypes ((L 0) (Colour 0) (Box 0))
      (((nil) (cons (head Int) (tail L))) ((red) (green)) ((box (colour Colour) (flag Bool)))))
    (declare-const k L) (declare-const l L) (declare-const d Colour) (declare-const e Colour) (declare-const w Box)";

/// A problem with these assertions.
fn problem(assertions: &[&str]) -> String {
    let assertions: String = assertions.iter().map(|formula| format!("(assert {formula})\n")).collect();
    format!("{SYMBOLS}\n{assertions}(check-sat)")
}

/// The problem that denies a formula, and a refutation in the format whose one hole is that formula.
fn with_hole(format: &str, formula: &str) -> (String, String) {
    let denial = format!("(not {formula})");
    let proof = match format {
        "cpc" => {
            let [formula, denial] = [formula, &denial].map(|text| text.replace("((_ is nil)", "(is nil"));
            format!("(assume d {denial}) (step l :rule trust :args ({formula})) (step e :rule contra :premises (l d))")
        }
        "alethe" => format!(
            "(assume d {denial}) (step l (cl {formula}) :rule hole) (step e (cl) :rule resolution :premises (l d))"
        ),
        _ => format!("(res {formula} (oracle (+ {formula})) (res {denial} (assume {denial}) (not- {denial})))"),
    };
    (problem(&[&denial]), proof)
}
