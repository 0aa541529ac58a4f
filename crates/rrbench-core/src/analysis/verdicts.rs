//! What a corrector made of each recorded interval, and the features that follow from that.

use std::ops::Range;

use super::{Mended, Method};
use crate::correct::{Cause, Output};
use crate::features::{Turbulence, Undefined, Value, Verdict};
use crate::series::{Interval, Origin, SAME_TIME, Span};
use crate::species::Species;

pub(super) struct Verdicts {
    /// One for each interval that the corrector was given; none if it gives no intervals.
    each: Option<Vec<Verdict>>,
    /// Why ectopic beats cannot be counted, if they cannot.
    ectopy: Result<(), Undefined>,
}

/// The recorded intervals of one window, with their verdicts.
#[derive(Clone, Copy)]
pub(super) struct Judged<'a> {
    recorded: &'a [Interval],
    verdicts: &'a [Verdict],
    ectopy: Result<(), Undefined>,
    species: Species,
}

impl Verdicts {
    pub fn new(method: &Method, Mended { input, correction, .. }: &Mended) -> Self {
        let recorded = input.intervals();
        let ectopic = || correction.edits.iter().filter(|edit| edit.cause == Cause::Ectopic);
        let each = kept_or_changed(recorded, &correction.output).map(|mut each| {
            for noted in correction.notes.iter().filter(|noted| noted.note.leaves_uncorrected()) {
                let stretch = each[inside(noted.span, recorded)].iter_mut();
                stretch
                    .filter(|own| **own == Verdict::Accepted)
                    .for_each(|own| *own = Verdict::Unjudged);
            }
            for index in ectopic().filter_map(|edit| closed_at(edit.time, recorded)) {
                each[index] = Verdict::Ectopic;
            }
            each
        });
        // A user's program shows that it can by naming one.
        let has_named_one = method.corrector().starts_program() && ectopic().next().is_some();
        let ectopy = match has_named_one || method.corrector().tells_ectopic() {
            _ if input.is_screened() => Err(Undefined::LabelledBeatsLeftOut),
            true => Ok(()),
            false => Err(Undefined::EctopyNotTold),
        };
        Self { each, ectopy }
    }

    /// `mended` is what they were made from.
    pub fn within<'a>(&'a self, mended: &'a Mended, span: Span) -> Result<Judged<'a>, Undefined> {
        let range = inside(span, mended.input.intervals());
        Ok(Judged {
            verdicts: &self.each.as_ref().ok_or(Undefined::NoIntervals)?[range.clone()],
            recorded: &mended.input.intervals()[range],
            ectopy: self.ectopy,
            species: mended.input.species(),
        })
    }
}

impl Judged<'_> {
    /// From 0 to 1.
    pub fn corrected_share(self) -> Value {
        self.share(&[Verdict::Changed, Verdict::Ectopic])
    }

    /// From 0 to 1.
    pub fn ectopic_share(self) -> Value {
        self.ectopy?;
        if self.verdicts.contains(&Verdict::Unjudged) {
            Err(Undefined::LeftUncorrected)
        } else {
            self.share(&[Verdict::Ectopic])
        }
    }

    pub fn turbulence(self) -> Result<Turbulence, Undefined> {
        self.ectopy?;
        if self.species != Species::Human {
            Err(Undefined::HumanLimits)
        } else {
            Turbulence::of(self.recorded, self.verdicts)
        }
    }

    fn share(self, counted: &[Verdict]) -> Value {
        let all = self.recorded.iter().zip(self.verdicts);
        let measured = all.filter(|(own, _)| own.origin == Origin::Measured);
        let some = measured.clone().filter(|(_, verdict)| counted.contains(verdict)).count();
        match measured.count() {
            0 => Err(Undefined::TooFewIntervals),
            all => Ok(some as f64 / all as f64),
        }
    }
}

fn inside(span: Span, recorded: &[Interval]) -> Range<usize> {
    span.select(recorded, |own| own.end)
}

