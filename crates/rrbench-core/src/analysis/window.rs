//! What an analysis finds in each window.

use super::missing::{Lack, lacks};
use super::{Estimate, Estimator, Mended, Missing, PastLimit, noise};
use crate::correct::{Note, NotedSpan};
use crate::features::{FeatureSet, Undefined};
use crate::numeric::stats::mean;
use crate::series::{Interval, Span};
use crate::species::Species;

/// A constant series leaves rounding noise below this, which is no variability.
const NOISE: f64 = 1e-9;

/// The results for one stretch of a recording.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Window {
    /// In seconds, on the recording's clock.
    pub start: f64,
    /// In seconds, on the recording's clock.
    pub end: f64,
    /// How much of it was not recorded.
    pub missing: Missing,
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
}

/// The windows of one corrected recording, in time order. Each is measured when it is asked for.
pub struct Windows<'a> {
    mended: Mended<'a>,
    spans: std::vec::IntoIter<Span>,
    features: &'a FeatureSet,
    estimator: &'a mut Estimator,
    lacks: Vec<Lack>,
    /// The notes that no window has reached yet, the earliest last; and those that the last one met.
    notes_ahead: Vec<NotedSpan>,
    notes_here: Vec<NotedSpan>,
}

impl<'a> Windows<'a> {
    pub(super) fn new(
        mended: Mended<'a>,
        spans: Vec<Span>,
        features: &'a FeatureSet,
        estimator: &'a mut Estimator,
    ) -> Self {
        let mut notes_ahead = mended.correction.notes.clone();
        notes_ahead.sort_by(|a, b| b.span.start.total_cmp(&a.span.start));
        let (lacks, spans) = (lacks(&mended.input), spans.into_iter());
        Self { mended, spans, features, estimator, lacks, notes_ahead, notes_here: Vec::new() }
    }

    #[doc(hidden)]
    pub fn mended(&self) -> &Mended<'a> {
        &self.mended
    }

    fn notes(&mut self, span: Span) -> Vec<Note> {
        let reached = || self.notes_ahead.pop_if(|noted| noted.span.start < span.end);
        self.notes_here.extend(std::iter::from_fn(reached));
        self.notes_here.retain(|noted| noted.span.end > span.start);
        let mut notes = Vec::new();
        for noted in &self.notes_here {
            if !notes.contains(&noted.note) {
                notes.push(noted.note);
            }
        }
        notes
    }
}

impl Iterator for Windows<'_> {
    type Item = Window;

    fn next(&mut self) -> Option<Window> {
        let span = self.spans.next()?;
        let missing = Missing::in_window(&self.mended.input, &self.lacks, span);
        let estimates = self.estimator.in_window(&self.mended.correction.output, span);
        let is_human = self.mended.input.species() == Species::Human;
        let features = self.features.features().iter().zip(estimates);
        let features = features.map(|(feature, estimate)| FeatureValue {
            name: &feature.name,
            unit: feature.unit,
            estimate: estimate.map(without_noise),
            past_limit: PastLimit::of(&feature.name, missing).filter(|_| is_human),
        });
        let features = features.collect();
        let qualities: Vec<f64> =
            self.mended.input.within(span).iter().filter_map(Interval::quality).collect();
        Some(Window {
            start: span.start,
            end: span.end,
            missing,
            timing_noise: noise::taken_out(&self.mended, span),
            signal_quality: (!qualities.is_empty()).then(|| mean(&qualities)),
            features,
            notes: self.notes(span),
        })
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.spans.size_hint()
    }
}

impl ExactSizeIterator for Windows<'_> {}

fn without_noise(Estimate { value, interval }: Estimate) -> Estimate {
    let clean = |number: f64| if number.abs() < NOISE { 0.0 } else { number };
    Estimate { value: clean(value), interval: interval.map(|ends| ends.map(clean)) }
}
