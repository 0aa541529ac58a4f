//! Decides whether a column holds intervals or beat times, and in which unit.

use super::names::{self, ColumnRole, NamedUnit, role};
use super::rows::Fields;
use crate::formats::calendar::{DAY, SERIAL_DATES, UNIX_TIMES};
use crate::formats::messages::{Parsed, Problem, Refusal, UnitOrigin};
use crate::formats::options::{ReadOptions, Unit, Values};
use crate::numeric::stats::median;
use crate::species::Species;

/// Whether a human heart could have this median interval, in seconds: 20 to 222 bpm.
pub(super) fn is_typical_interval(seconds: f64) -> bool {
    Species::Human.typical_intervals().contains(&seconds)
}

/// Whole numbers that rise by less than the first would be a fast heart in ms, but a calm one in
/// samples at a usual rate. Up to the second, they could be either.
const SAMPLE_STEPS: [f64; 2] = [460.0, 600.0];

/// No heart's intervals rise for this many beats.
const LONG_RISE: usize = 20;

/// Successive intervals seldom differ by this share.
const NEIGHBOURLY: f64 = 0.2;

/// What the numbers of a column look like. NaN stands for a missing one.
pub(super) struct Spread {
    /// The median of the positive values, and of the positive steps between values.
    value: f64,
    step: f64,
    /// The share of steps that are positive.
    rising: f64,
    count: usize,
    starts_at_zero: bool,
    is_whole: bool,
    pub is_counter: bool,
    species: Species,
}

impl Spread {
    pub fn of(numbers: &[f64], species: Species) -> Self {
        let known: Vec<f64> = numbers.iter().copied().filter(|number| !number.is_nan()).collect();
        let steps = || known.windows(2).map(|pair| pair[1] - pair[0]);
        let mut rises: Vec<f64> = steps().filter(|&step| step > 0.0).collect();
        Self {
            value: median(&mut known.iter().copied().filter(|&v| v > 0.0).collect::<Vec<_>>()),
            rising: rises.len() as f64 / steps().count().max(1) as f64,
            step: median(&mut rises),
            count: known.len(),
            starts_at_zero: known.first() == Some(&0.0),
            is_whole: known.iter().all(|number| number.fract() == 0.0),
            is_counter: known.len() > 1 && steps().all(|step| step == 1.0),
            species,
        }
    }

    /// The unit, in seconds, in which `size` is a typical interval.
    fn unit_of(&self, size: f64) -> Option<f64> {
        [1.0, 1e-3, 1e-6, 1e-9].into_iter().find(|unit| self.is_typical(size * unit))
    }

    fn is_typical(&self, seconds: f64) -> bool {
        self.species.typical_intervals().contains(&seconds)
    }

    /// The unit of dates that are written as numbers: Unix seconds, or a spreadsheet's days.
    fn unit_of_dates(&self) -> Option<f64> {
        let is_serial = SERIAL_DATES.contains(&self.value) && self.step < 1e-3;
        let is_unix = UNIX_TIMES.contains(&self.value)
            && self.step.max(0.0) < 1e6
            && (self.count == 1 || self.rising >= 0.9);
        is_unix.then_some(1.0).or((is_serial && self.rising >= 0.9).then_some(DAY))
    }

    pub fn could_be_bpm(&self) -> bool {
        self.value.max(0.0) < 230.0
    }

    /// Whole seconds are too coarse to be intervals, so a column of flags is not taken for them.
    pub fn could_be_intervals(&self) -> bool {
        let is_clock = self.count > 2 && self.rising >= 0.9 && self.unit_of(self.step).is_some();
        let unit = self.unit_of(self.value).filter(|&unit| unit > 1e-9);
        !is_clock && unit.is_some_and(|unit| unit < 1.0 || !self.is_whole)
    }

    pub fn could_be_clock(&self) -> bool {
        !self.is_counter && (self.rising >= 0.9 || self.rising >= 0.6 && self.count >= 50)
    }

    /// Intervals or beat times; `None` where the numbers could be either.
    fn values(&self, unit: Option<f64>, named: ColumnRole) -> Option<Values> {
        let fitting = |size: f64| match unit {
            Some(unit) => self.is_typical(size * unit).then_some(unit),
            None => self.unit_of(size),
        };
        let (as_intervals, as_times) = (fitting(self.value), fitting(self.step));
        let is_named_time = matches!(named, ColumnRole::Time | ColumnRole::BeatTimes);
        let is_coarse = self.is_whole
            && [as_times, as_intervals] == [Some(1.0), Some(1e-3)]
            && !self.starts_at_zero;
        if self.rising < 0.6 {
            Some(Values::Intervals)
        } else if is_named_time
            || self.rising >= 0.97 && self.count >= LONG_RISE && named != ColumnRole::Intervals
        {
            Some(Values::Times)
        } else if as_times.is_none() {
            let is_clock = self.rising >= 0.9 && (as_intervals.is_none() || self.starts_at_zero);
            Some(if is_clock { Values::Times } else { Values::Intervals })
        } else if as_intervals.is_none() {
            Some(Values::Times)
        } else if is_coarse || named == ColumnRole::Intervals && self.count < 20 {
            Some(Values::Intervals)
        } else if self.starts_at_zero || self.rising >= 0.9 && self.count > 3 {
            Some(Values::Times)
        } else {
            (self.rising < 0.8).then_some(Values::Intervals)
        }
    }
}