/// By the most typical draw. What an earlier correction estimated is never accepted as a heart's own.
fn kept_or_changed(recorded: &[Interval], output: &Output) -> Option<Vec<Verdict>> {
    let (mut each, mut next) = (vec![Verdict::Changed; recorded.len()], 0);
    for (index, own) in output.typical()?.intervals().iter().enumerate() {
        let end = match output {
            Output::Joined { recorded_at, .. } => recorded_at[index],
            _ => own.end,
        };
        // A retimed interval has moved a little, so it is known by its middle.
        let middle = end - own.duration / 2.0;
        next += recorded[next..].iter().take_while(|was| was.end < middle).count();
        let is_kept = |was: &Interval| match own.origin {
            Origin::Retimed => was.start() < middle,
            _ => (was.end - end).abs().max((was.duration - own.duration).abs()) <= SAME_TIME,
        };
        if recorded.get(next).is_some_and(|was| was.origin != Origin::Estimated && is_kept(was)) {
            each[next] = Verdict::Accepted;
        }
    }
    Some(each)
}

/// The interval that the beat at `time` closes. A later pass of a corrector may have moved the beat.
fn closed_at(time: f64, recorded: &[Interval]) -> Option<usize> {
    let later = recorded.partition_point(|own| own.end < time);
    let distance = |index: &usize| (recorded[*index].end - time).abs();
    (later.saturating_sub(1)..recorded.len().min(later + 1))
        .min_by(|a, b| distance(a).total_cmp(&distance(b)))
        .filter(|index| distance(index) < recorded[*index].duration)
}

#[cfg(test)]
mod tests {
    use crate::analysis::{Analysis, Window};
    use crate::features::Undefined;
    use crate::series::RrSeries;
    use crate::testing::{assert_close, resting_series};

    /// Of 199 intervals, four are those of two premature beats, and one hides a lost beat.
    fn faulty() -> RrSeries {
        let mut beats = resting_series(200).beats();
        beats[50] -= 0.3;
        beats[100] -= 0.3;
        beats.remove(150);
        RrSeries::from_beats(&beats).unwrap()
    }

    fn whole(method: &str, series: &RrSeries) -> Window {
        Analysis::new(method, "").unwrap().run(series).unwrap().next().unwrap()
    }

    #[test]
    fn changed_intervals_and_ectopic_beats_are_counted_and_retiming_is_no_change() {
        for (method, series) in
            [("posterior", faulty()), ("posterior", faulty().optical()), ("textbook", faulty())]
        {
            let Window { corrected_share, ectopic_share, .. } = whole(method, &series);
            let counts = [corrected_share, ectopic_share].map(|share| 199.0 * share.unwrap());
            assert_close(&counts, &[5.0, 2.0], 1e-9);
        }
    }

    #[test]
    fn a_method_that_cannot_tell_ectopic_beats_gives_no_share_of_them() {
        let shares = |method| {
            let window = whole(method, &faulty());
            (window.corrected_share, window.ectopic_share)
        };
        assert_eq!(shares("none"), (Ok(0.0), Err(Undefined::EctopyNotTold)));
        assert_eq!(shares("kubios-threshold"), (Ok(5.0 / 199.0), Err(Undefined::EctopyNotTold)));
        assert_eq!(shares("heart-timing").0, Err(Undefined::NoIntervals));
    }

    #[test]
    fn every_method_counts_as_many_changes_as_it_reports_for_the_file() {
        let series = faulty();
        for entry in crate::correct::REGISTRY {
            let Ok(mut analysis) = Analysis::new(entry.name, "") else { continue };
            let method = crate::analysis::Method::new(entry.name, "");
            let (Ok(method), Ok(mut windows)) = (method, analysis.run(&series)) else { continue };
            let mut changes = crate::analysis::Changes::default();
            changes.add(windows.mended());
            let count = 199.0 * windows.next().unwrap().corrected_share.unwrap();
            let told = changes.describe(&method, &crate::wording::Vocabulary::KEYS).join("\n");
            assert!(told.contains(&format!("changed {count:.0} of 199")), "{count}: {told}");
        }
    }
}
