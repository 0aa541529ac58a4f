//! The axes of a study: what is damaged how, corrected by what, and measured with what.

use rrbench_core::features::Feature;
use rrbench_core::seed::Seed;
use rrbench_core::settings::{Invalid, Map, unknown_name};
use serde::{Deserialize, Serialize};

use crate::dataset::OtherDetector;

#[derive(Debug, Clone)]
pub(crate) struct Design {
    pub seed: Seed,
    /// The error by which methods are ranked and tested.
    pub statistic: Statistic,
    pub conditions: Vec<Condition>,
    pub methods: Vec<StudyMethod>,
    pub measures: Vec<Measure>,
}

/// One degradation at one level.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Condition {
    pub degradation: String,
    pub level: f64,
}

/// A corrector with one set of parameters.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct StudyMethod {
    /// Unique in a config: the `method` column.
    pub label: String,
    /// Its name in the registry.
    pub name: String,
    pub role: Role,
    pub knows_positions: bool,
    pub is_causal: bool,
    pub parameters: Map,
    /// It meets only this many of a dataset's repeats, the first ones.
    #[serde(default)]
    pub most_repeats: Option<usize>,
    /// Where the dataset has a waveform, its beats are found by this.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub detector: Option<OtherDetector>,
    /// Each feature is multiplied by a constant that is fitted on the other subjects.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_calibrated: bool,
    /// The measures that it is scored on, as positions in [`Design::measures`].
    #[serde(skip)]
    pub measures: Vec<usize>,
}

impl StudyMethod {
    /// Whether it is a program or a function that the user brought.
    pub fn is_users_own(&self) -> bool {
        matches!(&*self.name, "command" | "function")
    }

    /// Of a dataset that has `all` of them.
    pub fn repeats(&self, all: usize) -> usize {
        self.most_repeats.map_or(all, |most| most.min(all))
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Role {
    /// One of the methods that the study compares.
    #[default]
    Main,
    /// Added by rrbench to a paper's study: shown and ranked, but in no verdict.
    Ours,
    /// A side study: in the tables, but in no ranking, test or figure that does not name it.
    Variant,
}

impl Role {
    pub fn name(self) -> &'static str {
        match self {
            Self::Main => "main",
            Self::Ours => "ours",
            Self::Variant => "variant",
        }
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Statistic {
    #[default]
    Mape,
    Median,
    Rmse,
}

impl Statistic {
    /// Its column in the summary.
    pub fn column(self) -> &'static str {
        ["mape", "median", "rmse"][self as usize]
    }

    pub fn words(self) -> &'static str {
        ["MAPE", "median error", "RMSE"][self as usize]
    }

    /// For a reader who does not know the abbreviations.
    pub fn spelt_out(self) -> &'static str {
        ["mean percentage error", "median percentage error", "root-mean-square error"]
            [self as usize]
    }
}

/// One entry of a config's `features`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Measure {
    pub name: &'static str,
    pub label: &'static str,
    pub unit: &'static str,
    pub kind: MeasureKind,
}

#[derive(Debug, Clone, Copy)]
pub(crate) enum MeasureKind {
    /// Computed in each window.
    Feature(&'static Feature),
    /// The error of the damaged intervals themselves, over a recording. The number picks an
    /// element of [`super::CorrectionTotals::interval_errors`].
    Intervals(usize),
}

impl Measure {
    pub fn all() -> impl Iterator<Item = Self> {
        let of_intervals = [
            ("rr", "Damaged intervals"),
            ("rr_first", "First interval of a loss"),
            ("rr_second", "Second interval of a loss"),
        ];
        let of_intervals = of_intervals.into_iter().enumerate().map(|(which, (name, label))| {
            Self { name, label, unit: "ms", kind: MeasureKind::Intervals(which) }
        });
        let features = rrbench_core::features::REGISTRY.iter().map(|feature| Self {
            name: &feature.name,
            label: &feature.label,
            unit: feature.unit,
            kind: MeasureKind::Feature(feature),
        });
        features.chain(of_intervals)
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::all().find(|measure| measure.name == name)
    }

    pub fn feature(&self) -> Option<&'static Feature> {
        match self.kind {
            MeasureKind::Feature(feature) => Some(feature),
            MeasureKind::Intervals(_) => None,
        }
    }
}

impl Design {
    /// The positions of the measures in `names`, the value of `key`; all of them if it is empty.
    pub fn measures_named(&self, key: &str, names: &[String]) -> Result<Vec<usize>, Invalid> {
        positions(
            key,
            "feature of this config",
            names,
            self.measures.iter().map(|m| m.name).collect(),
        )
    }

    /// As [`Self::measures_named`]. An empty list gives every method that is no variant.
    pub fn methods_named(&self, key: &str, labels: &[String]) -> Result<Vec<usize>, Invalid> {
        if labels.is_empty() {
            return Ok(self.compared_methods());
        }
        positions(
            key,
            "method of this config",
            labels,
            self.methods.iter().map(|m| &*m.label).collect(),
        )
    }

    /// The first condition with this level; without one, the first of all.
    pub fn condition_at(&self, level: Option<f64>) -> Result<usize, Invalid> {
        let Some(level) = level else { return Ok(0) };
        let found = self.conditions.iter().position(|condition| condition.level == level);
        found.ok_or_else(|| {
            Invalid::new(
                "level",
                format!("no degradation has level {level}; use one of their levels"),
            )
        })
    }

    /// Those that some method asks for, each once.
    pub fn detectors(&self) -> Vec<OtherDetector> {
        let all: std::collections::BTreeSet<_> =
            self.methods.iter().filter_map(|method| method.detector).collect();
        all.into_iter().collect()
    }

    /// Scores the methods that `are_unfit` on nothing, and gives their labels.
    pub fn leave_out(&mut self, are_unfit: impl Fn(&StudyMethod) -> bool) -> Vec<String> {
        let unfit =
            self.methods.iter_mut().filter(|own| !own.measures.is_empty() && are_unfit(own));
        let left_out = unfit.map(|method| {
            method.measures.clear();
            method.label.clone()
        });
        left_out.collect()
    }

    /// Every method that is no variant, and not left out.
    pub fn compared_methods(&self) -> Vec<usize> {
        let is_compared = |own: &StudyMethod| own.role != Role::Variant && !own.measures.is_empty();
        (0..self.methods.len()).filter(|&index| is_compared(&self.methods[index])).collect()
    }

    /// The positions of the conditions of each degradation, by rising level.
    pub fn degradations(&self) -> Vec<Vec<usize>> {
        let all: Vec<usize> = (0..self.conditions.len()).collect();
        let same = |&a: &usize, &b: &usize| {
            self.conditions[a].degradation == self.conditions[b].degradation
        };
        all.chunk_by(same).map(<[usize]>::to_vec).collect()
    }
}

fn positions(
    key: &str,
    kind: &str,
    names: &[String],
    valid: Vec<&str>,
) -> Result<Vec<usize>, Invalid> {
    if names.is_empty() {
        return Ok((0..valid.len()).collect());
    }
    let find = |(index, name): (usize, &String)| {
        let unknown =
            || Invalid::new(index, unknown_name(kind, name, valid.iter().copied())).under(key);
        valid.iter().position(|known| known == name).ok_or_else(unknown)
    };
    names.iter().enumerate().map(find).collect()
}
