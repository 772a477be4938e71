use super::*;

#[test]
fn text_is_read_however_it_is_laid_out() {
    let formula = "\u{feff}c 1 0\r\np  cnf 2 4\r\n1\t2 0 1\r\nc 0\r\n-2 0\r\n\r\n-1 2 0 -1 -2 0";
    assert_eq!(verdict("\u{feff}c first\r\n1 0\r\nd 1 2 0\r\n0", formula), "valid");
    assert_eq!(verdict("\u{feff}5 1 0 1 2 0\r\nc\r\n5 d 1 0\r\n6 0 5 3 4 0", formula), "valid");
    assert_eq!(verdict("1 0\n0\ns UNSATISFIABLE\n", format!("{SQUARE}%\n0\n")), "valid");
}

#[test]
fn a_comment_holds_no_clause() {
    assert_eq!(verdict("", "p cnf 1 1\n1 0\nc -1 0\n"), "the proof ends, and unit propagation finds no conflict");
}

#[test]
fn large_variables_stay_distinct_and_cost_nothing() {
    let huge = i64::MAX;
    assert_eq!(verdict("0", dimacs(&[vec![huge], vec![-huge]])), "valid");
    for other in [(1 << 32) - 1, -(1 << 32) - 1, -(1 << 31) - 1, huge] {
        assert_ne!(verdict("0", dimacs(&[vec![1], vec![other]])), "valid");
    }
    let formula = SQUARE.replace("cnf 2", "cnf 9000000000000000000");
    assert_eq!(verdict(format!("{huge} 1 0 1 2 0\n7 0 {huge} 3 4 0\n"), formula), "valid");
}

#[test]
fn a_broken_formula_is_reported_with_its_line() {
    for (formula, message) in [
        ("", "line 1: expected the header `p cnf`, found the end of the file"),
        ("c\n1 0\n0\n", "line 3: a file with the empty clause and without the header `p cnf` looks like a proof"),
        ("p wcnf 1 1\n", "line 1: expected `cnf` after `p`"),
        ("p cnf 1 2 1 0\n-1 0\n", "line 1: the header's line must have two counts and no more"),
        ("p cnf\n2 2\n1 0\n-1 0\n", "line 1: the header's line must have two counts and no more"),
        ("p cnf 2 1\n1 s UNSATISFIABLE 2\n0\n", "line 2: expected an integer of at most 63 bits, found `s`"),
        ("p cnf 1 -1\n", "line 1: the header has a negative count"),
        (
            "p cnf 1 9000000000000\n1 0",
            "the header promises 9000000000000 clauses, but there are 1, and the proof fails on the clauses that were \
             read (line 1: the empty clause does not follow by unit propagation)",
        ),
        ("p cnf 1 1\n1 0\n-1 0\n", "line 3: expected the end of the file after the header's 1 clauses, found `-1`"),
        ("p cnf 1 2\n1 0\n-1", "line 3: the last clause does not end in 0: the file may be cut short"),
        ("p cnf 1 1\n-0\n", "line 2: expected an integer of at most 63 bits, found `-0`"),
        ("p cnf 2 1\n1-2 0\n", "line 2: expected an integer of at most 63 bits, found `1-2`"),
    ] {
        let error = check(b"0", formula.as_bytes(), NEVER).unwrap_err();
        assert!(matches!(error, Error::Invalid { file: FileKind::Formula, .. }));
        assert_eq!(error.to_string(), message);
    }
}

#[test]
fn a_broken_proof_is_reported_with_its_line_or_byte() {
    for (proof, message) in [
        (&b"1 2 0\n\nx\x1b"[..], "line 3: expected an integer of at most 63 bits, found `x\\x1b`"),
        (b"18446744073709551617 0", "line 1: expected an integer of at most 63 bits, found `18446744073709551617`"),
        (b"5 1 0 1 2 0\n-6 0 5 3 4 0", "line 2: the number of a clause must be positive"),
        (b"a\x02\x04\0a\x04", "byte 6: expected the 0 that ends the list, found the end of the file"),
        (b"a\x02\x04\0t\x04\0a\0", "byte 4: expected `a` or `d`, found the byte 0x74"),
        (b"a\x01\0", "byte 1: expected an integer of at most 63 bits, found the byte 0x01"),
        (
            b"a\x82\x80\x80\x80\x80\x80\x80\x80\x80\x02\0",
            "byte 1: expected an integer of at most 63 bits, found the byte 0x82",
        ),
    ] {
        assert_eq!(verdict(proof, SQUARE), message);
    }
}

#[test]
fn the_content_tells_the_format() {
    use {Encoding::*, Format::*};
    for (prefix, expected) in [
        (&b"c note\n1 -2 0\n3 0\n"[..], Some((Drat, Text))),
        (b"0", Some((Drat, Text))),
        (b"d 1 2 0\n", Some((Drat, Text))),
        (b"5 d 1 2", Some((Lrat, Text))),
        (b"5 1 0 1 2 0\n", Some((Lrat, Text))),
        (b"0 d 1 0\n6 1 0 2 3 0\n", Some((Lrat, Text))),
        (b"0\nd 1 2 0\n", Some((Drat, Text))),
        (b"5 1 0\n 1 2 0\n6 0 5 3 4 0\n", Some((Lrat, Text))),
        (b"1 2 0 1 0\n2 0\n0\n", Some((Drat, Text))),
        (b"3 2 0 1 0\n0\n", Some((Drat, Text))),
        (b"2 0\n1 0\n", Some((Drat, Text))),
        (b"o proof DRUP\n1 0\n", Some((Drat, Text))),
        (b"c banner\nc\na\x02\0a\0s UNSATISFIABLE\n", Some((Drat, Binary))),
        (b"c banner\na\x78\0d\x02\0s UNSATISFIABLE\n", Some((Lrat, Binary))),
        (b"d \x04\0a\0", Some((Drat, Binary))),
        (b"a\x78\0a\0", Some((Drat, Binary))),
        (b"t\x02\0a\x04\0d\x02", Some((Drat, Binary))),
        (b"d\x02\0a\x0a\x02\0\x02\x04\0a", Some((Lrat, Binary))),
        // The first hint, 50, is the byte `d`.
        (b"a\x78\0d\x02\0", Some((Lrat, Binary))),
        (b"", None),
        (b"p cnf 1 1\n", None),
        (b"unsat\n(assume a p)", None),
        (b"sat\n", None),
        (b"a few words", None),
        (b"digraph 1 1 0", None),
    ] {
        assert_eq!(sniff(prefix), expected, "{}", prefix.escape_ascii());
    }
}
