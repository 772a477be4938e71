//! Long inputs, where the theme asks for them: lists of its length, and a recursion that goes as deep.

use super::Generator;
use crate::trusted::kernel::Term;

/// The most lists of one attempt that are made long.
const LONG_LISTS: u32 = 2;

#[derive(Default)]
pub(super) struct Length {
    lists: u32,
    constants: usize,
    /// Whether the elements of a long list are being made.
    is_in_list: bool,
    /// The programs that are being run backwards, outermost first.
    entered: Vec<Term>,
    /// The program that is to go on calling itself.
    prolonged: Option<Term>,
    has_prolonged: bool,
    /// The seed of most of its levels, and a source for the others.
    choices: Option<(u64, fastrand::Rng)>,
}

impl Generator<'_> {
    /// Where the theme asks for it, a constant that no earlier term has. Many premises can then hold, and no more.
    pub(super) fn new_constant(&mut self, ty: Term) -> Option<Term> {
        let has_constants =
            |this: &mut Self| this.world.sort(ty).is_some() || this.vocabulary.is_syntax(this.world, ty);
        if self.theme.length == 0 || !self.theme.is_generic || !has_constants(self) {
            return None;
        }
        self.length.constants += 1;
        Some(self.vocabulary.numbered_constant(self.world, ty, self.length.constants))
    }

    /// Whether the next list is to be long.
    pub(super) fn takes_long_list(&mut self) -> bool {
        let may = self.theme.length > 0 && self.length.lists < LONG_LISTS && !self.length.is_in_list;
        let takes = may && !self.length.has_prolonged && self.chance(70);
        self.length.lists += u32::from(takes);
        takes
    }

    /// Most elements are often one term, so that a model can tell the few others from them.
    pub(super) fn long_list(&mut self, operator: Term, end: Option<Term>, wanted: Term, size: u32) -> Option<Term> {
        let filler = self.new_hole(Term::ANY)?;
        let repeats = [0, 50, 80][self.world.rng.usize(..3)];
        let mut list = end.or_else(|| self.new_hole(Term::ANY))?;
        for _ in 0..self.theme.length {
            let element = if self.chance(repeats) { filler } else { self.new_hole(Term::ANY)? };
            list = self.world.kernel.terms.apply2(operator, element, list);
        }
        self.length.is_in_list = true;
        let filled = self.fill(list, wanted, size);
        self.length.is_in_list = false;
        filled
    }

    /// Makes a list that is still open begin with what is sought in it. Chance would not get a long recursion through.
    pub(super) fn put_into_open_list(&mut self, operator: Term, list: Term, sought: Term) {
        if self.theme.length > 0
            && self.length.prolonged.is_some()
            && self.hole(list).is_some()
            && self.hole(sought) != self.hole(list)
            && self.chance(70)
            && let Some(rest) = self.new_hole(Term::ANY)
        {
            self.expect_list(rest, operator);
            let begun = self.world.kernel.terms.apply2(operator, sought, rest);
            self.retry(1, |this| this.unify(list, begun));
        }
    }

    /// Runs a program backwards. In a long theme, a call of itself costs no depth.
    pub(super) fn descend(
        &mut self,
        program: Term,
        arguments: &[Term],
        goal: Option<Term>,
        depth: u32,
    ) -> Option<Term> {
        if self.theme.length == 0 {
            return self.enter(program, arguments, goal, depth - 1);
        }
        let level = self.length.entered.iter().filter(|&&other| other == program).count();
        if level == 0 && !self.length.has_prolonged && self.is_recursive(program) && self.chance(70) {
            self.length.prolonged = Some(program);
            self.length.has_prolonged = true;
        } else if level >= self.theme.length && self.length.prolonged == Some(program) {
            self.length.prolonged = None;
        }
        if self.is_prolonged(program) {
            self.repeat_choices();
        }
        self.length.entered.push(program);
        let is_free = level < self.theme.length + 2 && self.is_recursive(program);
        let result = self.enter(program, arguments, goal, depth - u32::from(!is_free));
        self.length.entered.pop();
        result
    }

    /// Makes the next level of the recursion mostly choose as the others did, since it is rare that all levels are
    /// harmless by chance.
    fn repeat_choices(&mut self) {
        let rng = &mut self.world.rng;
        let (usual, others) = self.length.choices.get_or_insert_with(|| (rng.u64(..), rng.fork()));
        rng.seed(if self.theme.is_generic || others.u32(..4) == 0 { others.u64(..) } else { *usual });
    }

    /// Whether this program is the one that is to go on calling itself.
    pub(super) fn is_prolonged(&self, program: Term) -> bool {
        self.length.prolonged == Some(program)
    }

    /// Whether this part of a program calls the one that is to go on calling itself.
    pub(super) fn prolongs(&self, body: Term) -> bool {
        self.length.prolonged.is_some_and(|program| self.calls(body, program))
    }

    fn is_recursive(&self, program: Term) -> bool {
        let cases = self.world.kernel.program(program).and_then(|program| program.cases.as_ref());
        cases.is_some_and(|cases| cases.iter().any(|case| self.calls(case.result, program)))
    }

    fn calls(&self, body: Term, program: Term) -> bool {
        self.world.kernel.terms.subterms(&[body], |_| true).contains(&program)
    }
}
