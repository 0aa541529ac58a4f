//! What the user can say about a file, in place of what a reader would assume.

use serde::{Deserialize, Serialize};

use crate::settings::{Invalid, between, choices};

/// Each is found from the file unless it is given. These are the keys of a dataset's `read` table.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct ReadOptions {
    pub format: Option<Format>,
    /// A name, a number from 1, or `all` for every cell.
    pub column: Option<String>,
    pub time_column: Option<String>,
    pub values: Option<Values>,
    pub unit: Option<Unit>,
    /// Samples a second, for values that count samples and for WFDB annotations.
    pub rate: Option<f64>,
    pub gaps: Option<Gaps>,
    pub beats: Option<KeptBeats>,
    pub delimiter: Option<Delimiter>,
    pub decimal: Option<Decimal>,
    /// Unless `beats` is given, keep every beat of an annotation file.
    #[serde(skip)]
    pub lists_annotations: bool,
}

choices!(Format { Text, Hrm, Sml, Fit, Apple, Wfdb });
choices!(Values { Intervals, Times });
choices!(KeptBeats { Normal, All });
choices!(Delimiter { Comma, Semicolon, Tab, Space, Bar, None });
choices!(Decimal { Point, Comma });
choices!(Unit {
    S,
    Ms,
    Us,
    /// 1/1024 s
    Ticks,
    /// Needs a rate
    Samples,
});
choices!(Gaps {
    /// Ignore the stamps: time is the running sum
    None,
    /// Each stamp is a beat, and a step longer than its interval is a gap
    Beats,
    /// The stamps are a phone's, and only a lasting shift is a gap
    Arrival,
});

impl ReadOptions {
    pub fn check(&self) -> Result<(), Invalid> {
        match (self.unit, self.rate) {
            (Some(Unit::Samples), None) => {
                Err(Invalid::new("unit", "the unit `samples` needs a rate; give it in Hz"))
            }
            (None | Some(Unit::Samples), Some(rate)) => between("rate", rate, 1.0..=1e9),
            (Some(_), Some(_)) => Err(Invalid::new(
                "rate",
                "a rate means that the unit is samples; remove the unit or the rate",
            )),
            _ if self.gaps == Some(Gaps::None) && self.time_column.is_some() => {
                Err(Invalid::new("gaps", "gaps `none` ignores the time column; remove one of them"))
            }
            _ => Ok(()),
        }
    }

    /// The first setting that was given and means nothing for `format`.
    pub(super) fn unused_by(&self, format: Format) -> Option<&'static str> {
        let is_wfdb = format == Format::Wfdb;
        let given = [
            ("column", self.column.is_some()),
            ("time_column", self.time_column.is_some()),
            ("values", self.values.is_some()),
            ("unit", self.unit.is_some_and(|unit| !(is_wfdb && unit == Unit::Samples))),
            ("rate", self.rate.is_some() && !is_wfdb),
            ("gaps", self.gaps.is_some() && format != Format::Apple),
            ("beats", self.beats.is_some() && !is_wfdb),
            ("delimiter", self.delimiter.is_some()),
            ("decimal", self.decimal.is_some()),
        ];
        given.into_iter().find(|&(_, given)| given && format != Format::Text).map(|(key, _)| key)
    }
}
