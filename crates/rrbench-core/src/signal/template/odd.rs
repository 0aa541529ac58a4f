//! Beats of an ECG that do not look like the others, such as ventricular ones.
//!
//! No template finds those, so they come from the threshold detector. That also answers to noise
//! and to tall T waves, so each is believed only as far as it stands out.

use super::Search;
use super::candidates::{Candidate, SUREST};
use crate::numeric::stats::{dot, median, quantile};
use crate::signal::peaks::{around, excerpt, highest, samples_in};
use crate::signal::{ecg, quality};
use crate::timing::{Beat, Sensor};

/// In seconds: how far a complex reaches, and how long after a beat its T wave may come.
const HALF_COMPLEX: f64 = 0.1;
const LATEST_WAVE: f64 = 0.55;

/// A T wave that comes later than this is broad, and has under this share of its beat's height.
const LATEST_TALL_WAVE: f64 = 0.38;
const LOW_WAVE: f64 = 0.5;

/// A complex this many times the median of the signal around it is as likely a beat as noise.
const EVEN_PROMINENCE: f64 = 5.5;
const SURROUNDINGS: f64 = 1.5;

/// An ectopic focus repeats its complex, and noise does not. One that has two twins of this likeness
/// among so many on each side is a beat, given this much evidence of its own.
const TWIN_LIKENESS: f64 = 0.98;
const TWINS_SOUGHT: usize = 30;
const LEAST_WITH_TWINS: f64 = -1.0;

/// Hum repeats too, so that needs this many usual beats within so many seconds.
const FEWEST_NEARBY: usize = 4;
const NEARBY: f64 = 6.0;

/// Where the threshold detector sees noise, a complex between two usual beats needs this evidence.
const LEAST_ALONE: f64 = 3.0;

/// Beats on each side that show which waves belong to every beat.
const COMPARED: usize = 5;

/// An interval of this many typical ones may hide a beat.
const LONG_INTERVAL: f64 = 1.5;

pub(super) struct Complexes {
    rate: f64,
    /// The cleaned ECG.
    signal: Vec<f64>,
    /// In samples, for each stretch that the threshold detector could read.
    runs: Vec<Vec<f64>>,
    /// Also those outside the runs.
    places: Vec<f64>,
}

pub(super) fn complexes(
    samples: &[f64],
    Search { rate, mains, polarity, .. }: Search,
) -> Complexes {
    let found = ecg::find(samples, rate, mains, polarity);
    let runs = quality::sort(&found, Sensor::Ecg, rate).into_iter().map(<[f64]>::to_vec).collect();
    Complexes { rate, signal: found.shapes, runs, places: found.positions }
}

impl Complexes {
    fn height_at(&self, time: f64, reach: f64) -> f64 {
        let centre = ((time * self.rate).max(0.0) as usize).min(self.signal.len() - 1);
        let near = around(centre, samples_in(reach, self.rate), self.signal.len());
        self.signal[highest(near, |k| self.signal[k].abs())].abs()
    }

    /// Whether the `usual` beats have such a wave too, at the same distance.
    fn is_part_of_every_beat(&self, time: f64, usual: &[f64]) -> bool {
        let next = usual.partition_point(|&beat| beat < time);
        let others = &usual[around(next, COMPARED, usual.len())];
        let own = self.height_at(time, 0.02);
        let is_usual_after = |beat: &f64| {
            let mut heights: Vec<f64> =
                others.iter().map(|other| self.height_at(other + time - beat, 0.03)).collect();
            // A fast heart has the next beat there.
            let are_beats = others
                .windows(2)
                .filter(|pair| (pair[1] - pair[0] - (time - beat).abs()).abs() < 0.06);
            let is_low = own < LOW_WAVE * self.height_at(*beat, 0.03);
            (time - beat).abs() < if is_low { LATEST_WAVE } else { LATEST_TALL_WAVE }
                && 2 * are_beats.count() < others.len()
                && quantile(&mut heights, 0.25) > 0.5 * own
        };
        usual[next.saturating_sub(1)..usual.len().min(next + 1)].iter().any(is_usual_after)
    }

