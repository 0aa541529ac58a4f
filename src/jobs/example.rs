//! A simulated study, for trying `analyse` without any recording.

use std::fs;
use std::path::Path;

use rrbench_core::error::{AtPath, Error, Result};
use rrbench_core::seed::Seed;
use rrbench_core::series::RrSeries;
use rrbench_core::settings::{Entry, Map, find};
use serde_json::{Value, json};

use crate::dataset;
use crate::degrade::{self, Dose};

const SUBJECTS: usize = 16;

/// Of each condition.
const SECONDS: f64 = 300.0;

/// The name of each, the share of its intervals that the wrist loses, and its noise in seconds.
const CONDITIONS: [(&str, f64, f64); 2] = [("rest", 0.08, 0.003), ("stress", 0.25, 0.007)];

/// 2024-03-04 09:00 UTC.
const FIRST_VISIT: f64 = 1_709_542_800.0;

fn built<T: ?Sized>(registry: &'static [Entry<T>], name: &str, settings: Value) -> Result<Box<T>> {
    let settings: Map = serde_json::from_value(settings).map_err(Error::new)?;
    Ok((find(registry, "name", name)?.build)(&settings, Path::new("."))?.instance)
}

/// A folder for each subject as an Empatica E4 exports it, and `events.csv`.
pub(crate) fn write(folder: &Path) -> Result<()> {
    if folder.is_file() || folder.read_dir().is_ok_and(|mut entries| entries.next().is_some()) {
        return Err(Error::at(folder.display(), "already exists; name another folder, or move it"));
    }
    let hearts = built(
        dataset::REGISTRY,
        "synthetic",
        json!({"size": SUBJECTS, "relaxed": SECONDS, "stressed": SECONDS}),
    )?;
    let losses = built(degrade::REGISTRY, "markov", json!({"lose": "intervals", "mean_burst": 8}))?;
    let noise = built(degrade::REGISTRY, "optical", json!({}))?;
    let mut events = "subject,condition,start,end\n".to_owned();
    for (number, visit) in
        hearts.load(folder)?.unwrap_or_default().recordings.chunks(CONDITIONS.len()).enumerate()
    {
        let (subject, start) =
            (format!("S{:02}", number + 1), FIRST_VISIT + 86_400.0 * number as f64);
        let mut export = format!("{start:.6}, IBI\n");
        for (order, (heart, (condition, lost, error))) in visit.iter().zip(CONDITIONS).enumerate() {
            let (from, rng) = (
                60.0 + order as f64 * (SECONDS + 60.0),
                &mut Seed::new(1).named(&heart.name).stream(),
            );
            // One band sat loosely.
            let lost = if number == 4 { 3.4 * lost } else { lost };
            let sparse = losses
                .degrade(&heart.series, Dose { level: lost, repeat: 0 }, rng)
                .map_err(Error::new)?;
            let worn: RrSeries = noise
                .degrade(&sparse, Dose { level: error, repeat: 0 }, rng)
                .map_err(Error::new)?;
            export.extend(
                worn.intervals()
                    .iter()
                    .map(|own| format!("{:.6},{:.6}\n", from + own.end, own.duration)),
            );
            events +=
                &format!("{subject},{condition},{},{}\n", start + from, start + from + SECONDS);
        }
        let own = folder.join(subject);
        fs::create_dir_all(&own).and_then(|()| fs::write(own.join("IBI.csv"), export)).at(&own)?;
    }
    let about =
        "These recordings are simulated by `rrbench init --example`. No person was measured.\n";
    fs::write(folder.join("README.txt"), about)
        .and_then(|()| fs::write(folder.join("events.csv"), events))
        .at(folder)
}
