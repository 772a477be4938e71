//! Each bundled definition against its predicate, for every input at small sizes.

use super::*;
use crate::trusted::formats::smmt::with_theory;

/// The inputs, which are the variables from 2 on.
#[derive(Clone, Copy)]
struct Inputs(u64);

impl Inputs {
    fn number(self, first: u64, width: u64) -> u64 {
        self.0 >> (first - 2) & ((1 << width) - 1)
    }

    fn holds(self, variable: u64) -> bool {
        self.number(variable, 1) == 1
    }
}

/// Holds the definitions of the last line of `gnf` to `truth`. The line's atom, if it has one, is variable 1.
fn assert_defines(gnf: &str, inputs: u64, sides: &[bool], truth: impl Fn(Inputs) -> bool) {
    for &side in sides {
        with_theory(gnf, |mut theory| {
            let mut numbers = theory.gnf().variables.clone();
            let variables: Vec<Lit> = (0..inputs).map(|index| numbers.literal(index as i64 + 2)).collect();
            assert_eq!(numbers.count(), theory.variable_count());
            let definition = theory.definition(theory.gnf().statements.len() - 1, side).unwrap();
            let mut prover = Prover::new(theory).unwrap();
            prover.add_definition(&definition).unwrap();
            for values in 0..1 << inputs {
                let value =
                    |(index, &variable): (usize, &Lit)| if values >> index & 1 == 1 { variable } else { !variable };
                let inputs: Vec<Lit> = variables.iter().enumerate().map(value).collect();
                let mut allows =
                    |more: &[Lit]| prover.solve(&[], &[&inputs, more].concat(), &|_| false).unwrap().is_none();
                let (holds, context) = (truth(Inputs(values)), || format!("side {side}, inputs {values:b} of\n{gnf}"));
                match definition.atom().map(|atom| if side { atom } else { !atom }) {
                    Some(defined) => {
                        assert!(allows(&[defined]), "unsatisfiable: {}", context());
                        assert_eq!(allows(&[!defined]), holds != side, "{}", context());
                    }
                    None => assert_eq!(allows(&[]), holds, "{}", context()),
                }
            }
        });
    }
}

fn vector(id: u64, first: u64, width: u64) -> String {
    let bits: String = (first..first + width).map(|bit| format!(" {bit}")).collect();
    format!("bv {id} {width}{bits}\n")
}

type Relation = fn(&u64, &u64) -> bool;
const RELATIONS: [(&str, Relation); 6] =
    [("<", u64::lt), ("<=", u64::le), (">", u64::gt), (">=", u64::ge), ("==", u64::eq), ("!=", u64::ne)];

#[test]
fn comparisons() {
    for ((name, relation), left) in RELATIONS.into_iter().flat_map(|r| (0..=4).map(move |left| (r, left))) {
        for right in 0..=4 {
            let gnf = format!("{}{}bv {name} 1 0 1", vector(0, 2, left), vector(1, 2 + left, right));
            let truth = |at: Inputs| relation(&at.number(2, left), &at.number(2 + left, right));
            assert_defines(&gnf, left + right, &[true, false], truth);
        }
        for constant in 0..=17 {
            let gnf = format!("{}bv const {name} 1 0 {constant}", vector(0, 2, left));
            assert_defines(&gnf, left, &[true, false], |at| relation(&at.number(2, left), &constant));
        }
        let gnf = format!("{}bv {name} 1 0 0", vector(0, 2, left));
        assert_defines(&gnf, left, &[true, false], |_| relation(&0, &0));
    }
}

#[test]
fn sums() {
    for [sum, left, right] in (0..5 * 16).map(|widths| [widths / 16, widths / 4 % 4, widths % 4]) {
        let vectors = [vector(0, 2, sum), vector(1, 2 + sum, left), vector(2, 2 + sum + left, right)].concat();
        let is_sum =
            |at: Inputs, other: u64| at.number(2, sum) == (at.number(2 + sum, left) + other).min((1 << sum) - 1);
        let inputs = sum + left + right;
        let (second, first) = (|at: Inputs| at.number(2 + sum + left, right), |at: Inputs| at.number(2 + sum, left));
        assert_defines(&format!("{vectors}bv + 0 1 2"), inputs, &[true], |at| is_sum(at, second(at)));
        assert_defines(&format!("{vectors}bv + 0 1 1"), inputs, &[true], |at| is_sum(at, first(at)));
    }
}

