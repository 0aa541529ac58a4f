//! The most missing data at which three quarters of windows keep their error under 20%.
//!
//! Cajal et al., Sensors 22(15):5774, 2022, Table 13(b), for 2-minute windows and their best method.

use crate::missing::Missing;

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

/// A note, if the window is past a limit for the feature.
pub(super) fn warning(feature: &str, missing: Missing) -> Option<String> {
    let estimators = ["_wavelet", "_ar", "_lomb", "_ipfm"];
    let name = estimators.iter().find_map(|suffix| feature.strip_suffix(suffix)).unwrap_or(feature);
    let &(theirs, share, burst, _) = LIMITS.iter().find(|limit| limit.3.contains(&name))?;
    let past = [
        (100.0 * missing.share > share + 1e-6).then(|| format!("over {share}% of beats missing")),
        (missing.longest_gap > burst + 1e-6).then(|| format!("a gap over {burst} s")),
    ];
    let past: Vec<String> = past.into_iter().flatten().collect();
    (!past.is_empty()).then(|| format!("past Cajal's limit for {theirs}: {}", past.join(" and ")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_feature_of_variability_has_a_limit() {
        let lost = Missing { share: 1.0, longest_gap: 0.0 };
        let names = crate::features::REGISTRY.iter().map(|feature| feature.name.as_str());
        let without: Vec<&str> = names.filter(|name| warning(name, lost).is_none()).collect();
        assert_eq!(without, ["non_physiological"]);
    }
}
