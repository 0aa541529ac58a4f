//! The command line: one file for each subcommand. Nothing outside this module prints.

mod analyse;
mod beats;
mod check;
mod correct;
mod data;
mod features;
mod figure;
mod init;
mod list;
mod measuring;
mod merge;
mod method;
mod outcome;
mod reading;
mod report;
mod run;
mod study;
mod terminal;

use std::ffi::OsString;
use std::io::{ErrorKind, Write};
use std::process::ExitCode;

use clap::{Parser, Subcommand};
use rrbench_core::error::{AtPath, Error, Result};
use rrbench_core::wording::Worded;

use crate::flags::FLAGS;

/// Benchmarks heart rate variability correctors, and corrects your own recordings.
#[derive(Parser)]
#[command(name = "rrbench", version)]
struct Arguments {
    #[command(subcommand)]
    command: Action,
}

#[derive(Subcommand)]
enum Action {
    /// Analyse a whole study: features by subject and condition, comparisons, and a report
    #[command(visible_alias = "analyze")]
    Analyse(analyse::Arguments),
    /// Run one or more configs, and write their results and reports
    Run(run::Arguments),
    /// Redraw the report of a run or an analysis from its stored results
    Report(report::Arguments),
    /// Regenerate a paper's figures and tables, ready for a journal; alone, list them
    Figure(figure::Arguments),
    /// Validate a config, and print the size of its plan
    Check(check::Arguments),
    /// Join the shards of a run, and write its results and report
    Merge(merge::Arguments),
    /// Write a commented starter config, a built-in one, or a simulated study
    Init(init::Arguments),
    /// Print the methods, degradations, features and datasets, with their defaults
    List,
    /// Find the beats in an ECG or PPG signal, and print their times as CSV
    Beats(beats::Arguments),
    /// Correct one recording, and print CSV: time_s,rr_ms,origin
    Correct(correct::Arguments),
    /// Print the HRV features of recordings as CSV, whole or in sliding windows
    Features(features::Arguments),
    /// List or download the public datasets
    #[command(subcommand)]
    Data(data::Arguments),
}

/// Runs the program on the process's arguments.
pub fn main() -> ExitCode {
    run(std::env::args_os()).into()
}

/// Runs it on `arguments`, which start with its name, and gives the exit status.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let result = match Arguments::parse_from(arguments).command {
        Action::Analyse(arguments) => analyse::run(arguments),
        Action::Run(arguments) => run::run(arguments),
        Action::Report(arguments) => report::run(arguments),
        Action::Figure(arguments) => figure::run(arguments),
        Action::Check(arguments) => check::run(arguments),
        Action::Merge(arguments) => merge::run(arguments),
        Action::Init(arguments) => init::run(arguments),
        Action::List => list::run(),
        Action::Beats(arguments) => beats::run(arguments),
        Action::Correct(arguments) => correct::run(arguments),
        Action::Features(arguments) => features::run(arguments),
        Action::Data(arguments) => data::run(arguments),
    };
    match result {
        Ok(()) => 0,
        // The reader, such as `head`, has all that it wants.
        Err(Error::Io { source, .. }) if source.kind() == ErrorKind::BrokenPipe => 0,
        Err(error) => {
            note(format!("error: {}", error.worded(FLAGS)));
            1
        }
    }
}

/// How an error names standard output.
const STDOUT: &str = "standard output";

/// Text on standard output.
fn print(text: &str) -> Result<()> {
    std::io::stdout().write_all(printable(text).as_bytes()).at(STDOUT)
}

/// One message on standard error. Control characters in users' text cannot drive the terminal.
fn note(message: impl AsRef<str>) {
    let _ = writeln!(std::io::stderr(), "{}", printable(message.as_ref()));
}

fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n', "\u{fffd}")
}
