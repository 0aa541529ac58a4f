//! Which beats of one recording each repeat loses, for a figure of the damage itself.
//!
//! Cajal et al., Sensors 22(15):5774, 2022, figure 1.

use rrbench_core::error::Result;
use rrbench_core::series::{RrSeries, SAME_TIME};
use rrbench_core::settings::Parameters;
use serde::{Deserialize, Serialize};

use crate::experiment::keys::DamageKey;
use crate::experiment::{Study, Tables};
use crate::record::{Record, Schema, record};
use crate::score::{Score, Summary};

/// A beat that none of so many repeats loses counts as spared by the damage.
const TRIES: usize = 1000;

/// More would not fit a figure.
const MOST_BEATS: usize = 300;
const MOST_REPEATS: usize = 30;

record! {
    /// `repeat` and `beat` count from 1. `fate` is `kept`, `lost` or `spared`.
    struct LossRow in "example_losses" { damage: DamageKey, repeat: usize, beat: usize, fate: String }
}

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(in crate::score) struct Losses {}

impl Parameters for Losses {}

fn beats(series: &RrSeries) -> impl Iterator<Item = f64> {
    let intervals = series.intervals();
    intervals.first().map(|first| first.start()).into_iter().chain(intervals.iter().map(|i| i.end))
}

/// The time of each beat of `clean`, and whether `damaged` lacks it.
pub(super) fn lost_beats(clean: &RrSeries, damaged: &RrSeries) -> Vec<(f64, bool)> {
    let left: Vec<f64> = damaged.intervals().iter().flat_map(|i| [i.start(), i.end]).collect();
    let is_lost = |time: f64| {
        let next = left.get(left.partition_point(|&other| other < time - SAME_TIME));
        next.is_none_or(|&next| next > time + SAME_TIME)
    };
    beats(clean).map(|time| (time, is_lost(time))).collect()
}

impl Score for Losses {
    fn tables(&self) -> &'static [Schema] {
        &[LossRow::SCHEMA]
    }

    fn score(&self, study: &Study, _: &Summary, out: &mut Tables) -> Result<()> {
        let clean = &study.recordings[0].series;
        for condition in 0..study.design.conditions.len() {
            let damaged =
                (0..TRIES).filter_map(|repeat| study.trials.damaged(0, condition, repeat));
            let lost =
                damaged.map(|series| lost_beats(clean, &series).into_iter().take(MOST_BEATS));
            let all: Vec<Vec<bool>> =
                lost.map(|beats| beats.map(|beat| beat.1).collect()).collect();
            for (repeat, lost) in all.iter().enumerate().take(study.repeats.min(MOST_REPEATS)) {
                for (beat, &is_lost) in lost.iter().enumerate() {
                    let fate = match (is_lost, all.iter().any(|other| other[beat])) {
                        (true, _) => "lost",
                        (_, true) => "kept",
                        _ => "spared",
                    };
                    let (damage, fate) = (study.damage_key(condition), fate.to_owned());
                    out.push(LossRow { damage, repeat: repeat + 1, beat: beat + 1, fate });
                }
            }
        }
        Ok(())
    }
}
