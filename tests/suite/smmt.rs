//! MonoSAT's certificates.

use fastrand::Rng;
use kanon::{Checker, Input, Options, Report, Verdict};

use crate::support::{Folder, kanon};

/// A record of a certificate: its tag and its clause.
type Record = (u8, Vec<i64>);

fn binary(records: &[Record]) -> Vec<u8> {
    let mut bytes = Vec::new();
    for (tag, clause) in records {
        bytes.push(*tag);
        for literal in clause {
            let mut code = literal.unsigned_abs() << 1 | u64::from(*literal < 0);
            while code >= 0x80 {
                bytes.push(code as u8 | 0x80);
                code >>= 7;
            }
            bytes.push(code as u8);
        }
        bytes.push(0);
    }
    bytes
}

/// The certificate written as `t 1 -2, a 1, a`.
fn certificate(text: &str) -> Vec<u8> {
    let record = |text: &str| (text.as_bytes()[0], text[1..].split_whitespace().map(|n| n.parse().unwrap()).collect());
    binary(&text.split(", ").map(record).collect::<Vec<_>>())
}

fn check_with(options: &Options, proof: &str, gnf: &str) -> Report {
    kanon::check(options, Input::bytes("x.proof", certificate(proof)), Some(Input::bytes("x.gnf", gnf)))
}

fn verdict(proof: &str, gnf: &str) -> Verdict {
    check_with(&Options::default(), proof, gnf).verdict
}

/// Edges 1 and 2 lead from 0 to 2 and carry 3, edge 3 goes there directly and carries 1.
const TRIANGLE: &str = "p cnf 4 0\ndigraph 3 3 0\nedge 0 0 1 1 3\nedge 0 1 2 2 5\nedge 0 0 2 3\n";

#[test]
fn the_examples_hold() {
    for words in ["firewall.proof examples/smmt/firewall.gnf", "pipes.proof", "pipes.proof --no-trim"] {
        assert_eq!(kanon(&format!("check examples/smmt/{words}")).code, 0, "{words}");
    }
}

