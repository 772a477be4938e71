//! Connectives, equality, arithmetic and arrays; what the operators on literals compute; polynomials.

use super::{Application, Encoder, SmtSort, Written, fill, junction, template};
use crate::tools::soundness::conditions::symbolic::Call;
use crate::trusted::kernel::Term;

const PLAIN: [(&str, &str); 15] = [
    ("not", "(not {0})"),
    ("and", "(and {0} {1})"),
    ("or", "(or {0} {1})"),
    ("=>", "(=> {0} {1})"),
    ("xor", "(xor {0} {1})"),
    ("@purify @annotated @named @match", "{0}"),
    ("select", "(select {0} {1})"),
    ("store", "(store {0} {1} {2})"),
    ("div", "(div {0} {1})"),
    ("mod", "(mod {0} {1})"),
    ("@int_div_by_zero", "(div {0} 0)"),
    ("@mod_by_zero", "(mod {0} 0)"),
    ("div_total", "(ite (= {1} 0) 0 (div {0} {1}))"),
    ("mod_total", "(ite (= {1} 0) {0} (mod {0} {1}))"),
    ("ite", "(ite {0} {1} {2})"),
];

/// Each has operands of one sort, which is `Real` if any is.
const NUMERIC: [(&str, &str); 7] = [
    ("+ eo::add", "(+ {0} {1})"),
    ("* eo::mul", "(* {0} {1})"),
    ("<", "(< {0} {1})"),
    ("<=", "(<= {0} {1})"),
    ("> eo::gt", "(> {0} {1})"),
    (">=", "(>= {0} {1})"),
    ("abs", "(ite (< {0} (- {0})) (- {0}) {0})"),
];

const ON_REALS: [(&str, &str); 6] = [
    ("/ eo::qdiv", "(/ {0} {1})"),
    ("/_total", "(ite (= {1} 0.0) 0.0 (/ {0} {1}))"),
    ("@div_by_zero", "(/ {0} 0.0)"),
    ("to_real eo::to_q", "{0}"),
    ("to_int eo::to_z", "(to_int {0})"),
    ("is_int", "(is_int {0})"),
];

/// The symbol that an operator on literals of this kind computes.
const ON_INTEGERS: [(&str, &str); 2] = [("eo::zdiv", "div"), ("eo::zmod", "mod")];
const ON_VECTORS: [(&str, &str); 11] = [
    ("eo::not", "bvnot"),
    ("eo::and", "bvand"),
    ("eo::or", "bvor"),
    ("eo::xor", "bvxor"),
    ("eo::add", "bvadd"),
    ("eo::mul", "bvmul"),
    ("eo::neg", "bvneg"),
    ("eo::zdiv", "bvudiv"),
    ("eo::zmod", "bvurem"),
    ("eo::concat", "concat"),
    ("eo::to_z", "ubv_to_int"),
];
const ON_STRINGS: [(&str, &str); 3] = [("eo::len", "str.len"), ("eo::concat", "str.++"), ("eo::to_z", "str.to_code")];

