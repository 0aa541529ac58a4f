//! The page of one recording: its intervals before and after correction, which can be zoomed.

use maud::{Markup, PreEscaped, html};
use rayon::prelude::*;
use rrbench_core::analysis::{Analysis, FeatureValue, Windows};
use rrbench_core::correct::Cause;
use rrbench_core::error::{Error, Result};
use rrbench_core::formats::Recording;
use rrbench_core::formats::events::Placed;
use rrbench_core::series::{Interval, Origin, Span, runs};
use rrbench_core::wording::counted;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::figures::{Stretch, labelled, spectrum_and_poincare};
use super::summary::percent;
use super::{ANALYSE_AGAIN, in_words};
use crate::cohort::{Findings, Row, is_share, shares};
use crate::folder::Staging;
use crate::report::plot::Width;
use crate::report::shell::document_with_script;
use crate::table::short_number;

/// More points than this would only darken a cloud.
const MOST_POINTS: usize = 2500;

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

/// All that a page shows. It is stored beside the page, which can then be drawn without the recording.
#[derive(Serialize, Deserialize)]
struct Shown {
    subject: String,
    file: String,
    method: String,
    /// For the page's script.
    traces: Value,
    /// None without a waveform.
    is_waveform_whole: Option<bool>,
    stretches: Vec<Stretch>,
    /// Of the bands, in Hz.
    edges: [f64; 3],
    /// The headings of the windows' values.
    features: Vec<String>,
    windows: Vec<ShownWindow>,
}

#[derive(Serialize, Deserialize)]
struct ShownWindow {
    condition: String,
    span: [f64; 2],
    quality: String,
    missing_share: f64,
    /// Corrected and ectopic, in %. An older folder has neither.
    #[serde(default)]
    shares: [Option<f64>; 2],
    /// Each with its interval, if that has any width.
    values: Vec<Option<(f64, Option<[f64; 2]>)>>,
}

/// The name of the file that holds what the `page` shows.
fn stored_as(page: &str) -> String {
    format!("{}.json", page.trim_end_matches(".html"))
}

