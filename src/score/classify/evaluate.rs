//! Puts trained forests to the clean and the corrected windows, and writes what they score.

use rayon::prelude::*;
use rrbench_core::error::Result;
use rrbench_core::numeric::stats::mean;

use super::confusion::Confusion;
use super::samples::Samples;
use super::splits::TestSplit;
use crate::experiment::keys::{FeatureKey, MethodKey};
use crate::experiment::{Role, StoredColumn, Study, Tables};
use crate::score::compare::paired::pairs;
use crate::score::significance::{Hypothesis, write_family};
use crate::stats::bootstrap::Bootstrap;
use crate::stats::forest::Forest;
use crate::stats::wilcoxon::signed_rank;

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
        confusion.count(samples, test, &samples.classify(forest, columns, test)?);
    }
    Ok(())
}

pub(super) fn evaluate(
    study: &Study,
    bootstrap: &Bootstrap,
    samples: &Samples,
    measures: &[usize],
    split: TestSplit,
    folds: &[Fold],
    out: &mut Tables,
) -> Result<()> {
    let design = study.design;
    let mut clean = Confusion::new(study.subjects.len());
    classify(samples, folds, samples.clean(), &mut clean)?;
    out.push(clean.row(split, MethodKey::clean(), bootstrap));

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
                study.trials.read(
                    condition,
                    method,
                    StoredColumn::Value(measure),
                    repeat..repeat + 1,
                )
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
        out.push(confusion.row(split, study.method_key(condition, method), bootstrap));
    }
    let label = |k: usize| &design.methods[methods[k]].label;
    for (condition, confusions) in confusions.chunks(methods.len().max(1)).enumerate() {
        let name = format!("signed-rank: accuracy, {} split", split.name());
        let compare = |(a, b): (usize, usize)| {
            let differences =
                confusions[a].accuracies().zip(confusions[b].accuracies()).map(|(a, b)| a - b);
            let key = FeatureKey { damage: study.damage_key(condition), feature: String::new() };
            Hypothesis::new([&name, "subject"], key, [label(a), label(b)])
                .by(signed_rank(differences))
        };
        write_family(pairs(methods.len()).map(compare).collect(), out);
    }
    out.finding(finding(study, split, &methods, &clean, &confusions, bootstrap));
    Ok(())
}

/// Which main method has the highest F1, on average over the conditions, and by how much.
fn finding(
    study: &Study,
    split: TestSplit,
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
