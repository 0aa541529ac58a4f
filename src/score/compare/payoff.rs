//! At which levels of damage does correcting beat a baseline? At each level the best method is
//! chosen on half of the subjects and judged on the others.

use std::path::Path;

use rrbench_core::error::Result;
use rrbench_core::numeric::stats::mean;
use rrbench_core::settings::{Invalid, Parameters, fraction};
use serde::{Deserialize, Serialize};

use super::held_out::{Challenge, Halves};
use crate::experiment::keys::FeatureKey;
use crate::experiment::{Design, Study, Tables};
use crate::record::{Record, Schema, record};
use crate::score::significance::{Hypothesis, TestRow, write_family};
use crate::score::summary::CellErrors;
use crate::score::{Score, Summary};
use crate::stats::wilcoxon::{SignedRank, holm, signed_rank};

record! {
    /// Errors are means over the `n` judging subjects, and `gain` is the % of the baseline's that the
    /// chosen method removes. The levels of one feature are a family for `p_adjusted`.
    struct PayoffRow in "payoff" {
        key: FeatureKey,
        chosen: String,
        n: usize,
        baseline_error: f64,
        error: f64,
        gain: f64,
        p_adjusted: f64,
        pays: String,
    }
}

record! {
    /// The longest unbroken run of tested levels at which it pays. Empty if there is none.
    struct PayoffRangeRow in "payoff_range" {
        degradation: String,
        feature: String,
        highest: f64,
        lowest: f64,
        pays: String,
    }
}

const ALPHA: f64 = 0.05;

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(in crate::score) struct Payoff {
    /// The baseline's label.
    against: String,
    /// Empty for those whose role is `main`.
    methods: Vec<String>,
    /// To pay, a method removes at least this share of the error, and significantly so.
    least_gain: f64,
    /// The features that the report's opening speaks of.
    headline: Vec<String>,
    /// The unit of the levels, for that sentence.
    unit: String,
}

impl Default for Payoff {
    fn default() -> Self {
        Self {
            against: "none".to_owned(),
            methods: Vec::new(),
            least_gain: 0.1,
            headline: Vec::new(),
            unit: String::new(),
        }
    }
}

impl Parameters for Payoff {
    fn prepare(&mut self, _: &Path) -> Result<(), Invalid> {
        fraction("least_gain", self.least_gain, 1.0)
    }
}

/// The chosen method against the baseline, on the judging half.
#[derive(Debug)]
struct Judgement {
    n: usize,
    baseline_error: f64,
    error: f64,
    test: SignedRank,
}

impl Judgement {
    /// From each subject's error under the baseline and under the chosen method.
    fn new(errors: impl Iterator<Item = [f64; 2]>) -> Self {
        let complete = errors.filter(|pair| pair.iter().all(|error| error.is_finite()));
        let (baseline, chosen): (Vec<f64>, Vec<f64>) = complete.map(<(f64, f64)>::from).unzip();
        let test =
            signed_rank(chosen.iter().zip(&baseline).map(|(chosen, baseline)| chosen - baseline));
        Self { n: chosen.len(), baseline_error: mean(&baseline), error: mean(&chosen), test }
    }

    fn gain(&self) -> f64 {
        1.0 - self.error / self.baseline_error
    }

    /// A lower mean is not enough if most subjects are worse off.
    fn pays(&self, least_gain: f64, p_adjusted: f64) -> bool {
        self.gain() >= least_gain && p_adjusted < ALPHA && self.test.effect_size < 0.0
    }
}

/// The highest and the lowest level of the longest run that pays. Levels rise.
fn longest_run(levels: &[(f64, bool)]) -> Option<[f64; 2]> {
    let runs = levels.split(|&(_, pays)| !pays);
    let run = runs.max_by_key(|run| run.len())?;
    Some([run.last()?.0, run.first()?.0])
}

