//! Which column is which: by the user's word, then by name, then by content.

use std::collections::HashSet;

use super::cells::{flag, is_missing, is_value, number};
use super::names::{ColumnRole, Label, is_of_other_sensor, is_signal, label, role, words};
use super::scale::Spread;
use super::sheet::Sheet;
use super::spelling::are_lists;
use crate::formats::messages::{Parsed, Problem, Refusal};
use crate::formats::options::{Gaps, ReadOptions, Values};
use crate::formats::stamp::is_stamp;

/// The rows of a name or a condition are at least this many on average.
const FEWEST_NAMED: usize = 10;

pub(super) struct ColumnPlan {
    /// The column of intervals or beat times.
    pub main: usize,
    /// Further columns of intervals, where a row is a packet of them.
    pub more: Vec<usize>,
    pub has_packets: bool,
    pub has_lists: bool,
    pub clock: Option<usize>,
    pub label: Option<usize>,
    pub unusable: Option<usize>,
    pub contact: Option<usize>,
    pub origin: Option<usize>,
    pub timing_error: Option<usize>,
    pub quality: Option<usize>,
    pub other_shape: Option<usize>,
    /// The columns that split the file into recordings, and those among them that name conditions.
    pub recording: Vec<usize>,
    pub conditions: Vec<usize>,
    /// The program that writes this header, and how its stamps are meant.
    pub dialect: (&'static str, Option<Gaps>),
}

struct Profile {
    role: ColumnRole,
    shape: Spread,
    holds_numbers: bool,
    holds_stamps: bool,
    holds_labels: bool,
}

impl Profile {
    fn new(sheet: &Sheet, index: usize, options: &ReadOptions) -> Self {
        let cells = sheet.sample(index);
        let most = |test: &dyn Fn(&str) -> bool| {
            2 * cells.iter().filter(|cell| test(cell)).count() > cells.len()
        };
        let value = |cell: &str| number(cell, options.decimal);
        let numbers: Vec<f64> = cells.iter().map(|cell| value(cell).unwrap_or(f64::NAN)).collect();
        let name = words(&sheet.names[index]);
        let names_labels =
            ["label", "labels", "type", "annotation", "symbol", "class", "beat", "code"];
        let is_named = name.iter().any(|word| names_labels.contains(&word.as_str()));
        // A column of L and R, or of F, is a side or a sex unless it is named as labels.
        let has_normal = cells.iter().any(|cell| cell.eq_ignore_ascii_case("n"));
        Self {
            role: match role(&sheet.names[index]) {
                ColumnRole::Source | ColumnRole::Condition
                    if name.last().is_some_and(|word| word == "id")
                        && !holds_names(sheet, index, ColumnRole::Source) =>
                {
                    ColumnRole::Other
                }
                role @ (ColumnRole::Source | ColumnRole::Condition)
                    if !holds_names(sheet, index, role) =>
                {
                    ColumnRole::Unknown
                }
                // Above a lone column, "Heart rate variability" is a title.
                ColumnRole::Other if sheet.names.len() == 1 && !is_signal(&sheet.names[0]) => {
                    ColumnRole::Unknown
                }
                role => role,
            },
            shape: Spread::of(&numbers, options.species.unwrap_or_default()),
            holds_numbers: numbers.iter().any(|number| !number.is_nan())
                && (sheet.names.len() == 1 || most(&|c| value(c).is_some() || is_missing(c))),
            holds_stamps: most(&is_stamp),
            holds_labels: most(&|cell| label(cell).is_some_and(|label| label != Label::NoBeat))
                && (is_named || has_normal),
        }
    }

