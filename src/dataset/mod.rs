//! Named cohorts: one file each, and one line in [`REGISTRY`].

mod alignment;
mod bidmc;
mod development;
mod device;
pub(crate) mod fetch;
mod files;
mod folder;
mod galaxyppg;
mod gudb;
mod holter;
mod mitdb;
mod noisy_qtdb;
mod paired;
mod prcp;
mod recording;
mod reference;
mod segments;
mod signals;
mod synthetic;
mod synthetic_prv;
mod welltory;

use std::fmt::Debug;
use std::path::Path;

use rrbench_core::error::Result;
use rrbench_core::settings::{Entry, entry};

pub(crate) use development::{Caveat, caveats};
pub(crate) use device::{OtherDetector, detect_again};
pub(crate) use recording::{Cohort, SubjectRecording};
pub(crate) use segments::{Segments, Selection};

pub(crate) static REGISTRY: &[Entry<dyn Source>] = &[
    entry!(
        "synthetic",
        synthetic::Synthetic,
        "Simulated subjects, relaxed and stressed; no download"
    ),
    entry!("gudb", gudb::Gudb, "25 subjects, two minutes sitting and two doing maths"),
    entry!("prcp", prcp::Prcp, "10 subjects, supine and tilted"),
    entry!("nsr2db", holter::Nsr2db, "54 day-long recordings in sinus rhythm"),
    entry!("nsrdb", holter::Nsrdb, "18 day-long recordings in sinus rhythm"),
    entry!("mitdb", mitdb::Mitdb, "48 half-hour recordings with labelled ectopic beats"),
    entry!("synthetic-prv", synthetic_prv::SyntheticPrv, "Simulated pulse rates: four sinusoids"),
    entry!("signals", signals::Signals, "The beats found in a folder of ECG or PPG signals"),
    entry!(
        "galaxyppg",
        galaxyppg::GalaxyPpg,
        "A wrist device with real gaps, beside a chest strap"
    ),
    entry!("welltory", welltory::Welltory, "A phone's camera, beside a chest strap"),
    entry!("bidmc", bidmc::Bidmc, "A finger's pulse oximeter in intensive care, beside an ECG"),
    entry!(
        "noisy-qtdb",
        noisy_qtdb::NoisyQtdb,
        "Clean ECGs with the recorded noise of moving electrodes"
    ),
    entry!("folder", folder::Folder, "Your own clean recordings"),
    entry!("paired", paired::Paired, "Your own device, aligned with a reference"),
];

/// Where a dataset's recordings come from.
pub(crate) trait Source: Debug + Send + Sync {
    /// Reads or simulates the recordings, in a fixed order. `data` is the folder that holds the
    /// named datasets. `None` means that this one is not there.
    fn load(&self, data: &Path) -> Result<Option<Cohort>>;

    /// The credit line, for the report.
    fn credit(&self) -> &str;

    /// A simulated cohort is labelled as such wherever it appears.
    /// A few subjects of a cohort that is slow to make whole, and how many times as large that is.
    fn sample(&self) -> Option<(Box<dyn Source>, f64)> {
        None
    }

    fn is_synthetic(&self) -> bool {
        false
    }

    /// How to get it, where that is not `rrbench data fetch NAME`.
    fn how_to_get(&self) -> Option<&str> {
        None
    }
}
