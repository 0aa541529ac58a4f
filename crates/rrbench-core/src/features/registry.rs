//! Every feature by name.

use std::sync::LazyLock;

use super::spectral::{BandName, Quantity, SpectrumKind};
use super::time::{self, Tachogram};
use super::{Value, entropy, fluctuation, geometric, poincare};

#[derive(Debug)]
pub struct Feature {
    pub name: String,
    /// As printed in figures.
    pub label: String,
    /// Empty for a ratio or a count.
    pub unit: &'static str,
    pub(super) formula: Formula,
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Formula {
    Intervals(OfIntervals),
    /// Of long runs of intervals, which the sinus beats under ectopic ones keep whole.
    Runs(OfIntervals),
    /// Of the intervals with every estimate rounded as the recorded ones are.
    Rounded(OfIntervals),
    Spectral(SpectrumKind, Quantity),
    OfCorrection(OfCorrection),
}

/// What only an analysis can give, as it needs both the recording and its correction.
#[derive(Debug, Clone, Copy)]
pub(crate) enum OfCorrection {
    CorrectedShare,
    EctopicShare,
    TurbulenceOnset,
    TurbulenceSlope,
}

type OfIntervals = fn(&Tachogram) -> Value;

/// Name, label, unit and formula.
type Listing<T> = (&'static str, &'static str, &'static str, T);

const OF_INTERVALS: &[Listing<OfIntervals>] = &[
    ("mean_rr", "Mean RR", "ms", time::mean_rr),
    ("mean_hr", "Mean HR", "bpm", time::mean_hr),
    ("sdnn", "SDNN", "ms", time::sdnn),
    ("variance", "Variance", "ms²", time::variance),
    ("rmssd", "RMSSD", "ms", time::rmssd),
    ("nn50", "NN50", "", time::nn50),
    ("pnn50", "pNN50", "%", time::pnn50),
    ("lag1", "Lag-1 autocorrelation", "", time::lag1),
    ("non_physiological", "Intervals outside 0.3-1.3 s", "%", time::non_physiological),
    ("sd1", "SD1", "ms", poincare::sd1),
    ("sd2", "SD2", "ms", poincare::sd2),
    ("sd1_sd2", "SD1/SD2", "", poincare::sd1_sd2),
    ("poincare_area", "Poincaré S", "ms²", poincare::area),
    ("poincare_md", "Poincaré Md", "ms", poincare::mean_distance),
    ("poincare_sd", "Poincaré Sd", "ms", poincare::distance_deviation),
    ("sdann", "SDANN", "ms", time::sdann),
    ("sdnn_index", "SDNN index", "ms", time::sdnn_index),
    ("triangular_index", "Triangular index", "", geometric::triangular_index),
    ("tinn", "TINN", "ms", geometric::tinn),
    ("stress_index", "Stress index", "", geometric::stress_index),
    ("deceleration_capacity", "Deceleration capacity", "ms", time::deceleration_capacity),
];

const OF_RUNS: &[Listing<OfIntervals>] = &[
    ("dfa_alpha1", "DFA α1", "", fluctuation::alpha1),
    ("dfa_alpha2", "DFA α2", "", fluctuation::alpha2),
];

/// These count near matches. Values on a coarse clock match each other far more or less often than
/// they match values between its ticks.
const OF_ROUNDED: &[Listing<OfIntervals>] = &[
    ("sampen", "Sample entropy", "", entropy::sample),
    ("apen", "Approximate entropy", "", entropy::approximate),
];

/// Every estimator gives these.
const OF_BANDS: &[Listing<Quantity>] = &[
    ("lf", "LF", "ms²", Quantity::Power(BandName::Low)),
    ("hf", "HF", "ms²", Quantity::Power(BandName::High)),
    ("lf_hf", "LF/HF", "", Quantity::Balance),
    ("lf_nu", "Normalised LF", "%", Quantity::Normalised(BandName::Low)),
    ("hf_nu", "Normalised HF", "%", Quantity::Normalised(BandName::High)),
];

const OF_WELCH_DENSITY: &[Listing<Quantity>] = &[
    ("vlf", "VLF", "ms²", Quantity::VeryLow),
    ("tp", "Total power", "ms²", Quantity::Power(BandName::Total)),
    ("lf_tp", "LF/TP", "%", Quantity::ShareOfTotal(BandName::Low)),
    ("hf_tp", "HF/TP", "%", Quantity::ShareOfTotal(BandName::High)),
    ("lf_centroid_x", "LF centroid x", "Hz", Quantity::CentroidX(BandName::Low)),
    ("lf_centroid_y", "LF centroid y", "ms²/Hz", Quantity::CentroidY(BandName::Low)),
    ("hf_centroid_x", "HF centroid x", "Hz", Quantity::CentroidX(BandName::High)),
    ("hf_centroid_y", "HF centroid y", "ms²/Hz", Quantity::CentroidY(BandName::High)),
    ("tp_centroid_x", "TP centroid x", "Hz", Quantity::CentroidX(BandName::Total)),
    ("tp_centroid_y", "TP centroid y", "ms²/Hz", Quantity::CentroidY(BandName::Total)),
];

const OF_CORRECTION: &[Listing<OfCorrection>] = &[
    ("corrected_share", "Corrected intervals", "%", OfCorrection::CorrectedShare),
    ("ectopic_share", "Ectopic beats", "%", OfCorrection::EctopicShare),
    ("turbulence_onset", "Turbulence onset", "%", OfCorrection::TurbulenceOnset),
    ("turbulence_slope", "Turbulence slope", "ms/beat", OfCorrection::TurbulenceSlope),
];

const ESTIMATORS: [(SpectrumKind, &str, &str); SpectrumKind::COUNT] = [
    (SpectrumKind::Welch, "", ""),
    (SpectrumKind::Wavelet, "_wavelet", " (wavelet)"),
    (SpectrumKind::Autoregressive, "_ar", " (AR)"),
    (SpectrumKind::Lomb, "_lomb", " (Lomb)"),
    (SpectrumKind::Ipfm, "_ipfm", " (IPFM)"),
];

pub static REGISTRY: LazyLock<Vec<Feature>> = LazyLock::new(|| {
    let mut features = Vec::new();
    let kinds = [
        (OF_INTERVALS, Formula::Intervals as fn(OfIntervals) -> Formula),
        (OF_RUNS, Formula::Runs),
        (OF_ROUNDED, Formula::Rounded),
    ];
    for (listings, kind) in kinds {
        for &(name, label, unit, formula) in listings {
            let formula = kind(formula);
            features.push(Feature { name: name.into(), label: label.into(), unit, formula });
        }
    }
    for (estimator, suffix, remark) in ESTIMATORS {
        let own = if estimator == SpectrumKind::Welch { OF_WELCH_DENSITY } else { &[] };
        for &(name, label, unit, reading) in OF_BANDS.iter().chain(own) {
            let (name, label) = (format!("{name}{suffix}"), format!("{label}{remark}"));
            features.push(Feature {
                name,
                label,
                unit,
                formula: Formula::Spectral(estimator, reading),
            });
        }
    }
    for &(name, label, unit, which) in OF_CORRECTION {
        let formula = Formula::OfCorrection(which);
        features.push(Feature { name: name.into(), label: label.into(), unit, formula });
    }
    features
});

impl Feature {
    pub fn named(name: &str) -> Option<&'static Self> {
        REGISTRY.iter().find(|feature| feature.name == name)
    }

    pub(crate) fn of_correction(&self) -> Option<OfCorrection> {
        if let Formula::OfCorrection(which) = self.formula { Some(which) } else { None }
    }

    /// Whether it needs a recording and its correction, so that intervals alone cannot give it.
    pub fn needs_correction(&self) -> bool {
        self.of_correction().is_some()
    }

    /// Whether a count of beats over time is enough to compute it.
    pub fn is_of_beat_count(&self) -> bool {
        matches!(self.formula, Formula::Spectral(SpectrumKind::Ipfm, _))
    }
}
