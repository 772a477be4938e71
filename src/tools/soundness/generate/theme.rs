//! The leanings of one attempt. They are drawn anew for each, and those that gave an instance are used again.

use super::Vocabulary;
use crate::tools::soundness::semantics::World;
use crate::trusted::kernel::Term;

/// Where a field is a chance, it is in percent.
#[derive(Clone, Copy)]
pub(crate) struct Theme {
    /// What most sort parameters are; what those of sequences are; and the sort of most bound variables.
    pub(super) sort: Term,
    pub(super) element: Term,
    pub(super) bound: Term,
    /// A declared sort, and the one to use in its place.
    pub(super) swap: Option<(Term, Term)>,
    pub(super) width: i64,
    pub(super) other_widths: u32,
    pub(super) empty_vectors: bool,
    /// The depth of an invented term.
    pub(super) size: u32,
    /// The length of some lists and recursions, or 0 if they are left to chance, which keeps them short.
    pub(super) length: usize,
    /// Whether, beside such a length, each term that is left open is a constant of its own.
    pub(super) is_generic: bool,
    /// The chances that a leaf is a constant and no literal, and that it is a free variable.
    pub(super) symbolic: u32,
    pub(super) free_variables: u32,
    /// The chance that a term is an earlier one, or nearly.
    pub(super) reuse: u32,
    /// The chance that a symbol or shape is one that the rule or its programs mention.
    pub(super) near: u32,
    /// The chance that a program is run backwards, and how many calls deep.
    pub(super) narrowing: u32,
    pub(super) depth: u32,
    /// Whether a mutant keeps the values that the rule determines.
    pub(super) keeps_outputs: bool,
}

impl Theme {
    pub(crate) fn draw(world: &mut World, vocabulary: &Vocabulary) -> Theme {
        let (sort, other) = (vocabulary.any_sort(world), vocabulary.any_sort(world));
        let (from, small) = (vocabulary.any_sort(world), vocabulary.small_sort(world));
        let rng = &mut world.rng;
        let mut among = |choices: &[u32]| choices[rng.usize(..choices.len())];
        let is_long = among(&[0, 0, 0, 0, 0, 0, 0, 1]) == 1;
        Theme {
            sort,
            element: vocabulary.character.filter(|_| among(&[0, 1, 1]) == 1).unwrap_or(other),
            bound: [small, small, sort][among(&[0, 1, 2]) as usize],
            swap: [None, vocabulary.numeric, vocabulary.numeric.map(|(a, b)| (b, a)), Some((from, other))]
                [among(&[0, 0, 0, 0, 0, 0, 0, 1, 1, 2, 3]) as usize],
            width: among(&[0, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 4, 4, 5, 8, 33, 65]).into(),
            other_widths: among(&[0, 0, 30, 80]),
            empty_vectors: among(&[0, 0, 0, 0, 0, 0, 0, 0, 0, 1]) == 1,
            size: if is_long { among(&[0, 0, 1]) } else { among(&[0, 0, 1, 1, 1, 2, 2, 3]) },
            length: if is_long { among(&[4, 5, 6, 7, 8, 9, 10, 10, 11, 12, 17]) as usize } else { 0 },
            is_generic: among(&[0, 1]) == 1,
            symbolic: among(&[0, 10, 40, 70, 95]),
            free_variables: among(&[0, 0, 0, if vocabulary.has_binders { 40 } else { 0 }, 15]),
            reuse: among(&[0, 10, 25, 50]),
            near: among(&[30, 70, 90, 100]),
            narrowing: among(&[100, 100, 90, 60]),
            depth: among(&[0, 1, 1, 2, 3, 4, 6, 9]),
            keeps_outputs: among(&[0, 0, 0, 0, 1]) == 1,
        }
    }

    /// One that invents as little as it can.
    pub(crate) fn plain(world: &mut World, vocabulary: &Vocabulary) -> Theme {
        Theme { size: 0, length: 0, symbolic: 0, free_variables: 0, swap: None, ..Theme::draw(world, vocabulary) }
    }

    /// The same, with no long inputs.
    pub(crate) fn short(self) -> Theme {
        Theme { length: 0, ..self }
    }

    /// The same, with some leanings of another.
    pub(crate) fn crossed(self, other: Theme, world: &mut World) -> Theme {
        let Theme { keeps_outputs, size, symbolic, free_variables, reuse, near, width, swap, .. } = other;
        // A length is never inherited for long: those attempts cost the most.
        let Theme { length, is_generic, .. } = if world.rng.bool() { other } else { self };
        let crossed = match world.rng.u32(..4) {
            0 => Theme { keeps_outputs, size, reuse, ..self },
            1 => Theme { keeps_outputs, symbolic, free_variables, near, ..self },
            2 => Theme { keeps_outputs, width, swap, ..self },
            _ => Theme { keeps_outputs, ..self },
        };
        Theme { length, is_generic, ..crossed }
    }
}
