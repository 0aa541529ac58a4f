//! Lays the rows of a signal on an even grid by their time stamps, which also give its rate.
//!
//! A stamp may be the time of its own sample, that of a packet of them, or when a phone got them.

use super::channel::{MOST_SAMPLES, Waveform};
use crate::formats::calendar::Epoch;
use crate::formats::messages::{WaveformNote, WaveformProblem};
use crate::numeric::interpolate::{Interpolant, Kind};
use crate::numeric::moving::moving_median;
use crate::numeric::stats::{median, quantile};

/// A rate that the user gives may differ from the clock's by this share.
const RATE_TOLERANCE: f64 = 0.02;

/// The rates, in Hz, among which the unit of a clock is sought. They span a factor of 1000.
const USUAL_RATES: std::ops::Range<f64> = 10.0..10_000.0;

/// Where stamps jitter, a shift must hold for this many of them to be a loss.
const LASTING: usize = 25;

/// Frames further apart than this many seconds leave a gap.
const LONGEST_FRAME: f64 = 0.15;

pub(super) struct SampleClock {
    pub name: String,
    /// One for each row, as written.
    pub stamps: Vec<f64>,
    /// In seconds, where the file says.
    pub unit: Option<f64>,
}

/// Rows that share a stamp.
#[derive(Debug, Clone, Copy)]
struct Packet {
    first: usize,
    rows: usize,
    stamp: f64,
}

fn packets(stamps: &[f64]) -> Vec<Packet> {
    let mut first = 0;
    let packet = |equal: &[f64]| {
        first += equal.len();
        Packet { first: first - equal.len(), rows: equal.len(), stamp: equal[0] }
    };
    // Some loggers stamp only the first row of a packet.
    stamps.chunk_by(|a, b| a == b || b.is_nan()).map(packet).filter(|p| !p.stamp.is_nan()).collect()
}

/// The share of the steps between packets that are about the usual one.
fn evenness(packets: &[Packet]) -> f64 {
    let steps: Vec<f64> = packets.windows(2).map(|pair| pair[1].stamp - pair[0].stamp).collect();
    let usual = median(&mut steps.clone());
    steps.iter().filter(|step| (*step / usual - 1.0).abs() < 0.3).count() as f64
        / steps.len() as f64
}

impl SampleClock {
    /// The share of rows that have a later stamp than the row before; of two clocks, the finer has more.
    pub fn fineness(&self) -> f64 {
        self.stamps.windows(2).filter(|pair| pair[1] > pair[0]).count() as f64
            / self.stamps.len() as f64
            + evenness(&packets(&self.stamps)).max(0.0)
    }

    /// `waveform` has the rows as they come, and the rate that the user or the header gave, or NaN.
    pub fn lay(&self, waveform: &mut Waveform) -> Result<(), WaveformProblem> {
        let packets = self.in_order(waveform);
        let Some(step) = usual_step(&packets) else {
            waveform.notes.push(WaveformNote::UnevenClock(self.name.clone()));
            return Ok(());
        };
        let unit = self.unit_for(step, waveform.rate);
        if let Some(unit) = unit {
            waveform.context.epoch = Epoch::of_number(packets[0].stamp * unit);
            if times_its_frames(&packets, step, &waveform.channels) {
                self.check_rate(1.0 / (step * unit), waveform.rate, 0.25)?;
                return self.resample(&packets, step, unit, waveform);
            }
        }
        let (lost, step) = losses(&packets, step);
        if let Some(own) = unit.map(|unit| 1.0 / (step * unit)) {
            self.check_rate(own, waveform.rate, RATE_TOLERANCE)?;
            if waveform.rate.is_nan() {
                waveform.rate = (1e3 * own).round() / 1e3;
                waveform.notes.push(WaveformNote::RateFromClock(self.name.clone()));
            }
        }
        self.check_length(lost.iter().sum())?;
        for channel in &mut waveform.channels {
            let with_gap = |(packet, &lost): (&Packet, &f64)| {
                let rows = channel[packet.first..][..packet.rows].iter().copied();
                std::iter::repeat_n(f64::NAN, lost as usize).chain(rows)
            };
            *channel = packets.iter().zip(&lost).flat_map(with_gap).collect();
        }
        Ok(())
    }

    /// Packets that arrived out of turn are put back, where that makes the clock even.
    fn in_order(&self, waveform: &mut Waveform) -> Vec<Packet> {
        let written = packets(&self.stamps);
        let swapped = written.windows(2).filter(|pair| pair[1].stamp < pair[0].stamp).count();
        if swapped == 0 {
            return written;
        }
        let mut sorted = written.clone();
        sorted.sort_by(|a, b| a.stamp.total_cmp(&b.stamp));
        if evenness(&sorted) < 0.9 || evenness(&sorted) <= evenness(&written) {
            return written;
        }
        waveform.notes.push(WaveformNote::SwappedPackets(swapped));
        sorted.dedup_by(|again, first| again.stamp == first.stamp);
        for channel in &mut waveform.channels {
            *channel = sorted.iter().flat_map(|p| &channel[p.first..][..p.rows]).copied().collect();
        }
        let mut first = 0;
        for packet in &mut sorted {
            packet.first = first;
            first += packet.rows;
        }
        sorted
    }

