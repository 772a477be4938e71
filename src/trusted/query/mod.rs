//! The question that a solver is asked, and the check of its answer.
//!
//! The query says that one of some goals fails. Its text is not trusted: it is read back, and its names are replaced
//! by what they are said to stand for. If that gives the goals' own failure, then a model in which a goal fails is a
//! model of the query. So if the query is unsatisfiable, the goals hold.

mod interpretation;

use std::sync::Arc;
use std::time::Instant;

use rustc_hash::FxHashMap;

use super::error::{Error, ErrorKind, Result};
use super::eunoia::{Builder, Env};
use super::formats::{Job, cpc};
use super::holes::{Goal, OpenHoles, symbol};
use super::kernel::{Bounded, Kernel, Kind, Term, Value};
use super::no_search::NoSearch;
use super::smtlib::Problem;
use super::{Format, Input, Options, OracleOptions, Searches, Signature, Verdict};
use interpretation::interpret;

/// What someone proposes to ask.
pub(crate) struct Draft {
    pub(crate) text: String,
    /// The sort or term that each of its names stands for.
    pub(crate) meanings: FxHashMap<String, Term>,
    /// The terms whose [`defining_axiom`]s it asserts too, in order.
    pub(crate) witnesses: Vec<Term>,
}

/// A text that is unsatisfiable only if the goals hold.
pub(crate) struct Query {
    /// The identity of the holes whose goals these are.
    owner: Arc<()>,
    goals: Vec<Goal>,
    text: String,
}

impl Query {
    pub(crate) fn goals(&self) -> &[Goal] {
        &self.goals
    }

    pub(crate) fn text(&self) -> &str {
        &self.text
    }
}

/// The goals of a query whose refutation was checked.
pub(crate) struct Proved {
    owner: Arc<()>,
    goals: Vec<Goal>,
}

impl OpenHoles<'_> {
    pub(crate) fn accept(&mut self, proved: Proved) {
        assert!(Arc::ptr_eq(&self.identity, &proved.owner), "the goals are those of another proof");
        self.proved.extend(proved.goals);
    }
}

/// Reads queries and checks solvers' proofs of them, under the signature of CPC.
pub(crate) struct QueryChecker {
    signature: Signature,
    deadline: Option<Instant>,
}

impl QueryChecker {
    /// The user's signature serves if the holes are those of a CPC proof, and otherwise the bundled one.
    pub(crate) fn new(holes: &OpenHoles<'_>) -> Result<QueryChecker> {
        let mut options = holes.options.clone();
        if holes.format != Format::Cpc {
            options.signatures.clear();
            options.with.clear();
        }
        let env = &holes.proof.env;
        let deadline = env.kernel.budget.deadline;
        let mut signature = Signature::load(&options, Format::Cpc, env.messages, holes.trimmer.sat.clone())?;
        signature.load_everything(deadline)?;
        Ok(QueryChecker { signature, deadline })
    }

    /// The query, if the draft states just that one of the goals fails.
    pub(crate) fn read_back(&self, holes: &mut OpenHoles<'_>, goals: Vec<Goal>, draft: Draft) -> Result<Option<Query>> {
        let is_faithful = self.is_faithful(&mut holes.proof.env, &goals, &draft)?;
        Ok(is_faithful.then_some(Query { owner: holes.identity.clone(), goals, text: draft.text }))
    }

    fn is_faithful(&self, env: &mut Env, goals: &[Goal], draft: &Draft) -> Result<bool> {
        let mut expected = vec![some_goal_fails(&mut env.builder(), goals)];
        for &witness in &draft.witnesses {
            let Some(axiom) = defining_axiom(&mut env.builder(), witness)? else { return Ok(false) };
            expected.push(axiom);
        }
        let expected = conjunction(&mut env.builder(), &expected);
        if !env.kernel.is_term(expected)? {
            return Ok(false);
        }

        let mut query_env = self.signature.fork().proof.env;
        let first_declared = query_env.kernel.terms.len();
        let mut text = Input::bytes("<query>", &*draft.text).open()?;
        let problem = match Problem::read(&mut query_env, &mut text, cpc::STYLE, &plain_options()) {
            Ok(problem) => problem,
            Err(error) if error.kind() == ErrorKind::Limit => return Err(error),
            Err(_) => return Ok(false),
        };
        let [assertion] = problem.assertions()[..] else { return Ok(false) };
        let free = env.kernel.free_variables(expected)?;
        let Some(found) = interpret(&mut query_env, first_declared, assertion, env, &draft.meanings, &free)? else {
            return Ok(false);
        };
        let expected = without_extensions(env, expected)?;
        let found = without_extensions(env, found)?;
        Problem::new(env, cpc::STYLE).equivalent(env, expected, found)
    }

