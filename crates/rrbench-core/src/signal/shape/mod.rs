//! The chance that a beat of an ECG is of another shape than the person's normal beat.
//!
//! Each beat is seen in all the [`leads`], and compared with the [`normal`] beat of the minute
//! around it. What that leaves unexplained is weighed against the noise there, so that a beat is
//! surely of another shape only where the signal is clean. Heights play no part.

mod leads;
mod normal;
#[cfg(test)]
mod tests;

use rayon::prelude::*;

use super::peaks::around;
use crate::numeric::stats::{mean, quantile};
use crate::timing::Beat;
pub(super) use leads::Leads;
use leads::View;
use normal::{BLOCK, Normal, PREMATURE, Pace};

/// With fewer beats, none can be called the normal one.
const FEWEST_BEATS: usize = 5;

/// A misfit is one less a correlation. Normal beats have the least, even in a clean signal. A beat
/// with more than the next is odd, and one within the last may still be normal.
const LEAST_MISFIT: f64 = 0.004;
const ODD_MISFIT: f64 = 0.05;
const CLOSE_MISFIT: f64 = 0.15;

/// What another shape typically adds to the misfit.
const OTHER_MISFIT: f64 = 0.4;

/// The logistic scales of the logarithm of the misfit, for a normal beat and for another.
const SCALES: [f64; 2] = [0.4, 0.5];

/// A lead whose normal beats misfit by this much shows nothing.
const BLIND_MISFIT: f64 = 0.4;

/// Beats on each side that show the noise, and the weight of each measure of it.
const NEIGHBOURS: usize = 2;
const NOISE_WEIGHT: f64 = 0.7;

/// Noise does not repeat itself, and an ectopic focus does. So an odd beat is compared with this
/// many odd beats on each side, and its noise is at most this many times its misfit to the best two.
const TWINS_SOUGHT: usize = 40;
const MOST_NOISE: f64 = 3.5;

/// The chance that a beat of another shape looks normal in one of several leads.
const HIDDEN: f64 = 0.05;

/// As log odds. One lead can always have had a knock of its own.
const SUREST: f64 = 7.0;

/// So many odd beats in a row at the normal pace may well come from a turn of the body.
const STEADY_ROW: usize = 3;

/// One beat in one lead.
#[derive(Debug, Clone, Copy)]
struct Misfit {
    to_normal: f64,
    /// To the normal beat or to its twins, whichever is less.
    to_any: f64,
    energy: f64,
    /// The energy of what is unexpected just before the beat, over a span as long as the beat's.
    unrest: f64,
}

/// For each lead; none where it has no signal.
type Misfits = Vec<Option<Misfit>>;

/// Gives each beat its `other_shape`.
pub(super) fn judge(runs: &mut [Vec<Beat>], leads: &Leads) {
    let times: Vec<f64> = runs.iter().flatten().map(|beat| beat.time).collect();
    if times.len() < FEWEST_BEATS {
        return;
    }
    let paces: Vec<Pace> = runs.iter().flat_map(|run| Pace::of_run(run)).collect();
    let normals = normal::of_blocks(leads, &times, &paces);
    let compared = |(beat, &time): (usize, &f64)| {
        // A change of posture can be sudden, so a beat on time may match the block on either side.
        let (block, reach) = (beat / BLOCK, usize::from(paces[beat].prematurity < PREMATURE));
        compare(leads.view(time), &normals[block], &normals[around(block, reach, normals.len())])
    };
    let (mut misfits, odd): (Vec<_>, Vec<_>) = times.par_iter().enumerate().map(compared).unzip();
    let odd: Vec<_> = odd.into_iter().enumerate().filter_map(|(k, own)| Some((k, own?))).collect();
    let seek = |k: usize| to_twins(k, &odd, &normals[odd[k].0 / BLOCK].weights);
    let twins: Vec<Vec<f64>> = (0..odd.len()).into_par_iter().map(seek).collect();
    for ((beat, _), twins) in odd.iter().zip(twins) {
        for (own, to_twins) in misfits[*beat].iter_mut().zip(twins) {
            own.iter_mut().for_each(|own| own.to_any = own.to_any.min(to_twins));
        }
    }
    let of_block = |block: usize| {
        let pool = normal::pool(block, times.len());
        let usual = usual_misfits(&misfits[pool.clone()], &paces[pool], &normals[block].weights);
        let beats = block * BLOCK..times.len().min((block + 1) * BLOCK);
        let judged = |k| (log_odds(k, &misfits, &usual), normals[block].keeps_pace(paces[k]));
        beats.map(judged).collect::<Vec<_>>()
    };
    let judged: Vec<_> = (0..normals.len()).into_par_iter().flat_map_iter(of_block).collect();
    let is_odd_on_time = |own: &(f64, bool)| own.0 > 0.0 && own.1;
    let rows = judged.chunk_by(|a, b| is_odd_on_time(a) && is_odd_on_time(b));
    let all =
        rows.flat_map(|row| row.iter().map(|own| if row.len() < STEADY_ROW { own.0 } else { 0.0 }));
    for (beat, log_odds) in runs.iter_mut().flatten().zip(all) {
        beat.other_shape = Some(1.0 / (1.0 + (-log_odds).exp()));
    }
}

