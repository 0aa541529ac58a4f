//! One line for each method, over all cells, and the sentences that name the winner.

use rrbench_core::error::Result;

use super::contest::{Apart, Contest, deciding, times_beaten};
use super::resampled::geometric_mean;
use super::wording::{cells, compared};
use crate::experiment::{Role, Statistic, Study, Tables};
use crate::record::record;
use crate::score::Summary;
use crate::score::summary::CellErrors;

record! {
    /// `ratio` is the geometric mean, over the cells that count, of the method's error over the cell's
    /// best. Where none counts, it is empty, and `cells` and `wins` are of those set apart. A method
    /// without a cell has no rank. `answered` and `shared` are shares of its trials, in %.
    pub(crate) struct RankingRow in "ranking" {
        method: String,
        rank: f64,
        cells: usize,
        wins: usize,
        ratio: f64,
        error: f64,
        n: usize,
        failed: usize,
        cells_apart: usize,
        forfeits: usize,
        declined: usize,
        breakdowns: usize,
        answered: f64,
        shared: f64,
    }
}

#[derive(Debug, Default)]
struct Standing {
    method: usize,
    cells: usize,
    wins: usize,
    forfeits: usize,
    ratio: f64,
    error: f64,
    /// In its `cells`: the trials that it was compared on, and all that it met.
    trials: [usize; 2],
}

/// The best first; methods with no cell last.
fn standings(summary: &Summary, contests: &[Contest], methods: &[usize]) -> Vec<Standing> {
    let any_counts = contests.iter().any(Contest::counts);
    let standing = |&method: &usize| {
        let (mut standing, mut pairs) = (Standing { method, ..Standing::default() }, Vec::new());
        for contest in deciding(contests) {
            let alone = summary.cell(contest.condition(), method, contest.measure());
            let best = contest.cells().find(|cell| methods.contains(&cell.method));
            let (Some(alone), Some(best)) = (alone, best) else { continue };
            if let Some(own) = contest.entry(method) {
                standing.cells += 1;
                standing.wins +=
                    usize::from(contest.ahead_of(method) <= contest.ahead_of(best.method));
                standing.trials = [standing.trials[0] + own.n, standing.trials[1] + alone.n];
            } else {
                standing.forfeits += 1;
            }
            pairs.push([contest.entry_or_worst(method), best].map(|cell| contest.error(cell)));
        }
        pairs.retain(|_| any_counts && standing.cells > 0);
        let ratio = geometric_mean(pairs.iter().map(|[own, best]| own / best));
        let error = geometric_mean(pairs.iter().map(|[own, _]| *own));
        Standing { ratio, error, ..standing }
    };
    let key = |standing: &Standing| match standing.cells {
        0 => f64::INFINITY,
        _ if any_counts => standing.ratio,
        _ => times_beaten(contests, standing.method),
    };
    let mut standings: Vec<Standing> = methods.iter().map(standing).collect();
    standings.sort_by(|a, b| key(a).total_cmp(&key(b)).then(a.forfeits.cmp(&b.forfeits)));
    standings
}

/// The methods that have a rank, the best first, each with its average error.
pub(crate) fn rank(study: &Study) -> Result<Vec<(usize, f64)>> {
    let summary = Summary::without_intervals(study)?;
    let contests = Contest::of_study(study, &summary)?;
    let all = standings(&summary, &contests, &study.design.compared_methods());
    Ok(all.iter().filter(|own| own.cells > 0).map(|own| (own.method, own.error)).collect())
}

