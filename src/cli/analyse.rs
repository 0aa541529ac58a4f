//! `rrbench analyse`

use std::path::PathBuf;

use rrbench_core::error::{Error, Result};
use rrbench_core::wording::counted;

use super::outcome::paragraph;
use super::terminal::Terminal;
use super::{measuring, print};
use crate::jobs::analyse::{Analysed, analyse};
use crate::report::PAGE;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// Recordings, or folders of them
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// A new folder, an empty one or an earlier analysis's
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    measuring: measuring::Arguments,
}

pub(super) fn run(Arguments { paths, out, measuring }: Arguments) -> Result<()> {
    let Analysed { summary, failed, files, .. } =
        analyse(&paths, &out, &measuring.settings()?, &Terminal::default())?;
    let summary: String = summary.iter().map(|sentences| paragraph(sentences, "") + "\n").collect();
    print(&format!("\n{summary}Report: {}\n", out.join(PAGE).display()))?;
    match failed {
        0 => Ok(()),
        _ => Err(Error::new(format!(
            "{failed} of {} failed; the report has the rest",
            counted(files, "file")
        ))),
    }
}