impl Score for Payoff {
    fn tables(&self) -> &'static [Schema] {
        &[PayoffRow::SCHEMA, PayoffRangeRow::SCHEMA, TestRow::SCHEMA]
    }

    fn check(&self, design: &Design) -> Result<(), Invalid> {
        design.measures_named("headline", &self.headline)?;
        Challenge::new(design, &self.against, &self.methods).map(drop)
    }

    fn score(&self, study: &Study, summary: &Summary, out: &mut Tables) -> Result<()> {
        let (design, halves) = (study.design, Halves::new(study));
        let contest = Challenge::new(design, &self.against, &self.methods)?;
        for (index, measure) in design.measures.iter().enumerate() {
            let mut clauses = Vec::new();
            for conditions in design.degradations() {
                let degradation = &design.conditions[conditions[0]].degradation;
                let choose = |&condition: &usize| {
                    halves.choose(study, summary, &contest, [condition, index])
                };
                let chosen = conditions.iter().map(choose).collect::<Result<Vec<_>>>()?;
                let cells: Vec<[&CellErrors; 2]> =
                    chosen.iter().flatten().map(|[baseline, best]| [&**baseline, best]).collect();
                let levels = self.judge(study, &halves, &cells, out);
                let run = longest_run(&levels);
                let words = match run {
                    Some([highest, lowest]) if highest == lowest => format!("only at {highest}"),
                    Some([highest, lowest]) => format!("from {highest} down to {lowest}"),
                    None if levels.is_empty() => continue,
                    None => "at no level".to_owned(),
                };
                let [highest, lowest] = run.unwrap_or([f64::NAN; 2]);
                out.push(PayoffRangeRow {
                    degradation: degradation.clone(),
                    feature: measure.name.to_owned(),
                    highest,
                    lowest,
                    pays: words.clone(),
                });
                clauses.push(format!("{degradation}: {words}"));
            }
            if self.headline.iter().any(|name| name == measure.name) && !clauses.is_empty() {
                out.finding(format!(
                    "For {}, on {} held-out subjects, the chosen method beats {} at these levels{}. {}.",
                    measure.label,
                    halves.judging.len(),
                    self.against,
                    if self.unit.is_empty() { String::new() } else { format!(", in {}", self.unit) },
                    clauses.join("; ")
                ));
            }
        }
        Ok(())
    }
}

impl Payoff {
    /// Writes the rows of one feature under one degradation, and says whether each level pays.
    fn judge(
        &self,
        study: &Study,
        halves: &Halves,
        cells: &[[&CellErrors; 2]],
        out: &mut Tables,
    ) -> Vec<(f64, bool)> {
        let design = study.design;
        let judge = |pair: &[&CellErrors; 2]| {
            let errors =
                |&subject: &usize| pair.map(|cell| cell.by_subject[subject].get(design.statistic));
            Judgement::new(halves.judging.iter().map(errors))
        };
        let judgements: Vec<Judgement> = cells.iter().map(judge).collect();
        let adjusted =
            holm(&judgements.iter().map(|judgement| judgement.test.p).collect::<Vec<_>>());
        let (mut levels, mut family) = (Vec::new(), Vec::new());
        for (([_, chosen], judgement), p) in cells.iter().zip(judgements).zip(adjusted) {
            let (key, label) =
                (study.feature_key(chosen.condition, chosen.measure), study.label(chosen.method));
            let (pays, gain) = (judgement.pays(self.least_gain, p), 100.0 * judgement.gain());
            let Judgement { n, baseline_error, error, test } = judgement;
            let name = ["signed-rank: held-out error", "subject"];
            family.push(Hypothesis::new(name, key.clone(), [&label, &self.against]).by(test));
            levels.push((key.damage.level, pays));
            let pays = if pays { "yes" } else { "no" }.to_owned();
            out.push(PayoffRow {
                key,
                chosen: label,
                n,
                baseline_error,
                error,
                gain,
                p_adjusted: p,
                pays,
            });
        }
        write_family(family, out);
        levels
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stray_level_does_not_set_the_range() {
        let levels = [(-5.0, false), (0.0, true), (5.0, true), (10.0, false), (20.0, true)];
        assert_eq!(longest_run(&levels), Some([5.0, 0.0]));
        assert_eq!(longest_run(&levels[..1]), None);
    }

    #[test]
    fn paying_takes_a_gain_that_is_large_significant_and_shared() {
        let pays = |errors: &[[f64; 2]]| {
            let judgement = Judgement::new(errors.iter().copied());
            judgement.pays(0.1, judgement.test.p)
        };
        assert!(pays(&[[10.0, 8.0]; 20]));
        assert!(!pays(&[[10.0, 9.5]; 20]) && !pays(&[[10.0, 8.0]; 4]));
        assert!(!pays(&[[[10.0, 11.0]; 19].as_slice(), &[[900.0, 10.0]]].concat()));
    }
}