pub(in crate::score) fn write(study: &Study, summary: &Summary, out: &mut Tables) -> Result<()> {
    let (design, contests) = (study.design, Contest::of_study(study, summary)?);
    let all = standings(summary, &contests, &design.compared_methods());
    write_winners(study, summary, &contests, &all, out);
    write_apart(&contests, all.len(), out);
    let apart = contests.iter().filter(|contest| !contest.counts()).count();
    for (index, standing) in all.iter().enumerate() {
        let &Standing { method, cells, wins, forfeits, ratio, error, trials } = standing;
        let total = |count: fn(&CellErrors) -> usize| -> usize {
            summary.cells().iter().filter(|cell| cell.method == method).map(count).sum()
        };
        let (n, failed) = (total(|cell| cell.n), total(|cell| cell.failed));
        let breakdowns = total(|cell| cell.breakdowns);
        let percent = |part: usize, whole: usize| 100.0 * part as f64 / whole as f64;
        let label = &design.methods[method].label;
        out.push(RankingRow {
            method: label.clone(),
            rank: if cells > 0 { (index + 1) as f64 } else { f64::NAN },
            cells,
            wins,
            ratio,
            // RMSEs of different features share no unit, so their mean would mean nothing.
            error: if design.statistic == Statistic::Rmse { f64::NAN } else { error },
            n,
            failed,
            cells_apart: apart,
            forfeits,
            declined: failed - breakdowns,
            breakdowns,
            answered: percent(n - failed, n),
            shared: percent(trials[0], trials[1]),
        });
        for (count, verb) in [(failed - breakdowns, "declined"), (breakdowns, "broke down in")] {
            if 100 * count >= n.max(1) {
                out.finding(format!("{label} {verb} {:.0}% of its trials.", percent(count, n)));
            }
        }
    }
    Ok(())
}

fn write_winners(
    study: &Study,
    summary: &Summary,
    contests: &[Contest],
    all: &[Standing],
    out: &mut Tables,
) {
    let (design, statistic) = (study.design, study.design.statistic.words());
    let label = |standing: &Standing| &design.methods[standing.method].label;
    let is_main = |method: usize| design.methods[method].role == Role::Main;
    let comparison = |one: &Standing, other: &Standing, who: &str| {
        let ratio = times(contests, one.method, other.method);
        let sentence = || {
            let (ratio, other) = (compared(ratio), label(other));
            format!(" On average its {statistic} is {ratio} that of {other}, {who}.")
        };
        ratio.is_finite().then(sentence).unwrap_or_default()
    };
    let mut main = design.compared_methods();
    main.retain(|&method| is_main(method));
    let main = standings(summary, contests, &main);
    let among = if main.len() < all.len() { " among the study's own methods" } else { "" };
    if let [first, second, ..] = main.as_slice()
        && second.cells > 0
    {
        out.finding(format!(
            "{} ranks first{among}, with the lowest {statistic} in {} of {} (a cell is one feature \
             under one kind and level of damage).{}",
            label(first),
            first.wins,
            cells(first.cells),
            comparison(first, second, "which comes second")
        ));
    }
    let Some(rival) = main.first().filter(|rival| rival.cells > 0) else { return };
    for ours in all.iter().filter(|standing| !is_main(standing.method) && standing.cells > 0) {
        out.finding(format!(
            "{}, which rrbench adds to the study, has the lowest {statistic} in {} of {}.{}",
            label(ours),
            ours.wins,
            cells(ours.cells),
            comparison(ours, rival, "which ranks first without it")
        ));
    }
}

/// The geometric mean of one method's error over another's, in the cells that both entered.
fn times(contests: &[Contest], method: usize, other: usize) -> f64 {
    let ratio = |c: &Contest| Some(c.error(c.entry(method)?) / c.error(c.entry(other)?));
    let ratios: Vec<f64> = contests.iter().filter(|c| c.counts()).filter_map(ratio).collect();
    geometric_mean(ratios.into_iter())
}

fn write_apart(contests: &[Contest], methods: usize, out: &mut Tables) {
    let count = |reason| contests.iter().filter(|contest| contest.apart == Some(reason)).count();
    let reasons = [
        (count(Apart::Undamaged), "without damage"),
        (count(Apart::Exact), "that at least one method repairs exactly"),
    ];
    let reasons = reasons.iter().filter(|(count, _)| *count > 0);
    let reasons: Vec<String> =
        reasons.map(|&(count, which)| format!("{} {which}", cells(count))).collect();
    if reasons.is_empty() || methods < 2 {
        return;
    }
    let reasons = reasons.join(" and ");
    out.finding(if contests.iter().any(Contest::counts) {
        format!(
            "The averages leave out {reasons}, since no ratio can be taken to an error of zero."
        )
    } else {
        format!(
            "The study has only {reasons}, so no ratio of errors is taken. The methods are ranked \
             by how seldom another one does better."
        )
    });
}