    /// None where the stamps only count the samples.
    fn unit_for(&self, step: f64, rate: f64) -> Option<f64> {
        let mut units = [1.0, 1e-3, 1e-6, 1e-9].into_iter();
        let mismatch = |unit: &f64| (step * unit * rate).ln().abs();
        match self.unit {
            Some(unit) => Some(unit),
            None if (step - 1.0).abs() < 1e-9 => None,
            None if rate.is_nan() => {
                units.find(|unit| USUAL_RATES.contains(&(1.0 / (step * unit))))
            }
            None => units.min_by(|a, b| mismatch(a).total_cmp(&mismatch(b))),
        }
    }

    fn check_rate(&self, own: f64, given: f64, tolerance: f64) -> Result<(), WaveformProblem> {
        match (own / given).ln().abs() > tolerance {
            true => {
                Err(WaveformProblem::ClockHasAnotherRate { clock: self.name.clone(), own, given })
            }
            false => Ok(()),
        }
    }

    fn check_length(&self, samples: f64) -> Result<(), WaveformProblem> {
        match samples < MOST_SAMPLES as f64 {
            true => Ok(()),
            false => {
                Err(WaveformProblem::ClockJumps { clock: self.name.clone(), most: MOST_SAMPLES })
            }
        }
    }

    /// A curve through the frames, at twice their rate so that it loses nothing.
    fn resample(
        &self,
        frames: &[Packet],
        step: f64,
        unit: f64,
        waveform: &mut Waveform,
    ) -> Result<(), WaveformProblem> {
        let rate = (2.0 / (step * unit)).round().max(1.0);
        let time = |frame: &Packet| (frame.stamp - frames[0].stamp) * unit;
        let length = time(&frames[frames.len() - 1]) * rate + 1.0;
        self.check_length(length)?;
        for channel in &mut waveform.channels {
            let known: Vec<&Packet> =
                frames.iter().filter(|frame| !channel[frame.first].is_nan()).collect();
            let (mut even, mut part) = (vec![f64::NAN; length as usize], Vec::new());
            for run in known
                .chunk_by(|a, b| time(b) - time(a) <= LONGEST_FRAME)
                .filter(|run| run.len() > 3)
            {
                let (times, values): (Vec<f64>, Vec<f64>) =
                    run.iter().map(|f| (time(f), channel[f.first])).unzip();
                let (first, end) = ((times[0] * rate).ceil(), times[times.len() - 1] * rate + 1.0);
                let place = first as usize..(end as usize).clamp(first as usize, even.len());
                Interpolant::new(Kind::Makima, &times, &values).resample(
                    first / rate,
                    rate,
                    place.len(),
                    &mut part,
                );
                even[place].copy_from_slice(&part);
            }
            *channel = even;
        }
        (waveform.rate, waveform.is_as_sampled) = (rate, false);
        waveform.notes.push(WaveformNote::UnevenFrames(self.name.clone()));
        Ok(())
    }
}

/// From one row to the next, over stretches long enough for coarse stamps and short enough to
/// pass between losses.
fn usual_step(packets: &[Packet]) -> Option<f64> {
    let reach = if evenness(packets) > 0.9 && packets.iter().all(|p| p.rows == packets[0].rows) {
        1
    } else {
        40
    };
    let reach = reach.min(packets.len() / 3).max(1);
    let step = |span: &[Packet]| {
        (span[reach].stamp - span[0].stamp) / (span[reach].first - span[0].first) as f64
    };
    let step = median(&mut packets.windows(reach + 1).map(step).collect::<Vec<_>>());
    (step > 0.0 && step.is_finite()).then_some(step)
}

/// Whether the samples were taken at uneven times, as a camera's are, and not just stamped
/// unevenly. The signal tells: it is smoother on the right clock.
fn times_its_frames(frames: &[Packet], step: f64, channels: &[Vec<f64>]) -> bool {
    let is_uneven = |pair: &&[Packet]| ((pair[1].stamp - pair[0].stamp) / step - 1.0).abs() > 0.1;
    if 20 * frames.len() < 19 * channels[0].len()
        || !frames.is_sorted_by(|a, b| a.stamp < b.stamp)
        || 10 * frames.windows(2).filter(is_uneven).count() < frames.len()
    {
        return false;
    }
    let gain = |channel: &Vec<f64>| {
        let mut misfits = [0.0; 2];
        for [a, b, c] in frames.array_windows() {
            let [x, y, z] = [a, b, c].map(|frame| channel[frame.first]);
            for (sum, share) in
                misfits.iter_mut().zip([(b.stamp - a.stamp) / (c.stamp - a.stamp), 0.5])
            {
                *sum += (x + share * (z - x) - y).abs().max(0.0);
            }
        }
        (misfits[1] / misfits[0]).ln()
    };
    channels.iter().map(gain).filter(|gain| gain.is_finite()).sum::<f64>() > 0.0
}

