//! Which intervals are artefacts, and of what kind.

use super::Implementation;
use crate::numeric::moving::{moving_median, moving_sorted, quartile_deviation};

/// Slope and offset of the boundary around ectopic beats.
const C1: f64 = 0.13;
const C2: f64 = 0.17;

/// Intervals on each side in the windows of the thresholds (91) and of the median (11).
const THRESHOLD_REACH: usize = 45;
const MEDIAN_REACH: usize = 5;

/// In seconds. A threshold below this is rounding noise, which a constant series leaves.
const LEAST_THRESHOLD: f64 = 1e-4;

/// In seconds. Beats timed at 128 Hz can leave a steady heart with no quartile deviation at all,
/// so a signed threshold is at least what half of such a sample gives.
const LEAST_SIGNED_THRESHOLD: f64 = 0.02;

/// An interval this many thresholds from the median is an artefact.
const FAR: f64 = 3.0;

/// What is wrong with an interval.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Artefact {
    /// It hides a beat.
    Missed,
    /// It ends on a false beat.
    Extra,
    /// It starts on a misplaced beat.
    Ectopic,
    /// It ends on a misplaced beat.
    LongOrShort,
}

/// `alpha` quartile deviations of `values`, around each one.
fn thresholds(values: &[f64], alpha: f64, preset: Implementation) -> Vec<f64> {
    let (values, least) = match preset {
        Implementation::Interpolating => (values.to_vec(), LEAST_SIGNED_THRESHOLD),
        Implementation::Neurokit => (values.iter().map(|value| value.abs()).collect(), 0.0),
    };
    moving_sorted(&values, THRESHOLD_REACH, THRESHOLD_REACH, |sorted| {
        (alpha * quartile_deviation(sorted)).max(least)
    })
}

/// The decision flow of the method.
pub(super) fn classify(rr: &[f64], alpha: f64, preset: Implementation) -> Vec<Option<Artefact>> {
    let in_thresholds = |values: &[f64], thresholds: &[f64]| -> Vec<f64> {
        let scale = |(value, &limit): (&f64, &f64)| {
            if limit < LEAST_THRESHOLD { 0.0 } else { value / limit }
        };
        values.iter().zip(thresholds).map(scale).collect()
    };
    let steps: Vec<f64> = (0..rr.len()).map(|k| rr[k] - rr[k.saturating_sub(1)]).collect();
    let steps = in_thresholds(&steps, &thresholds(&steps, alpha, preset));
    let medians = moving_median(rr, MEDIAN_REACH, MEDIAN_REACH);
    let offset = |(rr, median): (&f64, &f64)| (rr - median) * if rr < median { 2.0 } else { 1.0 };
    let offsets: Vec<f64> = rr.iter().zip(&medians).map(offset).collect();
    let tolerances = thresholds(&offsets, alpha, preset);
    let offsets = in_thresholds(&offsets, &tolerances);
    let step = |k: usize| steps.get(k).copied().unwrap_or(0.0);

    let is_ectopic = |k: usize| {
        let against = |other: usize| -step(other) * step(k).signum();
        against(k - 1).min(against(k + 1)) > C1 * step(k).abs() + C2
    };
    let long_or_short = |k: usize| {
        let is_long = step(k) > 1.0 && step(k + 1).min(step(k + 2)) < -1.0;
        let is_short = step(k) < -1.0 && step(k + 1).max(step(k + 2)) > 1.0;
        let fits = |duration: f64| (duration - medians[k]).abs() < tolerances[k];
        if is_short && fits(rr[k] + rr[k + 1]) {
            Some(Artefact::Extra)
        } else if is_long && fits(rr[k] / 2.0) {
            Some(Artefact::Missed)
        } else {
            (is_long || is_short || offsets[k].abs() > FAR).then_some(Artefact::LongOrShort)
        }
    };
    let mut artefacts = vec![None; rr.len()];
    let mut k = 1;
    while k + 2 < rr.len() {
        if step(k).abs() > 1.0 && is_ectopic(k) {
            artefacts[k] = Some(Artefact::Ectopic);
        } else if step(k).abs() > 1.0 {
            artefacts[k] = long_or_short(k);
            if step(k + 1).abs() < step(k + 2).abs() {
                k += 1;
                artefacts[k] = long_or_short(k);
            }
        }
        k += 1;
    }
    if preset == Implementation::Interpolating {
        // No step leads into an artefact that follows another of its size, or opens the series.
        for k in (0..rr.len()).filter(|&k| offsets[k].abs() > FAR) {
            artefacts[k].get_or_insert(Artefact::LongOrShort);
        }
    }
    artefacts
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Expected, assert_close, series_ms};

    #[test]
    fn classifies_as_neurokit2_does() {
        for case in Expected::load("lipponen") {
            let artefacts = classify(
                &series_ms(&case.list("rr_ms")).durations(),
                5.2,
                Implementation::Neurokit,
            );
            for (name, kind) in [
                ("missed", Artefact::Missed),
                ("extra", Artefact::Extra),
                ("ectopic", Artefact::Ectopic),
                ("longshort", Artefact::LongOrShort),
            ] {
                let ours = (0..artefacts.len()).filter(|&k| artefacts[k] == Some(kind));
                assert_eq!(ours.map(|k| k as f64).collect::<Vec<_>>(), case.list(name), "{name}");
            }
        }
    }

    #[test]
    fn signed_thresholds_are_wider() {
        // The quartiles are -0.1 and 0.1, and those of the sizes 0.1 and 0.2.
        let values = [-0.2, -0.1, 0.0, 0.1, 0.2];
        assert_close(&thresholds(&values, 5.2, Implementation::Interpolating), &[0.52; 5], 1e-9);
        assert_close(&thresholds(&values, 5.2, Implementation::Neurokit), &[0.26; 5], 1e-9);
    }
}
