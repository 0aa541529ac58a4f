//! What an analysis finds in each window.

use std::collections::VecDeque;

use rayon::prelude::*;

use super::missing::{Lack, lacks};
use super::verdicts::{Judged, Verdicts};
use super::{Analysis, Estimate, Estimator, Mended, Missing, PastLimit, Quality, noise};
use crate::correct::{Note, NotedSpan};
use crate::features::{FeatureSet, OfCorrection, SpectrumSettings, Undefined};
use crate::numeric::stats::mean;
use crate::series::{Interval, Origin, Span};
use crate::species::Species;

/// A constant series leaves rounding noise below this, which is no variability.
const NOISE: f64 = 1e-9;

/// Windows that are measured together, in parallel.
const BATCH: usize = 256;

/// The results for one stretch of a recording.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Window {
    /// In seconds, on the recording's clock.
    pub start: f64,
    /// In seconds, on the recording's clock.
    pub end: f64,
    /// The intervals that were recorded in it.
    pub beats: usize,
    /// How far it can be trusted.
    pub quality: Quality,
    /// The position of its condition among those that were given.
    #[doc(hidden)]
    pub condition: usize,
    /// How much of it was not recorded.
    pub missing: Missing,
    /// The share of its recorded intervals that the corrector changed or left out, from 0 to 1.
    /// Taking out timing noise is no change.
    pub corrected_share: Result<f64, Undefined>,
    /// The share of its recorded beats that the corrector took as ectopic, from 0 to 1.
    pub ectopic_share: Result<f64, Undefined>,
    /// The standard deviation of the timing error that was taken out of its beats, in seconds.
    /// There is none where the beats were taken as exact.
    pub timing_noise: Option<f64>,
    /// The mean [quality](crate::Interval::quality) of its intervals, if they are from a waveform.
    pub signal_quality: Option<f64>,
    /// In the order in which they were asked for.
    pub features: Vec<FeatureValue>,
    /// What the corrector has to say of this stretch, each thing once.
    pub notes: Vec<Note>,
}

/// One feature in one window.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct FeatureValue {
    /// Such as `rmssd`.
    pub name: &'static str,
    /// Such as `ms`; empty for a ratio or a count.
    pub unit: &'static str,
    /// Its value with its interval, or why it has none.
    pub estimate: Result<Estimate, Undefined>,
    /// Set where more is missing than this feature is known to bear.
    pub past_limit: Option<PastLimit>,
    /// Its value in each draw, where they differ.
    #[doc(hidden)]
    pub draws: Vec<f64>,
}

/// The windows of one corrected recording, in time order. They are measured a few at a time, as
/// they are asked for.
pub struct Windows<'a> {
    mended: Mended<'a>,
    /// Each with the position of its condition.
    spans: std::vec::IntoIter<(usize, Span)>,
    /// Those that were asked for, and then RMSSD, on which the quality rests.
    features: FeatureSet,
    lacks: Vec<Lack>,
    verdicts: Verdicts,
    keeps_fibrillation: bool,
    /// By their start, each with the latest end so far.
    notes: Vec<(NotedSpan, f64)>,
    ready: VecDeque<Window>,
    /// Windows without a beat that were left out.
    #[doc(hidden)]
    pub left_out: usize,
}

impl<'a> Windows<'a> {
    pub(super) fn new(
        analysis: &Analysis,
        mended: Mended<'a>,
        spans: Vec<(usize, Span)>,
        features: &FeatureSet,
        left_out: usize,
    ) -> Self {
        let mut notes: Vec<(NotedSpan, f64)> =
            mended.correction.notes.iter().map(|&noted| (noted, noted.span.end)).collect();
        notes.sort_by(|a, b| a.0.span.start.total_cmp(&b.0.span.start));
        (1..notes.len()).for_each(|index| notes[index].1 = notes[index].1.max(notes[index - 1].1));
        Self {
            spans: spans.into_iter(),
            features: features.and_rmssd(),
            lacks: lacks(&mended.input),
            verdicts: Verdicts::new(analysis.method(), &mended),
            keeps_fibrillation: analysis.keeps_fibrillation,
            mended,
            notes,
            ready: VecDeque::new(),
            left_out,
        }
    }