/// The rows that were lost before each packet, and a finer measure of the step.
fn losses(packets: &[Packet], step: f64) -> (Vec<f64>, f64) {
    let mut rows: Vec<f64> = packets.iter().map(|packet| packet.rows as f64).collect();
    let (size, count) = (median(&mut rows), packets.len());
    // Rounded stamps put the median step off, so the drift of the offsets is measured as well.
    let reach = LASTING.min(count - 1);
    let slope = |span: &[Packet]| {
        (span[reach].stamp - span[0].stamp) / (span[reach].first - span[0].first) as f64
    };
    let slopes: Vec<f64> = packets.windows(reach + 1).map(slope).collect();
    let plain: Vec<f64> =
        slopes.into_iter().filter(|own| (own / step - 1.0).abs() < 0.5 / reach as f64).collect();
    let step = if 2 * plain.len() > count { median(&mut plain.clone()) } else { step };

    let offsets: Vec<f64> =
        packets.iter().map(|p| (p.stamp - packets[0].stamp) / step - p.first as f64).collect();
    let levels = moving_median(&offsets, 3, 3);
    let mut scatter: Vec<f64> =
        offsets.iter().zip(levels).map(|(own, level)| (own - level).abs()).collect();
    let jitter = quantile(&mut scatter, 0.9);
    let (least, lasting) =
        ((0.6 * size).max(4.0 * jitter), if jitter < 0.15 * size { 3 } else { LASTING });
    let (mut lost, mut total, mut since) = (vec![0.0; count], 0.0, 0);
    for index in (1..count).filter(|&index| offsets[index] - offsets[index - 1] > least) {
        // Stamps run late and catch up, so the earliest on each side are the true ones.
        let floor = |range: std::ops::Range<usize>| {
            offsets[range].iter().copied().fold(f64::INFINITY, f64::min)
        };
        let shift = floor(index..count.min(index + lasting))
            - floor(index.saturating_sub(lasting).max(since)..index);
        if shift > least {
            (lost[index], since) = (shift.round(), index);
            total += lost[index];
        }
    }
    let last = packets[count - 1];
    let overall = (last.stamp - packets[0].stamp) / (last.first as f64 + total);
    (lost, if (overall / step - 1.0).abs() < 0.1 { overall } else { step })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Lays the rows `kept` of a slow wave, each stamped in ms by its number.
    fn laid(kept: impl Iterator<Item = usize>, stamp: impl Fn(usize) -> f64) -> Waveform {
        let (stamps, values) = kept.map(|k| (stamp(k), (k as f64 / 9.0).sin())).unzip();
        let mut waveform =
            Waveform::new(crate::timing::Sensor::Ppg, f64::NAN, vec![values], String::new());
        SampleClock { name: "t".into(), stamps, unit: None }.lay(&mut waveform).unwrap();
        waveform
    }

    fn is_in_place(waveform: &Waveform) -> bool {
        let mut samples = waveform.channels[0].iter().enumerate();
        samples.all(|(k, value)| value.is_nan() || *value == (k as f64 / 9.0).sin())
    }

    #[test]
    fn packets_give_the_rate_and_show_which_were_lost_or_swapped() {
        let mut order: Vec<usize> =
            (0..200).filter(|packet| ![50, 120, 121].contains(packet)).collect();
        order.swap(10, 11);
        let rows = order.into_iter().flat_map(|packet| 18 * packet..18 * (packet + 1));
        let waveform = laid(rows, |k| (k / 18 * 18) as f64 * 1e3 / 135.0);
        assert_eq!((waveform.rate, waveform.channels[0].len()), (135.0, 3600));
        assert!(is_in_place(&waveform));
    }

    #[test]
    fn coarse_or_jittering_stamps_move_no_sample() {
        let stamps: [fn(usize) -> f64; 3] = [
            |k| (k as f64 * 10.0 / 15.625).ceil() * 15.625,
            |k| k as f64 * 10.0 + (k * k % 7) as f64,
            |k| (k / 100 * 1000) as f64,
        ];
        for stamp in stamps {
            let waveform = laid(0..6000, stamp);
            assert!((waveform.rate - 100.0).abs() < 0.05, "{}", waveform.rate);
            assert!(is_in_place(&waveform) && waveform.channels[0].len() == 6000);
        }
    }

    #[test]
    fn uneven_frames_are_placed_by_their_times() {
        // Frames are 20 to 50 ms apart, and the wave is known at every 10 ms.
        let waveform =
            laid((0..3000).filter(|k| [0, 2, 7, 10].contains(&(k % 14))), |k| 10.0 * k as f64);
        let error = |(k, value): (usize, &f64)| {
            (value - (100.0 * k as f64 / waveform.rate / 9.0).sin()).abs()
        };
        assert!(waveform.channels[0].iter().enumerate().map(error).all(|error| error < 0.02));
    }
}
