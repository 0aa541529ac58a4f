//! `rrbench analyse`

use std::path::PathBuf;

use rrbench_core::error::{Error, Result};
use rrbench_core::wording::counted;

use super::outcome::paragraph;
use super::terminal::Terminal;
use super::{measuring, print};
use crate::jobs::analyse::{Analysed, Settings, analyse};
use crate::jobs::settings::Comparing;
use crate::report::PAGE;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// Recordings, or folders of them
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// A new folder, an empty one or an earlier analysis's
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Compare windows with fibrillation too, by their recorded values; they are otherwise unusable
    #[arg(long)]
    keep_fibrillation: bool,
    #[command(flatten)]
    measuring: measuring::Arguments,
}

pub(super) fn run(Arguments { paths, out, keep_fibrillation, measuring }: Arguments) -> Result<()> {
    let settings = Settings { comparing: Comparing { keep_fibrillation }, ..measuring.settings()? };
    let Analysed { summary, failed, files, .. } =
        analyse(&paths, &out, &settings, &Terminal::default())?;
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
