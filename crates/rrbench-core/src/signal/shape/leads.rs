//! The leads of an ECG as shapes are compared in them, and one beat as they show it.

use rayon::prelude::*;

use crate::numeric::filter::Filter;
use crate::numeric::stats::{dot, mean};
use crate::signal::peaks::{band_filter, excerpt, ranges_where, samples_in};

/// In Hz. Lower down, moving electrodes add more than a ventricular beat does.
const BAND: [f64; 2] = [3.0, 30.0];
const NOTCH_QUALITY: f64 = 5.0;

/// The leads are thinned to no less than this many Hz.
const WORKING_RATE: f64 = 120.0;

/// Seconds before and after a beat's time that make up its shape.
const FRAME: [f64; 2] = [0.11, 0.14];

/// Samples by which a beat may be moved, as it can be timed at its R wave or at its S wave.
pub(super) const SHIFTS: usize = 6;

/// A beat with less energy than this, in a lead of height 1, is rounding error.
const FAINTEST: f64 = 1e-18;

pub(in crate::signal) struct Leads {
    /// NaN where there is no signal.
    filtered: Vec<Vec<f64>>,
    rate: f64,
    /// Where the time 0 lies, in samples.
    origin: f64,
    /// The samples of a shape, and those of them before the beat's time.
    length: usize,
    before: usize,
}

impl Leads {
    /// The `channels` have a height of about 1. `slowing` is how many times as fast as a human's the heart is.
    pub fn new(channels: &[Vec<f64>], rate: f64, mains: f64, slowing: f64) -> Self {
        let stride = ((rate / slowing / WORKING_RATE) as usize).max(1);
        let rate = rate / stride as f64;
        let mut filter = band_filter(2, BAND, rate / slowing);
        if 2.2 * mains < rate {
            filter = Filter::notch(mains, NOTCH_QUALITY, rate).then(filter);
        }
        let filtered = |samples: &Vec<f64>| {
            let mut thinned: Vec<f64> = samples.chunks_exact(stride).map(mean).collect();
            for whole in ranges_where(thinned.len(), |k| !thinned[k].is_nan()) {
                filter.zero_phase(&mut thinned[whole]);
            }
            thinned
        };
        let [before, after] = FRAME.map(|seconds| samples_in(seconds / slowing, rate));
        Self {
            filtered: channels.par_iter().map(filtered).collect(),
            rate,
            origin: 0.5 / stride as f64 - 0.5,
            length: before + after,
            before,
        }
    }

    pub(super) fn view(&self, time: f64) -> View {
        let (length, lead_in) = (self.length, (self.length / 2).max(SHIFTS));
        let start = self.origin + time * self.rate - (self.before + lead_in) as f64;
        let in_lead = |lead: &Vec<f64>| {
            let is_inside = start >= 0.0 && start + ((lead_in + length) as f64) < lead.len() as f64;
            let values = excerpt(lead, start, lead_in + length + SHIFTS);
            let energy = |shift: usize| energy(&values[lead_in + shift - SHIFTS..][..length]);
            let energies = std::array::from_fn(energy);
            let is_whole = is_inside && energies[SHIFTS] > FAINTEST && !mean(&values).is_nan();
            is_whole.then_some(Excerpt { values, energies })
        };
        View { leads: self.filtered.iter().map(in_lead).collect(), length, lead_in }
    }
}

/// One beat, with what comes before it.
pub(super) struct View {
    leads: Vec<Option<Excerpt>>,
    length: usize,
    lead_in: usize,
}

struct Excerpt {
    values: Vec<f64>,
    /// Of the beat, at each shift.
    energies: [f64; 2 * SHIFTS + 1],
}

impl View {
    /// For each lead, with mean 0 and length 1; empty where the lead has no signal.
    pub fn shapes(&self) -> Vec<Vec<f64>> {
        self.each(|values| standard(&values[self.lead_in..][..self.length]))
    }

    /// For each lead, what comes before the beat.
    pub fn flanks(&self) -> Vec<Vec<f64>> {
        self.each(|values| values[..self.lead_in].to_vec())
    }

    fn each(&self, part: impl Fn(&[f64]) -> Vec<f64>) -> Vec<Vec<f64>> {
        self.leads
            .iter()
            .map(|own| own.as_ref().map_or(Vec::new(), |it| part(&it.values)))
            .collect()
    }

    /// To the `shapes`, over all leads and in each, at the best shift within `reach`. A lead
    /// without a signal has NaN.
    pub fn misfits(&self, shapes: &[Vec<f64>], weights: &[f64], reach: usize) -> (f64, Vec<f64>) {
        let at = |shift: usize| {
            self.leads.iter().zip(shapes).map(move |(own, shape)| match own {
                Some(Excerpt { values, energies }) if !shape.is_empty() => {
                    let beat = &values[self.lead_in + shift - SHIFTS..][..self.length];
                    (1.0 - dot(beat, shape) / energies[shift].max(FAINTEST).sqrt()).max(0.0)
                }
                _ => f64::NAN,
            })
        };
        let fits = (SHIFTS - reach..=SHIFTS + reach).map(|k| (weighted(at(k), weights), k));
        let (overall, shift) = fits.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((1.0, SHIFTS));
        (overall, at(shift).collect())
    }

    /// That of the beat, and that of what is unexpected before it, over as long a span. A beat that
    /// has no P wave leaves the `usual` flank out.
    pub fn energies(&self, lead: usize, usual: &[f64]) -> Option<(f64, f64)> {
        let Excerpt { values, energies } = self.leads[lead].as_ref()?;
        let flank = &values[..self.lead_in];
        let rest: Vec<f64> = flank.iter().zip(usual).map(|(own, usual)| own - usual).collect();
        let unrest = energy(&rest).min(energy(flank)) * self.length as f64 / self.lead_in as f64;
        Some((energies[SHIFTS], unrest))
    }
}

/// The mean of the `misfits` that are not NaN; 1 if there is none.
pub(super) fn weighted(misfits: impl Iterator<Item = f64>, weights: &[f64]) -> f64 {
    let known = misfits.zip(weights).filter(|(misfit, _)| !misfit.is_nan());
    let (sum, total) = known.fold((0.0, 0.0), |(sum, total), (own, w)| (sum + w * own, total + w));
    if total > 0.0 { sum / total } else { 1.0 }
}

/// Around their mean.
fn energy(values: &[f64]) -> f64 {
    (dot(values, values) - values.len() as f64 * mean(values).powi(2)).max(0.0)
}

pub(super) fn standard(values: &[f64]) -> Vec<f64> {
    let (level, scale) = (mean(values), energy(values).max(FAINTEST).sqrt().recip());
    values.iter().map(|value| (value - level) * scale).collect()
}