/// Returns what to tell the user, if some pages had to stay as they are.
pub(crate) fn redraw_recordings(findings: &Findings, staging: &Staging) -> Result<Option<String>> {
    let redraw = |page: &String| {
        // The manifest names the pages, and anyone can edit it.
        let name = page.strip_prefix("recordings/").filter(|name| !name.contains(['/', '\\']));
        let stored = name.and_then(|_| std::fs::read(findings.folder.join(stored_as(page))).ok());
        match stored.and_then(|bytes| serde_json::from_slice::<Shown>(&bytes).ok()) {
            Some(shown) => staging.write(page, shown.html()?.as_bytes()).map(|()| None),
            None => Ok(Some(stored_as(page))),
        }
    };
    let pages: Vec<&String> = findings.remarks.pages.values().collect();
    let lacking = pages.into_par_iter().map(redraw).collect::<Result<Vec<_>>>()?;
    let lacking: Vec<String> = lacking.into_iter().flatten().collect();
    Ok(lacking.first().map(|first| {
        format!(
            "the folder lacks the beats behind {} of recordings (such as {first}), so those stay as they are; {ANALYSE_AGAIN} them anew",
            counted(lacking.len(), "page")
        )
    }))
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
    fn traces(&self) -> Value {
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

    fn stretches(&self) -> Vec<Stretch> {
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
        let count = self.conditions.len().clamp(1, MOST_STRETCHES);
        let stretch = |(name, span): (&str, Span)| {
            let intervals = output.within(output.typical()?, span);
            let ms = |own: &Interval| (1e4 * own.duration).round() / 10.0;
            let pairs = runs(intervals).flat_map(|run| run.windows(2));
            let pairs = pairs.step_by((intervals.len() * count).div_ceil(MOST_POINTS).max(1));
            let mut density = self.windows.density(span).unwrap_or_default();
            density.retain(|(hertz, power)| hertz.is_finite() && power.is_finite());
            let pairs = pairs.map(|pair| (ms(&pair[0]), ms(&pair[1]))).collect();
            Some(Stretch { name: name.to_owned(), pairs, density })
        };
        spans.filter_map(stretch).collect()
    }

    /// Stages the page under this `name`, and beside it what it shows.
    pub fn write(&self, name: &str, analysis: &Analysis, staging: &Staging) -> Result<()> {
        let value = |own: &FeatureValue| {
            let estimate = own.estimate.ok().filter(|own| own.value.is_finite())?;
            let has_width = |[low, high]: &[f64; 2]| low < high && (high - low).is_finite();
            Some((estimate.value, estimate.interval.filter(has_width)))
        };
        let (bands, features) = (self.windows.spectrum(), analysis.feature_set().features());
        // The shares have columns of their own.
        let others = (0..features.len()).filter(|&index| !is_share(&features[index].name));
        let listed: Vec<usize> = others.take(MOST_FEATURES).collect();
        let window = |row: &Row| {
            row.window.as_ref().map(|window| ShownWindow {
                condition: row.condition.clone(),
                span: [window.start, window.end],
                quality: window.quality.to_string(),
                missing_share: 100.0 * window.missing.share,
                shares: shares(window).map(Result::ok),
                values: listed.iter().map(|&index| value(&window.features[index])).collect(),
            })
        };
        let shown = Shown {
            subject: self.blank.subject.clone(),
            file: self.blank.file.clone(),
            method: analysis.method().name().to_owned(),
            traces: self.traces(),
            is_waveform_whole: self.recording.context.sketch.as_ref().map(|own| own.is_whole),
            stretches: self.stretches(),
            edges: [bands.lf[0], bands.lf[1], bands.hf[1]],
            features: listed.iter().map(|&index| labelled(features[index])).collect(),
            windows: self.rows.iter().filter_map(window).take(MOST_ROWS).collect(),
        };
        staging.write(&stored_as(name), &serde_json::to_vec(&shown).map_err(Error::new)?)?;
        staging.write(name, shown.html()?.as_bytes())
    }
}

impl Shown {
    fn table(&self) -> Markup {
        let is_known = |which: usize| self.windows.iter().any(|own| own.shares[which].is_some());
        let shares = ["Corrected (%)", "Ectopic (%)"].into_iter().enumerate();
        let shares: Vec<_> = shares.filter(|&(which, _)| is_known(which)).collect();
        html! {
            div.table { table {
                thead { tr {
                    @for name in ["Condition", "From (s)", "To (s)", "Quality", "Missing (%)"] { th { (name) } }
                    @for (_, name) in &shares { th.number { (name) } }
                    @for feature in &self.features { th.number { (feature) } }
                } }
                tbody { @for window in &self.windows { tr {
                    td { (in_words(&window.condition)) }
                    @for seconds in window.span { td.number { (format!("{seconds:.0}")) } }
                    td class=(window.quality) { (window.quality) }
                    td.number { (format!("{:.0}", window.missing_share)) }
                    @for (which, _) in &shares { td.number { (window.shares[*which].map(percent).unwrap_or_default()) } }
                    @for own in &window.values { td.number { @if let Some((value, interval)) = *own {
                        (short_number(value))
                        @if let Some([low, high]) = interval { span.spread { (short_number(low)) "–" (short_number(high)) } }
                    } } }
                } } }
            } }
            p.small { "Below each value is its 90% interval, where it has any width. " a href="../features.csv" { "features.csv" } " has every window and feature." }
        }
    }

    fn html(&self) -> Result<String> {
        let figure = spectrum_and_poincare(&self.stretches, self.edges).draw(Width::Screen)?;
        let body = html! {
            p.study { a href="../report.html" { "Report" } " · subject " (self.subject) }
            h1 { (self.file) }
            p.controls {
                button #zoom-in { "Zoom in" } button #zoom-out { "Zoom out" } button #reset { "Whole recording" }
                output #range {}
            }
            canvas #before height="200" aria-label="Intervals as recorded" {}
            canvas #after height="200" aria-label="Intervals after correction" {}
            @if self.is_waveform_whole.is_some() { canvas #waveform height="170" aria-label="The waveform with its beats" {} }
            p.small {
                "Scroll to zoom, and drag to move. Grey bands are gaps, orange triangles mark the corrector's edits, and orange dots are intervals that it estimated. "
                @if self.is_waveform_whole == Some(false) { "Only the first hours of the waveform are kept. " }
                output #pointed {}
            }
            figure { (PreEscaped(figure.svg())) figcaption { "After correction by " (self.method) "; of several draws, the most typical." } }
            (self.table())
        };
        Ok(document_with_script(&self.file, body, include_str!("tachogram.js"), &self.traces))
    }
}
