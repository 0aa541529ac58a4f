//! The page of one recording: its intervals before and after correction, which can be zoomed.

use maud::{DOCTYPE, Markup, PreEscaped, html};
use rrbench_core::analysis::{Analysis, FeatureValue, Windows};
use rrbench_core::correct::Cause;
use rrbench_core::formats::Recording;
use rrbench_core::formats::events::Placed;
use rrbench_core::series::{Interval, Origin, Span};
use serde_json::{Value, json};

use super::figures::{Stretch, labelled, spectrum_and_poincare};
use super::in_words;
use crate::cohort::Row;
use crate::table::short_number;

const MOST_STRETCHES: usize = 8;
const MOST_ROWS: usize = 300;
const MOST_FEATURES: usize = 8;

pub(crate) struct RecordingPage<'a> {
    pub recording: &'a Recording,
    pub windows: &'a Windows<'a>,
    pub conditions: &'a [Placed],
    /// Names the recording and its subject.
    pub blank: &'a Row,
    pub rows: &'a [Row],
}

/// Three whole numbers for each: the ms since the last one ended, its length in ms, and 1 if it is estimated.
fn packed(intervals: &[Interval]) -> Vec<i64> {
    let mut previous = 0;
    let three = |own: &Interval| {
        let end = (1e3 * own.end).round() as i64;
        [
            end - std::mem::replace(&mut previous, end),
            (1e3 * own.duration).round() as i64,
            i64::from(own.origin == Origin::Estimated),
        ]
    };
    intervals.iter().flat_map(three).collect()
}

fn in_words_of(cause: Cause) -> &'static str {
    match cause {
        Cause::Filled => "lost beats filled in",
        Cause::Dropped => "long interval removed",
        Cause::Extra => "false beat removed",
        Cause::Ectopic => "early or late beat",
        Cause::Outlier => "outlier",
    }
}

impl RecordingPage<'_> {
    fn data(&self) -> Value {
        let correction = &self.windows.mended().correction;
        let sketch = self.recording.context.sketch.as_ref().map(|own| {
            // One character for each sample, from those that need no escape.
            let samples: String = own
                .samples
                .iter()
                .map(|&sample| char::from(if sample == 0 { b'!' } else { b'?' + sample / 4 }))
                .collect();
            json!({"rate": own.rate, "pauses": own.pauses, "samples": samples})
        });
        json!({
            "before": packed(self.recording.series.intervals()),
            "after": packed(correction.output.typical().map_or(&[], |series| series.intervals())),
            "edits": correction.edits.iter().map(|edit| json!([(1e3 * edit.time).round() / 1e3, in_words_of(edit.cause)])).collect::<Vec<_>>(),
            "conditions": self.conditions.iter().map(|own| json!([own.span.start, own.span.end, own.condition])).collect::<Vec<_>>(),
            "waveform": sketch,
        })
    }

    fn figure(&self, analysis: &Analysis) -> Markup {
        let output = &self.windows.mended().correction.output;
        let whole = [(self.blank.condition.as_str(), Span::ALL)]
            .into_iter()
            .filter(|_| self.conditions.is_empty());
        let spans = self
            .conditions
            .iter()
            .map(|own| (own.condition.as_str(), own.span))
            .chain(whole)
            .take(MOST_STRETCHES);
        let stretch = |(name, span)| {
            Some(Stretch {
                name,
                intervals: output.within(output.typical()?, span),
                density: self.windows.density(span).unwrap_or_default(),
            })
        };
        let settings = self.windows.spectrum();
        let figure = spectrum_and_poincare(
            &spans.filter_map(stretch).collect::<Vec<_>>(),
            [settings.lf[0], settings.lf[1], settings.hf[1]],
        );
        let picture = match figure.draw(crate::report::plot::Width::Screen) {
            Ok(drawing) => PreEscaped(drawing.svg().to_owned()),
            Err(error) => html! { (error) },
        };
        html! { figure { (picture) figcaption { "After correction by " (analysis.method().name()) "; of several draws, the most typical." } } }
    }

    fn table(&self, analysis: &Analysis) -> Markup {
        let cell = |own: &FeatureValue| {
            html! { td.number { @if let Ok(estimate) = own.estimate {
                (short_number(estimate.value))
                @if let Some([low, high]) = estimate.interval.filter(|[low, high]| low < high) { span.spread { (short_number(low)) "–" (short_number(high)) } }
            } } }
        };
        html! {
            div.table { table {
                thead { tr {
                    @for name in ["Condition", "From (s)", "To (s)", "Quality", "Missing (%)"] { th { (name) } }
                    @for feature in analysis.feature_set().features().iter().take(MOST_FEATURES) { th.number { (labelled(feature)) } }
                } }
                tbody { @for (row, window) in self.rows.iter().filter_map(|row| Some((row, row.window.as_ref()?))).take(MOST_ROWS) { tr {
                    td { (in_words(&row.condition)) }
                    @for seconds in [window.start, window.end] { td.number { (format!("{seconds:.0}")) } }
                    td class=(window.quality) { (window.quality) }
                    td.number { (format!("{:.0}", 100.0 * window.missing.share)) }
                    @for feature in window.features.iter().take(MOST_FEATURES) { (cell(feature)) }
                } } }
            } }
            p.small { "Below each value is its 90% interval, where it has any width. " a href="../features.csv" { "features.csv" } " has every window and feature." }
        }
    }

    pub fn html(&self, analysis: &Analysis) -> String {
        let (sketch, name) = (self.recording.context.sketch.as_ref(), &self.blank.file);
        // Nothing in the data can then close its element.
        let data = self.data().to_string().replace('<', "\\u003c");
        let page = html! {
            (DOCTYPE)
            html lang="en" {
                head {
                    meta charset="utf-8";
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";
                    title { (name) }
                    style { (PreEscaped(include_str!("../style.css"))) }
                }
                body {
                    p.study { a href="../report.html" { "Report" } " · subject " (self.blank.subject) }
                    h1 { (name) }
                    p.controls {
                        button #zoom-in { "Zoom in" } button #zoom-out { "Zoom out" } button #reset { "Whole recording" }
                        output #range {}
                    }
                    canvas #before height="200" aria-label="Intervals as recorded" {}
                    canvas #after height="200" aria-label="Intervals after correction" {}
                    @if sketch.is_some() { canvas #waveform height="170" aria-label="The waveform with its beats" {} }
                    p.small {
                        "Scroll to zoom, and drag to move. Grey bands are gaps, orange triangles mark the corrector's edits, and orange dots are intervals that it estimated. "
                        @if sketch.is_some_and(|own| !own.is_whole) { "Only the first hours of the waveform are kept. " }
                        output #pointed {}
                    }
                    (self.figure(analysis))
                    (self.table(analysis))
                    script #data type="application/json" { (PreEscaped(data)) }
                    script { (PreEscaped(include_str!("tachogram.js"))) }
                }
            }
        };
        page.into_string()
    }
}
