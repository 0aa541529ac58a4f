//! Each method against the best other method of each cell: overall, and by kind of damage.

use rrbench_core::error::Result;
use rrbench_core::numeric::stats::median;
use rrbench_core::settings::Parameters;
use serde::{Deserialize, Serialize};

use super::contest::{Apart, Contest, has_entered, times_beaten, without_rounding};
use super::resampled::{GeometricMean, LogErrors};
use super::wording;
use crate::experiment::keys::CellKey;
use crate::experiment::{Statistic, Study, Tables};
use crate::record::{Bounded, Record, Schema, record};
use crate::score::accuracy::timing::ms_per_window;
use crate::score::{Score, Summary};

record! {
    /// `error` and `times_rival` are geometric means over the `cells` that count. In its `forfeits`, a
    /// method could not be compared, and takes the worst error of the others, so that all
    /// share the same cells. It is `exact` in so many of the `exact_cells`, and `harm` is its greatest
    /// error in an undamaged cell. A method that forfeits every cell has no rank and no figures.
    pub(crate) struct Placing {
        method: String,
        rank: f64,
        error: Bounded,
        cells: usize,
        wins: usize,
        forfeits: usize,
        times_rival: Bounded,
        exact: usize,
        exact_cells: usize,
        harm: f64,
    }
}

record! {
    /// `parity` is 1, for a figure's guide line.
    pub(crate) struct LeaderboardRow in "leaderboard" { placing: Placing, parity: f64 }
}

record! {
    /// Likewise for one degradation. `median_error` is over all its cells, those set apart too.
    struct ByDamageRow in "leaderboard_by_damage" {
        degradation: String,
        placing: Placing,
        median_error: f64,
    }
}

record! {
    /// The cells that are in no mean. `mape` shows the harm to a few trials, which a median hides.
    struct ApartRow in "cells_apart" {
        key: CellKey,
        reason: String,
        result: String,
        error: f64,
        mape: f64,
    }
}

record! {
    /// Apart from the leaderboard, because times differ from run to run.
    struct ErrorAndTimeRow in "error_and_time" {
        method: String,
        error: f64,
        ms_per_window: f64,
        times_rival: f64,
    }
}

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(in crate::score) struct Leaderboard {}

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

    fn placing(&self, study: &Study, rank: usize, contests: &[Contest]) -> Placing {
        let apart = |reason| contests.iter().filter(move |contest| contest.apart == Some(reason));
        let is_exact = |c: &&Contest| c.entry(self.method).is_some_and(|own| c.is_exact(own));
        let harms = apart(Apart::Undamaged).filter_map(|c| Some(c.error(c.entry(self.method)?)));
        let is_ranked = has_entered(contests, self.method);
        let shown = |mean: &GeometricMean| if is_ranked { mean.bounded() } else { Bounded::NONE };
        Placing {
            method: study.label(self.method),
            rank: if is_ranked { rank as f64 } else { f64::NAN },
            error: shown(&self.error),
            cells: self.error.count(),
            wins: self.wins,
            forfeits: self.forfeits,
            times_rival: shown(&self.times_rival),
            exact: apart(Apart::Exact).filter(is_exact).count(),
            exact_cells: apart(Apart::Exact).count(),
            harm: without_rounding(harms.fold(f64::NAN, f64::max)),
        }
    }
}

/// The best first. Without a cell that counts, that is the one least often beaten.
fn sort(places: &mut [Place], contests: &[Contest]) {
    let key = |place: &Place| match place.times_rival.count() {
        _ if !has_entered(contests, place.method) => f64::INFINITY,
        0 => times_beaten(contests, place.method),
        _ => place.times_rival.value(),
    };
    places.sort_by(|a, b| key(a).total_cmp(&key(b)).then(a.forfeits.cmp(&b.forfeits)));
}

impl Score for Leaderboard {
    fn tables(&self) -> &'static [Schema] {
        &[LeaderboardRow::SCHEMA, ByDamageRow::SCHEMA, ApartRow::SCHEMA, ErrorAndTimeRow::SCHEMA]
    }

    fn score(&self, study: &Study, summary: &Summary, out: &mut Tables) -> Result<()> {
        let (design, bootstrap) = (study.design, &summary.bootstrap);
        let contests = Contest::of_study(study, summary)?;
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
                let cells: Vec<_> = contest.cells().collect();
                let errors = LogErrors::of_cells(study, bootstrap, &cells)?;
                overall.iter_mut().chain(&mut places).for_each(|p| p.enter(contest, &errors));
            }
            sort(&mut places, group);
            by_damage.push((group, places));
        }
        sort(&mut overall, &contests);

        // Every table lists the methods in the order of the leaderboard.
        for (index, place) in overall.iter().enumerate() {
            let method = place.method;
            let placing = place.placing(study, index + 1, &contests);
            out.push(ErrorAndTimeRow {
                method: study.label(method),
                error: placing.error.0,
                ms_per_window: ms_per_window(study, method)?,
                times_rival: placing.times_rival.0,
            });
            out.push(LeaderboardRow { placing, parity: 1.0 });
            for (group, places) in &by_damage {
                let mut errors: Vec<f64> =
                    group.iter().map(|c| c.error(c.entry_or_worst(method))).collect();
                errors.retain(|_| group.iter().any(|c| c.entry(method).is_some()));
                let rank = places.iter().take_while(|place| place.method != method).count();
                out.push(ByDamageRow {
                    degradation: degradation(&group[0]).clone(),
                    placing: places[rank].placing(study, rank + 1, group),
                    median_error: without_rounding(median(&mut errors)),
                });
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
        let (result, errors) = match contest.entry(method) {
            None => ("forfeit", [f64::NAN; 2]),
            Some(own) => (
                if contest.is_exact(own) { "exact" } else { "inexact" },
                [contest.error(own), own.errors.get(Statistic::Mape)],
            ),
        };
        let [error, mape] = errors.map(without_rounding);
        let key = study.cell_key(contest.condition(), method, contest.measure());
        out.push(ApartRow {
            key,
            reason: reason.name().to_owned(),
            result: result.to_owned(),
            error,
            mape,
        });
    }
}
