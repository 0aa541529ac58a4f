//! One line for each method, over all cells, and the sentences that name the winner.

use super::contest::{Apart, Contest, times_beaten};
use super::resampled::geometric_mean;
use super::wording::{cells, compared};
use crate::experiment::{Role, Statistic, Study, Tables};
use crate::record::record;
use crate::score::Summary;

record! {
    /// `ratio` is the geometric mean, over the cells that count, of the method's error over the cell's
    /// best. Where none counts, it is empty, and `cells` and `wins` are of those set apart.
    pub(crate) struct RankingRow in "ranking" {
        method: String,
        rank: usize,
        cells: usize,
        wins: usize,
        ratio: f64,
        error: f64,
        n: usize,
        failed: usize,
        cells_apart: usize,
    }
}

#[derive(Debug)]
struct Standing {
    method: usize,
    cells: usize,
    wins: usize,
    ratio: f64,
    error: f64,
}

/// Among `methods` alone. The best first; methods with no cell last.
fn standings(contests: &[Contest], methods: &[usize]) -> Vec<Standing> {
    let any_counts = contests.iter().any(Contest::counts);
    let standing = |&method: &usize| {
        let (mut cells, mut wins, mut pairs) = (0, 0, Vec::new());
        for contest in contests.iter().filter(|contest| contest.counts() || !any_counts) {
            let best = contest.ranked.iter().find(|cell| methods.contains(&cell.method));
            let (Some(own), Some(best)) = (contest.entry(method), best) else { continue };
            cells += 1;
            wins += usize::from(contest.ahead_of(method) <= contest.ahead_of(best.method));
            pairs.extend(any_counts.then(|| [contest.error(own), contest.error(best)]));
        }
        let ratio = geometric_mean(pairs.iter().map(|[own, best]| own / best));
        let error = geometric_mean(pairs.iter().map(|[own, _]| *own));
        Standing { method, cells, wins, ratio, error }
    };
    let key = |standing: &Standing| match standing.cells {
        0 => f64::INFINITY,
        _ if any_counts => standing.ratio,
        _ => times_beaten(contests, standing.method),
    };
    let mut standings: Vec<Standing> = methods.iter().map(standing).collect();
    standings.sort_by(|a, b| key(a).total_cmp(&key(b)));
    standings
}

pub(in crate::score) fn write(study: &Study, summary: &Summary, out: &mut Tables) {
    let (design, contests) = (study.design, Contest::of_study(study, summary));
    let all = standings(&contests, &design.compared_methods());
    write_winners(study, &contests, &all, out);
    write_apart(&contests, all.len(), out);
    let apart = contests.iter().filter(|contest| !contest.counts()).count();
    for (index, &Standing { method, cells, wins, ratio, error }) in all.iter().enumerate() {
        let own = summary.cells().iter().filter(|cell| cell.method == method);
        let (n, failed) = own.fold((0, 0), |(n, failed), cell| (n + cell.n, failed + cell.failed));
        // RMSEs of different features share no unit, so their mean would mean nothing.
        let error = if design.statistic == Statistic::Rmse { f64::NAN } else { error };
        let label = &design.methods[method].label;
        let (method, rank) = (label.clone(), index + 1);
        out.push(RankingRow {
            method,
            rank,
            cells,
            wins,
            ratio,
            error,
            n,
            failed,
            cells_apart: apart,
        });
        if 100 * failed >= n.max(1) {
            out.finding(format!(
                "{label} gave no value in {:.0}% of its trials; its errors are those of the rest.",
                100.0 * failed as f64 / n as f64
            ));
        }
    }
}

fn write_winners(study: &Study, contests: &[Contest], all: &[Standing], out: &mut Tables) {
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
    let main = standings(contests, &main);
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
