use super::*;

/// Unsatisfiable. The unit 1 is RAT but not RUP; its candidates are clauses 1 and 2.
const NEEDS_RAT: &str = "p cnf 5 8\n-1 2 0\n-1 3 0\n2 4 0\n2 -4 0\n3 4 0\n3 -4 0\n-2 -3 5 0\n-2 -3 -5 0\n";

#[test]
fn drat_accepts_rat_on_any_literal() {
    assert_eq!(verdict("1 0\n0\n", NEEDS_RAT), "valid");
    let trimmed = trim(b"1 0\n0\n", NEEDS_RAT.as_bytes(), None, Priority::CoreFirst, NEVER).unwrap();
    let lrat = written(|out| trimmed.write_lrat(out, Encoding::Text));
    assert!(lrat.starts_with(b"9 1 0 -"), "{}", lrat.escape_ascii());
    // This clause is RAT on 1, and not on 6.
    let formula = NEEDS_RAT.replace("5 8\n", "8 12\n-6 7 8 0\n-6 7 -8 0\n-6 -7 8 0\n-6 -7 -8 0\n");
    let trimmed = trim(b"6 1 0\n-6 7 0\n-6 0\n0\n", formula.as_bytes(), None, Priority::CoreFirst, NEVER).unwrap();
    assert!(written(|out| trimmed.write_drat(out, Encoding::Text)).starts_with(b"1 6 0\n"));
}

#[test]
fn drat_rejects_a_needed_step_that_does_not_hold() {
    let not_rat = "the clause does not follow by unit propagation, and is RAT on none of its literals";
    assert_eq!(verdict("c\n0\n", SQUARE), "line 2: the empty clause does not follow by unit propagation");
    assert_eq!(verdict("3 0\n-3 0\n0\n", SQUARE), format!("line 2: {not_rat}"));
    assert_eq!(verdict("d 1 2 0\n1 0\n0\n", SQUARE), format!("line 2: {not_rat}"));
}

#[test]
fn drat_skips_what_the_conflict_does_not_need() {
    let summary = |proof: &str, formula: &str| {
        trim(proof.as_bytes(), formula.as_bytes(), None, Priority::TheoryLast, NEVER).unwrap().summary()
    };
    // The fourth clause is wrong. Only the fifth is needed.
    assert_eq!(summary("3 4 0\n-3 4 0\n3 -4 0\n-3 -4 0\n1 0\n", SQUARE).steps, Count { total: 5, core: 1 });
    let core = "p cnf 3 3\n1 0\n2 3 0\n-1 0\n";
    assert_eq!(summary("", core).clauses, Count { total: 3, core: 2 });
}

#[test]
fn a_deletion_removes_one_copy_in_any_order() {
    let twice = SQUARE.replace("2 4\n", "2 5\n2 1 1 0\n");
    assert_eq!(verdict("d 2 1 0\nd 7 8 0\n1 0\n0\n", &twice), "valid");
    assert_ne!(verdict("d 2 1 0\nd 1 2 2 0\n1 0\n0\n", &twice), "valid");
}

#[test]
fn a_fixed_literal_outlives_its_reason() {
    let formula = "p cnf 3 5\n3 0\n-3 1 2 0\n-3 1 -2 0\n-3 -1 2 0\n-3 -1 -2 0\n";
    assert_eq!(verdict("d 3 0\n1 0\n0\n", formula), "valid");
    assert_ne!(verdict("d 1 0\n-1 0\n0\n", "p cnf 1 1\n1 0\n"), "valid");
}

#[test]
fn lrat_checks_every_hint() {
    for (proof, expected) in [
        ("5 1 1 0 1 2 0\n6 0 5 3 4 0", "valid"),
        ("5 2 -2 0 0\n6 1 0 1 2 0\n7 0 6 3 4 0", "valid"),
        ("5 1 0 1 2 0", "the proof never adds the empty clause"),
        ("5 0 1 2 0", "line 1: step 5: hint 1 is neither a unit nor a conflict"),
        ("5 1 0 1 2 0\n6 0 5 3 0", "line 2: step 6: the hints reach no conflict"),
        ("5 1 0 1 2 0\n6 0 6 0", "line 2: step 6: hint 6 names no live clause"),
        ("4 d 2 0\n5 1 0 1 2 0", "line 2: step 5: hint 2 names no live clause"),
        ("4 1 0 1 2 0", "line 1: step 4: a live clause has this number already"),
        ("5 1 0 1 2 0\n6 0 5 3 4 0\n7 0 1 0", "line 3: step 7: hint 1 is neither a unit nor a conflict"),
    ] {
        assert_eq!(verdict(proof, SQUARE), expected);
    }
}

#[test]
fn lrat_wants_every_rat_candidate_shown() {
    let with = |hints| verdict(format!("9 1 0 {hints} 0\n10 0 9 1 2 7 8 0\n"), NEEDS_RAT);
    assert_eq!(with("-1 3 4 -2 5 6"), "valid");
    assert_eq!(with("-2 5 6 -1 3 4"), "valid");
    assert!(with("-1 3 4").ends_with("resolvent with clause 2"));
    assert!(with("-1 3 4 -1 3 4").ends_with("resolvent with clause 2"));
    assert!(with("").ends_with("resolvent with clause 1"));
    // What one candidate propagates is not there for the next.
    assert!(with("-1 3 4 -2 6").ends_with("resolvent with clause 2"));
    // A clause added after the first RAT step is a candidate as well.
    assert!(verdict("5 3 0 0\n6 -3 0 0\n", SQUARE).ends_with("resolvent with clause 5"));
}

#[test]
fn the_checker_overrules_a_wrong_search() {
    let right = || trim(b"1 0\n0\n", SQUARE.as_bytes(), None, Priority::CoreFirst, NEVER).unwrap();
    let damages: [fn(&mut Refutation); 3] = [
        |refutation| refutation.steps.hints.items.reverse(),
        |refutation| refutation.steps.deletions.items.fill(refutation.core[3]),
        |refutation| refutation.steps = Default::default(),
    ];
    for damage in damages {
        let Trimmed { mut refutation, formula, .. } = right();
        damage(&mut refutation);
        assert!(
            refutation.steps.core(&formula, NEVER).unwrap_err().to_string().starts_with("the LRAT checker rejects")
        );
    }
}

#[test]
fn work_stops_on_request() {
    assert_eq!(check(b"1 0\n0\n", SQUARE.as_bytes(), &|_| true), Err(Error::Stopped));
    let lrat: String = (5..600).map(|number| format!("{number} 1 0 1 2 0\n")).collect();
    assert_eq!(check(lrat.as_bytes(), SQUARE.as_bytes(), &|_| true), Err(Error::Stopped));
    let hard = formula(&pigeons(20), &[]);
    assert_eq!(solve(&hard, Priority::TheoryLast, 1, &|_| true).unwrap_err(), Error::Stopped);
}