    #[doc(hidden)]
    pub fn mended(&self) -> &Mended<'a> {
        &self.mended
    }

    #[doc(hidden)]
    pub fn spectrum(&self) -> &SpectrumSettings {
        self.features.settings()
    }

    /// The spectrum of the most typical draw in `span`, as Hz and ms²/Hz.
    #[doc(hidden)]
    pub fn density(&self, span: Span) -> Option<Vec<(f64, f64)>> {
        let output = &self.mended.correction.output;
        self.features.evaluator().density(output.within(output.typical()?, span))
    }

    fn notes(&self, span: Span) -> Vec<Note> {
        let later = &self.notes[self.notes.partition_point(|&(_, end)| end <= span.start)..];
        let mut notes = Vec::new();
        for (noted, _) in later.iter().take_while(|(noted, _)| noted.span.start < span.end) {
            if noted.span.end > span.start && !notes.contains(&noted.note) {
                notes.push(noted.note);
            }
        }
        notes
    }

    fn measure(&self, estimator: &mut Estimator, (condition, span): (usize, Span)) -> Window {
        let (input, notes) = (&self.mended.input, self.notes(span));
        let missing = Missing::in_window(input, &self.lacks, span);
        let mut estimates = estimator.in_window(&self.mended.correction.output, span).to_vec();
        let rmssd = estimates.pop().and_then(Result::ok).map(without_noise);
        let is_human = input.species() == Species::Human;
        let judged = self.verdicts.within(&self.mended, span);
        let features = self.features.features().iter().zip(estimates).enumerate();
        let features = features.map(|(index, (feature, estimate))| FeatureValue {
            name: &feature.name,
            unit: feature.unit,
            estimate: (feature.of_correction())
                .map_or(estimate, |which| judged.and_then(|own| of_correction(which, own)))
                .map(without_noise),
            past_limit: PastLimit::of(&feature.name, missing).filter(|_| is_human),
            draws: estimator.draws(index).to_vec(),
        });
        let qualities: Vec<f64> = input.within(span).iter().filter_map(Interval::quality).collect();
        let beats = input.within(span).iter().filter(|own| own.origin == Origin::Measured).count();
        Window {
            start: span.start,
            end: span.end,
            beats,
            quality: Quality::of(rmssd, beats, missing, &notes, self.keeps_fibrillation),
            condition,
            missing,
            corrected_share: judged.and_then(Judged::corrected_share),
            ectopic_share: judged.and_then(Judged::ectopic_share),
            timing_noise: noise::taken_out(&self.mended, span),
            signal_quality: (!qualities.is_empty()).then(|| mean(&qualities)),
            features: features.collect(),
            notes,
        }
    }
}

impl Iterator for Windows<'_> {
    type Item = Window;

    fn next(&mut self) -> Option<Window> {
        if self.ready.is_empty() && !crate::stop::is_asked() {
            let spans: Vec<(usize, Span)> = self.spans.by_ref().take(BATCH).collect();
            let estimator = || Estimator::new(&self.features);
            self.ready = spans
                .into_par_iter()
                .map_init(estimator, |estimator, span| self.measure(estimator, span))
                .collect();
        }
        self.ready.pop_front()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let count = self.spans.len() + self.ready.len();
        (count, Some(count))
    }
}

impl ExactSizeIterator for Windows<'_> {}

/// It has no interval: the doubt lies in which beats are ectopic, and only one reading of that is kept.
fn of_correction(which: OfCorrection, judged: Judged) -> Result<Estimate, Undefined> {
    let value = match which {
        OfCorrection::CorrectedShare => 100.0 * judged.corrected_share()?,
        OfCorrection::EctopicShare => 100.0 * judged.ectopic_share()?,
        OfCorrection::TurbulenceOnset => judged.turbulence()?.onset,
        OfCorrection::TurbulenceSlope => judged.turbulence()?.slope,
    };
    Ok(Estimate { value, interval: None })
}

fn without_noise(Estimate { value, interval }: Estimate) -> Estimate {
    let clean = |number: f64| if number.abs() < NOISE { 0.0 } else { number };
    Estimate { value: clean(value), interval: interval.map(|ends| ends.map(clean)) }
}
