//! Whatever finds things. The trusted folder checks all that it finds, so a mistake here can only refuse a right proof.

pub(crate) mod clausal;
pub(crate) mod lemmas;
pub(crate) mod notation;
mod phases;
mod sat;
pub(crate) mod smmt;
pub(crate) mod z3;

pub(crate) use phases::Phases;
pub use phases::Usage;
pub(crate) use sat::Trimming;
