//! Draws the heart's true beat times from noisy ones.
//!
//! Timing noise and fast breathing look alike in the intervals, so neither is estimated alone. A
//! population of plausible [`process`]es is drawn under the [`prior`], and each gives its own beats.

mod kalman;
mod prior;
mod process;

use rand::RngExt;
use rand_distr::{ChiSquared, Distribution};
use statrs::distribution::{ContinuousCDF, Normal};

use super::step::Step;
use super::track::Slot;
use crate::numeric::population::{anneal, stir};
use crate::numeric::stats::{dot, mean, median, standard_deviation};
use crate::seed::{Stream, normal};
use crate::timing::Timing;
pub(super) use prior::assume_errors;
use prior::{Place, Prior};
use process::{Process, Site, Times};

const POPULATION: usize = 40;

/// Rounds in which each member finds its outliers and lost samples, and then moves.
const ROUNDS: usize = 2;
const MOVES_PER_ROUND: usize = 2;

/// Degrees of freedom of the noise: now and then a beat is timed far worse than it seems.
const NOISE_FREEDOM: f64 = 5.0;

/// The heart is not known to be as lively where it was not seen: the standard deviation of the
/// logarithm of that factor, which is reached after this many lost beats.
const UNSEEN_DOUBT: f64 = 0.35;
const UNSEEN_BEATS: f64 = 5.0;

/// After this many beats, little of the rhythm is remembered across a gap that stays open.
const LONGEST_MEMORY: usize = 20;

/// A device that samples more slowly than this, in seconds, visibly shortens an interval when it
/// drops one sample. Such slips are taken to be rare until the recording shows them: this many in
/// so many intervals.
const COARSE_SAMPLES: f64 = 0.015;
const USUAL_SLIPS: [f64; 2] = [0.5, 50.0];

/// No drawn interval is shorter than this share of the period.
const SHORTEST_DRAW: f64 = 0.4;

/// How the beats of a recording were timed.
#[derive(Debug, Clone, Copy)]
pub(super) struct Device {
    pub timing: Timing,
    /// The tick of its clock, in seconds.
    pub resolution: f64,
}

/// What one member believes of each recorded beat.
#[derive(Debug, Clone)]
struct Mishaps {
    /// A factor on the variance of its noise.
    inflations: Vec<f64>,
    /// Whether a sample was lost in the interval that it closes.
    slips: Vec<bool>,
}

/// A reading of the slots as a row of the heart's beats.
#[derive(Debug)]
struct Beats {
    /// Without noise, and without slips.
    sites: Vec<Site>,
    /// For each site that was recorded: the number of its beat, and its error in seconds.
    recorded: Vec<Option<(usize, f64)>>,
    /// The site on which each step starts.
    starts: Vec<usize>,
}

/// The fitted model of one block.
pub(super) struct Retimer<'a> {
    model: BlockModel<'a>,
    /// From the least noise to the most.
    members: Vec<(Place, Mishaps)>,
}

struct BlockModel<'a> {
    slots: &'a [Slot],
    prior: Prior,
    /// The mean interval, in seconds.
    period: f64,
    rounding_variance: f64,
    /// The length of a lost sample in seconds; 0 where none would show.
    slip: f64,
}

/// Where a draw stands, from 0 to 1, in three doubts about the sensor. They are the same in every
/// block: a sensor that is noisier than was thought is so throughout, and a long window must not
/// average that away. The first draw has the medians, and the rest fill the cube evenly (Roberts's
/// R3 sequence).
fn lasting_ranks(number: usize) -> [f64; 3] {
    const ROOT: f64 = 1.220_744_084_605_759_5;
    [1, 2, 3].map(|power| (0.5 + number as f64 / ROOT.powi(power)).fract())
}

/// The part of the `times` that is faster than about six beats a cycle; none beside a restart.
fn fast_swings(times: &[f64], sites: &[Site]) -> Vec<f64> {
    // Blind to a steady change of the rate, and near 1 from a quarter of a cycle a beat on.
    const WEIGHTS: [f64; 7] = [0.08, -0.1, -0.32, 0.68, -0.32, -0.1, 0.08];
    let mut fast = vec![0.0; times.len()];
    for (k, (near, sites)) in times.array_windows::<7>().zip(sites.windows(7)).enumerate() {
        if !sites[1..].iter().any(|site| site.is_restart) {
            fast[k + 3] = dot(near, &WEIGHTS);
        }
    }
    fast
}

/// A `misfit` of this `variance` is the heart's jitter, the sensor's noise and the clock's rounding.
/// Draws the part that has the variance `of_part`.
fn part_of(misfit: f64, variance: f64, of_part: f64, rng: &mut Stream) -> f64 {
    let share = (of_part / variance).min(1.0);
    share * misfit + (share * (1.0 - share) * variance).sqrt() * normal(rng)
}