impl Encoder<'_> {
    pub(super) fn core(&mut self, call: &Application) -> Written<Option<String>> {
        let name = call.name.as_str();
        Ok(Some(match (name, &call.arguments[..]) {
            ("=", &[a, b]) => self.equation(a, b)?,
            ("distinct", &[a, b]) => format!("(not {})", self.equation(a, b)?),
            ("distinct", &[list]) => return self.distinct(list),
            ("const", &[_, value]) => format!("((as const {}) {})", self.sort_text(&call.sort)?, self.value(value)?),
            ("@array_deq_diff", &[a, b]) => {
                let index = self.function(call)?;
                let arrays = self.values(&[a, b])?;
                self.axioms.push(fill(
                    &format!("(=> (= (select {{0}} {index}) (select {{1}} {index})) (= {{0}} {{1}}))"),
                    &arrays,
                ));
                index
            }
            ("divisible", &[_, _]) => {
                let unspecified = self.function(call)?;
                fill(
                    &format!("(ite (= {{0}} 0) {unspecified} (= (mod {{1}} {{0}}) 0))"),
                    &self.values(&call.arguments)?,
                )
            }
            ("int.pow2", &[exponent]) => self.value(exponent).map(|exponent| self.power(&exponent))?,
            ("int.log2", &[number]) => self.value(number).map(|number| self.logarithm(&number))?,
            ("int.ispow2", &[number]) => {
                let number = self.value(number)?;
                let logarithm = self.logarithm(&number);
                format!("(= {number} {})", self.power(&logarithm))
            }
            _ => match template(&PLAIN, name) {
                Some(text) => fill(text, &self.values(&call.arguments)?),
                None => return self.arithmetic(call),
            },
        }))
    }

    /// The symbol as an uninterpreted function of its arguments.
    pub(super) fn function(&mut self, call: &Application) -> Written {
        let mut sorts = Vec::new();
        for &argument in &call.arguments {
            let sort = self.sort_of(argument)?;
            sorts.push(self.sort_text(&sort)?);
        }
        let typed: Vec<_> = self.values(&call.arguments)?.into_iter().zip(sorts.iter().map(String::as_str)).collect();
        let range = self.sort_text(&call.sort)?;
        Ok(self.uninterpreted(&call.name, &typed, &range))
    }

    /// `None` if the end of the list is unknown.
    fn distinct(&mut self, list: Term) -> Written<Option<String>> {
        let terms = &self.world.kernel.terms;
        let (cons, _) = terms.spine(list);
        let elements: Vec<Term> = terms.elements(cons, list).collect();
        let (end, _) = terms.spine(terms.end(cons, list));
        let is_list = |symbol: Term, own: Term, suffix: &str| {
            symbol == own
                || self.world.kernel.name(symbol).is_some_and(|name| name.starts_with('@') && name.ends_with(suffix))
        };
        if !is_list(cons, Term::CONS, ".cons") || !is_list(end, Term::NIL, ".nil") {
            return Ok(None);
        }
        let mut pairs = Vec::new();
        for (position, &a) in elements.iter().enumerate() {
            for &b in &elements[..position] {
                pairs.push(format!("(not {})", self.equation(b, a)?));
            }
        }
        Ok(Some(junction("and", "true", pairs)))
    }

    fn arithmetic(&mut self, call: &Application) -> Written<Option<String>> {
        let on_reals = template(&ON_REALS, &call.name);
        let text = match (call.name.as_str(), call.arguments.len()) {
            ("-" | "eo::neg", 1) => "(- {0})",
            ("-", 2) => "(- {0} {1})",
            ("eo::is_neg", 1) => "(< {0} (- {0}))",
            (name, _) => match on_reals.or(template(&NUMERIC, name)) {
                Some(text) => text,
                None => return Ok(None),
            },
        };
        let sorts = call.arguments.iter().map(|&argument| self.sort_of(argument)).collect::<Written<Vec<_>>>()?;
        if !sorts.iter().all(|sort| matches!(sort, SmtSort::Int | SmtSort::Real)) {
            return Ok(None);
        }
        let is_real = on_reals.is_some() || call.sort == SmtSort::Real || sorts.contains(&SmtSort::Real);
        // A signature may give a sum of reals the sort of integers, and then it means nothing.
        if is_real && call.sort == SmtSort::Int && !text.starts_with("(to_int") {
            return Ok(None);
        }
        let mut values = self.values(&call.arguments)?;
        for (value, sort) in values.iter_mut().zip(sorts) {
            if is_real && sort == SmtSort::Int {
                *value = format!("(to_real {value})");
            }
        }
        Ok(Some(fill(text, &values)))
    }

    /// That the call has its result, if the solver can be told.
    pub(super) fn computed(&mut self, call: &Call) -> Written<Option<String>> {
        let operator = self.world.kernel.name(call.callee).unwrap_or_default().to_owned();
        let arguments = call.arguments.clone();
        let sort = self.sort_of(call.result)?;
        let values = self.values(&arguments)?;
        let symbol =
            |name: &str| Application { name: name.to_owned(), arguments: arguments.clone(), sort: sort.clone() };
        let text = match (operator.as_str(), self.sort_of(arguments[0])?) {
            ("eo::to_bin", _) if self.sort_of(arguments[1])? == SmtSort::Int => self.translate(&symbol("int_to_bv"))?,
            ("eo::pow", _) if values[0] == "2" => Some(self.power(&values[1])),
            ("eo::log", _) if values[0] == "2" && self.sort_of(arguments[1])? == SmtSort::Int => {
                Some(self.logarithm(&values[1]))
            }
            ("eo::to_str", _) => self.translate(&symbol("str.from_code"))?,
            ("eo::find", _) if self.longest.is_some() => self.translate(&symbol("str.indexof"))?,
            ("eo::find", _) => Some(fill("(str.indexof {0} {1} 0)", &values)),
            ("eo::extract", SmtSort::String) if self.longest.is_some() => self.translate(&symbol("str.slice"))?,
            ("eo::extract", SmtSort::String) => Some(fill("(str.substr {0} {1} (+ 1 (- {2} {1})))", &values)),
            ("eo::gt", SmtSort::Vector(_)) => {
                Some(format!("(> {} {})", self.unsigned(arguments[0])?, self.unsigned(arguments[1])?))
            }
            (name, SmtSort::Vector(_)) => self.translate(&symbol(template(&ON_VECTORS, name).unwrap_or_default()))?,
            (name, SmtSort::String) => self.translate(&symbol(template(&ON_STRINGS, name).unwrap_or_default()))?,
            (name, _) => self.translate(&symbol(template(&ON_INTEGERS, name).unwrap_or(name)))?,
        };
        let result = self.value(call.result)?;
        Ok(text.map(|text| format!("(= {result} {text})")))
    }

    /// That a term has the value of its normal form.
    pub(super) fn polynomial(&mut self, term: Term, normal: Term) -> Written {
        let terms = &self.world.kernel.terms;
        let only =
            |list: Term| terms.binary(Term::CONS, list).filter(|&(_, rest)| rest == Term::NIL).map(|cell| cell.0);
        let value = match only(normal).and_then(only) {
            _ if normal == Term::NIL => "0.0".to_owned(),
            Some(constant) => self.as_number(constant)?,
            None => self.uninterpreted(&format!("polynomial {normal:?}"), &[], "Real"),
        };
        Ok(format!("(= {} {value})", self.as_number(term)?))
    }

    /// The value of any term as a polynomial. An atom that is no number may have any.
    fn as_number(&mut self, term: Term) -> Written {
        match self.sort_of(term) {
            Ok(SmtSort::Int) => return Ok(format!("(to_real {})", self.value(term)?)),
            Ok(SmtSort::Real) => return self.value(term),
            _ => {}
        }
        let (head, arguments) = self.world.kernel.terms.spine(term);
        let is_whole = self.world.meaning(head).arity() == arguments.len();
        let name = self.world.kernel.name(head).unwrap_or_default().to_owned();
        let is_known = self.case.polynomial_symbols.contains(&head);
        if !is_whole || !is_known || name.starts_with('/') {
            return Ok(self.uninterpreted(&format!("number {term:?}"), &[], "Real"));
        }
        let numbers = arguments.iter().map(|&argument| self.as_number(argument)).collect::<Written<Vec<_>>>()?;
        Ok(if name == "to_real" { numbers.concat() } else { format!("({name} {})", numbers.join(" ")) })
    }
}