    fn could_be_clock(&self) -> bool {
        match self.role {
            ColumnRole::Time | ColumnRole::BeatTimes => self.holds_stamps || self.holds_numbers,
            ColumnRole::Unknown => self.holds_stamps || self.shape.could_be_clock(),
            _ => false,
        }
    }
}

/// Whether a column's values are few enough to name recordings. A condition must also last.
fn holds_names(sheet: &Sheet, column: usize, role: ColumnRole) -> bool {
    let (most, mut names, mut bouts, mut previous) =
        ((sheet.rows.len() / FEWEST_NAMED).max(1), HashSet::new(), 0, None);
    sheet.names.len() > 1
        && sheet.column(column).all(|cell| {
            names.insert(cell);
            bouts += usize::from(previous.replace(cell) != Some(cell));
            names.len() <= most && (role == ColumnRole::Source || bouts <= most)
        })
        && !names.contains("")
}

/// Words in long stretches, under a name that does not say that they judge the signal.
fn holds_conditions(sheet: &Sheet, column: usize, profile: &Profile) -> bool {
    let is_remark = |word: &String| {
        ["note", "notes", "comment", "flag", "valid", "signal", "day", "unit"]
            .contains(&word.as_str())
    };
    let is_word = |cell: &&str| {
        cell.starts_with(char::is_alphabetic)
            && !is_value(cell)
            && flag(cell).is_none()
            && !is_missing(cell)
    };
    profile.role == ColumnRole::Unknown
        && !profile.holds_labels
        && !words(&sheet.names[column]).iter().any(is_remark)
        && sheet.sample(column).iter().all(is_word)
        && holds_names(sheet, column, ColumnRole::Condition)
}

/// Columns such as `rr1` and `rr2`, if they are the slots of a packet and not recordings side by side.
fn packet_slots(sheet: &Sheet, columns: &[Profile]) -> Option<Vec<usize>> {
    let slots: Vec<usize> =
        (0..columns.len()).filter(|&index| columns[index].role == ColumnRole::Intervals).collect();
    let stem = |&index: &usize| {
        sheet.names[index].to_lowercase().replace(|c: char| !c.is_alphabetic(), "")
    };
    let is_empty = |cell: &&str| is_missing(cell) || *cell == "0";
    let last = sheet.sample(*slots.get(1)?);
    let comes_and_goes = last.iter().skip_while(|cell| !is_empty(cell)).any(|cell| !is_empty(cell));
    let is_unused = last.iter().all(is_empty);
    (slots.iter().all(|slot| stem(slot) == stem(&slots[0]))
        && (comes_and_goes || is_unused || columns.iter().any(Profile::could_be_clock)))
    .then_some(slots)
}

impl ColumnPlan {
    pub fn find(sheet: &Sheet, options: &ReadOptions) -> Parsed<Self> {
        let columns: Vec<Profile> =
            (0..sheet.names.len()).map(|index| Profile::new(sheet, index, options)).collect();
        let all = |test: &dyn Fn(&Profile) -> bool| -> Vec<usize> {
            (0..columns.len()).filter(|&index| test(&columns[index])).collect()
        };
        let with_role = |role| all(&|column| column.role == role).first().copied();
        let slots =
            packet_slots(sheet, &columns).filter(|_| options.column.is_none()).unwrap_or_default();
        let main = match options.column.as_deref() {
            _ if !slots.is_empty() => slots[0],
            Some("all") => 0,
            Some(wanted) => chosen(sheet, wanted, "column")?,
            None => main_column(sheet, &columns, options)?,
        };
        let clock = match &options.time_column {
            Some(wanted) => Some(chosen(sheet, wanted, "time_column")?),
            None if options.gaps == Some(Gaps::None) => None,
            None => {
                let clocks = all(&Profile::could_be_clock).into_iter().filter(|&i| i != main);
                let is_counter = |&index: &usize| columns[index].shape.is_counter;
                let counts_rows = |index: &usize| {
                    is_counter(index) && sheet.names[*index].to_lowercase().starts_with("sample")
                };
                clocks.filter(|index| !counts_rows(index)).min_by_key(|index| {
                    (columns[*index].role == ColumnRole::Unknown, is_counter(index))
                })
            }
        };
        let is_condition = |&index: &usize| {
            columns[index].role == ColumnRole::Condition
                || holds_conditions(sheet, index, &columns[index])
        };
        let is_owner = |column: &Profile| {
            matches!(column.role, ColumnRole::Subject | ColumnRole::Recording | ColumnRole::Source)
        };
        let conditions: Vec<usize> = (0..columns.len()).filter(is_condition).collect();
        let recording = match options.split_by.as_deref() {
            Some("none") => Vec::new(),
            Some(list) => list
                .split(',')
                .map(|wanted| chosen(sheet, wanted, "split_by"))
                .collect::<Parsed<_>>()?,
            None => (0..columns.len())
                .filter(|index| {
                    *index != main && (is_owner(&columns[*index]) || conditions.contains(index))
                })
                .collect(),
        };
        let has_lists =
            columns[main].role == ColumnRole::Intervals && are_lists(&sheet.sample(main));
        // A sensor that cannot tell reports no contact throughout.
        let is_ever =
            |column: usize, state| sheet.column(column).any(|cell| flag(cell) == Some(state));
        let unsupported = (0..columns.len())
            .find(|&index| words(&sheet.names[index]).concat().ends_with("contactsupported"));
        let contact = with_role(ColumnRole::Contact).filter(|&column| {
            is_ever(column, true) && unsupported.is_none_or(|own| is_ever(own, true))
        });
        Ok(Self {
            main,
            has_packets: has_lists
                || !slots.is_empty()
                || main + 1 == columns.len() && sheet.has_longer_rows(),
            has_lists,
            more: slots.into_iter().skip(1).collect(),
            contact,
            clock,
            label: all(&|column| column.holds_labels).first().copied(),
            unusable: with_role(ColumnRole::Unusable),
            origin: with_role(ColumnRole::Origin).filter(|&index| {
                let is_origin = |cell: &&str| {
                    ["measured", "estimated", "retimed"].contains(&&*cell.to_lowercase())
                };
                sheet.sample(index).iter().any(is_origin)
            }),
            timing_error: with_role(ColumnRole::TimingError),
            quality: with_role(ColumnRole::TimingError).and(with_role(ColumnRole::Quality)),
            other_shape: with_role(ColumnRole::OtherShape)
                .filter(|_| clock.is_none() && columns[main].role != ColumnRole::Intervals),
            recording,
            conditions,
            dialect: dialect(sheet),
        })
    }

