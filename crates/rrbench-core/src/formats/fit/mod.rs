//! The heart beats of a FIT activity file, from its `hrv` messages or a strap's stored `hr` messages.

mod messages;

use super::calendar::{Calendar, Epoch, LARGEST_ELAPSED};
use super::clock::{RawBeat, RawInterval, arrival_stamps, beat_times, running_sum, too_many};
use super::messages::{Assumption, FitFlaw, Parsed, Problem, Refusal};
use super::options::{Gaps, ReadOptions};
use super::recording::{MOST_INTERVALS, Recording};
use crate::series::DROP_OUT;
use crate::timing::Beat;
#[cfg(test)]
pub(super) use messages::checksum;
use messages::{Message, take_file, walk};

const RECORD: u16 = 20;
const EVENT: u16 = 21;
const ACTIVITY: u16 = 34;
const HRV: u16 = 78;
const HR: u16 = 132;

/// Fields of `hrv`, of `activity`, and of `hr`.
const INTERVALS: u8 = 0;
const LOCAL_TIME: u8 = 5;
const FRACTION: u8 = 0;
const RATES: u8 = 6;
const BEAT_TICKS: u8 = 9;
const PACKED_TICKS: u8 = 10;

/// The Unix time of FIT's time 0. Smaller times than [`LARGEST_ELAPSED`] count from the device's start.
const FIT_EPOCH: f64 = 631_065_600.0;

/// A clock that goes back by more seconds than this starts another activity.
const RESTART: f64 = 60.0;

#[derive(Default)]
struct Collected {
    /// The intervals of each activity, stamped with the time of the message before them.
    activities: Vec<Vec<RawInterval>>,
    now: Option<f64>,
    count: usize,
    stored: StoredBeats,
    /// Seconds that local time is ahead.
    offset: Option<f64>,
}

/// What a strap kept while it was out of reach, as in swimming. Ticks are 1/1024 s.
#[derive(Default)]
struct StoredBeats {
    beats: Vec<RawBeat>,
    ticks: Option<u32>,
    /// The time of tick 0.
    zero: f64,
}

pub(super) fn read(
    mut bytes: &[u8],
    options: &ReadOptions,
    notes: &mut Vec<Assumption>,
) -> Parsed<Vec<Recording>> {
    let (mut collected, mut flaws) = (Collected::default(), Vec::new());
    while let Some((records, flaw)) = take_file(&mut bytes) {
        if matches!(flaw, Some(FitFlaw::WrongChecksum)) && options.format.is_none() {
            return Err(Refusal::whole(Problem::FitChecksum));
        }
        let is_whole = walk(records, |message| collected.take(message)).is_some();
        flaws.extend(flaw.or((!is_whole).then_some(FitFlaw::Broken)));
    }
    flaws.extend((!bytes.is_empty()).then_some(FitFlaw::TrailingBytes));
    let Collected { activities, stored, offset, count, .. } = collected;
    let epoch = |seconds: f64| match seconds > LARGEST_ELAPSED {
        true => Epoch { seconds: seconds + FIT_EPOCH, calendar: Calendar::Utc { offset } },
        false => Epoch::default(),
    };
    let mut recordings = Vec::new();
    if count > MOST_INTERVALS {
        return Err(too_many());
    } else if !activities.is_empty() {
        for (mut rows, number) in activities.into_iter().zip(1..) {
            let first =
                rows.iter().map(|row| row.stamp).find(|stamp| !stamp.is_nan()).unwrap_or(f64::NAN);
            rows.iter_mut().for_each(|row| {
                row.stamp = if row.stamp.is_nan() { 0.0 } else { row.stamp - first }
            });
            // Some devices write all their intervals at the end, where the clock says nothing of them.
            let seconds: f64 = rows.iter().map(|row| row.duration.max(0.0)).sum();
            let has_clock =
                rows[rows.len() - 1].stamp > 0.5 * seconds && options.gaps != Some(Gaps::None);
            let recording = if has_clock {
                notes.push(Assumption::Fit { message: "hrv" });
                let (series, zero) = arrival_stamps(rows, notes)?;
                Recording::starting(series, epoch(first + zero))
            } else {
                notes.push(Assumption::ListWithoutClock { format: "FIT" });
                Recording::new(running_sum(rows, notes)?)
            };
            recordings.push(Recording { label: Some(format!("activity {number}")), ..recording });
        }
    } else if let [first, _, ..] = stored.beats[..] {
        let mut beats = stored.beats;
        beats.iter_mut().for_each(|own| own.beat.time -= first.beat.time);
        notes.push(Assumption::Fit { message: "hr" });
        recordings.push(Recording::starting(beat_times(&beats, notes)?, epoch(first.beat.time)));
    } else {
        return Err(Refusal::whole(if flaws.is_empty() {
            Problem::FitHasNoIntervals
        } else {
            Problem::FitIsDamaged
        }));
    }
    notes.extend(flaws.into_iter().take(5).map(Assumption::Flawed));
    Ok(recordings)
}

