//! The errors of each subject.

use rrbench_core::error::Result;
use rrbench_core::settings::{Invalid, Parameters};
use serde::{Deserialize, Serialize};

use crate::experiment::keys::CellKey;
use crate::experiment::{Design, Statistic, Study, Tables};
use crate::record::{Record, Schema, record};
use crate::score::{Score, Summary};

record! {
    struct SubjectRow in "subjects" {
        key: CellKey,
        subject: String,
        mape: f64,
        median: f64,
        rmse: f64,
    }
}

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(in crate::score) struct Subjects {
    /// Empty for all.
    features: Vec<String>,
}

impl Parameters for Subjects {}

impl Score for Subjects {
    fn tables(&self) -> &'static [Schema] {
        &[SubjectRow::SCHEMA]
    }

    fn check(&self, design: &Design) -> Result<(), Invalid> {
        design.measures_named("features", &self.features).map(drop)
    }

    fn score(&self, study: &Study, summary: &Summary, out: &mut Tables) -> Result<()> {
        let (measures, methods) =
            (study.design.measures_named("", &self.features)?, study.design.compared_methods());
        for cell in summary
            .cells()
            .iter()
            .filter(|cell| measures.contains(&cell.measure) && methods.contains(&cell.method))
        {
            for (subject, errors) in study.subjects.iter().zip(&cell.by_subject) {
                let [mape, median, rmse] =
                    [Statistic::Mape, Statistic::Median, Statistic::Rmse].map(|s| errors.get(s));
                let (key, subject) = (cell.key(study), subject.clone());
                out.push(SubjectRow { key, subject, mape, median, rmse });
            }
        }
        Ok(())
    }
}