/// The least capacity of a cut among four vertices, given each edge's ends and what it can carry.
fn least_cut(edges: &[(u64, u64, u64)], source: u64, target: u64) -> Option<u64> {
    let weight = |side: u64| edges.iter().filter(|e| side >> e.0 & 1 > side >> e.1 & 1).map(|e| e.2).sum();
    (0..16).filter(|side| side >> source & 1 > side >> target & 1).map(weight).min()
}

/// The lines of a graph whose edges have the variables from 2 on.
fn graph(edges: &[(u64, u64, u64)]) -> String {
    let line = |((from, to, capacity), variable)| format!("edge 0 {from} {to} {variable} {capacity}\n");
    format!("digraph 4 {} 0\n{}", edges.len(), edges.iter().copied().zip(2..).map(line).collect::<String>())
}

fn enabled(edges: &[(u64, u64, u64)], at: Inputs) -> Vec<(u64, u64, u64)> {
    edges.iter().zip(2..).filter(|&(_, variable)| at.holds(variable)).map(|(&edge, _)| edge).collect()
}

#[test]
fn reachability() {
    let edges: Vec<_> = (0..16).map(|pair| (pair / 4, pair % 4, 1)).filter(|e| e.0 != e.1 || e.0 == 1).collect();
    for target in [0, 3] {
        let gnf = format!("{}reach 0 0 {target} 1", graph(&edges));
        assert_defines(&gnf, 13, &[true], |at| least_cut(&enabled(&edges, at), 0, target) != Some(0));
    }
}

#[test]
fn flows_with_constant_capacities() {
    // With a loop, parallel edges, edges into the source and out of the target, and one that carries nothing.
    let edges = [(0, 1, 3), (0, 2, 2), (1, 2, 1), (1, 3, 2), (2, 3, 1), (2, 3, 2), (3, 0, 2), (1, 1, 1), (0, 3, 0)];
    for (count, demand) in [0, 2, edges.len()].into_iter().flat_map(|count| (0..=6).map(move |k| (count, k))) {
        for (name, relation) in [("geq", u64::ge as Relation), ("gt", u64::gt)] {
            let gnf = format!("{}maximum_flow_{name} 0 0 3 1 {demand}", graph(&edges[..count]));
            let truth = |at| relation(&least_cut(&enabled(&edges[..count], at), 0, 3).unwrap(), &demand);
            assert_defines(&gnf, count as u64, &[true, false], truth);
        }
    }
}

#[test]
fn flows_with_vectors() {
    let vectors = [vector(0, 6, 2), vector(1, 8, 2), vector(2, 10, 3)].concat();
    let graph = "digraph 3 4 0\nedge_bv 0 0 1 2 0\nedge_bv 0 1 2 3 1\nedge_bv 0 0 2 4 0\nedge 0 1 2 5 1\n";
    // The demand is a vector of its own, or also a capacity.
    for (demand, first, width) in [(2, 10, 3), (1, 8, 2)] {
        for (name, relation) in [("geq", u64::ge as Relation), ("gt", u64::gt)] {
            let truth = |at: Inputs| {
                let edges = [(0, 1, at.number(6, 2)), (1, 2, at.number(8, 2)), (0, 2, at.number(6, 2)), (1, 2, 1)];
                relation(&least_cut(&enabled(&edges, at), 0, 2).unwrap(), &at.number(first, width))
            };
            let gnf = format!("{vectors}{graph}maximum_flow_bv_{name} 0 0 2 1 {demand}");
            assert_defines(&gnf, first + width - 2, &[true, false], truth);
        }
    }
}