    pub fn uses(&self, column: usize) -> bool {
        let single = [
            self.clock,
            self.label,
            self.unusable,
            self.contact,
            self.origin,
            self.timing_error,
            self.quality,
            self.other_shape,
        ];
        column == self.main
            || single.contains(&Some(column))
            || self.recording.contains(&column)
            || self.more.contains(&column)
    }
}

fn dialect(sheet: &Sheet) -> (&'static str, Option<Gaps>) {
    let has = |wanted: &str| sheet.names.iter().any(|name| words(name).concat() == wanted);
    if sheet.e4_start.is_some() {
        ("Empatica E4", Some(Gaps::Beats))
    } else if has("phonetimestamp") {
        ("Polar Sensor Logger", Some(Gaps::Arrival))
    } else if has("sincestart") {
        ("HRV Logger", Some(Gaps::Arrival))
    } else if has("offline") {
        ("Polar Flow", None)
    } else if has("times") && has("rrms") && has("origin") {
        ("rrbench output", Some(Gaps::Beats))
    } else {
        ("delimited text", None)
    }
}

fn chosen(sheet: &Sheet, wanted: &str, key: &'static str) -> Parsed<usize> {
    let width = sheet.names.len();
    let named = |test: &dyn Fn(&[String]) -> bool| {
        let matching: Vec<usize> = (0..width).filter(|&i| test(&words(&sheet.names[i]))).collect();
        matching.first().copied().filter(|_| matching.len() == 1)
    };
    let wanted_words = words(wanted);
    let by_number = wanted.parse::<usize>().ok().filter(|number| (1..=width).contains(number));
    let found = by_number.map(|number| number - 1);
    let found = found.or_else(|| named(&|name| name == wanted_words));
    found.or_else(|| named(&|name| name.starts_with(&wanted_words))).ok_or_else(|| {
        let columns = titles(sheet, &(0..width).collect::<Vec<_>>());
        Refusal::whole(Problem::NoSuchColumn { key, wanted: wanted.to_owned(), columns })
    })
}

fn titles(sheet: &Sheet, columns: &[usize]) -> Vec<String> {
    columns.iter().map(|&column| sheet.title(column)).collect()
}

fn main_column(sheet: &Sheet, columns: &[Profile], options: &ReadOptions) -> Parsed<usize> {
    let all = |test: &dyn Fn(&Profile) -> bool| -> Vec<usize> {
        (0..columns.len()).filter(|&index| test(&columns[index])).collect()
    };
    let is_data = |column: &Profile| {
        let is_marker = matches!(
            column.role,
            ColumnRole::Unusable
                | ColumnRole::Contact
                | ColumnRole::Subject
                | ColumnRole::Recording
                | ColumnRole::Source
                | ColumnRole::Condition
                | ColumnRole::TimingError
                | ColumnRole::Quality
                | ColumnRole::OtherShape
        );
        (column.holds_numbers || column.holds_stamps) && !is_marker
    };
    let mut data = all(&is_data);
    if data.len() > 1 {
        data.retain(|&index| {
            !columns[index].shape.is_counter || columns[index].role != ColumnRole::Unknown
        });
    }
    let wants_times = options.values == Some(Values::Times);
    let is_unnamed_intervals = |column: &Profile| {
        column.role == ColumnRole::Unknown
            && column.holds_numbers
            && column.shape.could_be_intervals()
    };
    // A clock beside other measurements is taken for beat times only if labels or its name say so.
    let has_labels = columns.iter().any(|column| column.holds_labels);
    let mut clocks = all(&Profile::could_be_clock);
    clocks.truncate(usize::from(has_labels || wants_times));
    let peaks = all(&|column| column.role == ColumnRole::BeatTimes && is_data(column));
    // NeuroKit2 marks the peak of every wave.
    let is_of_beat = |&index: &usize| {
        words(&sheet.names[index])
            .iter()
            .any(|word| ["r", "rpeaks", "ppg"].contains(&word.as_str()))
    };
    let by_preference = [
        all(&|column| column.role == ColumnRole::Intervals && !wants_times),
        peaks.iter().copied().filter(is_of_beat).collect(),
        peaks,
        data.iter()
            .copied()
            .filter(|&i| data.len() == 1 && columns[i].role != ColumnRole::Other)
            .collect(),
        all(&|column| is_unnamed_intervals(column) && !wants_times),
        clocks,
    ];
    let line = sheet.rows[0].number;
    match by_preference.iter().find(|found| !found.is_empty()).map(Vec::as_slice) {
        Some(&[only]) => Ok(only),
        Some(several) => Err(Refusal::at(line, Problem::SeveralColumnsFit(titles(sheet, several)))),
        None if holds_other_data(sheet, columns) => {
            Err(Refusal::at(line, Problem::OnlyOtherColumns(titles(sheet, &all(&|_| true)))))
        }
        None => Err(Refusal::at(line, Problem::NoColumnFits(titles(sheet, &all(&|_| true))))),
    }
}

/// Whether the names show what the file is: another sensor's, a heart rate in bpm, or a table of events.
fn holds_other_data(sheet: &Sheet, columns: &[Profile]) -> bool {
    let is_rate = |(name, column): (&String, &Profile)| {
        words(name).iter().any(|word| ["hr", "bpm", "heartrate", "rate"].contains(&word.as_str()))
            && column.shape.could_be_bpm()
    };
    let has = |wanted: &str| {
        sheet.names.iter().any(|name| words(name).first().is_some_and(|word| word == wanted))
    };
    sheet.names.iter().any(|name| is_of_other_sensor(name))
        || sheet.names.iter().zip(columns).any(is_rate)
        || has("x") && has("y") && has("z")
        || has("start") && (has("end") || has("condition"))
}