/// With the best of the `others`, which include its `own`. An odd beat's view is kept.
fn compare(view: View, own: &Normal, others: &[Normal]) -> (Misfits, Option<View>) {
    let is_odd = |misfits: &[f64]| misfits.iter().any(|&misfit| misfit > ODD_MISFIT);
    let mut best = view.misfits(&own.shapes, &own.weights, 0);
    if best.1.iter().any(|&misfit| misfit > 2.0 * LEAST_MISFIT) {
        let reach = if best.0 > ODD_MISFIT { leads::SHIFTS } else { 1 };
        let fits = others.iter().map(|other| view.misfits(&other.shapes, &own.weights, reach));
        best = fits.fold(best, |best, other| if other.0 < best.0 { other } else { best });
    }
    let misfit = |(lead, &to_normal): (usize, &f64)| {
        let (energy, unrest) = view.energies(lead, &own.flanks[lead])?;
        (!to_normal.is_nan()).then_some(Misfit { to_normal, to_any: to_normal, energy, unrest })
    };
    (best.1.iter().enumerate().map(misfit).collect(), is_odd(&best.1).then_some(view))
}

/// For each lead, the mean misfit of one of the `odd` beats to the two that are most like it.
fn to_twins(own: usize, odd: &[(usize, View)], weights: &[f64]) -> Vec<f64> {
    let (others, shapes) = (around(own, TWINS_SOUGHT, odd.len()), odd[own].1.shapes());
    let fit = |other: usize| odd[other].1.misfits(&shapes, weights, 1);
    let mut fits: Vec<_> = others.filter(|&other| other != own).map(fit).collect();
    fits.sort_by(|a, b| a.0.total_cmp(&b.0));
    match &fits[..] {
        [a, b, _, ..] => a.1.iter().zip(&b.1).map(|(a, b)| a.midpoint(*b)).collect(),
        _ => Vec::new(),
    }
}

/// For each lead, how far the normal beats of a pool stray, as with breathing or steady noise.
fn usual_misfits(pool: &[Misfits], paces: &[Pace], weights: &[f64]) -> Vec<f64> {
    let overall = |own: &Misfits| {
        leads::weighted(own.iter().map(|own| own.map_or(f64::NAN, |own| own.to_normal)), weights)
    };
    let on_time = pool.iter().zip(paces).filter(|(_, pace)| pace.prematurity < PREMATURE);
    let on_time: Vec<(&Misfits, f64)> = on_time.map(|(own, _)| (own, overall(own))).collect();
    let closest = quantile(&mut on_time.iter().map(|own| own.1).collect::<Vec<_>>(), 0.3);
    let close = on_time.iter().filter(|own| own.1 <= closest.max(CLOSE_MISFIT));
    let in_lead = |lead: usize| {
        let misfits = close.clone().filter_map(|own| Some(own.0[lead]?.to_normal));
        quantile(&mut misfits.collect::<Vec<_>>(), 0.75)
    };
    (0..weights.len()).map(in_lead).collect()
}

fn log_odds(beat: usize, all: &[Misfits], usual: &[f64]) -> f64 {
    let in_lead = |(lead, &usual): (usize, &f64)| {
        let own = all[beat][lead].filter(|_| usual < BLIND_MISFIT)?;
        let others = around(beat, NEIGHBOURS, all.len()).filter(|&other| other != beat);
        let noises = others.filter_map(|other| all[other][lead].map(|it| it.to_any * it.energy));
        let noise = mean(&noises.collect::<Vec<_>>()).max(0.0) + own.unrest;
        let noise = (NOISE_WEIGHT * noise / own.energy).min(MOST_NOISE * own.to_any);
        let expected = LEAST_MISFIT + usual + noise;
        let density = |centre: f64, scale: f64| {
            let distance = (own.to_normal.max(expected) / centre).ln() / scale;
            1.0 / (scale * (distance / 2.0).cosh().powi(2))
        };
        Some(density(expected + OTHER_MISFIT, SCALES[1]) / density(expected, SCALES[0]))
    };
    let ratios: Vec<f64> = usual.iter().enumerate().filter_map(in_lead).collect();
    let hidden = if ratios.len() > 1 { HIDDEN } else { HIDDEN / 10.0 };
    let each = ratios.iter().map(|ratio| (hidden + (1.0 - hidden) * ratio).ln().min(SUREST));
    // Leads share electrodes, and so their noise.
    (each.sum::<f64>() / (ratios.len().max(1) as f64).sqrt()).clamp(-SUREST, SUREST)
}
