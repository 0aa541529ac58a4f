//! A method swept over two parameters, as a factorial experiment: which parameter matters, which
//! pair comes closest to the truth, and whether that pair differs from a baseline.
//!
//! Mejía-Mejía and Kyriacou, EMBC 2022, section II-D. As there, the best pair is chosen and tested
//! on the same subjects, which flatters it; [`super::payoff`] holds subjects out.

mod grid;
mod rows;

use rayon::prelude::*;
use rrbench_core::error::Result;
use rrbench_core::numeric::stats::{mean, standard_deviation, sum_by};
use rrbench_core::settings::{Invalid, Parameters, plain};
use serde::{Deserialize, Serialize};

use crate::experiment::{Design, Study, Tables};
use crate::record::{Record, Schema};
use crate::score::significance::{Hypothesis, TestRow, write_family};
use crate::score::{Score, Summary};
use crate::stats::rank_sum::rank_sum;
use crate::stats::wilcoxon::signed_rank;
use crate::stats::{anova, normality};
use grid::Factors;
use rows::{BestPairRow, DifferenceRow, EffectRow, RankRow};

const FEWEST_SUBJECTS: usize = 3;
const ALPHA: f64 = 0.05;

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(in crate::score) struct Factorial {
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
struct FeatureRows {
    effects: Vec<EffectRow>,
    differences: Vec<DifferenceRow>,
    ranks: Vec<RankRow>,
    best_pair: Option<BestPairRow>,
    tests: Vec<TestRow>,
    best_is_closer: bool,
    best_differs: bool,
}

impl Score for Factorial {
    fn tables(&self) -> &'static [Schema] {
        &[
            EffectRow::SCHEMA,
            DifferenceRow::SCHEMA,
            RankRow::SCHEMA,
            BestPairRow::SCHEMA,
            TestRow::SCHEMA,
        ]
    }

    fn check(&self, design: &Design) -> Result<(), Invalid> {
        design.measures_named("features", &self.features)?;
        Factors::new(design, &self.factors, &self.against).map(drop)
    }

    fn score(&self, study: &Study, _: &Summary, out: &mut Tables) -> Result<()> {
        let design = study.design;
        let grid = Factors::new(design, &self.factors, &self.against)?;
        let mut measures = design.measures_named("", &self.features)?;
        measures.retain(|measure| {
            grid.methods.iter().all(|&method| design.methods[method].measures.contains(measure))
        });
        let (mut analysed, mut closer, mut differing) = (0, 0, 0);
        for condition in 0..design.conditions.len() {
            let analyse = |&measure: &usize| self.analyse(study, &grid, condition, measure);
            let analyses: Vec<_> = measures.par_iter().map(analyse).collect::<Result<_>>()?;
            let analyses: Vec<FeatureRows> = analyses.into_iter().flatten().collect();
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
        grid: &Factors,
        condition: usize,
        measure: usize,
    ) -> Result<Option<FeatureRows>> {
        let differences = grid.differences(study, condition, measure)?;
        let (baseline, pairs) = (&differences[0], &differences[1..]);
        let n = baseline.len();
        if n < FEWEST_SUBJECTS {
            return Ok(None);
        }
        let (design, mut analysis) = (study.design, FeatureRows::default());
        let place = study.feature_key(condition, measure);
        let mut record = |[test, unit, method, against]: [&str; 4], n: usize, numbers: [f64; 3]| {
            let hypothesis = Hypothesis::new([test, unit], place.clone(), [method, against]);
            analysis.tests.push(hypothesis.with(n, numbers));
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
            analysis.effects.push(EffectRow {
                key: place.clone(),
                effect: effect.to_owned(),
                n,
                lilliefors_p: normal_p,
                lambda,
                f: pooled.f,
                p: pooled.p,
                p_subject: within.p,
            });
        }

        let sizes: Vec<f64> =
            differences.iter().map(|own| sum_by(own, |d| d.abs()) / n as f64).collect();
        let least = sizes[1..].iter().copied().fold(f64::INFINITY, f64::min);
        for ((own, size), &method) in differences.iter().zip(&sizes).zip(&grid.methods) {
            analysis.differences.push(DifferenceRow {
                key: study.cell_key(condition, method, measure),
                n,
                bias: mean(own),
                sd: standard_deviation(own),
                mean_absolute: *size,
                over_baseline: size / sizes[0],
                over_best: size / least,
                p: rank_sum(own, baseline).p,
            });
        }

        let biases: Vec<f64> = pairs.iter().map(|own| mean(own)).collect();
        for (by, values) in [("absolute", &sizes[1..]), ("signed", &biases[..])] {
            for (&value, &method) in values.iter().zip(&grid.methods[1..]) {
                let key = study.cell_key(condition, method, measure);
                analysis.ranks.push(RankRow { key, by: by.to_owned(), rank: rank(value, values) });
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
        analysis.best_pair = Some(BestPairRow {
            best: analysis.differences[best].clone(),
            ties: tied.len() - 1,
            pair,
        });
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
fn write(analyses: &[FeatureRows], out: &mut Tables) {
    for analysis in analyses {
        analysis.effects.iter().for_each(|row| out.push(row.clone()));
        analysis.differences.iter().for_each(|row| out.push(row.clone()));
        analysis.ranks.iter().for_each(|row| out.push(row.clone()));
        analysis.best_pair.iter().for_each(|row| out.push(row.clone()));
    }
    for kind in 0..analyses.first().map_or(0, |analysis| analysis.tests.len()) {
        let family =
            analyses.iter().map(|analysis| &analysis.tests[kind]).filter(|test| !test.p.is_nan());
        write_family(family.cloned().collect(), out);
    }
}
