//! One figure for each method over all cells, with an interval over subjects and its cost.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::bootstrap::Bootstrap;
use super::ranking::NEGLIGIBLE;
use super::resampled::{Resampled, geometric_mean};
use super::summary::Cell;
use super::timing::ms_per_window;
use super::{Schema, Score, Study, Summary, Tables};
use crate::error::Result;
use crate::settings::Parameters;
use crate::table::row;

/// `error` is the geometric mean of the cells' errors. In its `forfeits`, a method failed too
/// often to be ranked, and takes the worst error of the others, so that all share the same cells.
const LEADERBOARD: Schema = Schema {
    name: "leaderboard",
    columns: "method,rank,error,error_low,error_high,cells,wins,forfeits",
};

/// Apart from the leaderboard, because times differ from run to run.
const ERROR_AND_TIME: Schema =
    Schema { name: "error_and_time", columns: "method,error,ms_per_window" };

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct Leaderboard {}

impl Parameters for Leaderboard {}

struct Place {
    method: usize,
    error: f64,
    interval: [f64; 2],
    wins: usize,
    forfeits: usize,
}

impl Score for Leaderboard {
    fn tables(&self) -> &'static [Schema] {
        &[LEADERBOARD, ERROR_AND_TIME]
    }

    fn score(&self, study: &Study, summary: &Summary, out: &mut Tables) -> Result<()> {
        let (design, bootstrap) = (study.design, Bootstrap::new(study));
        let methods = design.compared_methods();
        let mut contests = summary.contests(design, &methods);
        contests.retain(|ranked| ranked.len() >= methods.len().min(2));
        if contests.is_empty() {
            return Ok(());
        }
        let places = methods.par_iter().map(|&method| place(study, &bootstrap, &contests, method));
        let mut places = places.collect::<Result<Vec<_>>>()?;
        places.sort_by(|a, b| a.error.total_cmp(&b.error));
        for (index, place) in places.into_iter().enumerate() {
            let Place { method, error, interval: [low, high], wins, forfeits } = place;
            let label = &design.methods[method].label;
            out.push(
                &LEADERBOARD,
                row![label, index + 1, error, low, high, contests.len(), wins, forfeits],
            );
            out.push(&ERROR_AND_TIME, row![label, error, ms_per_window(study, method)?]);
        }
        Ok(())
    }
}

fn place(
    study: &Study,
    bootstrap: &Bootstrap,
    contests: &[Vec<&Cell>],
    method: usize,
) -> Result<Place> {
    let error_of = |cell: &Cell| cell.errors.get(study.design.statistic).max(NEGLIGIBLE);
    let (mut cells, mut wins, mut forfeits) = (Vec::new(), 0, 0);
    for ranked in contests {
        let own = ranked.iter().find(|cell| cell.method == method);
        wins += usize::from(own.is_some_and(|own| error_of(own) == error_of(ranked[0])));
        forfeits += usize::from(own.is_none());
        cells.push(Resampled::new(study, own.unwrap_or(&ranked[ranked.len() - 1]))?);
    }
    let error = |weights: &[f64]| {
        geometric_mean(cells.iter().map(|cell| cell.error(weights).max(NEGLIGIBLE)))
    };
    let everyone = vec![1.0; study.subjects.len()];
    Ok(Place {
        method,
        error: error(&everyone),
        interval: bootstrap.interval(error),
        wins,
        forfeits,
    })
}
