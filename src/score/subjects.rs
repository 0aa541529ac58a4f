//! The errors of each subject.

use serde::{Deserialize, Serialize};

use super::{Design, Schema, Score, Statistic, Study, Summary, Tables};
use crate::error::Result;
use crate::settings::{Invalid, Parameters};
use crate::table::row;

const SUBJECTS: Schema = Schema {
    name: "subjects",
    columns: "degradation,level,method,feature,subject,mape,median,rmse",
};

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct Subjects {
    /// Empty for all.
    features: Vec<String>,
}

impl Parameters for Subjects {}

impl Score for Subjects {
    fn tables(&self) -> &'static [Schema] {
        &[SUBJECTS]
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
                out.push(&SUBJECTS, [study.key(cell), row![subject, mape, median, rmse]].concat());
            }
        }
        Ok(())
    }
}