impl Collected {
    fn take(&mut self, message: &Message) {
        match (message.kind(), message.time.map(f64::from)) {
            _ if self.count > MOST_INTERVALS => {}
            (RECORD | EVENT, Some(time)) => self.now = Some(time),
            (ACTIVITY, Some(time)) => {
                let ahead =
                    message.values(LOCAL_TIME, 4).next().map(|local| f64::from(local) - time);
                self.offset = ahead
                    .filter(|ahead| ahead.abs() < 54_000.0)
                    .map(|ahead| 900.0 * (ahead / 900.0).round());
            }
            (HRV, _) => {
                let stamp = self.now.unwrap_or(f64::NAN);
                for ms in message.values(INTERVALS, 2) {
                    let row = RawInterval { stamp, ..RawInterval::of_ms(0, ms.into()) };
                    let goes_back =
                        |rows: &[RawInterval]| rows[rows.len() - 1].stamp - stamp > RESTART;
                    match self.activities.last_mut() {
                        Some(rows) if !goes_back(rows) => rows.push(row),
                        _ => self.activities.push(vec![row]),
                    }
                    self.count += 1;
                }
            }
            (HR, time) => self.count += self.stored.take(message, time),
            _ => {}
        }
    }
}

impl StoredBeats {
    /// Gives the number of beats in the `message`.
    fn take(&mut self, message: &Message, time: Option<f64>) -> usize {
        let mut all: Vec<u32> = message.values(BEAT_TICKS, 4).collect();
        if let (Some(time), Some(&first)) = (time, all.first()) {
            let fraction =
                message.values(FRACTION, 2).next().map_or(0.0, |part| f64::from(part) / 32_768.0);
            let zero = time + fraction - f64::from(first) / 1024.0;
            // The two clocks differ by their rounding, which must not enter an interval.
            if self.ticks.is_none() || (zero - self.zero).abs() > DROP_OUT {
                self.zero = zero;
            }
        }
        self.ticks = all.last().copied().or(self.ticks);
        let pairs = message.bytes(PACKED_TICKS).chunks(3).filter(|bytes| bytes.len() > 1).flat_map(
            |bytes| {
                let bits = bytes.iter().rfold(0, |bits, &byte| bits << 8 | u32::from(byte));
                [bits & 0xfff, bits >> 12].into_iter().take(bytes.len() - 1)
            },
        );
        let count = if message.bytes(RATES).is_empty() {
            usize::MAX
        } else {
            message.values(RATES, 1).count()
        };
        for low_bits in pairs.take(count) {
            self.ticks =
                self.ticks.map(|ticks| ticks.wrapping_add(low_bits.wrapping_sub(ticks) & 0xfff));
            all.extend(self.ticks);
        }
        for &ticks in &all {
            let beat = Beat::at(self.zero + f64::from(ticks) / 1024.0);
            let step = self.beats.last().map_or(1.0, |last| beat.time - last.beat.time);
            // Twelve bits hold four seconds, so a longer step is where the strap started again.
            self.beats.extend((step != 0.0).then_some(RawBeat {
                line: 0,
                beat,
                is_kept: true,
                is_after_gap: step > 4.0,
            }));
        }
        all.len()
    }
}