    /// The query's goals, if the proof refutes the query and has no hole.
    pub(crate) fn check(&self, query: &Query, proof: Vec<u8>) -> Result<Proved> {
        let job = Job {
            options: &plain_options(),
            format: Format::Cpc,
            proof: Input::bytes("<answer>", proof).open()?,
            problem: Some(Input::bytes("<query>", &*query.text).open()?),
            deadline: self.deadline,
        };
        let searches = Searches { sat: Arc::new(NoSearch), holes: &NoSearch, theory: &NoSearch };
        let (mut outcome, _) = self.signature.fork().check(job, &searches);
        match outcome.verdict() {
            Verdict::Valid => Ok(Proved { owner: query.owner.clone(), goals: query.goals.clone() }),
            Verdict::Incomplete => {
                Err(Error::new(ErrorKind::Rejected, format!("it has a hole, by the rule `{}`", outcome.holes[0].rule)))
            }
            Verdict::Invalid | Verdict::Undecided => Err(outcome.errors.swap_remove(0)),
        }
    }
}

/// One thread, and no oracle.
fn plain_options() -> Options {
    Options {
        jobs: Some(1),
        oracle: OracleOptions { no_oracle: true, ..OracleOptions::default() },
        ..Options::default()
    }
}

pub(crate) fn conjunction(builder: &mut Builder<'_>, formulas: &[Term]) -> Term {
    let and = symbol(builder.symbols, "and");
    builder.kernel.terms.prepend(and, formulas, Term::TRUE)
}

/// That for one of the goals the premises hold and the claim does not.
pub(crate) fn some_goal_fails(builder: &mut Builder<'_>, goals: &[Goal]) -> Term {
    let [not, or] = ["not", "or"].map(|name| symbol(builder.symbols, name));
    let mut failures = Vec::new();
    for goal in goals {
        let mut formulas = goal.premises.clone();
        formulas.push(builder.kernel.terms.apply(not, goal.claim));
        failures.push(conjunction(builder, &formulas));
    }
    builder.kernel.terms.prepend(or, &failures, Term::FALSE)
}

/// What is known of a closed term that a new constant stands for: an instance of the axiom of choice, or of
/// extensionality for the witness of two arrays.
pub(crate) fn defining_axiom(builder: &mut Builder<'_>, term: Term) -> Bounded<Option<Term>> {
    let names = ["choice", "exists", "=>", "=", "select", "@array_deq_diff", "@diff"];
    let ([choice, exists, implies, equals, select, witnesses @ ..], kernel) =
        (names.map(|name| symbol(builder.symbols, name)), &mut *builder.kernel);
    if let Some((a, b)) = witnesses.into_iter().find_map(|witness| kernel.terms.binary(witness, term)) {
        let [left, right] = [a, b].map(|array| kernel.terms.apply2(select, array, term));
        let [agree, same] = [(left, right), (a, b)].map(|(x, y)| kernel.terms.apply2(equals, x, y));
        return Ok(Some(kernel.terms.apply2(implies, agree, same)));
    }
    let Some(bound) = kernel.abstraction(term).filter(|a| a.binder == choice && a.variables.len() == 1) else {
        return Ok(None);
    };
    let variables = kernel.terms.list(&bound.variables);
    let some = kernel.terms.apply2(exists, variables, bound.body);
    let chosen = kernel.substitute(bound.body, &[(bound.variables[0], term)])?;
    Ok(Some(kernel.terms.apply2(implies, some, chosen)))
}