#[test]
fn a_signature_adds_a_predicate() {
    let without = kanon("check examples/smmt/tasks.proof");
    assert_eq!(without.code, 2);
    assert!(without.stderr.contains("`acyclic` is not supported") && without.stderr.contains("tasks.gnf:13"));
    assert_eq!(kanon("check --with examples/smmt/acyclic.eo examples/smmt/tasks.proof").code, 0);
    let mut options = Options::default();
    options.with.push(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/smmt/acyclic.eo").into());
    let gnf = |units| format!("{TRIANGLE}edge 0 2 0 5\nacyclic 0 4\n{units}");
    for (units, expected) in [
        ("3 0 5 0 4 0", Verdict::Valid),
        ("1 0 5 0 4 0", Verdict::Invalid),
        ("-2 0 -3 0 -4 0", Verdict::Valid),
        ("-3 0 -4 0", Verdict::Invalid),
    ] {
        assert_eq!(check_with(&options, "t", &gnf(units)).verdict, expected, "{units}");
    }
}

#[test]
fn the_solver_finds_the_witness_for_a_definition_that_is_not_horn() {
    let signature = "
        (program $colours ((n Int) (u Int) (v Int) (e Bool) (c Vector) (es @List :list))
          :signature (@List) @List
          ((($colours @list.nil) @list.nil)
           (($colours (@list (edge n u v e c) es))
            (@list (or atom (not ($rising e)) (auxiliary u 0) (auxiliary v 0))
                   (or atom (not ($rising e)) (not (auxiliary u 0)) (not (auxiliary v 0))) ($colours es)))))
        (program gnf.odd_cycle ((es @List) (vs @List))
          :signature (Graph Bool) @List
          (((gnf.odd_cycle (graph es vs) atom) ($colours es))
           ((gnf.odd_cycle (graph es vs) (not atom)) @list.nil)))";
    let folder = Folder::with(&[("odd.eo", signature)]);
    let mut options = Options::default();
    options.with.push(folder.path("odd.eo"));
    let verdict = |units| check_with(&options, "t", &format!("{TRIANGLE}odd_cycle 0 4\n{units}")).verdict;
    assert_eq!(["-2 0 4 0", "1 0 2 0 3 0 -4 0"].map(verdict), [Verdict::Valid; 2]);
    assert_eq!(["2 0 4 0", "1 0 2 0 -4 0"].map(verdict), [Verdict::Invalid; 2]);
}

#[test]
fn a_broken_definition_decides_nothing() {
    for result in ["(@list (or atom (and atom atom)))", "(@list atom)", "(@list (or (variable 99)))", "(eo::add p 1)"] {
        let signature = format!("(program gnf.odd ((p Bool)) :signature (Bool) @List (((gnf.odd p) {result})))");
        let folder = Folder::with(&[("odd.eo", &signature), ("x.gnf", "odd 1\n1 0\n")]);
        folder.write("x.proof", certificate("t -1"));
        let run = folder.kanon("check --with odd.eo x.proof x.gnf");
        assert!(run.code == 2 && run.stderr.contains("x.gnf:1"), "{result}: {run:?}");
    }
}

#[test]
fn what_is_not_supported_is_refused_with_its_line() {
    let wide = format!("bv 0 65{}", " 9".repeat(65));
    for (line, message) in [
        ("distance_leq 0 0 2 4 1", "`distance_leq` is not supported"),
        ("bv * 0 1 2", "`bv *` is not supported"),
        ("digraph float 1 1 1", "`digraph float` is not supported"),
        ("edge 0 0 1 5 -1", "negative number"),
        ("edge 0 0 1 5 1.5", "expected an integer"),
        ("edge 0 0 1 0", "0 is no variable"),
        ("edge 1 0 1 5", "graph 1 is not declared"),
        ("edge_bv 0 0 1 5 7", "not declared"),
        ("reach 1 0 1 4", "not declared"),
        ("reach 0 0 1", "takes 4 numbers, not 3"),
        ("digraph 1 1 0", "declared twice"),
        ("bv 0 2 5", "expected `bv VECTOR WIDTH BIT ...`"),
        ("bv const 0 2 4", "does not fit in 2 bits"),
        ("bv anon 0", "expected `bv anon VECTOR WIDTH`"),
        ("digraph 0 0 1 wide", "expected an integer"),
        ("solve 1 0 2", "0 is no variable"),
        ("amo 1 2 0", "`amo` is not supported"),
        ("c one line\r-4 0", "lone CR"),
        (&wide, "more than 64 bits"),
        ("1 2", "does not end in 0"),
        ("maximum_flow_geq 0 1 1 4 1\n4 0", "no definition"),
    ] {
        let report = check_with(&Options::default(), "t -4", &format!("{TRIANGLE}{line}\n"));
        let error = report.error.unwrap().to_string();
        assert_eq!(report.verdict.exit_code(), 2, "{line}");
        assert!(error.contains(message) && error.contains("x.gnf:6"), "{line}: {error}");
    }
}

#[test]
fn the_lines_of_the_api_are_read() {
    let gnf = |units: &str| {
        format!(
            "c monosat -verb=0\ndigraph 0 0 0 -1 roads\nnode 0 0 home\nnode 0 1\n edge 0 0 1 1 1\nsymbol 1 bridge\n\
             reach 0 0 1 2\npriority 1 3\ndecision 2 1\nedge_priority 0 1 2\n\
             bv lazy 0 1 3\nbv symbol 0 toll\nminimize bv 0\nmaximize lits 1 1 5\nclear_opt\n{units}\nsolve\n"
        )
    };
    assert_eq!(verdict("t -1 2, a", &gnf("1 0 -2 0")), Verdict::Valid);
    assert_eq!(verdict("t -1 2, a", &gnf("1 0 -2 0").replace('\n', "\r")), Verdict::Valid);
    assert_eq!(verdict("t -1 2, a", &gnf("-2 0")), Verdict::Invalid);
}

#[test]
fn a_vector_may_be_constant_or_have_no_named_bits() {
    for (lines, expected) in [
        ("bv const 0 3 6\nbv const > 1 0 6", Verdict::Valid),
        ("bv const 0 3 6\nbv const > 1 0 5", Verdict::Invalid),
        ("bv const 0 3 6\nbv const < 1 0 6", Verdict::Valid),
        ("bv anon 0 3\nbv const > 1 0 7", Verdict::Valid),
        ("bv anon 0 3\nbv const > 1 0 6", Verdict::Invalid),
        ("bv anon 0 3\nbv anon 1 3\nbv > 1 0 1", Verdict::Invalid),
        ("bv const 0 3 2\nbv anon 1 3\nbv + 1 0 0\nbv const != 1 1 4", Verdict::Valid),
        ("bv const 0 3 2\nbv anon 1 3\nbv + 1 0 0\nbv const != 1 1 5", Verdict::Invalid),
        ("digraph 0 0 0 3\nbv const 0 3 2\nedge_bv 0 0 1 2 0\nmaximum_flow_geq 0 0 1 1 3", Verdict::Valid),
        ("digraph 0 0 0 3\nbv const 0 3 3\nedge_bv 0 0 1 2 0\nmaximum_flow_geq 0 0 1 1 3", Verdict::Invalid),
    ] {
        assert_eq!(verdict("t -1, a", &format!("{lines}\n1 0\n")), expected, "{lines}");
    }
}

#[test]
fn assumptions_hold_for_their_own_query_alone() {
    use Verdict::*;
    for (lines, query, expected) in [
        ("solve 3 -4", None, Valid),
        ("solve 3 -4 0\nc done", None, Valid),
        ("solve 3", None, Invalid),
        ("solve\n3 0\nsolve -4", None, Valid),
        ("solve 3\nsolve -4", None, Undecided),
        ("solve 3\nsolve -4", Some(2), Invalid),
        ("solve 3\n-4 0", None, Undecided),
        ("solve 3\n-4 0", Some(1), Invalid),
        ("solve 3 -4\nsolve", None, Undecided),
        ("solve 3 -4\nsolve\nno such line", Some(1), Valid),
        ("solve 3 -4\nsolve", Some(2), Invalid),
        ("solve 3 -4\nsolve", Some(3), Undecided),
        ("solve\n3 0 -4 0", None, Valid),
        ("solve\n3 0 -4 0", Some(1), Invalid),
    ] {
        let mut options = Options::default();
        options.query = query;
        let report = check_with(&options, "t -3 4", &format!("{TRIANGLE}reach 0 0 2 4\n{lines}\n"));
        assert_eq!(report.verdict, expected, "{lines} {query:?}");
    }
    let report = check_with(&Options::default(), "t -3 4", &format!("{TRIANGLE}reach 0 0 2 4\nsolve 3 -4\n"));
    assert!(report.trusted[0].contains("assumptions of the `solve` of line 7"));
}

#[test]
fn the_content_tells_gnf_from_dimacs() {
    let problem = Input::bytes("x.cnf", format!("{TRIANGLE}reach 0 0 2 4\n3 0\n-4 0\n"));
    let report = kanon::check(&Options::default(), Input::bytes("x.drat", certificate("t -3 4, a")), Some(problem));
    assert_eq!((report.verdict, report.format), (Verdict::Valid, Some(kanon::Format::Smmt)));
}

#[test]
fn a_lemma_may_leave_out_what_is_fixed() {
    let gnf = |more| format!("{TRIANGLE}maximum_flow_geq 0 0 2 4 2\n4 0\n-1 -2 0\n{more}");
    assert_eq!(verdict("t 1, t 2, a", &gnf("")), Verdict::Valid);
    assert_eq!(
        verdict("t 3, a", &gnf("-3 5 0 -3 -5 0")),
        Verdict::Invalid,
        "the problem does not excuse a false lemma"
    );
}

#[test]
fn only_no_trim_minds_a_false_lemma_outside_the_core() {
    let (proof, gnf) = ("t 1 2, t -3 4, a", format!("{TRIANGLE}reach 0 0 2 4\n-4 0\n3 5 0\n3 -5 0\n"));
    let mut options = Options::default();
    assert_eq!(check_with(&options, proof, &gnf).verdict, Verdict::Valid);
    options.no_trim = true;
    assert_eq!(check_with(&options, proof, &gnf).verdict, Verdict::Invalid);
    assert_eq!(check_with(&options, "t -1 -2 4, t -3 4, a", &gnf).verdict, Verdict::Valid);
}

#[test]
fn a_gap_is_closed_by_what_the_theory_propagates_and_by_no_search() {
    let gnf = |clauses| format!("bv 0 2 1 2\nbv const >= 3 0 2\n3 0\n{clauses}");
    assert_eq!(verdict("a", &gnf("-2 4 0 -2 -4 0")), Verdict::Valid);
    assert_eq!(verdict("d -2 4, a", &gnf("-2 4 0 -2 -4 0")), Verdict::Valid);
    assert_eq!(verdict("a", &gnf("-1 4 0 -1 -4 0")), Verdict::Invalid);
    assert_eq!(verdict("a", &gnf("4 5 0 4 -5 0 -4 5 0 -4 -5 0")), Verdict::Invalid);
}

#[test]
fn an_atom_without_inputs_has_its_one_value_and_not_the_other() {
    let gnf = "p cnf 1 1\n1 0\ndigraph int 2 0 0\nreach 0 0 1 1\n";
    assert_eq!(verdict("t -1, a", gnf), Verdict::Valid);
    let mut options = Options::default();
    options.with.push(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/smmt/acyclic.eo").into());
    for (line, holds) in [
        ("reach 0 0 1 1", false),
        ("reach 0 1 1 1", true),
        ("acyclic 0 1", true),
        ("maximum_flow_geq 0 0 1 1 0", true),
        ("maximum_flow_geq 0 0 1 1 1", false),
        ("maximum_flow_gt 0 0 1 1 0", false),
        ("maximum_flow_bv_geq 0 0 1 1 0", true),
        ("maximum_flow_bv_gt 0 0 1 1 0", false),
        ("bv const >= 1 0 0", true),
        ("bv const >= 1 1 0", true),
        ("bv const > 1 1 3", false),
        ("bv != 1 0 0", false),
    ] {
        for unit in [1, -1] {
            let gnf = format!("digraph 2 0 0\nbv 0 0\nbv 1 2 2 3\n{line}\n{unit} 0\n");
            let expected = if holds == (unit > 0) { Verdict::Invalid } else { Verdict::Valid };
            for proof in [&format!("t {}, a", -unit), "t", "a"] {
                assert_eq!(check_with(&options, proof, &gnf).verdict, expected, "{proof} for {gnf}");
            }
        }
    }
}

#[test]
fn a_side_is_defined_only_if_it_has_a_clause() {
    for (side, expected) in [
        ("(@list (or true))", Verdict::Valid),
        ("@list.nil", Verdict::Invalid),
        ("(@list @list.nil (find_cut 0 1))", Verdict::Invalid),
    ] {
        let cases = format!("((gnf.never atom) {side}) ((gnf.never (not atom)) @list.nil)");
        let folder =
            Folder::with(&[("never.eo", &format!("(program gnf.never () :signature (Bool) @List ({cases}))"))]);
        let mut options = Options::default();
        options.with.push(folder.path("never.eo"));
        assert_eq!(check_with(&options, "t -1, a", "never 1\n1 0\n").verdict, expected, "{side}");
        assert_eq!(check_with(&options, "t 1, a", "never 1\n-1 0\n").verdict, Verdict::Invalid, "{side}");
    }
}

#[test]
fn the_statistics_have_a_row_for_the_refutation() {
    let run = kanon("check --stats examples/smmt/pipes.proof");
    assert!(run.stderr.contains("refutation, with its theory lemmas"), "{run:?}");
}

#[test]
fn rat_cannot_give_an_atom_a_value() {
    assert_eq!(verdict("a -4, t -3 4, a", &format!("{TRIANGLE}reach 0 0 2 4\n3 0\n")), Verdict::Invalid);
}

#[test]
fn the_solvers_own_file_may_define_new_atoms_and_nothing_else() {
    let code = |gnf, ecnf, proof| {
        let folder = Folder::with(&[("x.gnf", &format!("bv 0 2 1 2\n{gnf}")), ("x.ecnf", ecnf)]);
        folder.write("x.proof", certificate(proof));
        folder.kanon("check x.proof x.gnf").code
    };
    let equal = "bv const == 3 0 2\n3 0\n-2 4 0\n-2 -4 0\n";
    assert_eq!(code(equal, "bv const >= -9 0 2\n", "t 9 2, t -3 -9, a"), 0);
    assert_eq!(code("3 0\n-2 0\n", "bv const >= 3 0 2\n", "t -3 2, a"), 1);
    assert_eq!(code("", "bv const >= 3 0 0\nbv const < 3 0 0\n", "t 3, t -3, a"), 1);
    assert_eq!(code("1 0\n", "-1 0\nbv + 0 0 0\n", "t -1, a"), 1);
}

/// The variables 1 to 4 enable the edges, 5 to 8 are the bits of two vectors, and the atoms follow.
const INPUTS: i64 = 8;

/// A small problem that can be decided by trying every input.
#[derive(Clone)]
struct Problem {
    /// From, to, and a capacity: 0 and 1 name a vector, anything else is one more than a constant.
    edges: [[u64; 3]; 4],
    /// A kind of line, and two of its numbers.
    atoms: [[u64; 3]; 3],
    clauses: Vec<Vec<i64>>,
}

fn literal(rng: &mut Rng, variables: std::ops::RangeInclusive<i64>) -> i64 {
    rng.i64(variables) * if rng.bool() { 1 } else { -1 }
}

impl Problem {
    fn random(rng: &mut Rng) -> Problem {
        let mut clauses: Vec<_> = (INPUTS + 1..=INPUTS + 3).map(|atom| vec![literal(rng, atom..=atom)]).collect();
        clauses.extend((0..rng.usize(2..7)).map(|_| vec![literal(rng, 1..=INPUTS), literal(rng, 1..=INPUTS + 3)]));
        Problem {
            edges: [(); 4].map(|()| [rng.u64(0..2), rng.u64(0..3), rng.u64(0..5)]),
            atoms: [(); 3].map(|()| [rng.u64(0..5), rng.u64(0..2), rng.u64(1..4)]),
            clauses,
        }
    }

    fn mutate(&mut self, rng: &mut Rng) {
        let other = Problem::random(rng);
        let (row, column) = (rng.usize(0..3), rng.usize(0..3));
        match rng.u8(0..3) {
            0 => self.edges[row][column] = other.edges[row][column],
            1 => self.atoms[row][column] = other.atoms[row][column],
            _ => self.clauses[row + column][0] *= -1,
        }
    }

    fn text(&self) -> String {
        let mut lines = vec!["digraph 3 4 0\nbv 0 2 5 6\nbv 1 2 7 8".to_owned()];
        lines.extend(self.edges.iter().zip(1..).map(|(&[from, to, capacity], variable)| match capacity {
            0 | 1 => format!("edge_bv 0 {from} {to} {variable} {capacity}"),
            _ => format!("edge 0 {from} {to} {variable} {}", capacity - 1),
        }));
        lines.extend(self.atoms.iter().zip(INPUTS + 1..).map(|(&[kind, a, k], atom)| match kind {
            0 => format!("reach 0 {a} 2 {atom}"),
            1 => format!("maximum_flow_gt 0 {a} 2 {atom} {k}"),
            2 => format!("maximum_flow_bv_geq 0 0 2 {atom} {a}"),
            3 => format!("bv const >= {atom} {a} {k}"),
            _ => format!("bv < {atom} {a} {}", 1 - a),
        }));
        lines
            .extend(self.clauses.iter().map(|clause| clause.iter().map(|n| format!("{n} ")).collect::<String>() + "0"));
        lines.join("\n")
    }

    /// The true literals, of the inputs and then of the atoms, for these values of the inputs.
    fn literals(&self, values: u64) -> Vec<i64> {
        let vector = |id: u64| values >> (4 + 2 * id) & 3;
        let least_cut = |source: u64, weight: &dyn Fn(u64) -> u64| {
            let enabled = || self.edges.iter().enumerate().filter(|(index, _)| values >> index & 1 == 1).map(|e| e.1);
            let cut = |side: u64| enabled().filter(|e| side >> e[0] & 1 > side >> e[1] & 1).map(|e| weight(e[2])).sum();
            u64::min(cut(3), cut(1 << source))
        };
        let flow = |source| least_cut(source, &|capacity| if capacity < 2 { vector(capacity) } else { capacity - 1 });
        let atoms = self.atoms.iter().map(|&[kind, a, k]| match kind {
            0 => least_cut(a, &|_| 1) > 0,
            1 => flow(a) > k,
            2 => flow(0) >= vector(a),
            3 => vector(a) >= k,
            _ => vector(a) < vector(1 - a),
        });
        let truths = (0..INPUTS).map(|index| values >> index & 1 == 1).chain(atoms);
        truths.zip(1..).map(|(truth, variable)| if truth { variable } else { -variable }).collect()
    }

    fn is_satisfiable(&self) -> bool {
        let satisfies = |true_ones: Vec<i64>| self.clauses.iter().all(|c| c.iter().any(|n| true_ones.contains(n)));
        (0..1 << INPUTS).map(|values| self.literals(values)).any(satisfies)
    }

    /// Tries every input, with a lemma for each atom, and then leaves out one input after another.
    fn certificate(&self) -> Vec<Record> {
        let mut records = Vec::new();
        for (count, values) in (0..=INPUTS as usize).rev().flat_map(|count| (0..1 << count).map(move |v| (count, v))) {
            let literals = self.literals(values);
            let other: Vec<i64> = literals[..count].iter().map(|literal| -literal).collect();
            let atoms = literals[INPUTS as usize..].iter().filter(|_| count == INPUTS as usize);
            records.extend(atoms.map(|&atom| (b't', [&other[..], &[atom]].concat())));
            records.push((b'a', other));
        }
        records
    }
}

/// A line of random amounts for each lemma.
fn wrong_witnesses(rng: &mut Rng, records: &[Record]) -> String {
    let line = |(_, lemma): &Record| {
        let triples: String = (0..3).map(|_| format!("{} {} {} ", rng.u8(0..2), rng.u8(0..4), rng.u8(0..5))).collect();
        format!("{triples}9 0 MF witness {}0\n", lemma.iter().map(|n| format!("{n} ")).collect::<String>())
    };
    records.iter().filter(|record| record.0 == b't').map(line).collect()
}

#[test]
fn no_mutated_certificate_refutes_a_satisfiable_problem() {
    let (folder, rng) = (Folder::with(&[]), &mut Rng::with_seed(9));
    let mut options = Options::default();
    options.witnesses = Some(folder.path("witnesses"));
    let checker = Checker::new(options);
    let verdict = |problem: &Problem, records: &[Record]| {
        checker.check(Input::bytes("x.proof", binary(records)), Some(Input::bytes("x.gnf", problem.text()))).verdict
    };
    for _ in 0..120 {
        let right = std::iter::repeat_with(|| Problem::random(rng)).find(|problem| !problem.is_satisfiable()).unwrap();
        let mut records = right.certificate();
        folder.write("witnesses", wrong_witnesses(rng, &records));
        assert_eq!(verdict(&right, &records), Verdict::Valid, "{}", right.text());
        for _ in 0..4 {
            let mut wrong = right.clone();
            while !wrong.is_satisfiable() {
                wrong.mutate(rng);
            }
            assert_eq!(verdict(&wrong, &records), Verdict::Invalid, "{}", wrong.text());
            for _ in 0..40 {
                let index = rng.usize(..records.len());
                let (tag, clause) = &mut records[index];
                match rng.u8(0..4) {
                    0 => *tag = rng.choice(*b"atd").unwrap(),
                    1 => clause.retain(|_| rng.bool()),
                    2 => clause.insert(0, literal(rng, 1..=INPUTS + 5)),
                    _ => clause.iter_mut().take(1).for_each(|first| *first *= -1),
                }
            }
        }
    }
}