/// How the numbers of a column are read.
#[derive(Debug, Clone, Copy)]
pub(super) struct Meaning {
    pub values: Values,
    /// One unit, in seconds.
    pub unit: f64,
    pub origin: UnitOrigin,
    pub may_count_samples: bool,
}

/// What is known of a column apart from its numbers.
pub(super) struct Known<'a> {
    pub name: &'a str,
    /// Given where the layout leaves no choice.
    pub values: Option<Values>,
    pub species: Species,
    /// The sampling rate that the file gives above its columns.
    pub stated_rate: Option<f64>,
    pub options: &'a ReadOptions,
}

impl Meaning {
    pub fn find(
        numbers: &[f64],
        Known { name, values, species, stated_rate, options }: Known,
    ) -> Result<Self, Problem> {
        let shape = Spread::of(numbers, species);
        let is_name = role(name) != ColumnRole::Unknown || names::words(name).len() <= 2;
        let named = names::unit(name).filter(|_| is_name);
        let (given, of_dates) = (given_unit(options), shape.unit_of_dates());
        let stated = match (given, named) {
            (None, Some(NamedUnit::Samples)) => {
                Some(stated_rate.ok_or(Problem::SamplesNeedRate)?.recip())
            }
            (None, Some(NamedUnit::Seconds(unit))) => Some(unit),
            _ => given,
        };
        let values = values.or(of_dates.filter(|_| stated.is_none()).map(|_| Values::Times));
        let values =
            values.or_else(|| shape.values(stated, role(name))).ok_or(Problem::IntervalsOrTimes)?;
        let typical = if values == Values::Times { shape.step } else { shape.value };
        // Unix times in ms are whole too, and far larger.
        let are_counts =
            values == Values::Times && shape.is_whole && shape.value < 1e11 && of_dates.is_none();
        let stated = stated.or(stated_rate.filter(|_| are_counts).map(f64::recip));
        let by_size = of_dates.filter(|_| values == Values::Times).or(shape.unit_of(typical));
        let is_doubtful =
            |limit: f64| are_counts && stated.is_none() && by_size == Some(1e-3) && typical < limit;
        let (unit, origin) = match (given, stated, by_size) {
            (None, _, Some(1.0)) if of_dates.is_some() && (typical > 10.0 || typical.is_nan()) => {
                return Err(Problem::OtherData("a list of the times of events"));
            }
            _ if typical.is_nan() => return Err(Problem::ColumnIsEmpty),
            (Some(unit), ..) => (unit, UnitOrigin::Given),
            (_, Some(unit), _) if (0.05..=10.0).contains(&(typical * unit)) => {
                (unit, UnitOrigin::Header)
            }
            (_, Some(unit), _) => return Err(Problem::HeaderUnitIsWrong { unit, values, typical }),
            _ if is_doubtful(SAMPLE_STEPS[0])
                && shape.count >= LONG_RISE
                && species == Species::Human =>
            {
                return Err(Problem::TimesNeedUnit { step: typical });
            }
            (_, None, Some(unit)) => (unit, UnitOrigin::Size),
            (_, None, None) => return Err(Problem::NoUnitFits { values, typical, species }),
        };
        Ok(Self { values, unit, origin, may_count_samples: is_doubtful(SAMPLE_STEPS[1]) })
    }

    /// Refuses a value that only makes sense in another unit, such as `1.114` among `812`.
    pub fn check_intervals(&self, rows: &[Fields]) -> Parsed<()> {
        for (index, &Fields { value, line, .. }) in rows.iter().enumerate() {
            let is_small = self.unit == 1e-3 && value.fract() != 0.0 && value < 3.0 && value > 0.27;
            let is_large = self.unit == 1.0 && could_be_ms(value) && !is_drop_out(rows, index);
            if value < 0.0 {
                return Err(Refusal::at(line, Problem::Negative(value)));
            } else if (is_small || is_large) && self.origin != UnitOrigin::Given {
                return Err(Refusal::at(line, Problem::InAnotherUnit(value)));
            }
        }
        Ok(())
    }
}

fn could_be_ms(number: f64) -> bool {
    number.fract() == 0.0 && is_typical_interval(number / 1e3)
}

/// Among seconds, a drop-out of some minutes can be a whole number by chance. Unlike an interval in
/// ms, it stands alone, and as ms it would fit neither neighbour.
fn is_drop_out(rows: &[Fields], index: usize) -> bool {
    let sides = [index.checked_sub(1), Some(index + 1)];
    let fits = |other: f64| (rows[index].value / 1e3 / other - 1.0).abs() < NEIGHBOURLY;
    let mut neighbours = sides.into_iter().filter_map(|side| rows.get(side?));
    neighbours.all(|other| !could_be_ms(other.value) && !fits(other.value))
}

fn given_unit(options: &ReadOptions) -> Option<f64> {
    match options.unit {
        Some(Unit::S) => Some(1.0),
        Some(Unit::Ms) => Some(1e-3),
        Some(Unit::Us) => Some(1e-6),
        Some(Unit::Ticks) => Some(1.0 / 1024.0),
        Some(Unit::Samples) | None => options.rate.map(f64::recip),
    }
}
