//! Lays the values of a file on a clock, and finds the gaps that each kind of clock can show.

use super::messages::{Assumption, Parsed, Problem, Refusal};
use super::recording::MOST_INTERVALS;
use crate::numeric::moving::moving_median;
use crate::numeric::stats::{mean, median, quantile};
use crate::series::{Interval, Origin, RrSeries, SAME_TIME};
use crate::timing::Beat;

/// One interval as a file gives it. Times are in seconds.
#[derive(Debug, Clone, Copy)]
pub(super) struct RawInterval {
    /// 0 where the format has no lines.
    pub line: usize,
    /// NaN where the file has no clock.
    pub stamp: f64,
    /// NaN where the file marks the value as missing.
    pub duration: f64,
    /// `None` for a row that takes up time but is no interval.
    pub origin: Option<Origin>,
}

impl RawInterval {
    pub fn new(line: usize, stamp: f64, duration: f64) -> Self {
        Self { line, stamp, duration, origin: Some(Origin::Measured) }
    }

    /// From a device's list of ms, in which 0 stands for a value that it could not measure.
    pub fn of_ms(line: usize, ms: f64) -> Self {
        Self::new(line, f64::NAN, if ms > 0.0 { ms / 1e3 } else { f64::NAN })
    }
}

/// One beat of a list of beat times.
#[derive(Debug, Clone, Copy)]
pub(super) struct RawBeat {
    pub line: usize,
    pub beat: Beat,
    /// False for a beat whose intervals are left out.
    pub is_kept: bool,
    /// No interval ends on it.
    pub is_after_gap: bool,
}

#[derive(Default)]
struct Laid {
    intervals: Vec<Interval>,
    lines: Vec<usize>,
}

impl Laid {
    fn push(&mut self, row: &RawInterval, end: f64) {
        if let Some(origin) = row.origin {
            self.intervals.push(Interval::new(end, row.duration, origin));
            self.lines.push(row.line);
        }
    }

    fn finish(self) -> Parsed<RrSeries> {
        if self.intervals.len() > MOST_INTERVALS {
            return Err(too_many());
        }
        RrSeries::new(self.intervals)
            .map_err(|error| Refusal::at(self.lines[error.index], Problem::NotASeries(error)))
    }
}

pub(super) fn too_many() -> Refusal<Problem> {
    Refusal::whole(Problem::TooManyValues { most: MOST_INTERVALS })
}

/// Turns each missing value into a hole as long as the intervals before it.
fn size_missing(rows: &mut Vec<RawInterval>, notes: &mut Vec<Assumption>) {
    let missing: Vec<usize> = rows.iter().filter(|r| r.duration.is_nan()).map(|r| r.line).collect();
    if missing.is_empty() {
        return;
    }
    notes.push(Assumption::MissingValues { lines: missing });
    let leading = rows.iter().take_while(|row| row.duration.is_nan()).count();
    rows.drain(..leading);
    let mut known = Vec::with_capacity(rows.len());
    for row in rows {
        if row.duration.is_nan() {
            row.duration = median(&mut known[known.len().saturating_sub(11)..].to_vec());
            row.origin = None;
        } else {
            known.push(row.duration);
        }
    }
}

/// No clock: time is the running sum.
pub(super) fn running_sum(
    mut rows: Vec<RawInterval>,
    notes: &mut Vec<Assumption>,
) -> Parsed<RrSeries> {
    size_missing(&mut rows, notes);
    let (mut laid, mut end) = (Laid::default(), 0.0);
    for row in &rows {
        end += row.duration;
        laid.push(row, end);
    }
    laid.finish()
}

/// Each stamp is the beat that closes its interval, to within `tolerance` seconds.
pub(super) fn beat_stamps(rows: &[RawInterval], tolerance: f64) -> Parsed<RrSeries> {
    let mut laid = Laid::default();
    let mut previous: Option<(f64, f64)> = None;
    let mut overlaps = Vec::new();
    for row in rows.iter().filter(|row| !row.duration.is_nan()) {
        let end = previous.map_or(row.stamp, |(stamp, end)| {
            let gap = row.stamp - stamp - row.duration;
            if gap < -tolerance - SAME_TIME {
                overlaps.push(row.line);
            }
            // Rounded intervals drift from the stamps; a gap is the place to catch up.
            let joined = end + row.duration;
            if gap <= tolerance + SAME_TIME { joined } else { row.stamp.max(joined + gap / 2.0) }
        });
        laid.push(row, end);
        previous = Some((row.stamp, end));
    }
    match overlaps.first() {
        None => laid.finish(),
        Some(&line) => Err(Refusal::at(line, Problem::StepsTooShort { lines: overlaps })),
    }
}

/// Rows over which a shift must hold to be a gap, and rows that set the level before it.
const LASTING: usize = 30;
const BEFORE: usize = 60;