impl<'a> Retimer<'a> {
    /// `path` is the likeliest reading of the `slots`.
    pub fn fit(slots: &'a [Slot], path: &[Step], device: Device, rng: &mut Stream) -> Self {
        let model = BlockModel::new(slots, path, device);
        let beats = model.beats(path, 0.0);
        let count = slots.len() + 1;
        let none = Mishaps { inflations: vec![1.0; count], slips: vec![false; count] };
        let mut points =
            anneal(POPULATION, |places| model.log_likelihoods(&beats, places, |_| &none), rng);
        let mut mishaps = vec![none; POPULATION];
        for _ in 0..ROUNDS {
            for (point, own) in points.iter().zip(&mut mishaps) {
                model.find_slips(&beats, &point.place, own, rng);
                model.find_outliers(&beats, &point.place, own, rng);
            }
            let of_members =
                |places: &[Place]| model.log_likelihoods(&beats, places, |k| &mishaps[k]);
            stir(&mut points, MOVES_PER_ROUND, of_members, rng);
        }
        let mut members: Vec<_> =
            points.into_iter().map(|point| point.place).zip(mishaps).collect();
        members.sort_by(|a, b| Prior::sensors_part(&a.0).total_cmp(&Prior::sensors_part(&b.0)));
        Self { model, members }
    }

    /// The intervals of the steps of `path` that are in sinus rhythm, end to end, in the draw of this `number`.
    pub fn draw(&self, number: usize, path: &[Step], rng: &mut Stream) -> Vec<f64> {
        let [rank, slow, fast_rank] = lasting_ranks(number);
        let member = (rank * self.members.len() as f64) as usize;
        let standard = |rank: f64| Normal::standard().inverse_cdf(rank.clamp(0.002, 0.998));
        let (model, (place, mishaps)) = (&self.model, &self.members[member]);
        let beats = model.beats(path, UNSEEN_DOUBT * normal(rng));
        let echo = model.prior.echo(&model.prior.process(place), standard(slow));
        let times = model.draw(&model.sites(&beats, place, mishaps), place, rng).into_iter();
        let mut times: Vec<f64> =
            times.map(|own| own.heart - echo * (own.heart - own.drift)).collect();
        let fast = fast_swings(&times, &beats.sites);
        let size = (dot(&fast, &fast) / fast.len() as f64).sqrt();
        let gain = model.prior.fast_gain(size, standard(fast_rank));
        times.iter_mut().zip(fast).for_each(|(time, fast)| *time += (gain - 1.0) * fast);
        let mut intervals = Vec::with_capacity(times.len());
        for (step, &start) in path.iter().zip(&beats.starts).filter(|(step, _)| step.is_sinus()) {
            let shortest = SHORTEST_DRAW * model.slots[step.from].period;
            let own = times[start..=start + step.count].windows(2);
            intervals.extend(own.map(|pair| (model.period + pair[1] - pair[0]).max(shortest)));
        }
        intervals
    }
}

impl<'a> BlockModel<'a> {
    fn new(slots: &'a [Slot], path: &[Step], Device { timing, resolution }: Device) -> Self {
        let sinus = path.iter().filter(|step| step.is_sinus());
        let each = |step: &Step| vec![step.duration(slots) / step.count as f64; step.count];
        let mut intervals: Vec<f64> = sinus.flat_map(each).collect();
        if intervals.len() < 2 {
            intervals = vec![slots[0].period; 2];
        }
        let errors = slots.iter().filter(|slot| slot.is_single()).map(|slot| slot.errors[1]);
        let error = median(&mut errors.collect::<Vec<_>>()).max(0.0);
        let prior = Prior::new(timing, standard_deviation(&intervals).max(0.001), error);
        let slip = match timing {
            Timing::Fitted { sample_period, .. } if sample_period > COARSE_SAMPLES => sample_period,
            _ => 0.0,
        };
        let rounding_variance = resolution.powi(2) / 12.0;
        Self { slots, prior, period: mean(&intervals), rounding_variance, slip }
    }

    /// `unseen` is the logarithm of the heart's liveliness inside long losses.
    fn beats(&self, path: &[Step], unseen: f64) -> Beats {
        let most = 2 * path.len();
        let (sites, recorded) = (Vec::with_capacity(most), Vec::with_capacity(most));
        let mut beats = Beats { sites, recorded, starts: Vec::new() };
        // A recorded beat is `offset` from a steady rhythm; a restart keeps that where it was.
        let mut offset = 0.0;
        let mut add = |beat: Option<usize>, time: f64, liveliness: f64, is_restart: bool| {
            beats.recorded.push(beat.map(|beat| (beat, self.error(beat))));
            beats.sites.push(Site { time, variance: 0.0, liveliness, is_restart });
            beats.sites.len() - 1
        };
        let (mut last, mut starts) =
            (add(Some(0), offset, 1.0, true), Vec::with_capacity(path.len()));
        for step in path {
            starts.push(last);
            let (duration, period) = (step.duration(self.slots), self.slots[step.from].period);
            let count = match step.is_sinus() {
                true => step.count,
                false => ((duration / period).round() as usize).clamp(1, LONGEST_MEMORY),
            };
            let share_unseen = ((count - 1) as f64 / UNSEEN_BEATS).min(1.0);
            // A slower heart varies more: its innovations go with the period to the power 1.5.
            let slowness = period / self.period;
            let doubt = if count > 1 { (unseen * share_unseen).exp() } else { 1.0 };
            let liveliness = slowness * slowness.sqrt() * doubt;
            for _ in 1..count {
                add(None, f64::NAN, liveliness, false);
            }
            if step.is_sinus() {
                offset += duration - count as f64 * self.period;
            }
            last = add(Some(step.to), offset, liveliness, !step.is_sinus());
        }
        Beats { starts, ..beats }
    }

