//! The most missing data at which three quarters of windows keep their error under 20%.
//!
//! Cajal et al., Sensors 22(15):5774, 2022, Table 13(b), for 2-minute windows and their best method.

use std::fmt;

use super::Missing;

/// The paper's feature, its limits in % of beats and seconds of one burst, and our names for it
/// and for features that derive from it.
const LIMITS: &[(&str, f64, f64, &[&str])] = &[
    ("mean HR", 35.0, 20.0, &["mean_hr", "mean_rr"]),
    ("SDNN", 35.0, 20.0, &["sdnn", "variance"]),
    ("RMSSD", 25.0, 20.0, &["rmssd", "nn50", "pnn50", "lag1"]),
    ("SD1", 25.0, 20.0, &["sd1", "sd1_sd2", "poincare_area"]),
    ("SD2", 35.0, 20.0, &["sd2"]),
    ("Md", 35.0, 20.0, &["poincare_md"]),
    ("Sd", 35.0, 20.0, &["poincare_sd"]),
    ("LF", 25.0, 10.0, &["lf", "lf_centroid_x", "lf_centroid_y"]),
    ("HF", 15.0, 10.0, &["hf", "hf_centroid_x", "hf_centroid_y", "lf_hf", "lf_nu", "hf_nu"]),
    ("HF", 15.0, 10.0, &["tp", "lf_tp", "hf_tp", "tp_centroid_x", "tp_centroid_y"]),
];

/// More is missing than Cajal et al. found a feature to bear. It displays as a sentence.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct PastLimit {
    /// The limit on the beats missing, in %, if it is passed.
    pub missing_percent: Option<f64>,
    /// The limit on one gap, in seconds, if it is passed.
    pub gap_seconds: Option<f64>,
    /// The paper's feature that the limits are for.
    of: &'static str,
}

impl PastLimit {
    pub(super) fn of(feature: &str, missing: Missing) -> Option<Self> {
        let estimators = ["_wavelet", "_ar", "_lomb", "_ipfm"];
        let name =
            estimators.iter().find_map(|suffix| feature.strip_suffix(suffix)).unwrap_or(feature);
        let &(of, percent, seconds, _) = LIMITS.iter().find(|limit| limit.3.contains(&name))?;
        let passed = |own: f64, limit: f64| (own > limit + 1e-6).then_some(limit);
        let missing_percent = passed(100.0 * missing.share, percent);
        let gap_seconds = passed(missing.longest_gap, seconds);
        missing_percent.or(gap_seconds).map(|_| Self { missing_percent, gap_seconds, of })
    }
}

impl fmt::Display for PastLimit {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let share = self.missing_percent.map(|limit| format!("over {limit}% of beats missing"));
        let gap = self.gap_seconds.map(|limit| format!("a gap over {limit} s"));
        let passed: Vec<String> = share.into_iter().chain(gap).collect();
        write!(f, "past Cajal's limit for {}: {}", self.of, passed.join(" and "))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_feature_has_a_limit_unless_the_paper_has_nothing_like_it() {
        let lost = Missing { share: 1.0, longest_gap: 0.0 };
        let names = crate::features::REGISTRY.iter().map(|feature| feature.name.as_str());
        let without: Vec<&str> = names.filter(|name| PastLimit::of(name, lost).is_none()).collect();
        let unlike = "non_physiological sdann sdnn_index triangular_index tinn stress_index deceleration_capacity dfa_alpha1 dfa_alpha2 sampen apen vlf corrected_share ectopic_share turbulence_onset turbulence_slope";
        assert_eq!(without.join(" "), unlike);
    }
}
