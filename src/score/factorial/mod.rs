//! A method swept over two parameters, as a factorial experiment: which parameter matters, which
//! pair comes closest to the truth, and whether that pair differs from a baseline.
//!
//! Mejía-Mejía and Kyriacou, EMBC 2022, section II-D. As there, the best pair is chosen and tested
//! on the same subjects, which flatters it; [`super::payoff`] holds subjects out.

mod anova;
mod grid;
mod normality;
mod rank_sum;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::tables::TESTS;
use super::wilcoxon::{holm, signed_rank};
use super::{Design, Schema, Score, Study, Summary, Tables};
use crate::error::Result;
use crate::numeric::stats::{mean, standard_deviation, sum_by};
use crate::settings::{Invalid, Parameters, plain};
use crate::table::{Cell, row};
use grid::Grid;
use rank_sum::rank_sum;

/// `p` takes all values as independent; `p_subject` is that of repeated measures. `lilliefors_p`
/// is of the differences before the transformation, and stops at 0.1.
const FACTORIAL: Schema = Schema {
    name: "factorial",
    columns: "degradation,level,feature,effect,n,lilliefors_p,lambda,f,p,p_subject",
};

/// Estimate minus truth. `mean_absolute` is divided by the baseline's in `over_baseline`, and by
/// the best pair's in `over_best`. `p` is the rank-sum test against the baseline.
const DIFFERENCES: Schema = Schema {
    name: "differences",
    columns: "degradation,level,method,feature,n,bias,sd,mean_absolute,over_baseline,over_best,p",
};

/// The rows of `differences` with the least `mean_absolute`. `ties` counts the others as good.
/// `pair` names it, or says that it is no different from the baseline.
const BEST_PAIR: Schema = Schema {
    name: "best_pair",
    columns: "degradation,level,method,feature,n,bias,sd,mean_absolute,over_baseline,over_best,p,\
              ties,pair",
};

/// Each pair's place among the pairs, from the lowest, by its `absolute` and by its `signed` mean
/// difference. Pairs that tie share the mean of their places.
const RANKS: Schema =
    Schema { name: "pair_ranks", columns: "degradation,level,method,feature,by,rank" };

const FEWEST_SUBJECTS: usize = 3;
const ALPHA: f64 = 0.05;

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct Factorial {
    /// The two parameters that a method is swept over.
    factors: [String; 2],
    /// The baseline's label.
    against: String,
    /// Empty for all.
    features: Vec<String>,
}

impl Default for Factorial {
    fn default() -> Self {
        let factors = ["detector", "replacement"].map(str::to_owned);
        Self { factors, against: "none".to_owned(), features: Vec::new() }
    }
}

impl Parameters for Factorial {}

/// The rows that one feature under one condition gives.
#[derive(Default)]
struct Analysis {
    effects: Vec<Vec<Cell>>,
    differences: Vec<Vec<Cell>>,
    ranks: Vec<Vec<Cell>>,
    best_pair: Vec<Cell>,
    tests: Vec<Test>,
    best_is_closer: bool,
    best_differs: bool,
}

struct Test {
    /// The cells from `test` to `statistic`.
    head: Vec<Cell>,
    p: f64,
    effect_size: f64,
}

impl Score for Factorial {
    fn tables(&self) -> &'static [Schema] {
        &[FACTORIAL, DIFFERENCES, RANKS, BEST_PAIR, TESTS]
    }

    fn check(&self, design: &Design) -> Result<(), Invalid> {
        design.measures_named("features", &self.features)?;
        Grid::new(design, &self.factors, &self.against).map(drop)
    }

    fn score(&self, study: &Study, _: &Summary, out: &mut Tables) -> Result<()> {
        let design = study.design;
        let grid = Grid::new(design, &self.factors, &self.against)?;
        let mut measures = design.measures_named("", &self.features)?;
        measures.retain(|measure| {
            grid.methods.iter().all(|&method| design.methods[method].measures.contains(measure))
        });
        let (mut analysed, mut closer, mut differing) = (0, 0, 0);
        for condition in 0..design.conditions.len() {
            let analyse = |&measure: &usize| self.analyse(study, &grid, condition, measure);
            let analyses: Vec<_> = measures.par_iter().map(analyse).collect::<Result<_>>()?;
            let analyses: Vec<Analysis> = analyses.into_iter().flatten().collect();
            write(&analyses, out);
            analysed += analyses.len();
            closer += analyses.iter().filter(|analysis| analysis.best_is_closer).count();
            differing += analyses.iter().filter(|analysis| analysis.best_differs).count();
        }
        let [first, second] = &self.factors;
        out.finding(if analysed == 0 {
            format!("A factorial analysis needs {FEWEST_SUBJECTS} subjects on which no method fails.")
        } else {
            format!(
                "The best pair of {first} and {second} is closer to the truth than {} in {closer} of \
                 {analysed} cells, and significantly so in {differing} (rank-sum test, unadjusted p < \
                 {ALPHA}, on the data that chose the pair).",
                self.against
            )
        });
        Ok(())
    }
}