/// A term that means the same, without the forms that a query writes in another way: `@purify`, `@bit`, `bv2nat`, and
/// a junction, sum or product of one term.
fn without_extensions(env: &mut Env, term: Term) -> Bounded<Term> {
    let names = ["@purify", "@bit", "extract", "=", "bv2nat", "ubv_to_int"];
    let [purify, bit, extract, equals, bv2nat, ubv_to_int] = names.map(|name| symbol(&env.symbols, name));
    let lists = ["and", "or", "+", "*"].map(|name| symbol(&env.symbols, name));
    let step = |kernel: &mut Kernel, term: Term| {
        let Some((head, last)) = kernel.terms.split(Kind::Apply, term) else { return Ok(term) };
        if head == purify {
            return Ok(last);
        }
        if head == bv2nat {
            return Ok(kernel.terms.apply(ubv_to_int, last));
        }
        if let Some(position) = kernel.terms.unary(bit, head) {
            let slice = kernel.terms.apply_all(extract, &[position, position, last]);
            let one = kernel.terms.literal(Value::Binary(1, 1.into()));
            return Ok(kernel.terms.apply2(equals, one, slice));
        }
        if let Some((f, only)) = kernel.terms.split(Kind::Apply, head)
            && lists.contains(&f)
            && kernel.nil_for_element(f, only)? == Some(last)
        {
            return Ok(only);
        }
        Ok(term)
    };
    env.kernel.rewrite(term, &mut FxHashMap::default(), step)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::trusted::eunoia::read_term;
    use crate::trusted::syntax::{Enclosure, Reader};

    const SYMBOLS: &str = "(declare-sort U 0) (declare-const a U) (declare-const x Int) (declare-const y Int)
        (declare-datatype Two ((one) (two))) (declare-datatype Cell ((cell (left Int) (right Int)))) (declare-const c Cell)
        (declare-const t Two)";

    /// Whether the text is taken for the query of a claim. `meanings` is a list of names, each followed by its term.
    fn is_accepted(claim: &str, text: &str, meanings: &str) -> bool {
        let checker = QueryChecker { signature: Signature::bundled(Format::Cpc), deadline: None };
        let mut env = checker.signature.fork().into_sandbox();
        let source = format!("({SYMBOLS}) {claim} ({meanings})");
        let chunk =
            Reader::new(source.as_bytes(), "test", &env.symbols.names, Enclosure::Kept).next().unwrap().ok().unwrap();
        let [commands, claim, pairs] = chunk.items().exactly().unwrap();
        commands.list().unwrap().for_each(|command| env.command(command).unwrap());
        let goal = Goal { premises: Vec::new(), claim: read_term(&mut env, claim).unwrap() };
        let mut meanings = FxHashMap::default();
        let mut pairs = pairs.list().unwrap();
        while let (Some(name), Some(term)) = (pairs.next(), pairs.next()) {
            meanings.insert(name.text().into_owned(), read_term(&mut env, term).unwrap());
        }
        let draft = Draft { text: text.to_owned(), meanings, witnesses: Vec::new() };
        checker.is_faithful(&mut env, &[goal], &draft).unwrap()
    }

    #[test]
    fn a_query_states_its_goal_and_nothing_else() {
        let both = "(declare-const i Int) (declare-const j Int)";
        for (commands, accepted) in [
            ("(assert (not (< i (+ j (- 1)))))", true),
            ("(assert (not (< j (+ i (- 1)))))", false),
            ("(assert (not (< i (+ j 1))))", false),
            ("(assert (not (< i (+ j (- 1))))) (assert false)", false),
            ("(assert (not (< i (+ j (- 1))))) (check-sat-assuming (false))", false),
            ("(assert (not (< i (+ j (- 1)))", false),
        ] {
            assert_eq!(
                is_accepted("(< x (+ (@purify y) -1))", &format!("{both} {commands}"), "i x j y"),
                accepted,
                "{commands}"
            );
        }
    }

    #[test]
    fn a_name_has_the_sort_of_its_meaning() {
        let text = |sort: &str| format!("(declare-sort S 0) (declare-const k {sort}) (assert (not (= k k)))");
        assert!(is_accepted("(= a a)", &text("S"), "S U k a"));
        assert!(!is_accepted("(= a a)", &text("Bool"), "S U k a"));
        assert!(!is_accepted("(= a a)", &text("S"), "S Int k a"));
        assert!(!is_accepted("(= a a)", &text("S"), "S U"));
    }

    #[test]
    fn a_datatype_is_declared_as_it_is() {
        let text = |constructors: &str| {
            format!("(declare-datatype D ({constructors})) (declare-const k D) (assert (not (= k p)))")
        };
        assert!(is_accepted("(= t one)", &text("(p) (q)"), "D Two k t p one q two"));
        assert!(!is_accepted("(= t one)", &text("(p)"), "D Two k t p one"));
        assert!(!is_accepted("(= a a)", &text("(p)"), "D U k a p a"));
        let text = "(declare-datatype D ((p (l Int) (r Int)))) (declare-const k D) (assert (not (= (l k) 0)))";
        assert!(is_accepted("(= (left c) 0)", text, "D Cell k c p cell l left r right"));
        assert!(!is_accepted("(= (right c) 0)", text, "D Cell k c p cell l right r left"));
    }

    #[test]
    fn a_binder_captures_no_meaning() {
        let text = "(declare-const k Int) (assert (not (exists ((v Int)) (< k v))))";
        assert!(is_accepted("(exists ((w Int)) (< (@var \"v\" Int) w))", text, "k (@var \"v\" Int)"));
        assert!(!is_accepted("(exists ((v Int)) (< v v))", text, "k (@var \"v\" Int)"));
    }
}
