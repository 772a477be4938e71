//! `kanon elaborate`.

use super::lemmas::{ONE_SIDED, PAIRS, VECTORS};
use super::{problem, with_hole};
use crate::support::Folder;

/// Elaborates the proof, has the result checked with the oracle off, and gives it.
fn elaborated(name: &str, proof: &str, problem: &str) -> String {
    let folder = Folder::with(&[(name, proof), ("p.smt2", problem)]);
    let run = folder.kanon(&format!("elaborate {name} p.smt2 -o full.{name}"));
    assert_eq!(run.code, 0, "{proof}: {run:?}");
    let run = folder.kanon(&format!("check --no-oracle full.{name} p.smt2"));
    assert_eq!(run.code, 0, "{proof}: {run:?}");
    folder.read(&format!("full.{name}"))
}

#[test]
fn a_skeleton_becomes_a_proof_without_its_idle_lemmas() {
    let read = |name: &str| std::fs::read_to_string(format!("examples/skeleton/{name}")).unwrap();
    assert!(!elaborated("room.alethe", &read("room.alethe"), &read("room.smt2")).contains("(<= long short)"));
    assert!(!elaborated("room.cpc", &read("room.cpc"), &read("room.smt2")).contains("trust"));
}

#[test]
fn every_prover_writes_both_formats() {
    for format in ["cpc", "alethe"] {
        let partial = ONE_SIDED.iter().filter(|case| case.2.contains(&format)).map(|case| case.0);
        let all: Vec<&str> = PAIRS.iter().chain(VECTORS).map(|pair| pair.0).chain(partial).collect();
        for some in all.chunks(4) {
            let (problem, proof) = with_hole(format, &format!("(and true {})", some.join(" ")));
            elaborated(&format!("p.{format}"), &proof, &problem);
        }
    }
}

#[test]
fn names_that_a_dropped_step_gives_are_kept() {
    let proof = "(step idle (cl (! (< x 0) :named low) q) :rule hole :args (\"LEMMA\"))
                 (assume h1 low) (assume h2 (not low)) (step e (cl) :rule prop_unsat :premises (idle h1 h2))";
    elaborated("p.alethe", proof, &problem(&["(< x 0)", "(not (< x 0))"]));
}

#[test]
fn a_lemma_that_is_stated_twice_is_proved_once() {
    let proof = "(assume h (< x x)) (step one (cl (not (< x x))) :rule hole :args (\"LEMMA\"))
                 (step two (cl (not (< x x))) :rule hole :args (\"LEMMA\"))
                 (step e (cl) :rule prop_unsat :premises (h one two))";
    assert_eq!(elaborated("p.alethe", proof, &problem(&["(< x x)"])).matches("la_generic").count(), 1);
}

#[test]
fn a_hole_that_repeats_or_contradicts_its_premises_is_written_too() {
    let cpc = "(assume h p) (assume d (not p)) (step l :rule trust :premises (h) :args (p))
               (step k :rule trust :premises (l d) :args (q)) (step e :rule contra :premises (l d))";
    let alethe = "(assume h p) (assume d (not p)) (step l (cl p) :rule hole :premises (h))
                  (step k (cl q r) :rule hole :premises (l d)) (step e (cl) :rule resolution :premises (l d))";
    elaborated("p.cpc", cpc, &problem(&["p", "(not p)"]));
    elaborated("p.alethe", alethe, &problem(&["p", "(not p)"]));
}

#[test]
fn an_open_hole_stays_and_an_invalid_proof_writes_nothing() {
    for (formula, code, stays) in [("(>= (* x x) 0)", 3, "trust"), ("(>= x 0)", 1, "as it was")] {
        let (problem, proof) = with_hole("cpc", formula);
        let folder = Folder::with(&[("p.cpc", &proof), ("p.smt2", &problem), ("out", "as it was")]);
        assert_eq!(folder.kanon("elaborate p.cpc p.smt2 -o out").code, code);
        assert!(folder.read("out").contains(stays));
    }
}

#[test]
fn a_monosat_certificate_becomes_a_formula_and_its_refutation() {
    let read = |name: &'static str| (name, std::fs::read_to_string(format!("examples/smmt/{name}")).unwrap());
    let files = ["pipes.proof", "pipes.gnf", "pipes.support"].map(read);
    let folder = Folder::with(&files.each_ref().map(|(name, text)| (*name, text.as_str())));
    assert_eq!(folder.kanon("elaborate pipes.proof pipes.gnf -o p.drat").code, 2);
    assert_eq!(folder.kanon("elaborate pipes.proof pipes.gnf -o p.drat --cnf p.cnf").code, 0);
    assert_eq!(folder.kanon("check p.drat p.cnf").code, 0);
}
