//! The command line.

mod arguments;
mod batch;
mod certify;
mod check;
mod conflicts;
mod drat_trim;
mod drop_in;
mod elaborate;
mod format;
mod holes;
mod lint;
mod lsp;
mod mutate;
mod output;
mod programs;
mod progress;
mod signatures;
mod slice;
mod soundness;
mod test;
mod trim;
mod values;
mod view;
mod watchdog;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::trusted::error::{Error, Result};

/// The commands that are chosen by the name that the binary is called by, too.
const DROP_INS: [&str; 3] = ["ethos", "carcara", "drat-trim"];

/// Checks the proofs of SMT solvers against rules that are text.
#[derive(Parser)]
#[command(name = "kanon", version, propagate_version = true)]
#[command(after_help = "Exit codes: 0 valid, 1 invalid, 2 not decided, 3 incomplete.")]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
#[command(defer = true)]
enum Command {
    /// Check a proof, against its problem if that is given
    Check(check::Check),
    /// Run a solver on a problem, and check its proof
    Certify(certify::Certify),
    /// Check many proofs on all cores
    Batch(batch::Batch),
    /// Merge and summarize the reports of batches, or export them as CSV or as a web page
    Report(batch::Merge),
    /// Check a proof, and write a web page to walk through it
    View(view::View),
    /// Write a small file that reproduces one step, or draw the steps that lead to it
    Slice(slice::Slice),
    /// Check a DRAT proof, and write its core, a trimmed proof and LRAT
    Trim(trim::Trim),
    /// Write a skeleton or a proof of Z3 as a complete proof, or a MonoSAT certificate as CNF and DRAT
    Elaborate(elaborate::Elaborate),
    /// Run rule tests: steps that a signature must accept or reject
    Test(test::Test),
    /// Search a signature's rules for counterexamples
    Soundness(soundness::Soundness),
    /// Look for likely mistakes in a signature
    Lint(lint::Lint),
    /// Format signatures, rule tests and RARE files
    Fmt(format::Fmt),
    /// Serve an editor, by the Language Server Protocol on standard input and output
    Lsp(lsp::Lsp),
    /// Evaluate a term
    Eval(signatures::Eval),
    /// List the rules with their comments, or show one
    Rules(signatures::Rules),
    /// List the programs and macros that a rule can call, or show one
    Programs(programs::Programs),
    /// Write the bundled signatures to a folder, to edit
    Export(signatures::Export),
    /// Stand in for Ethos
    Ethos(drop_in::Ethos),
    /// Stand in for Carcara
    Carcara(drop_in::Carcara),
    /// Stand in for drat-trim
    DratTrim(drat_trim::DratTrim),
    /// Print a shell's completion script
    Completions { shell: clap_complete::Shell },
    /// Print the man page, or write one for each command to a folder
    Man {
        #[arg(value_name = "DIR")]
        folder: Option<PathBuf>,
    },
}

fn run(command: Command) -> Result<u8> {
    match command {
        Command::Check(command) => command.run(),
        Command::Certify(command) => command.run(),
        Command::Batch(command) => command.run(),
        Command::Report(command) => command.run(),
        Command::View(command) => command.run(),
        Command::Slice(command) => command.run(),
        Command::Trim(command) => command.run(),
        Command::Elaborate(command) => command.run(),
        Command::Test(command) => command.run(),
        Command::Soundness(command) => command.run(),
        Command::Lint(command) => command.run(),
        Command::Fmt(command) => command.run(),
        Command::Lsp(command) => command.run(),
        Command::Eval(command) => command.run(),
        Command::Rules(command) => command.run(),
        Command::Programs(command) => command.run(),
        Command::Export(command) => command.run(),
        Command::Ethos(command) => command.run(),
        Command::Carcara(command) => command.run(),
        Command::DratTrim(command) => command.run(),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "kanon", &mut script);
            output::write_file(Path::new("-"), |out| out.write_all(&script)).map(|()| 0)
        }
        Command::Man { folder: None } => {
            output::write_file(Path::new("-"), |out| clap_mangen::Man::new(Cli::command()).render(out)).map(|()| 0)
        }
        Command::Man { folder: Some(folder) } => {
            let written =
                std::fs::create_dir_all(&folder).and_then(|()| clap_mangen::generate_to(Cli::command(), &folder));
            written.map(|()| 0).map_err(|error| Error::input(format!("cannot write to {}: {error}", folder.display())))
        }
    }
}

/// Starts the process over without the variables under which the SAT solver cannot be used. Nothing else is a safe way
/// to remove them. If it fails, the solver says why it does not start.
#[cfg(unix)]
fn leave_trace_variables() {
    use std::os::unix::process::CommandExt;

    use crate::search::clausal::TRACE_VARIABLES;

    let mut words = std::env::args_os();
    if TRACE_VARIABLES.iter().any(|name| std::env::var_os(name).is_some())
        && let (Ok(program), Some(called)) = (std::env::current_exe(), words.next())
    {
        let mut command = std::process::Command::new(program);
        for name in TRACE_VARIABLES {
            command.env_remove(name);
        }
        let _ = command.arg0(called).args(words).exec();
    }
}

/// Runs the command that the process was started with.
pub fn main() -> ExitCode {
    #[cfg(unix)]
    leave_trace_variables();
    let mut words: Vec<OsString> = std::env::args_os().collect();
    let called = words.first().and_then(|program| Path::new(program).file_stem());
    if let Some(command) = DROP_INS.into_iter().find(|&command| called == Some(command.as_ref())) {
        words.splice(..1, ["kanon".into(), command.into()]);
    }
    let command = Cli::parse_from(words).command;
    watchdog::catch_aborts();
    ExitCode::from(match std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| run(command))) {
        Ok(Ok(code)) => code,
        Ok(Err(error)) => {
            output::warn(error);
            2
        }
        // A bug decides nothing. The panic has been printed.
        Err(_) => 2,
    })
}
