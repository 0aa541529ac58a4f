//! A window as a line of a table, or as a line for each feature.

use rrbench_core::analysis::{FeatureValue, Window};
use rrbench_core::correct::Note;
use rrbench_core::features::{Feature, Undefined};
use rrbench_core::wording::counted;

use crate::table::Cell;

/// The notes of a window that are spelt out.
const MOST_NOTES: usize = 3;

/// The features that every window has, whether or not they are asked for.
pub(crate) const SHARES: [&str; 2] = ["corrected_share", "ectopic_share"];

pub(crate) fn is_share(name: &str) -> bool {
    SHARES.contains(&name)
}

/// The [`SHARES`], in %.
pub(crate) fn shares(window: &Window) -> [Result<f64, Undefined>; 2] {
    [window.corrected_share, window.ectopic_share].map(|share| Ok(decimal(100.0 * share?)))
}

/// The shares that are not among the window's features, with their names.
fn unasked_shares(window: &Window) -> impl Iterator<Item = (&'static str, Result<f64, Undefined>)> {
    let all = SHARES.into_iter().zip(shares(window));
    all.filter(|(name, _)| window.features.iter().all(|own| own.name != *name))
}

#[derive(Debug, Clone)]
pub(crate) struct Row {
    pub subject: String,
    /// With the recording's label, where the file holds several.
    pub file: String,
    pub condition: String,
    /// None for a condition in which the subject has no recording.
    pub window: Option<Window>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Layout {
    /// A line for each feature; with events, the subject and the condition follow.
    Long {
        has_conditions: bool,
    },
    Wide,
}

/// The cells of one line, each beside the name of its column.
type Line = Vec<(&'static str, Cell)>;

/// At most six decimals, without trailing zeros.
pub(crate) fn decimal(value: f64) -> f64 {
    (value * 1e6).round() / 1e6 + 0.0
}

fn time(seconds: Option<f64>) -> Cell {
    seconds.map_or(Cell::Empty, |seconds| Cell::Number(decimal(seconds)))
}

/// The value, and the ends of its interval.
fn numbers(feature: Option<&FeatureValue>) -> [Cell; 3] {
    let estimate = feature.and_then(|feature| feature.estimate.ok());
    let [low, high] = estimate.and_then(|estimate| estimate.interval).unwrap_or([f64::NAN; 2]);
    [estimate.map_or(f64::NAN, |estimate| estimate.value), low, high].map(Cell::from)
}

/// In words, with a count of the rest.
fn first_few(notes: &[Note]) -> impl Iterator<Item = String> {
    let rest = notes.len().saturating_sub(MOST_NOTES);
    notes
        .iter()
        .take(MOST_NOTES)
        .map(Note::to_string)
        .chain((rest > 0).then(|| counted(rest, "more note")))
}

/// What a wide line holds after its heading.
enum Part {
    /// By its position; it has three columns.
    Feature(usize),
    Note,
    /// One that was not asked for, by its position in [`SHARES`].
    Share(usize),
}

/// The features of a correction follow the note, so that no older column moves.
fn parts(features: &[&Feature]) -> impl Iterator<Item = Part> {
    let those = |is_wanted: fn(&Feature) -> bool| {
        (0..features.len()).filter(move |&index| is_wanted(features[index])).map(Part::Feature)
    };
    let share = |which: usize| {
        let asked = features.iter().position(|own| own.name == SHARES[which]);
        asked.map_or(Part::Share(which), Part::Feature)
    };
    those(|own| !own.needs_correction())
        .chain([Part::Note])
        .chain((0..SHARES.len()).map(share))
        .chain(those(|own| own.needs_correction() && !is_share(&own.name)))
}

impl Layout {
    pub fn columns(self, features: &[&Feature]) -> Vec<String> {
        let blank = Row {
            subject: String::new(),
            file: String::new(),
            condition: String::new(),
            window: None,
        };
        let names = |line: Line| line.into_iter().map(|(name, _)| name.to_owned());
        match self {
            Self::Long { has_conditions } => {
                names(blank.long_line("", "", numbers(None), String::new(), has_conditions))
                    .collect()
            }
            Self::Wide => {
                let of_part = |part| match part {
                    Part::Feature(index) => {
                        let name = &features[index].name;
                        ["", "_low", "_high"].map(|end| format!("{name}{end}")).into()
                    }
                    Part::Note => vec!["note".to_owned()],
                    Part::Share(which) => vec![SHARES[which].to_owned()],
                };
                names(blank.heading()).chain(parts(features).flat_map(of_part)).collect()
            }
        }
    }

    pub fn lines(self, row: &Row, features: &[&Feature]) -> Vec<Vec<Cell>> {
        let cells = |line: Line| line.into_iter().map(|(_, cell)| cell);
        match self {
            Self::Long { has_conditions } => row
                .long_lines(has_conditions)
                .into_iter()
                .map(|line| cells(line).collect())
                .collect(),
            Self::Wide => {
                let window = row.window.as_ref();
                let of_part = |part| match part {
                    Part::Feature(index) => numbers(window.map(|own| &own.features[index])).into(),
                    Part::Note => vec![row.note().into()],
                    Part::Share(which) => {
                        let share = window.and_then(|own| shares(own)[which].ok());
                        vec![share.map_or(Cell::Empty, Cell::from)]
                    }
                };
                vec![cells(row.heading()).chain(parts(features).flat_map(of_part)).collect()]
            }
        }
    }
}

impl Row {
    pub fn quality(&self) -> rrbench_core::Quality {
        self.window.as_ref().map_or(rrbench_core::Quality::Unusable, |window| window.quality)
    }

    pub fn has_fibrillation(&self) -> bool {
        self.window.as_ref().is_some_and(|window| window.notes.contains(&Note::IrregularRhythm))
    }

    fn heading(&self) -> Line {
        let window = self.window.as_ref();
        vec![
            ("subject", (&self.subject).into()),
            ("file", (&self.file).into()),
            ("condition", (&self.condition).into()),
            ("start_s", time(window.map(|own| own.start))),
            ("end_s", time(window.map(|own| own.end))),
            ("beats", window.map_or(0, |own| own.beats).into()),
            ("missing_share", decimal(100.0 * window.map_or(1.0, |own| own.missing.share)).into()),
            ("longest_gap", decimal(window.map_or(f64::NAN, |own| own.missing.longest_gap)).into()),
            ("quality", self.quality().to_string().into()),
        ]
    }

    /// Each reason once, after the features that lack a value for it.
    fn note(&self) -> String {
        let Some(window) = &self.window else {
            return "no beat was recorded in this condition".to_owned();
        };
        let mut reasons: Vec<(_, Vec<&str>)> = Vec::new();
        let asked = window.features.iter().filter_map(|own| Some((own.name, own.estimate.err()?)));
        let unasked = unasked_shares(window).filter_map(|(name, own)| Some((name, own.err()?)));
        for (name, reason) in asked.chain(unasked) {
            match reasons.iter_mut().find(|known| known.0 == reason) {
                Some((_, names)) => names.push(name),
                None => reasons.push((reason, vec![name])),
            }
        }
        let worded = reasons.into_iter().map(|(reason, names)| {
            match window.features.iter().all(|own| own.estimate == Err(reason)) {
                true => reason.to_string(),
                false => format!("{}: {reason}", names.join(" ")),
            }
        });
        worded.chain(first_few(&window.notes)).collect::<Vec<_>>().join("; ")
    }

    fn long_lines(&self, has_conditions: bool) -> Vec<Line> {
        let Some(window) = &self.window else { return Vec::new() };
        let of_recording = [
            ("missing_share", Some(100.0 * window.missing.share), "%"),
            ("longest_gap", Some(window.missing.longest_gap), "s"),
            ("timing_noise", window.timing_noise.map(|seconds| 1e3 * seconds), "ms"),
            ("signal_quality", window.signal_quality, ""),
        ];
        let of_recording = of_recording.into_iter().filter_map(|(name, value, unit)| {
            Some(self.long_line(
                name,
                unit,
                [decimal(value?).into(), Cell::Empty, Cell::Empty],
                String::new(),
                has_conditions,
            ))
        });
        let of_shares = unasked_shares(window).map(|(name, share)| {
            let cells = [share.map_or(Cell::Empty, Cell::from), Cell::Empty, Cell::Empty];
            let reason = share.err().map(|reason| reason.to_string()).unwrap_or_default();
            self.long_line(name, "%", cells, reason, has_conditions)
        });
        let of_feature = |feature: &FeatureValue| {
            let reason = feature.estimate.err().map(|reason| reason.to_string());
            let own = reason.into_iter().chain(feature.past_limit.map(|limit| limit.to_string()));
            let note = own.chain(first_few(&window.notes)).collect::<Vec<_>>().join("; ");
            self.long_line(feature.name, feature.unit, numbers(Some(feature)), note, has_conditions)
        };
        of_recording.chain(of_shares).chain(window.features.iter().map(of_feature)).collect()
    }

    fn long_line(
        &self,
        feature: &str,
        unit: &str,
        [value, low, high]: [Cell; 3],
        note: String,
        has_conditions: bool,
    ) -> Line {
        let window = self.window.as_ref();
        let mut line = vec![
            ("file", (&self.file).into()),
            ("start_s", time(window.map(|own| own.start))),
            ("end_s", time(window.map(|own| own.end))),
            ("feature", feature.into()),
            ("value", value),
            ("unit", unit.into()),
            ("low", low),
            ("high", high),
            ("note", note.into()),
        ];
        if has_conditions {
            line.extend([
                ("subject", (&self.subject).into()),
                ("condition", (&self.condition).into()),
            ]);
        }
        line
    }
}
