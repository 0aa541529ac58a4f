//! Lays the losses of a real wearable over a clean series.

use std::path::{Path, PathBuf};

use rand::RngExt;
use rrbench_core::analysis::missing::{Lack, lacks};
use rrbench_core::formats::{self, ReadOptions, files_in};
use rrbench_core::reading::read_each;
use rrbench_core::seed::Stream;
use rrbench_core::series::{RrSeries, SeriesError, Span};
use rrbench_core::settings::{Invalid, Parameters, between};
use rrbench_core::wording::Worded;
use serde::{Deserialize, Serialize};

use super::loss::Lose;
use super::{Degradation, Dose, Level};
use crate::flags::FLAGS;

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct Replay {
    /// A recording of the device, or a folder of them.
    path: PathBuf,
    /// A longer gap, in seconds, is time when the device was not worn, and is left out.
    max_gap: f64,
    read: ReadOptions,
    #[serde(skip)]
    pattern: Pattern,
}

/// The device's recordings end to end, as a loop.
#[derive(Debug, Default)]
struct Pattern {
    length: f64,
    /// Where intervals go missing, and where beats do, in time order.
    holes: Vec<Span>,
    lost_beats: Vec<Span>,
}

/// Less than this many seconds says little about a device.
const SHORTEST_PATTERN: f64 = 30.0;

impl Default for Replay {
    fn default() -> Self {
        Self {
            path: PathBuf::new(),
            max_gap: 300.0,
            read: ReadOptions::default(),
            pattern: Pattern::default(),
        }
    }
}

impl Pattern {
    fn add(&mut self, series: &RrSeries, max_gap: f64) {
        let mut shift = self.length - series.span().start;
        for Lack { span, lost, is_hole } in lacks(series) {
            let (start, end) = (span.start + shift, span.end + shift);
            if span.length() > max_gap {
                shift -= span.length();
            } else if is_hole {
                self.holes.push(Span { start, end });
            } else {
                // The beats at both ends were seen, so half an interval at each end lost nothing.
                let margin = span.length() / (lost + 1.0) / 2.0;
                self.lost_beats.push(Span { start: start + margin, end: end - margin });
            }
        }
        self.length = series.span().end + shift;
    }

    fn covers(&self, spans: &[Span], time: f64) -> bool {
        let time = time.rem_euclid(self.length);
        spans.get(spans.partition_point(|span| span.end <= time)).is_some_and(|s| s.start <= time)
    }
}

impl Parameters for Replay {
    fn prepare(&mut self, folder: &Path) -> Result<(), Invalid> {
        between("max_gap", self.max_gap, 1.0..=86_400.0)?;
        self.read.check().map_err(|invalid| invalid.under("read"))?;
        let at_path = |problem: &dyn std::fmt::Display| Invalid::new("path", problem);
        if self.path.as_os_str().is_empty() {
            return Err(at_path(&"`path` is missing; name a recording of the device, or a folder"));
        }
        self.path = folder.join(&self.path);
        let mut files = files_in(&self.path).map_err(|error| at_path(&error))?;
        files.retain(|file| *file == self.path || !formats::is_named_as_other_data(file));
        for file in files {
            let add = |track: formats::Recording| {
                self.pattern.add(&track.series, self.max_gap);
                Ok(())
            };
            read_each(&file, &self.read, &mut Vec::new(), add)
                .map_err(|e| at_path(&e.worded(FLAGS)))?;
        }
        let problem = if self.pattern.length < SHORTEST_PATTERN {
            format!("holds under {SHORTEST_PATTERN} s; give longer recordings")
        } else if self.pattern.holes.is_empty() && self.pattern.lost_beats.is_empty() {
            "has no gaps or lost beats to replay; give the device's raw recordings".to_owned()
        } else {
            return Ok(());
        };
        Err(at_path(&format!("{} {problem}", self.path.display())))
    }

    fn files(&self) -> Vec<PathBuf> {
        files_in(&self.path).unwrap_or_default()
    }
}

impl Degradation for Replay {
    fn level(&self) -> Level {
        Level::None
    }

    /// Each trial enters the loop at a random time.
    fn degrade(
        &self,
        series: &RrSeries,
        _: Dose,
        rng: &mut Stream,
    ) -> Result<RrSeries, SeriesError> {
        let pattern = &self.pattern;
        let shift = rng.random::<f64>() * pattern.length - series.span().start;
        let merged = Lose::Beats.apply(series, |index| {
            pattern.covers(&pattern.lost_beats, series.intervals()[index].end + shift)
        })?;
        Lose::Intervals.apply(&merged, |index| {
            let interval = merged.intervals()[index];
            pattern.covers(&pattern.holes, interval.end - interval.duration / 2.0 + shift)
        })
    }

    fn only_loses(&self) -> bool {
        true
    }
}

#[cfg(test)]
mod tests {
    use rrbench_core::seed::Seed;
    use rrbench_core::testing::series_ms;

    use super::*;

    #[test]
    fn holes_stay_holes_and_lost_beats_stay_merges_at_the_devices_rate() {
        // Each 100 s has a 10 s hole and one lost beat; an hour off the wrist is no loss.
        let minute = [&[1000.0; 49][..], &[2000.0], &[1000.0; 49]].concat();
        let device = series_ms(&[&minute[..], &[3.6e6], &minute].concat());
        let mut replay = Replay::default();
        replay.pattern.add(&device.keeping(|index| !(10..20).contains(&(index % 100))), 300.0);
        assert_eq!(replay.pattern.length, 200.0);

        let damage = |seed| {
            let dose = Dose { level: 0.0, repeat: 0 };
            replay.degrade(&series_ms(&[500.0; 2000]), dose, &mut Seed::new(seed).stream()).unwrap()
        };
        let damaged = damage(1);
        assert_eq!(damaged.gaps().map(Span::length).collect::<Vec<_>>(), [10.0; 10]);
        assert_eq!(damaged.durations().iter().filter(|&&seconds| seconds == 1.5).count(), 10);
        assert_ne!(damaged, damage(2));
    }
}