    fn error(&self, beat: usize) -> f64 {
        let closing = self.slots[..beat].last().map_or(0.0, |slot| slot.errors[1]);
        closing.max(self.slots.get(beat).map_or(0.0, |slot| slot.errors[0]))
    }

    fn sites(&self, beats: &Beats, place: &Place, mishaps: &Mishaps) -> Vec<Site> {
        let (noise, mut lost) = (self.prior.noise(place), 0.0);
        let shared = self.rounding_variance + self.prior.jitter(place) + 1e-9;
        let with_noise = |(&site, recorded): (&Site, &Option<(usize, f64)>)| {
            let Some((beat, error)) = *recorded else { return site };
            lost += f64::from(mishaps.slips[beat]) * self.slip;
            let variance = mishaps.inflations[beat] * (noise * error).powi(2);
            Site { time: site.time + lost, variance: variance + shared, ..site }
        };
        beats.sites.iter().zip(&beats.recorded).map(with_noise).collect()
    }

    /// Of each place, under the mishaps for its position.
    fn log_likelihoods<'m>(
        &self,
        beats: &Beats,
        places: &[Place],
        mishaps: impl Fn(usize) -> &'m Mishaps,
    ) -> Vec<f64> {
        let of_pair = |first: usize| {
            let pair = [first, (first + 1).min(places.len() - 1)];
            let [a, b] = pair.map(|k| self.sites(beats, &places[k], mishaps(k)));
            Process::log_likelihoods(pair.map(|k| self.prior.process(&places[k])), [&a, &b])
        };
        (0..places.len()).step_by(2).flat_map(of_pair).take(places.len()).collect()
    }

    /// The times at each of the `sites`, with the heart's own jitter.
    fn draw(&self, sites: &[Site], place: &Place, rng: &mut Stream) -> Vec<Times> {
        let mut times = self.prior.process(place).draw(sites, || normal(rng));
        let jitter = self.prior.jitter(place);
        for (site, times) in sites.iter().zip(&mut times) {
            times.heart += match site.time.is_nan() {
                true => jitter.sqrt() * normal(rng),
                false => part_of(site.time - times.pulse, site.variance, jitter, rng),
            };
        }
        times
    }

    /// Draws each beat's inflation afresh.
    fn find_outliers(&self, beats: &Beats, place: &Place, mishaps: &mut Mishaps, rng: &mut Stream) {
        let sites = self.sites(beats, place, mishaps);
        let times = self.prior.process(place).draw(&sites, || normal(rng));
        let noise = self.prior.noise(place);
        let Ok(chi_squared) = ChiSquared::new(NOISE_FREEDOM + 1.0) else { return };
        for ((site, recorded), times) in sites.iter().zip(&beats.recorded).zip(times) {
            let Some((beat, error)) = *recorded else { continue };
            let (inflation, usual) =
                (&mut mishaps.inflations[beat], (noise * error).powi(2).max(1e-12));
            let own = part_of(site.time - times.pulse, site.variance, *inflation * usual, rng);
            // The variance of the noise, tails included, stays as stated.
            *inflation = (NOISE_FREEDOM - 2.0 + own * own / usual) / chi_squared.sample(rng);
        }
    }

    fn find_slips(&self, beats: &Beats, place: &Place, mishaps: &mut Mishaps, rng: &mut Stream) {
        if self.slip == 0.0 {
            return;
        }
        let sites = self.sites(beats, place, mishaps);
        let mut count = mishaps.slips.iter().filter(|&&is_slip| is_slip).count() as f64;
        self.prior.process(place).offer_jumps(&sites, |index, slope, curvature| {
            let Some((beat, _)) = beats.recorded[index] else { return 0.0 };
            let was = f64::from(mishaps.slips[beat]);
            let gain = |jump: f64| jump * (slope - 0.5 * curvature * jump);
            let evidence = gain((1.0 - was) * self.slip) - gain(-was * self.slip);
            let others = count - was;
            let against =
                (USUAL_SLIPS[1] + self.slots.len() as f64 - others) / (USUAL_SLIPS[0] + others);
            mishaps.slips[beat] = rng.random::<f64>() < 1.0 / (1.0 + against * (-evidence).exp());
            count = others + f64::from(mishaps.slips[beat]);
            (f64::from(mishaps.slips[beat]) - was) * self.slip
        });
    }
}
