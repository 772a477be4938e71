//! The choices that the values of witnesses depend on.

use super::Case;
use crate::trusted::kernel::Term;

/// Which of its candidates each witness stands for.
#[derive(Default)]
pub(crate) struct Reading(pub(crate) Vec<Choice>);

pub(crate) struct Choice {
    pub(crate) symbol: Term,
    /// A `None` in one stands for all the candidates that are not listed.
    pub(crate) candidates: Vec<Case>,
    pub(crate) chosen: usize,
}

impl Reading {
    pub(crate) fn is_unique(&self) -> bool {
        self.0.iter().all(|choice| choice.candidates.len() == 1)
    }

    /// Goes on to the next reading of the witnesses met so far, if there is one.
    pub(crate) fn advance(&mut self) -> bool {
        while let Some(choice) = self.0.last_mut() {
            choice.chosen += 1;
            if choice.chosen < choice.candidates.len() {
                return true;
            }
            self.0.pop();
        }
        false
    }
}
