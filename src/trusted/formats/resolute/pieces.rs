//! Checks a proof term that comes in pieces, so that its text is never held whole.
//!
//! A long proof is a nest of scopes. The reader gives the head of each as it comes, such as `(let (BINDINGS)`, then the
//! subproof inside the last, and then what is left of each: its attributes, if it is an annotation, and its `)`.

use super::FrontEnd;
use super::bindings::BindingsMark;
use crate::trusted::error::{Error, Result};
use crate::trusted::eunoia::messages::Site;
use crate::trusted::syntax::{Sexp, Shape};

/// Whether these are all the items of a scope or an annotation before its subproof.
pub(super) fn is_head(list: Sexp<'_>) -> bool {
    match (list.exactly(), list.exactly()) {
        (Some([only]), _) => only.source() == b"!" || only.list().is_some(),
        (_, Some([word, _])) => matches!(word.source(), b"let" | b"let-proof"),
        _ => false,
    }
}

/// What can come next.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Expected {
    HeadOrSubproof,
    /// Or a `)`, here and below.
    Keyword,
    Value,
    Claim,
}

pub(super) struct ProofPieces<'a> {
    front_end: FrontEnd<'a>,
    expected: Expected,
    /// How many lists are open.
    depth: usize,
    /// The annotations among them, each with its depth and the bindings around it.
    annotations: Vec<(usize, BindingsMark)>,
    /// What to say if the term proves another clause than the empty one, unless it is a fragment.
    unrefuted: Option<Error>,
}

impl<'a> ProofPieces<'a> {
    pub(super) fn new(front_end: FrontEnd<'a>, first: Sexp<'_>, is_fragment: bool) -> ProofPieces<'a> {
        let message = "nothing is refuted: the proof does not end in the empty clause";
        let unrefuted = (!is_fragment).then(|| Error::rejected(first, message));
        ProofPieces { front_end, expected: Expected::HeadOrSubproof, depth: 0, annotations: Vec::new(), unrefuted }
    }

    pub(super) fn is_whole(&self) -> bool {
        self.depth == 0 && self.expected != Expected::HeadOrSubproof
    }

    pub(super) fn take(&mut self, piece: Sexp<'_>) -> Result<()> {
        let front_end = &mut self.front_end;
        if piece.chunk().is_cut {
            self.depth += 1;
            if piece.head() != b"!" {
                return front_end.enter(piece);
            }
            self.annotations.push((self.depth, front_end.bindings.mark(&front_end.proof.env)));
        } else if self.expected == Expected::HeadOrSubproof {
            self.expected = Expected::Keyword;
            front_end.prove(piece)?;
        } else {
            self.take_rest(piece)?;
        }
        if self.is_whole() {
            let proved = self.front_end.bindings.pop_result();
            self.front_end.proof.env.kernel.holes.mark_used(proved.as_slice());
            if let Some(error) = self.unrefuted.take() {
                self.front_end.expect_refutation(error, proved)?;
            }
        }
        Ok(())
    }

    /// Takes what follows the subproof of the innermost open list.
    fn take_rest(&mut self, piece: Sexp<'_>) -> Result<()> {
        let front_end = &mut self.front_end;
        let annotation = self.annotations.last().filter(|&&(depth, _)| depth == self.depth);
        let ends = piece.source() == b")";
        let is_keyword = piece.shape() == Shape::Keyword;
        self.expected = match (self.expected, annotation) {
            (Expected::Claim, _) if ends || is_keyword => return Err(Error::expected(piece, "a clause")),
            _ if ends => {
                self.annotations.truncate(self.annotations.len() - usize::from(annotation.is_some()));
                self.depth -= 1;
                Expected::Keyword
            }
            (_, None) => return Err(Error::expected(piece, "the end of the scope, after its subproof")),
            _ if piece.source() == b":proves" => Expected::Claim,
            _ if is_keyword => Expected::Value,
            (Expected::Claim, Some(&(_, mark))) => {
                front_end.bindings.undo(&mut front_end.proof.env, mark);
                let proved = front_end.bindings.pop_result();
                let proved = front_end.compare(Site { command: piece, name: None }, piece, proved)?;
                front_end.bindings.push_result(proved);
                Expected::Keyword
            }
            (Expected::Value, _) => Expected::Keyword,
            _ => return Err(Error::expected(piece, "an attribute")),
        };
        Ok(())
    }
}
