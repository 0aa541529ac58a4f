//! Each method against the best other method of each cell: overall, and by kind of damage.

use serde::{Deserialize, Serialize};

use super::bootstrap::Bootstrap;
use super::contest::{Apart, Contest, times_beaten, without_rounding};
use super::resampled::{GeometricMean, LogErrors};
use super::timing::ms_per_window;
use super::{Schema, Score, Statistic, Study, Summary, Tables, wording};
use crate::error::Result;
use crate::numeric::stats::median;
use crate::settings::Parameters;
use crate::table::row;

/// `error` and `times_rival` are geometric means over the `cells` that count. In its `forfeits`, a
/// method failed too often to be ranked, and takes the worst error of the others, so that all
/// share the same cells. It is `exact` in so many of the `exact_cells`, and `harm` is its greatest
/// error in an undamaged cell. `parity` is 1, for a figure's guide line.
const LEADERBOARD: Schema = Schema {
    name: "leaderboard",
    columns: "method,rank,error,error_low,error_high,cells,wins,forfeits,\
              times_rival,times_rival_low,times_rival_high,exact,exact_cells,harm,parity",
};

/// Likewise for one degradation. `median_error` is over all its cells, those set apart too.
const BY_DAMAGE: Schema = Schema {
    name: "leaderboard_by_damage",
    columns: "degradation,method,rank,error,error_low,error_high,cells,wins,forfeits,\
              times_rival,times_rival_low,times_rival_high,exact,exact_cells,harm,median_error",
};

/// The cells that are in no mean. `mape` shows the harm to a few trials, which a median hides.
const APART: Schema = Schema {
    name: "cells_apart",
    columns: "degradation,level,method,feature,reason,result,error,mape",
};

/// Apart from the leaderboard, because times differ from run to run.
const ERROR_AND_TIME: Schema =
    Schema { name: "error_and_time", columns: "method,error,ms_per_window,times_rival" };

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct Leaderboard {}

impl Parameters for Leaderboard {}

/// One method over some cells.
#[derive(Debug, Default)]
struct Place {
    method: usize,
    error: GeometricMean,
    times_rival: GeometricMean,
    wins: usize,
    forfeits: usize,
}

impl Place {
    /// `errors` are those of the contest's ranked cells, in their order.
    fn enter(&mut self, contest: &Contest, errors: &[LogErrors]) {
        let position = contest.ranked.iter().position(|cell| cell.method == self.method);
        let own = &errors[position.unwrap_or(errors.len() - 1)];
        self.error.add(own);
        if let Some(rival) = errors.get(usize::from(position == Some(0))) {
            self.times_rival.add(&own.over(rival));
        }
        self.wins += usize::from(contest.ahead_of(self.method) == 0);
        self.forfeits += usize::from(position.is_none());
    }

    /// From `method` to `harm`.
    fn row(&self, study: &Study, rank: usize, contests: &[Contest]) -> Vec<crate::table::Cell> {
        let apart = |reason| contests.iter().filter(move |contest| contest.apart == Some(reason));
        let is_exact = |c: &&Contest| c.entry(self.method).is_some_and(|own| c.is_exact(own));
        let harms = apart(Apart::Undamaged).map(|c| c.error(c.entry_or_worst(self.method)));
        [
            row![&study.design.methods[self.method].label, rank],
            self.error.cells(),
            row![self.error.count(), self.wins, self.forfeits],
            self.times_rival.cells(),
            row![
                apart(Apart::Exact).filter(is_exact).count(),
                apart(Apart::Exact).count(),
                without_rounding(harms.fold(f64::NAN, f64::max))
            ],
        ]
        .concat()
    }
}

/// The best first. Without a cell that counts, that is the one least often beaten.
fn sort(places: &mut [Place], contests: &[Contest]) {
    let key = |place: &Place| match place.times_rival.count() {
        0 => times_beaten(contests, place.method),
        _ => place.times_rival.value(),
    };
    places.sort_by(|a, b| key(a).total_cmp(&key(b)));
}

impl Score for Leaderboard {
    fn tables(&self) -> &'static [Schema] {
        &[LEADERBOARD, BY_DAMAGE, APART, ERROR_AND_TIME]
    }

    fn score(&self, study: &Study, summary: &Summary, out: &mut Tables) -> Result<()> {
        let (design, bootstrap) = (study.design, Bootstrap::new(study));
        let contests = Contest::of_study(study, summary);
        if contests.is_empty() {
            return Ok(());
        }
        let methods = design.compared_methods();
        let start = || -> Vec<Place> {
            methods.iter().map(|&method| Place { method, ..Place::default() }).collect()
        };
        let degradation = |contest: &Contest| &design.conditions[contest.condition()].degradation;
        let (mut overall, mut by_damage) = (start(), Vec::new());
        for group in contests.chunk_by(|a, b| degradation(a) == degradation(b)) {
            let mut places = start();
            for contest in group.iter().filter(|contest| contest.counts()) {
                let errors = LogErrors::of_cells(study, &bootstrap, &contest.ranked)?;
                overall.iter_mut().chain(&mut places).for_each(|p| p.enter(contest, &errors));
            }
            sort(&mut places, group);
            by_damage.push((group, places));
        }
        sort(&mut overall, &contests);

        // Every table lists the methods in the order of the leaderboard.
        for (index, place) in overall.iter().enumerate() {
            let (method, label) = (place.method, &design.methods[place.method].label);
            out.push(&LEADERBOARD, [place.row(study, index + 1, &contests), row![1.0]].concat());
            let time = ms_per_window(study, method)?;
            out.push(
                &ERROR_AND_TIME,
                row![label, place.error.value(), time, place.times_rival.value()],
            );
            for (group, places) in &by_damage {
                let mut errors: Vec<f64> =
                    group.iter().map(|c| c.error(c.entry_or_worst(method))).collect();
                let rank = places.iter().take_while(|place| place.method != method).count();
                let cells = places[rank].row(study, rank + 1, group);
                let name = row![degradation(&group[0])];
                out.push(
                    &BY_DAMAGE,
                    [name, cells, row![without_rounding(median(&mut errors))]].concat(),
                );
            }
            write_apart(study, &contests, method, out);
        }
        if let Some(first) = overall.first().filter(|first| first.times_rival.count() > 0) {
            out.finding(format!(
                "{} heads the leaderboard. {}",
                design.methods[first.method].label,
                wording::against_rivals(design.statistic, &first.times_rival)
            ));
        }
        Ok(())
    }
}

fn write_apart(study: &Study, contests: &[Contest], method: usize, out: &mut Tables) {
    for contest in contests {
        let Some(reason) = contest.apart else { continue };
        let feature = study.design.measures[contest.ranked[0].measure].name;
        let result = match contest.entry(method) {
            None => row!["forfeit", "", ""],
            Some(own) => row![
                if contest.is_exact(own) { "exact" } else { "inexact" },
                without_rounding(contest.error(own)),
                without_rounding(own.errors.get(Statistic::Mape))
            ],
        };
        let key = study.method_key(contest.condition(), method);
        out.push(&APART, [key, row![feature, reason.name()], result].concat());
    }
}
