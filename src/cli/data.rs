//! `rrbench data`

use std::path::Path;

use indicatif::{ProgressBar, ProgressStyle};
use rrbench_core::error::{Error, Result};
use rrbench_core::formats::files_in;
use rrbench_core::settings::{Map, find, unknown_name};
use rrbench_core::wording::counted;

use super::{note, print};
use crate::dataset;
use crate::dataset::fetch::{CATALOGUE, Fetch, Outcome, Public};
use crate::jobs::study::data_folder;

#[derive(clap::Subcommand)]
pub(super) enum Arguments {
    /// Show which public datasets are in the data folder (RRBENCH_DATA, or data/)
    List,
    /// Download a public dataset, or finish an earlier download
    Fetch {
        /// nsr2db, nsrdb, prcp, mitdb or gudb
        name: String,
        /// A mirror, in place of https://physionet.org or https://berndporr.github.io
        #[arg(long, value_name = "URL")]
        base_url: Option<String>,
        /// Also download the ECG signals, which are far larger than the beats
        #[arg(long)]
        signals: bool,
    },
}

/// It comes as one archive, which users unpack.
const BY_HAND: &str = "galaxyppg";

pub(super) fn run(arguments: Arguments) -> Result<()> {
    match arguments {
        Arguments::List => list(&data_folder()),
        Arguments::Fetch { name, base_url, signals } => {
            let dataset = public(&name.to_lowercase())?;
            fetch(dataset, &Fetch::plan(dataset, base_url.as_deref(), signals)?, &data_folder())
        }
    }
}

fn how_to_get(name: &str) -> Option<String> {
    let entry = find(dataset::REGISTRY, "dataset", name).ok()?;
    let source = (entry.build)(&Map::new(), Path::new(".")).ok()?.instance;
    source.how_to_get().map(str::to_owned)
}

fn public(name: &str) -> Result<&'static Public> {
    CATALOGUE.iter().find(|dataset| dataset.name == name).ok_or_else(|| match how_to_get(name) {
        Some(how) => Error::at(name, format!("cannot be fetched; {how}")),
        None => Error::new(unknown_name("dataset", name, CATALOGUE.iter().map(|d| d.name))),
    })
}

fn list(data: &Path) -> Result<()> {
    let line = |name: &str, state: &str, about: &str| format!("{name:<10} {state:<18} {about}\n");
    let mut text = format!("Data folder: {}\n", data.display());
    for dataset in CATALOGUE {
        let (name, count) = (dataset.name, dataset.records_in(data));
        let state = match count {
            0 => "not there".to_owned(),
            _ => format!("{count} of {} records", dataset.records),
        };
        let mut about = dataset.about.to_owned();
        if count < dataset.records {
            about += &format!("; rrbench data fetch {name}");
        }
        text += &line(name, &state, &about);
    }
    let files = files_in(&data.join(BY_HAND)).unwrap_or_default();
    let about = "a wrist device beside a chest strap";
    text += &match files.iter().filter(|file| file.ends_with("Event.csv")).count() {
        0 => {
            let how = how_to_get(BY_HAND).unwrap_or_default();
            line(BY_HAND, "not there", &format!("{about}; {how}"))
        }
        count => line(BY_HAND, &counted(count, "subject"), about),
    };
    print(&text)
}

fn fetch(dataset: &Public, fetch: &Fetch, data: &Path) -> Result<()> {
    let style = ProgressStyle::with_template("{bar:40} {pos}/{len} files, {eta} left  {msg}");
    let bar = ProgressBar::new(fetch.files.len() as u64)
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    let (mut downloaded, mut there, mut failed) = (0, 0, 0);
    for file in &fetch.files {
        bar.set_message(file.path.clone());
        match fetch.get(file, data, dataset.name).inspect_err(|_| bar.finish_and_clear())? {
            Outcome::Downloaded => downloaded += 1,
            Outcome::AlreadyThere => there += 1,
            Outcome::Failed(error) => {
                bar.suspend(|| note(format!("error: {error}")));
                failed += 1;
            }
        }
        bar.inc(1);
    }
    bar.finish_and_clear();
    let folder = data.join(dataset.name);
    note(format!(
        "{}: {} downloaded, {there} already there",
        folder.display(),
        counted(downloaded, "file")
    ));
    note(format!("Credit: {}", dataset.credit));
    match failed {
        0 => Ok(()),
        _ => {
            Err(Error::new(format!("{} failed; run this again to retry", counted(failed, "file"))))
        }
    }
}
