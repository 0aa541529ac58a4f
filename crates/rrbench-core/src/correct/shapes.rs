//! How a corrector that reads only the times of the beats still profits from their shapes.

use super::{Cause, Correction, Corrector, Edit, Failure, Input};
use crate::seed::Stream;
use crate::series::{Interval, SAME_TIME};

/// A beat is ectopic if its chance of another shape is above this.
const CLEARLY_OTHER: f64 = 0.9;

/// The correction of `input`. The two intervals around a beat that is clearly of another shape are
/// taken out first, so the corrector mends them as it mends any hole.
pub(crate) fn correct_with_shapes(
    corrector: &dyn Corrector,
    input: Input,
    rng: &mut Stream,
) -> Result<Correction, Failure> {
    let intervals = input.series.intervals();
    // One that is told where the faults are looks for no others.
    let is_exempt =
        corrector.weighs_shapes() || corrector.changes_nothing() || input.losses.is_some();
    if is_exempt || !intervals.iter().any(is_spoilt) {
        return corrector.correct(input, rng);
    }
    let normal = input.series.keeping(|index| !is_spoilt(&intervals[index]));
    let mut correction = corrector.correct(Input::blind(&normal), rng)?;
    // No beat was lost in those holes, so the ectopic beats stand for what was done there.
    correction.edits.retain(|edit| {
        let place = intervals.partition_point(|own| own.end < edit.time - SAME_TIME);
        !intervals
            .get(place)
            .is_some_and(|own| is_spoilt(own) && own.start() + SAME_TIME < edit.time)
    });
    let mut ectopic: Vec<f64> = intervals.iter().flat_map(ectopic_beats).collect();
    ectopic.dedup_by(|later, earlier| *later - *earlier <= SAME_TIME);
    correction.edits.extend(ectopic.into_iter().map(|time| Edit { time, cause: Cause::Ectopic }));
    correction.edits.sort_by(|a, b| a.time.total_cmp(&b.time));
    Ok(correction)
}

fn ectopic_beats(interval: &Interval) -> impl Iterator<Item = f64> {
    let beats = [interval.start(), interval.end].into_iter().zip(interval.other_shapes());
    beats.filter(|(_, chance)| chance.is_some_and(|own| own > CLEARLY_OTHER)).map(|(time, _)| time)
}

fn is_spoilt(interval: &Interval) -> bool {
    ectopic_beats(interval).next().is_some()
}

/// For a user's corrector: the chance for the beat that closes each interval, where 0.5 says
/// nothing. None if no beat has one.
pub(super) fn closing_chances(intervals: &[Interval]) -> Option<Vec<f64>> {
    let chances = intervals.iter().map(|own| own.other_shapes()[1]);
    let is_known = chances.clone().any(|chance| chance.is_some());
    is_known.then(|| chances.map(|chance| chance.unwrap_or(0.5)).collect())
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::analysis::Method;
    use crate::correct::command::protocol::request;
    use crate::correct::hosted::Loan;
    use crate::series::{Origin, RrSeries};
    use crate::settings::Map;
    use crate::testing::resting_series;
    use crate::timing::Beat;

    /// Beat 100 is too little early for any rule to find it, and has this chance of another shape.
    fn with_late_ectopic(chance: f64) -> RrSeries {
        let beat = |(k, time): (usize, f64)| match k {
            100 => Beat { other_shape: Some(chance), ..Beat::at(time - 0.015) },
            _ => Beat { other_shape: Some(0.01), ..Beat::at(time) },
        };
        let beats: Vec<Beat> =
            resting_series(200).beats().into_iter().enumerate().map(beat).collect();
        RrSeries::new(beats.windows(2).map(|own| Interval::between(own[0], own[1])).collect())
            .unwrap()
    }

    fn corrected(name: &str, series: &RrSeries) -> Correction {
        Method::new(name, "").unwrap().mend(series, 1).unwrap().correction
    }

    #[test]
    fn a_rival_rejects_the_two_intervals_around_a_beat_of_another_shape() {
        let (clear, doubtful) = (with_late_ectopic(0.99), with_late_ectopic(0.8));
        let spoilt = &clear.intervals()[99..=100];
        for name in ["textbook", "lipponen", "malik", "point-process", "remove", "linear", "dvc"] {
            let result = corrected(name, &clear);
            assert_eq!(
                result.edits,
                [Edit { time: spoilt[0].end, cause: Cause::Ectopic }],
                "{name}"
            );
            let is_kept = |own: &Interval| {
                own.origin == Origin::Measured
                    && spoilt.iter().any(|was| was.duration == own.duration)
            };
            assert!(!result.output.draws()[0].intervals().iter().any(is_kept), "{name}");
            assert_eq!(corrected(name, &doubtful).edits, [], "{name}");
        }
        assert_eq!(corrected("none", &clear).output.draws(), [clear]);
    }

    #[test]
    fn a_users_corrector_gets_every_interval_and_the_chances_if_there_are_any() {
        let series = with_late_ectopic(0.99);
        let asked = |series| request(1, 1, Input::blind(series), &Map::new());
        let sent: serde_json::Value = serde_json::from_str(&asked(&series)).unwrap();
        assert!(sent["other_shape"][99].as_f64().unwrap() > 0.98);
        assert!(!asked(&resting_series(9)).contains("other_shape"));

        let function = Arc::new(|time_s, rr_ms: Vec<f64>, chances: Vec<f64>| {
            assert!(rr_ms.len() == 200 && chances[99] > 0.98 && chances[100] < 0.02);
            Ok(vec![(Some(time_s), rr_ms)])
        });
        let loan = Loan::new("shapes", function);
        let method = Method::new("function", &format!("key = '{}'", loan.key)).unwrap();
        assert_eq!(method.correct(&series, 1).unwrap()[0].len(), 200);
    }
}