    /// Parts a run at each long interval that is not clearly a pause, as noise hides beats too.
    pub fn parted(&self, run: &[Beat]) -> Vec<Vec<Beat>> {
        let mut intervals: Vec<f64> = run.array_windows().map(|[a, b]| b.time - a.time).collect();
        let long = LONG_INTERVAL * median(&mut intervals);
        let is_readable = |a: &Beat, b: &Beat| {
            let [start, end] =
                [a.time + HALF_COMPLEX, b.time - HALF_COMPLEX].map(|t| t * self.rate);
            let next = self.runs.partition_point(|own| own.first().is_none_or(|&at| at <= start));
            self.runs[..next].last().and_then(|own| own.last()).is_some_and(|&at| at >= end)
        };
        let (mut parts, mut start) = (Vec::new(), 0);
        // A lone beat bounds no interval, and would be lost.
        for next in 2..run.len().saturating_sub(1) {
            let (a, b) = (&run[next - 1], &run[next]);
            if next > start + 1 && b.time - a.time >= long && !is_readable(a, b) {
                parts.push(run[start..next].to_vec());
                start = next;
            }
        }
        parts.push(run[start..].to_vec());
        parts
    }

    /// From how far the complex stands out.
    fn evidence(&self, place: f64) -> f64 {
        let near = around(place as usize, samples_in(SURROUNDINGS, self.rate), self.signal.len());
        let sizes = self.signal[near].iter().step_by(samples_in(0.02, self.rate));
        let level = median(&mut sizes.map(|value| value.abs()).collect::<Vec<_>>());
        let prominence = self.height_at(place / self.rate, 0.01) / level.max(1e-12);
        (6.0 * (prominence / EVEN_PROMINENCE).ln()).clamp(-SUREST, SUREST)
    }

    fn has_twins(&self, index: usize) -> bool {
        let reach = samples_in(2.0 * HALF_COMPLEX, self.rate);
        let shape = |k: usize| excerpt(&self.signal, self.places[k] - reach as f64, 2 * reach);
        let own = shape(index);
        let is_twin = |other: &Vec<f64>| {
            2.0 * dot(&own, other) > TWIN_LIKENESS * (dot(&own, &own) + dot(other, other))
        };
        let others = around(index, TWINS_SOUGHT, self.places.len()).filter(|&k| k != index);
        others.map(shape).filter(is_twin).nth(1).is_some()
    }

    /// Keeps `candidates` in time order.
    pub fn add_to(&self, candidates: &mut Vec<Candidate>) {
        let is_usual = |one: &&Candidate| one.evidence > 1.0 && (0.6..1.6).contains(&one.size);
        let usual: Vec<f64> = candidates.iter().filter(is_usual).map(|one| one.time).collect();
        let is_among_beats = |time: f64| {
            let before = |time: f64| usual.partition_point(|&beat| beat < time);
            before(time + NEARBY) >= before(time - NEARBY) + FEWEST_NEARBY
        };
        let is_alone = |index: usize| {
            let is_usual = |place: &f64| {
                let time = place / self.rate;
                let next = usual.partition_point(|&beat| beat < time - HALF_COMPLEX);
                usual.get(next).is_some_and(|&beat| beat < time + HALF_COMPLEX)
            };
            [index.wrapping_sub(1), index + 1]
                .iter()
                .all(|&k| self.places.get(k).is_some_and(is_usual))
        };
        let mut added = Vec::new();
        let mut in_runs = self.runs.iter().flatten().peekable();
        for (index, &place) in self.places.iter().enumerate() {
            let is_in_run = in_runs.next_if_eq(&&place).is_some();
            let time = place / self.rate;
            let from = candidates.partition_point(|one| one.time < time - HALF_COMPLEX);
            let same =
                candidates[from..].iter_mut().take_while(|one| one.time < time + HALF_COMPLEX);
            let same = same.max_by(|a, b| a.evidence.total_cmp(&b.evidence));
            let same = same.filter(|same| same.evidence > 0.0 && same.size > 0.6);
            let own = self.evidence(place);
            let is_doubted = same.is_none() && (own < SUREST || !is_in_run);
            let is_repeated = is_doubted
                && own > LEAST_WITH_TWINS
                && is_among_beats(time)
                && self.has_twins(index);
            let evidence = if is_repeated { SUREST } else { own };
            match same {
                _ if !(is_in_run || is_repeated || own > LEAST_ALONE && is_alone(index)) => {}
                Some(same) => same.evidence = same.evidence.max(evidence),
                None if self.is_part_of_every_beat(time, &usual) => {}
                None => added.push(Candidate { time, evidence, size: 1.0, is_odd: true }),
            }
        }
        candidates.append(&mut added);
        candidates.sort_by(|a, b| a.time.total_cmp(&b.time));
    }
}
