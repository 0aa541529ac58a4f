//! Puts trained forests to the clean and the corrected windows, and writes what they score.

use rayon::prelude::*;

use super::CLASSIFICATION;
use super::confusion::Confusion;
use super::forest::Forest;
use super::samples::Samples;
use super::splits::Split;
use crate::error::Result;
use crate::numeric::stats::mean;
use crate::score::bootstrap::Bootstrap;
use crate::score::paired::pairs;
use crate::score::wilcoxon::{signed_rank, write_family};
use crate::score::{Column, Role, Study, Tables};
use crate::table::row;

/// A forest, and the windows that it has not seen.
pub(super) struct Fold {
    pub forest: Forest,
    pub test: Vec<usize>,
}

/// Adds to `confusion` how the forests classify one repeat, given as one column for each feature.
fn classify(
    samples: &Samples,
    folds: &[Fold],
    columns: &[Vec<f64>],
    confusion: &mut Confusion,
) -> Result<()> {
    for Fold { forest, test } in folds {
        confusion.count(samples, test, &forest.predict_windows(samples, columns, test)?);
    }
    Ok(())
}

pub(super) fn evaluate(
    study: &Study,
    samples: &Samples,
    measures: &[usize],
    split: Split,
    folds: &[Fold],
    out: &mut Tables,
) -> Result<()> {
    let (design, bootstrap) = (study.design, Bootstrap::new(study));
    let mut clean = Confusion::new(study.subjects.len());
    classify(samples, folds, samples.clean(), &mut clean)?;
    out.push(
        &CLASSIFICATION,
        [row![split.name(), "none", 0.0, "clean"], clean.cells(&bootstrap)].concat(),
    );

    let mut methods = design.compared_methods();
    methods.retain(|&method| {
        measures.iter().all(|measure| design.methods[method].measures.contains(measure))
    });
    let cells: Vec<(usize, usize)> =
        (0..design.conditions.len()).flat_map(|c| methods.iter().map(move |&m| (c, m))).collect();
    let confusion_of = |&(condition, method): &(usize, usize)| {
        let mut confusion = Confusion::new(study.subjects.len());
        for repeat in study.repeats_of(method) {
            let read = |&measure: &usize| {
                study.trials.read(condition, method, Column::Value(measure), repeat..repeat + 1)
            };
            classify(
                samples,
                folds,
                &measures.iter().map(read).collect::<Result<Vec<_>>>()?,
                &mut confusion,
            )?;
        }
        Ok(confusion)
    };
    let confusions: Vec<Confusion> =
        cells.par_iter().with_max_len(1).map(confusion_of).collect::<Result<_>>()?;
    for (&(condition, method), confusion) in cells.iter().zip(&confusions) {
        out.push(
            &CLASSIFICATION,
            [row![split.name()], study.method_key(condition, method), confusion.cells(&bootstrap)]
                .concat(),
        );
    }
    let label = |k: usize| &design.methods[methods[k]].label;
    for (condition, confusions) in
        design.conditions.iter().zip(confusions.chunks(methods.len().max(1)))
    {
        let name = format!("signed-rank: accuracy, {} split", split.name());
        let compare = |(a, b): (usize, usize)| {
            let differences =
                confusions[a].accuracies().zip(confusions[b].accuracies()).map(|(a, b)| a - b);
            (
                row![
                    &name,
                    "subject",
                    &condition.degradation,
                    condition.level,
                    "",
                    label(a),
                    label(b)
                ],
                signed_rank(differences),
            )
        };
        write_family(pairs(methods.len()).map(compare).collect(), out);
    }
    out.finding(finding(study, split, &methods, &clean, &confusions, &bootstrap));
    Ok(())
}

/// Which main method has the highest F1, on average over the conditions, and by how much.
fn finding(
    study: &Study,
    split: Split,
    methods: &[usize],
    clean: &Confusion,
    confusions: &[Confusion],
    bootstrap: &Bootstrap,
) -> String {
    let (design, once) = (study.design, vec![1.0; clean.subjects()]);
    let mean_f1 = |k: usize, weights: &[f64]| {
        mean(
            &confusions
                .iter()
                .skip(k)
                .step_by(methods.len())
                .map(|c| c.f1(weights))
                .collect::<Vec<_>>(),
        )
    };
    let mut main: Vec<usize> =
        (0..methods.len()).filter(|&k| design.methods[methods[k]].role == Role::Main).collect();
    main.sort_by(|&a, &b| mean_f1(b, &once).total_cmp(&mean_f1(a, &once)));
    let mut text =
        format!("Classifying {}, F1 is {:.2} on clean windows", split.words(), clean.f1(&once));
    if let [first, second, ..] = main[..] {
        let label = |k: usize| &design.methods[methods[k]].label;
        let lead = |weights: &[f64]| mean_f1(first, weights) - mean_f1(second, weights);
        text += &format!(
            "; after correction {} is highest at {:.2}, {:.3} above {}",
            label(first),
            mean_f1(first, &once),
            lead(&once),
            label(second)
        );
        if let [low, high] = bootstrap.interval(lead)
            && low.is_finite()
        {
            text += &format!(" (95% interval {low:.3} to {high:.3})");
        }
    }
    text + &format!(
        ". Always answering \"{}\" scores {:.2}.",
        study.states[1],
        clean.f1_of_a_constant()
    )
}
