//! The flags that `features` and `analyse` share.

use std::path::PathBuf;

use rrbench_core::error::Result;

use super::method::{self, key_values};
use super::reading::{self, choice};
use super::study::Threads;
use crate::jobs::analyse::Settings;
use crate::jobs::schedule::Scheduling;
use crate::jobs::settings::{Comparing, Measuring, Preset};

#[derive(clap::Args)]
#[group(id = "measuring")]
pub(super) struct Arguments {
    /// A table of conditions: subject, condition, start, end. A bare name is also sought in each
    /// subject's folder, and `own` takes each recording's annotations
    #[arg(long, value_name = "FILE")]
    events: Option<PathBuf>,
    /// How far local time is ahead of UTC, such as +2 or -05:30, where the events and the
    /// recordings have one of each
    #[arg(long, value_name = "HOURS", requires = "events", allow_hyphen_values = true)]
    utc_offset: Option<String>,
    /// Length of each window; without it, a recording or a condition is one window
    #[arg(long, value_name = "SECONDS")]
    window: Option<f64>,
    /// Time from one window to the next [default: the window's length]
    #[arg(long, value_name = "SECONDS", requires = "window")]
    step: Option<f64>,
    /// Names from `rrbench list` with commas between, or `all`
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    features: Vec<String>,
    /// The settings of another program; any other flag overrides them
    #[arg(long, ignore_case = true, value_parser = choice::<Preset>())]
    preset: Option<Preset>,
    /// Take slow trends out by smoothness priors; Kubios uses 500, and 0 is none
    #[arg(long, value_name = "LAMBDA")]
    detrend: Option<f64>,
    /// A spectral setting, such as segment=128 or 'hf=[0.15,0.5]'; may be repeated. The keys are
    /// vlf, lf, hf, edges, rate, segment, taper, ar_order, ipfm_high_pass and bridge_gaps
    #[arg(long, value_name = "KEY=VALUE")]
    spectrum: Vec<String>,
    #[command(flatten)]
    threads: Threads,
    #[command(flatten)]
    method: method::Arguments,
    #[command(flatten)]
    read: reading::Arguments,
}

impl Arguments {
    /// Also starts the threads.
    pub fn settings(self) -> Result<Settings> {
        let Self { events, utc_offset, window, step, features, preset, detrend, .. } = self;
        self.threads.start()?;
        Ok(Settings {
            reading: self.read.options()?,
            correcting: self.method.correcting()?,
            measuring: Measuring {
                window,
                step,
                features,
                preset,
                detrend,
                spectrum: key_values("--spectrum", &self.spectrum)?,
            },
            scheduling: Scheduling { events, utc_offset, events_text: None },
            comparing: Comparing::default(),
        })
    }
}
