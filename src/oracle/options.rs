//! The oracle's settings, which are also its flags.

use std::time::Duration;

use crate::clausal::Priority;
use crate::options::seconds;

/// Which clauses the trimmer propagates first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Trim {
    /// Those in the core, and all that are no lemmas.
    #[default]
    TheoryLast,
    /// Only those in the core.
    CoreFirst,
}

impl From<Trim> for Priority {
    fn from(trim: Trim) -> Priority {
        match trim {
            Trim::TheoryLast => Priority::TheoryLast,
            Trim::CoreFirst => Priority::CoreFirst,
        }
    }
}

/// How holes and skeletons are proved. Start from `OracleOptions::default()` and set fields.
#[derive(Clone, Debug, clap::Args)]
#[non_exhaustive]
pub struct OracleOptions {
    /// Try to prove every hole from its premises.
    #[arg(long)]
    pub fill_holes: bool,
    /// Send the lemmas that no built-in prover closes to this SMT solver, which takes cvc5's flags.
    #[arg(long, value_name = "COMMAND")]
    pub solver: Option<String>,
    /// The lemmas in one call of the solver.
    #[arg(long, value_name = "N", default_value_t = OracleOptions::default().batch, value_parser = positive)]
    pub batch: usize,
    /// Leave every lemma to the solver.
    #[arg(long)]
    pub no_builtin_provers: bool,
    /// The time for one call of the solver, and for the built-in provers on one lemma [default: 20].
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub lemma_timeout: Option<Duration>,
    /// Which clauses the trimmer propagates first.
    #[arg(long, value_name = "ORDER", value_enum, default_value_t)]
    pub trim: Trim,
    /// The most times to solve and trim, each time with the lemmas of the last core.
    #[arg(long, value_name = "N", default_value_t = OracleOptions::default().trim_rounds, value_parser = positive)]
    pub trim_rounds: usize,
    /// Neither trim nor prove: a step that asks for either is a hole.
    #[arg(long, conflicts_with_all = ["fill_holes", "solver"])]
    pub no_oracle: bool,
}

impl Default for OracleOptions {
    fn default() -> OracleOptions {
        OracleOptions {
            fill_holes: false,
            solver: None,
            batch: 50,
            no_builtin_provers: false,
            lemma_timeout: None,
            trim: Trim::default(),
            trim_rounds: 5,
            no_oracle: false,
        }
    }
}

impl OracleOptions {
    pub(super) fn patience(&self) -> Duration {
        self.lemma_timeout.unwrap_or(Duration::from_secs(20))
    }
}

fn positive(text: &str) -> Result<usize, &'static str> {
    text.parse().ok().filter(|&count| count > 0).ok_or("expected a positive whole number")
}
