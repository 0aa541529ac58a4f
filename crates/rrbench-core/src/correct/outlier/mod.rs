//! Outlier management: a statistical rule flags intervals, and each gets another value. The
//! number of intervals stays, so their sum changes and time drifts.
//!
//! Mejía-Mejía and Kyriacou, EMBC 2022, pp. 649-652, Tables I and II.

mod detector;
mod replacement;

use serde::{Deserialize, Serialize};

use super::correction::Joining;
use super::{Cause, Correction, Corrector, Edit, Failure, Input, Output};
use crate::seed::Stream;
use crate::series::Interval;
use crate::settings::Parameters;
use detector::Detector;
use replacement::Replacement;

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct Outlier {
    detector: Detector,
    replacement: Replacement,
}

impl Parameters for Outlier {}

impl Corrector for Outlier {
    fn correct(&self, input: Input, _: &mut Stream) -> Result<Correction, Failure> {
        let values = input.series.durations();
        let flags = self.detector.flag(&values);
        if !flags.contains(&true) || !flags.contains(&false) {
            return Ok(Correction::new(Output::Series(input.series.clone()), Vec::new()));
        }
        let mut managed = Joining::new(input.series.span().start, values.len());
        let mut edits = Vec::new();
        let mut previous: Option<&Interval> = None;
        let replaced = self.replacement.replace(&values, &flags);
        for (interval, value) in input.series.intervals().iter().zip(replaced) {
            if let Some(before) = previous.replace(interval).filter(|p| !interval.follows(p)) {
                managed.leave_gap(interval.start() - before.end);
            }
            managed.push(value.map_or(*interval, |value| Interval::estimated(interval.end, value)));
            edits.extend(value.map(|_| Edit { time: interval.end, cause: Cause::Outlier }));
        }
        managed.finish(edits)
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::correct::{corrected, corrected_ms};
    use crate::series::Origin;
    use crate::testing::{Expected, assert_close, series_ms};

    #[test]
    fn every_rule_agrees_with_numpy_and_scipy() {
        for case in Expected::load("outlier") {
            let series = series_ms(&case.list("rr_ms"));
            for name in case.text("detectors").split(' ') {
                let detector: Detector = serde_json::from_value(json!(name)).unwrap();
                let flags = detector.flag(&series.durations());
                let flagged = (0..flags.len()).filter(|&k| flags[k]).map(|k| k as f64);
                assert_eq!(flagged.collect::<Vec<_>>(), case.list(name), "{name}");
            }
            for name in case.text("replacements").split(' ') {
                let method: Outlier = serde_json::from_value(json!({"replacement": name})).unwrap();
                let all = corrected_ms(&method, &series);
                let new: Vec<f64> = case.list("median").iter().map(|&k| all[k as usize]).collect();
                assert_close(&new, &case.list(&format!("by_{name}")), 1e-9);
            }
        }
    }

    #[test]
    fn a_gap_stays_and_each_replacement_is_recorded() {
        let series = series_ms(&[800.0, 810.0, 1600.0, 790.0, 5000.0, 805.0, 795.0]);
        let correction = corrected(&Outlier::default(), &series.keeping(|index| index != 4));
        let managed = &correction.output.draws()[0];
        assert_close(&managed.durations(), &[0.8, 0.81, 0.8, 0.79, 0.805, 0.795], 1e-9);
        assert_close(&managed.gaps().map(|gap| gap.length()).collect::<Vec<_>>(), &[5.0], 1e-9);
        assert_eq!(managed.intervals()[2].origin, Origin::Estimated);
        let time = series.intervals()[2].end;
        assert_eq!(correction.edits, [Edit { time, cause: Cause::Outlier }]);
    }

    #[test]
    fn rounding_in_a_steady_rhythm_is_no_outlier() {
        let beats: Vec<f64> = (0..200).map(|k| 0.8 * f64::from(k)).collect();
        let values = crate::series::RrSeries::from_beats(&beats).unwrap().durations();
        for detector in
            [Detector::Median, Detector::Quartiles, Detector::Gesd, Detector::MovingMedian]
        {
            assert!(!detector.flag(&values).contains(&true), "{detector:?}");
        }
    }
}