/// The stamps say when a phone received each value. They run late and catch up, so only a shift
/// against the running sum that never comes back is a gap. Also gives the stamp of time 0.
pub(super) fn arrival_stamps(
    mut rows: Vec<RawInterval>,
    notes: &mut Vec<Assumption>,
) -> Parsed<(RrSeries, f64)> {
    size_missing(&mut rows, notes);
    let mut sum = 0.0;
    let offset = |row: &RawInterval| {
        sum += row.duration;
        row.stamp - sum
    };
    let offsets: Vec<f64> = rows.iter().map(offset).collect();
    let jitter = jitter(&offsets);
    let typical = median(&mut rows.iter().map(|row| row.duration).collect::<Vec<_>>());

    let (mut laid, mut end, mut lost) = (Laid::default(), 0.0, 0.0);
    let (mut levels, mut before) = (Vec::with_capacity(rows.len()), Vec::new());
    for (index, row) in rows.iter().enumerate() {
        let ahead = &offsets[index..offsets.len().min(index + LASTING)];
        let jump = ahead[0] - offsets[index.saturating_sub(1)];
        // The last few rows leave a late stamp no time to catch up.
        let least = if ahead.len() < 5 { 5.0 } else { jitter.max(0.75 * typical) };
        let next_jumps_more = ahead.get(1).is_some_and(|next| next - ahead[0] > jump);
        if jump > 0.0 && (jump > 2.0 * least || !next_jumps_more) {
            let floor = ahead.iter().copied().fold(f64::INFINITY, f64::min) - lost;
            before.clear();
            before.extend_from_slice(&levels[index.saturating_sub(BEFORE)..]);
            if floor - median(&mut before) > least {
                let gap = in_whole_beats(
                    floor - quantile(&mut before, 0.1),
                    &rows[index.saturating_sub(2)..rows.len().min(index + 2)],
                    typical,
                );
                (end, lost) = (end + gap, lost + gap);
            }
        }
        levels.push(ahead[0] - lost);
        end += row.duration;
        laid.push(row, end);
    }
    Ok((laid.finish()?, median(&mut levels)))
}

/// Arrival stamps give a gap to about half a second. What is lost is whole intervals like those
/// `around` it, and a corrector would take any rest for a swing of the heart.
fn in_whole_beats(gap: f64, around: &[RawInterval], typical: f64) -> f64 {
    let near: Vec<f64> = around
        .iter()
        .map(|row| row.duration)
        .filter(|own| (0.5..1.6).contains(&(own / typical)))
        .collect();
    let period = if near.is_empty() { typical } else { mean(&near) };
    (gap / period).round().max(1.0) * period
}

/// The width of the stamps' ordinary scatter, in seconds.
fn jitter(offsets: &[f64]) -> f64 {
    let levels = moving_median(offsets, 7, 7);
    let mut scatter: Vec<f64> = offsets.iter().zip(levels).map(|(a, b)| (a - b).abs()).collect();
    (2.0 * quantile(&mut scatter, 0.9)).min(2.0)
}

/// The intervals between successive beats. A beat that is not later than the last is left out.
pub(super) fn beat_times(beats: &[RawBeat], notes: &mut Vec<Assumption>) -> Parsed<RrSeries> {
    let (mut laid, mut disordered, mut behind) = (Laid::default(), Vec::new(), 0);
    let Some((mut previous, rest)) = beats.split_first() else { return laid.finish() };
    for beat in rest {
        let duration = beat.beat.time - previous.beat.time;
        if duration <= SAME_TIME {
            disordered.push(beat.line);
            behind += usize::from(duration < -SAME_TIME);
            if behind > 2 {
                let problem = Problem::TimesGoBack { from: previous.beat.time, to: beat.beat.time };
                return Err(Refusal::at(disordered[disordered.len() - behind], problem));
            }
            continue;
        }
        if previous.is_kept && beat.is_kept && !beat.is_after_gap {
            laid.intervals.push(Interval::between(previous.beat, beat.beat));
            laid.lines.push(beat.line);
        }
        (previous, behind) = (beat, 0);
    }
    if !disordered.is_empty() {
        notes.push(Assumption::DisorderedBeats { lines: disordered });
    }
    laid.finish()
}

/// What became of `count` beats that are labelled as not normal.
pub(super) fn note_abnormal(count: usize, are_kept: bool, notes: &mut Vec<Assumption>) {
    notes.extend((count > 0).then_some(Assumption::AbnormalBeats { count, are_kept }));
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Where gaps are found when a phone that stamps once a second is `late` at each row.
    fn gaps(late: impl Fn(usize) -> f64) -> Vec<(usize, f64)> {
        let stamp = |k: usize| (0.83 * (k + 1) as f64 + late(k)).ceil();
        let rows = (0..300).map(|k| RawInterval::new(k + 1, stamp(k), 0.83)).collect();
        let series = arrival_stamps(rows, &mut Vec::new()).unwrap().0;
        assert_eq!(series.len(), 300);
        let before = |time| series.intervals().partition_point(|interval| interval.end <= time);
        series.gaps().map(|gap| (before(gap.start), gap.length().round())).collect()
    }

    #[test]
    fn only_a_lasting_shift_of_arrival_stamps_is_a_gap() {
        assert_eq!(gaps(|_| 0.0), []);
        let fall_back = |k| if (100..106).contains(&k) { -4.2 } else { 0.0 };
        assert_eq!(gaps(fall_back), []);
        let stall = |k| if (100..112).contains(&k) { 0.83 * (112 - k) as f64 } else { 0.0 };
        assert_eq!(gaps(stall), []);
        let lost = |k| [0.0, 5.2, 25.2][usize::from(k >= 100) + usize::from(k >= 110)];
        assert_eq!(gaps(lost), [(100, 5.0), (110, 20.0)]);
    }

    #[test]
    fn rounded_intervals_make_no_gaps_and_real_gaps_survive_their_drift() {
        let stamp = |k: usize| 0.7995 * k as f64 + if k > 5000 { 0.8 } else { 0.0 };
        let rows: Vec<RawInterval> =
            (1..6000).map(|k| RawInterval::new(k, stamp(k), 0.8)).collect();
        assert_eq!(beat_stamps(&rows, 0.002).unwrap().gaps().count(), 1);
    }
}
