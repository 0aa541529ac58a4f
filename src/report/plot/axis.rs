//! From data to a position along an axis, and where its ticks go.

use std::ops::Range;

use plotters::coord::combinators::{IntoLogRange, LogCoord};
use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint, Ranged};
use plotters::coord::types::RangedCoordf64;

use super::sheet::{MAGNIFIED, pixels};
use crate::table::short_number;

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) enum Scale {
    #[default]
    Linear,
    Log,
    Categories(Vec<String>),
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Axis {
    pub label: String,
    pub scale: Scale,
    /// Values that the axis reaches even if no data does.
    pub reach: Vec<f64>,
    /// Chosen if empty.
    pub ticks: Vec<f64>,
    /// On a log scale, values up to this one are drawn together with zero, at a tick marked ≤.
    pub negligible: f64,
}

impl Axis {
    pub fn labelled(label: impl Into<String>) -> Self {
        Self { label: label.into(), ..Self::default() }
    }
}

/// Nothing larger is drawn to scale, or the arithmetic of an axis would overflow.
const MOST_DECADES: f64 = 250.0;

/// An axis with its range settled: one of plotters' coordinates, and our ticks. Plotters' own
/// ticks lose the last to rounding, and its search for them need not end.
#[derive(Debug, Clone)]
pub(super) struct Ruler {
    is_log: bool,
    ends: [f64; 2],
    /// Smaller values are drawn here.
    floor: f64,
    is_reversed: bool,
    pub ticks: Vec<(f64, String)>,
    pub is_categorical: bool,
}

impl Ruler {
    pub fn new(axis: &Axis, data: impl Iterator<Item = f64>) -> Self {
        let (is_log, is_reversed) = (axis.scale == Scale::Log, false);
        if let Scale::Categories(names) = &axis.scale {
            let ticks = (0..).map(f64::from).zip(names.iter().cloned()).collect();
            let ends = [-0.5, names.len().max(1) as f64 - 0.5];
            let floor = f64::NEG_INFINITY;
            return Self { is_log, ends, floor, is_reversed, ticks, is_categorical: true };
        }
        let values: Vec<f64> =
            data.chain(axis.reach.iter().copied()).filter(|value| value.is_finite()).collect();
        let floor = if is_log { log_floor(&values, axis.negligible) } else { f64::NEG_INFINITY };
        let most = if is_log { MOST_DECADES } else { 10f64.powf(MOST_DECADES) };
        let scaled = |&value: &f64| if is_log { value.max(floor).log10() } else { value };
        let range = |(low, high): (f64, f64), value: f64| (low.min(value), high.max(value));
        let (low, high) = (values.iter().map(scaled))
            .map(|value| value.clamp(-most, most))
            .fold((f64::INFINITY, f64::NEG_INFINITY), range);
        let (low, high) = if low > high { (0.0, 1.0) } else { (low, high) };
        let least = if is_log { 1e-9 } else { 1.0 / most };
        let margin = if high - low > (1e-9 * high.abs()).max(least) {
            0.04 * (high - low)
        } else {
            0.1 * high.abs().max(1.0)
        };
        // An axis that starts at zero does so exactly.
        let span = [
            if low == 0.0 && !is_log && axis.ticks.is_empty() { 0.0 } else { low - margin },
            high + margin,
        ];
        let ends = if is_log { span.map(|end| 10f64.powf(end)) } else { span };
        let mut ticks = match &axis.ticks[..] {
            [] if is_log && (span[1] - span[0] > 0.8 || floor > 0.0) => log_ticks(span, floor),
            [] => linear_ticks(ends),
            given => given.iter().map(|&tick| (tick, trimmed(tick))).collect(),
        };
        ticks.retain(|tick| tick.0.is_finite() && (ends[0]..=ends[1]).contains(&tick.0.max(floor)));
        ticks.sort_by(|a, b| a.0.total_cmp(&b.0));
        Self { is_log, ends, floor, is_reversed, ticks, is_categorical: false }
    }

    /// Along y, categories read from the top down, and numbers from the bottom up.
    pub fn upright(self) -> Self {
        Self { is_reversed: self.is_categorical, ..self }
    }

    /// How many there are; 0 on an axis of numbers.
    pub fn categories(&self) -> f64 {
        if self.is_categorical { self.ticks.len() as f64 } else { 0.0 }
    }

    pub fn labels(&self) -> impl Iterator<Item = &str> {
        self.ticks.iter().map(|tick| tick.1.as_str())
    }

    /// From the left or the bottom of an axis this long.
    pub fn offset(&self, value: f64, length: f64) -> f64 {
        f64::from(self.map(&value, (0, pixels(length)))) / MAGNIFIED
    }
}

impl Ranged for Ruler {
    type FormatOption = DefaultFormatting;
    type ValueType = f64;

    /// What lies outside is held at the edge.
    fn map(&self, value: &f64, (from, to): (i32, i32)) -> i32 {
        let value = value.max(self.floor).max(self.ends[0]).min(self.ends[1]);
        let limit = if self.is_reversed { (to, from) } else { (from, to) };
        if self.is_log {
            LogCoord::from(self.range().log_scale()).map(&value, limit)
        } else {
            RangedCoordf64::from(self.range()).map(&value, limit)
        }
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        let is_ticked = !self.is_categorical && !hint.weight().allow_light_points();
        self.ticks.iter().filter(|_| is_ticked).map(|tick| tick.0).collect()
    }

    fn range(&self) -> Range<f64> {
        self.ends[0]..self.ends[1]
    }
}

/// The power of ten below all the values that count, if any does not; else 0.
fn log_floor(values: &[f64], negligible: f64) -> f64 {
    if values.iter().all(|&value| value > negligible) {
        return 0.0;
    }
    let least = values.iter().copied().filter(|&value| value > negligible).reduce(f64::min);
    let below = least.map_or(0.001, |least| 10f64.powf((least / 2.0).log10().floor()));
    below.max(negligible).max(10f64.powf(-MOST_DECADES))
}

fn trimmed(value: f64) -> String {
    let text = short_number(value).replace('-', "−");
    if text.contains('.') && !text.contains('e') {
        text.trim_end_matches('0').trim_end_matches('.').to_owned()
    } else {
        text
    }
}

/// At most seven, a round step apart.
fn linear_ticks([low, high]: [f64; 2]) -> Vec<(f64, String)> {
    let power = 10f64.powf(((high - low) / 6.5).log10().floor());
    let step = [1.0, 2.0, 5.0]
        .into_iter()
        .map(|m| m * power)
        .find(|step| (high - low) / step <= 6.5)
        .unwrap_or(10.0 * power);
    let decimals = (-step.log10() - 1e-9).ceil().max(0.0) as usize;
    let label = |tick: f64| {
        if step >= 1e6 || decimals > 5 { trimmed(tick) } else { format!("{tick:.decimals$}") }
    };
    let ticks = (0..8)
        .map(|k| ((low / step).ceil() + f64::from(k)) * step + 0.0)
        .filter(|&tick| tick <= high);
    ticks.map(|tick| (tick, label(tick).replace('-', "−"))).collect()
}

fn log_ticks([low, high]: [f64; 2], floor: f64) -> Vec<(f64, String)> {
    let multiples: &[f64] = if high - low < 2.4 { &[1.0, 2.0, 5.0] } else { &[1.0] };
    let first = if floor > 0.0 { floor.log10().round() } else { low.floor() };
    let decades = (first as i32..=high.ceil() as i32).step_by(((high - low) / 7.0) as usize + 1);
    let ticks = decades.flat_map(|decade| {
        multiples.iter().map(move |&multiple| {
            let tick = multiple * 10f64.powi(decade);
            let bound = if (tick / floor - 1.0).abs() < 1e-6 { "≤" } else { "" };
            let is_long = !(-4..5).contains(&decade);
            let number = if is_long { power_of_ten(multiple, decade) } else { trimmed(tick) };
            (tick, format!("{bound}{number}"))
        })
    });
    ticks.filter(|(tick, _)| (low..=high).contains(&tick.log10())).collect()
}

fn power_of_ten(multiple: f64, exponent: i32) -> String {
    const RAISED: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let raised = |sign: char| sign.to_digit(10).map_or('⁻', |digit| RAISED[digit as usize]);
    let exponent: String = exponent.to_string().chars().map(raised).collect();
    if multiple == 1.0 { format!("10{exponent}") } else { format!("{multiple}×10{exponent}") }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(scale: Scale, data: &[f64]) -> Vec<String> {
        let ruler = Ruler::new(&Axis { scale, ..Axis::default() }, data.iter().copied());
        ruler.ticks.into_iter().map(|(_, label)| label).collect()
    }

    #[test]
    fn ticks_are_round_whatever_the_data() {
        assert_eq!(labels(Scale::Linear, &[0.0, 0.47]), ["0.0", "0.1", "0.2", "0.3", "0.4"]);
        assert_eq!(labels(Scale::Log, &[0.09, 3.0, f64::NAN]), ["0.1", "0.2", "0.5", "1", "2"]);
        assert_eq!(labels(Scale::Linear, &[800.0]), ["750", "800", "850"]);
        assert!(!labels(Scale::Linear, &[]).is_empty());
        assert_eq!(labels(Scale::Log, &[1000.0, 5e6]), ["1000", "10000", "10⁵", "10⁶"]);
    }

    #[test]
    fn a_log_axis_shows_exact_results_at_a_marked_floor() {
        let axis = Axis { scale: Scale::Log, negligible: 0.001, ..Axis::default() };
        let ruler = Ruler::new(&axis, [0.0, 1e-13, 0.8, 300.0].into_iter());
        let labels: Vec<&str> = ruler.ticks.iter().map(|tick| tick.1.as_str()).collect();
        assert_eq!(labels, ["≤0.1", "1", "10", "100"]);
        assert_eq!([0.0, 1e-13].map(|low| ruler.offset(low, 100.0)), [ruler.offset(0.1, 100.0); 2]);
    }
}
