//! A proof gets the same verdict from `check` and from `batch`, whichever files have been loaded on demand.

use std::time::Duration;

use kanon::{Checker, ErrorKind, Input, Options, Verdict};

use crate::support::Folder;

/// The exit code of a fragment, on which both commands must agree.
fn code(folder: &Folder, options: &str, proof: &str) -> i32 {
    folder.write("x.cpc", proof);
    let [check, batch] =
        ["check", "batch"].map(|command| folder.kanon(&format!("{command} x.cpc --fragment {options}")));
    assert_eq!(check.code, batch.code, "{proof}: {check:?} {batch:?}");
    check.code
}

#[test]
fn the_names_of_bundled_files_are_hidden_from_proofs_and_not_from_added_files() {
    let folder = Folder::with(&[("with.eo", "(define shown () $bv_blast)")]);
    let loads = "(step a :rule bv_bitblast_step :args (true))";
    assert_eq!(code(&folder, "", "(define a () $bv_blast)"), 1);
    assert_eq!(code(&folder, "--with with.eo", "(define a () $bv_blast)"), 1);
    assert_eq!(code(&folder, "--with with.eo", "(define a () shown)"), 0);
    assert!(folder.kanon("eval $bv_blast").stderr.contains("no case for"));
    folder.write("y.cpc", format!("{loads} (define b () $bv_blast)"));
    assert!(folder.kanon("check y.cpc --keep-going").stderr.contains("unknown symbol `$bv_blast`"));
    assert_eq!(code(&folder, "", "(include \"kanon:cpc/bitvectors/blast.eo\") (define a () $bv_blast)"), 0);
}

#[test]
fn a_loaded_file_neither_adds_a_name_nor_hides_one() {
    let folder = Folder::with(&[
        ("main.eo", "(declare-const p Bool) (define q () p) (include \"late.eo\" :on-demand)"),
        ("late.eo", "(include \"inner.eo\") (define q () false) (declare-rule load () :conclusion true)"),
        ("inner.eo", "(declare-const r Bool)"),
    ]);
    for first in ["", "(step s :rule load)"] {
        assert_eq!(code(&folder, "--signature main.eo", &format!("{first} (define a () q :is_eq p)")), 0);
        assert_eq!(code(&folder, "--signature main.eo", &format!("{first} (assume a r)")), 1);
        assert_eq!(code(&folder, "--signature main.eo --with inner.eo", &format!("{first} (assume a r)")), 0);
    }
}

#[test]
fn a_rule_has_all_its_forms_in_the_order_of_the_includes() {
    let form = |name: &str| {
        format!("(declare-rule\n r () :conclusion {name} :alternative) (declare-rule load_{name} () :conclusion true)")
    };
    let folder = Folder::with(&[
        (
            "main.eo",
            "(declare-const p Bool) (declare-const q Bool) (declare-rule r () :args (true) :conclusion true)
             (declare-rule needs_p () :premises (p) :conclusion true)
             (include \"p.eo\" :on-demand) (include \"q.eo\" :on-demand) (include \"broken.eo\" :on-demand)",
        ),
        ("p.eo", &form("p")),
        ("q.eo", &form("q")),
        ("broken.eo", "(declare-rule other"),
    ]);
    for first in ["", "(step s :rule load_p)", "(step s :rule load_q)"] {
        let steps = "(step a :rule r) (step b :rule needs_p :premises (a)) (step c q :rule r)";
        assert_eq!(code(&folder, "--signature main.eo", &format!("{first} {steps}")), 0);
    }
    assert_eq!(code(&folder, "--signature main.eo", "(step a :rule other)"), 2);
}

#[test]
fn the_logic_cannot_wait() {
    let folder = Folder::with(&[
        ("main.eo", "(include \"late.eo\" :on-demand)"),
        ("late.eo", "(declare-logic) (declare-rule load () :conclusion true)"),
    ]);
    assert_eq!(code(&folder, "--signature main.eo", "(step a :rule load)"), 2);
}

#[test]
fn loading_is_no_part_of_the_work_of_a_step() {
    let folder = Folder::with(&[]);
    assert_eq!(code(&folder, "--max-work 1", "(step a :rule none)"), 1);
}

#[test]
fn a_timeout_in_a_signature_is_not_remembered() {
    let slow = "(declare-const Int Type) (declare-consts <numeral> Int)
        (program spin ((n Int)) :signature (Int) Int (((spin n) (eo::ite (eo::is_neg n) 0 (eo::add (spin (eo::add n -1)) (spin (eo::add n -2)))))))
        (define slow () (spin 1000000))";
    let folder = Folder::with(&[("main.eo", slow)]);
    let mut options = Options::default();
    options.signatures = vec![folder.path("main.eo")];
    options.timeout = Some(Duration::from_nanos(1));
    let checker = Checker::new(options);
    let check = || checker.check(Input::bytes("x.cpc", "(assume a false)"), None);
    assert_eq!(check().error.unwrap().kind(), ErrorKind::Limit);
    folder.write("main.eo", "");
    assert_eq!(check().verdict, Verdict::Valid);
}