impl Factorial {
    fn analyse(
        &self,
        study: &Study,
        grid: &Grid,
        condition: usize,
        measure: usize,
    ) -> Result<Option<Analysis>> {
        let differences = grid.differences(study, condition, measure)?;
        let (baseline, pairs) = (&differences[0], &differences[1..]);
        let n = baseline.len();
        if n < FEWEST_SUBJECTS {
            return Ok(None);
        }
        let (design, mut analysis) = (study.design, Analysis::default());
        let (damage, feature) = (&design.conditions[condition], design.measures[measure].name);
        let place = row![&damage.degradation, damage.level, feature];
        let mut record = |[test, unit, method, against]: [&str; 4],
                          n: usize,
                          [statistic, p, effect_size]: [f64; 3]| {
            let head =
                [row![test, unit], place.clone(), row![method, against, n, statistic]].concat();
            analysis.tests.push(Test { head, p, effect_size });
        };

        let all = pairs.concat();
        let [distance, normal_p] = normality::lilliefors(&all);
        record(["Lilliefors", "pooled", "", ""], all.len(), [distance, normal_p, f64::NAN]);
        let (lambda, transformed) = normality::box_cox(&made_positive(&all));
        let anova = anova::two_way(&transformed.chunks(n).collect::<Vec<_>>(), grid.columns);
        for (index, effect) in
            [&*self.factors[0], &self.factors[1], "interaction"].into_iter().enumerate()
        {
            let (pooled, within) = (anova.pooled[index], anova.within_subjects[index]);
            for (unit, n, test) in [("pooled", all.len(), pooled), ("subject", n, within)] {
                record(
                    [&format!("ANOVA: {effect}"), unit, "", ""],
                    n,
                    [test.f, test.p, test.effect_size],
                );
            }
            let cells = row![effect, n, normal_p, lambda, pooled.f, pooled.p, within.p];
            analysis.effects.push([place.clone(), cells].concat());
        }

        let sizes: Vec<f64> =
            differences.iter().map(|own| sum_by(own, |d| d.abs()) / n as f64).collect();
        let least = sizes[1..].iter().copied().fold(f64::INFINITY, f64::min);
        for ((own, size), &method) in differences.iter().zip(&sizes).zip(&grid.methods) {
            let p = rank_sum(own, baseline).p;
            let cells = row![
                feature,
                n,
                mean(own),
                standard_deviation(own),
                *size,
                size / sizes[0],
                size / least,
                p
            ];
            analysis.differences.push([study.method_key(condition, method), cells].concat());
        }

        let biases: Vec<f64> = pairs.iter().map(|own| mean(own)).collect();
        for (by, values) in [("absolute", &sizes[1..]), ("signed", &biases[..])] {
            for (&value, &method) in values.iter().zip(&grid.methods[1..]) {
                let cells = row![feature, by, rank(value, values)];
                analysis.ranks.push([study.method_key(condition, method), cells].concat());
            }
        }

        let tied: Vec<usize> =
            (1..sizes.len()).filter(|&k| sizes[k] <= least * (1.0 + 1e-9)).collect();
        let best = tied[0];
        let label = &design.methods[grid.methods[best]].label;
        let unpaired = rank_sum(&differences[best], baseline);
        let numbers = [unpaired.statistic, unpaired.p, unpaired.effect_size];
        record(["rank-sum: difference", "pooled", label, &self.against], 2 * n, numbers);
        let paired =
            signed_rank(differences[best].iter().zip(baseline).map(|(a, b)| a.abs() - b.abs()));
        let numbers = [paired.statistic, paired.p, paired.effect_size];
        record(
            ["signed-rank: absolute difference", "subject", label, &self.against],
            paired.n,
            numbers,
        );
        let parameters = &design.methods[grid.methods[best]].parameters;
        let pair = if paired.n == 0 {
            "no change".to_owned()
        } else {
            self.factors.each_ref().map(|key| plain(&parameters[key])).join(" + ")
        };
        analysis.best_pair =
            [analysis.differences[best].clone(), row![tied.len() - 1, pair]].concat();
        analysis.best_is_closer = paired.n > 0 && least < sizes[0];
        analysis.best_differs = analysis.best_is_closer && unpaired.p < ALPHA;
        Ok(Some(analysis))
    }
}

/// The place of `value` among `all`, which include it.
fn rank(value: f64, all: &[f64]) -> f64 {
    let below = all.iter().filter(|&&other| other < value).count();
    let up_to = all.iter().filter(|&&other| other <= value).count();
    (below + 1 + up_to) as f64 / 2.0
}

/// Box-Cox needs positive values. Putting the least at one SD makes lambda free of the unit.
fn made_positive(values: &[f64]) -> Vec<f64> {
    let least = values.iter().copied().fold(f64::INFINITY, f64::min);
    let spread = standard_deviation(values).max(f64::MIN_POSITIVE);
    values.iter().map(|value| 1.0 + (value - least) / spread).collect()
}

/// For Holm's correction, the features of one condition are a family in each kind of test.
fn write(analyses: &[Analysis], out: &mut Tables) {
    for analysis in analyses {
        analysis.effects.iter().for_each(|cells| out.push(&FACTORIAL, cells.clone()));
        analysis.differences.iter().for_each(|cells| out.push(&DIFFERENCES, cells.clone()));
        analysis.ranks.iter().for_each(|cells| out.push(&RANKS, cells.clone()));
        out.push(&BEST_PAIR, analysis.best_pair.clone());
    }
    for kind in 0..analyses.first().map_or(0, |analysis| analysis.tests.len()) {
        let family =
            analyses.iter().map(|analysis| &analysis.tests[kind]).filter(|test| !test.p.is_nan());
        let adjusted = holm(&family.clone().map(|test| test.p).collect::<Vec<_>>());
        for (test, adjusted) in family.zip(adjusted) {
            out.push(
                &TESTS,
                [test.head.clone(), row![test.p, adjusted, test.effect_size]].concat(),
            );
        }
    }
}
