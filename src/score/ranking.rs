//! One line for each method, over all cells, and the sentence that names the winner.

use super::{Role, Schema, Statistic, Study, Summary, Tables};
use crate::table::row;

/// `ratio` is the geometric mean, over the cells, of the method's error over the cell's best.
pub(super) const RANKING: Schema =
    Schema { name: "ranking", columns: "method,rank,cells,wins,ratio,error,n,failed" };

/// Errors below this many % (or units of RMSE) are all as good as none. Without the floor, one
/// exact result would make every other method infinitely worse.
pub(super) const NEGLIGIBLE: f64 = 0.01;

#[derive(Debug, Default, Clone)]
struct Standing {
    method: usize,
    cells: usize,
    wins: usize,
    log_ratios: f64,
    log_errors: f64,
    n: usize,
    failed: usize,
}

impl Standing {
    fn ratio(&self) -> f64 {
        (self.log_ratios / self.cells as f64).exp()
    }
}

/// The best first; methods with no cell last.
fn standings(study: &Study, summary: &Summary, methods: &[usize]) -> Vec<Standing> {
    let design = study.design;
    let mut standings: Vec<Standing> = (0..design.methods.len())
        .map(|method| Standing { method, ..Standing::default() })
        .collect();
    for condition in 0..design.conditions.len() {
        for measure in 0..design.measures.len() {
            let ranked = summary.ranked(condition, methods, measure, design.statistic);
            let errors: Vec<f64> = ranked
                .iter()
                .map(|cell| cell.errors.get(design.statistic).max(NEGLIGIBLE))
                .collect();
            // A cell that only one of several methods can enter compares nothing.
            for (cell, error) in
                ranked.iter().zip(&errors).filter(|_| ranked.len() >= methods.len().min(2))
            {
                let standing = &mut standings[cell.method];
                standing.cells += 1;
                standing.wins += usize::from(*error == errors[0]);
                standing.log_ratios += (error / errors[0]).ln();
                standing.log_errors += error.ln();
            }
        }
    }
    for cell in summary.cells() {
        standings[cell.method].n += cell.n;
        standings[cell.method].failed += cell.failed;
    }
    standings.retain(|standing| methods.contains(&standing.method));
    let key =
        |standing: &Standing| if standing.cells == 0 { f64::INFINITY } else { standing.ratio() };
    standings.sort_by(|a, b| key(a).total_cmp(&key(b)));
    standings
}

pub(super) fn write(study: &Study, summary: &Summary, out: &mut Tables) {
    let design = study.design;
    let compared = design.compared_methods();
    let all = standings(study, summary, &compared);
    for (index, standing) in all.iter().enumerate() {
        let Standing { method, cells, wins, n, failed, .. } = *standing;
        // RMSEs of different features share no unit, so their mean would mean nothing.
        let error = if design.statistic == Statistic::Rmse {
            f64::NAN
        } else {
            (standing.log_errors / cells as f64).exp()
        };
        out.push(
            &RANKING,
            row![
                &design.methods[method].label,
                index + 1,
                cells,
                wins,
                standing.ratio(),
                error,
                n,
                failed
            ],
        );
    }

    let label = |standing: &Standing| &design.methods[standing.method].label;
    let is_main = |method: usize| design.methods[method].role == Role::Main;
    let main: Vec<usize> = compared.into_iter().filter(|&method| is_main(method)).collect();
    let statistic = design.statistic.words();
    if let [first, second, ..] = standings(study, summary, &main).as_slice()
        && second.cells > 0
    {
        out.finding(format!(
            "By the {statistic} of the features, {} ranks first: it is best in {} of {} cells, and on average {:.2} times \
             the best of each cell. Next is {}, at {:.2} times.",
            label(first), first.wins, first.cells, first.ratio(), label(second), second.ratio()
        ));
    }
    let best_main = all.iter().find(|standing| is_main(standing.method) && standing.cells > 0);
    for ours in all.iter().filter(|standing| !is_main(standing.method) && standing.cells > 0) {
        if let Some(rival) = best_main {
            out.finding(format!(
                "With {} (ours) added, it is best in {} of {} cells, at {:.2} times the best of each against {:.2} for {}.",
                label(ours), ours.wins, ours.cells, ours.ratio(), rival.ratio(), label(rival)
            ));
        }
    }
    for standing in all.iter().filter(|standing| 100 * standing.failed >= standing.n.max(1)) {
        out.finding(format!(
            "{} gave no value in {:.0}% of its trials; its errors are those of the rest.",
            label(standing),
            100.0 * standing.failed as f64 / standing.n as f64
        ));
    }
}
