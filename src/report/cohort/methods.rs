//! A paragraph on how the numbers were made, ready for a paper.

use rrbench_core::analysis::Analysis;
use rrbench_core::features::SpectrumSettings;
use rrbench_core::wording::counted;
use rrbench_core::{Note, Quality};

use super::summary::changed;
use crate::cohort::{
    Comparison, Fibrillation, NARROW_RULE, Row, SHARES_RULE, distinct, is_share, shares,
};

/// What the recordings were like.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Provenance {
    pub has_waveforms: bool,
    pub has_noise: bool,
}

impl Provenance {
    pub fn and(self, other: Self) -> Self {
        Self {
            has_waveforms: self.has_waveforms || other.has_waveforms,
            has_noise: self.has_noise || other.has_noise,
        }
    }
}

const TASK_FORCE: &str = "Task Force of the European Society of Cardiology and the North American Society of Pacing and Electrophysiology, Circulation 93:1043, 1996";
const HOLM: &str = "Holm, Scand. J. Stat. 6:65, 1979";
const DETRENDING: &str = "Tarvainen et al., IEEE Trans. Biomed. Eng. 49(2):172, 2002";

/// By the start of a method's or a feature's name.
const SOURCES: [(&str, &str); 8] = [
    ("lipponen", "Lipponen and Tarvainen, J. Med. Eng. Technol. 43(3):173, 2019"),
    ("dvc", "Benchekroun et al., Sensors 22(5):1984, 2022"),
    ("gap-", "Cajal et al., Sensors 22(15):5774, 2022"),
    ("sampen", "Richman and Moorman, Am. J. Physiol. 278:H2039, 2000"),
    ("apen", "Pincus, PNAS 88:2297, 1991"),
    ("dfa", "Peng et al., Chaos 5:82, 1995"),
    ("deceleration", "Bauer et al., Lancet 367:1674, 2006"),
    ("turbulence", "Bauer et al., J. Am. Coll. Cardiol. 52:1353, 2008"),
];

#[derive(Default)]
struct Citations(Vec<&'static str>);

impl Citations {
    fn cite(&mut self, source: &'static str) -> String {
        if !self.0.contains(&source) {
            self.0.push(source);
        }
        format!(" [{}]", 1 + self.0.iter().take_while(|known| **known != source).count())
    }

    fn of(&mut self, name: &str) -> String {
        SOURCES
            .iter()
            .find(|(start, _)| name.starts_with(start))
            .map(|(_, source)| self.cite(source))
            .unwrap_or_default()
    }
}

/// Whether the method gives intervals, going by the values that could have had one.
fn has_intervals(rows: &[Row], analysis: &Analysis) -> bool {
    let corrected = rows.iter().filter(|row| !row.has_fibrillation()).flat_map(|row| &row.window);
    corrected
        .filter(|window| !window.notes.contains(&Note::TooFewIntervals))
        .flat_map(|window| window.features.iter().zip(analysis.feature_set().features()))
        .filter(|(_, feature)| !feature.needs_correction())
        .filter_map(|(own, _)| Some(own.estimate.ok()?.interval.is_some()))
        .max()
        .unwrap_or(analysis.method().corrector().retimes())
}

pub(crate) struct Methods {
    pub paragraph: String,
    /// What its numbers in brackets cite.
    pub sources: Vec<String>,
    pub quality_rule: String,
}

impl Methods {
    pub fn of(
        rows: &[Row],
        comparisons: &[Comparison],
        analysis: &Analysis,
        provenance: Provenance,
        fibrillation: Option<Fibrillation>,
    ) -> Self {
        let has_intervals = has_intervals(rows, analysis);
        let measured = analysis.feature_set().features();
        let (mut cited, method) = (Citations::default(), analysis.method());
        let mut sentences = vec![format!(
            "Recordings of {} were analysed with rrbench {}.",
            counted(distinct(rows.iter().map(|row| &row.subject)).len(), "subject"),
            env!("CARGO_PKG_VERSION")
        )];
        if provenance.has_waveforms {
            sentences.push(
            "In waveforms, beats were found and timed by matching each recording's own beat shape."
                .to_owned(),
        );
        }
        sentences.push(match method.corrector() {
        corrector if corrector.changes_nothing() => "Intervals were not corrected.".to_owned(),
        corrector if corrector.retimes() => format!(
            "Lost, false and premature beats were corrected by multiple imputation under a model fitted to each recording (the method {}){}. \
             Each value is the median over the imputed series, with the central 90% of them as its interval.",
            method.name(),
            if provenance.has_noise { ", which also inferred the heart's beat times from the sensor's noisy ones" } else { "" }
        ),
        _ => format!("Intervals were corrected by the method {}{}.", method.name(), cited.of(method.name())),
    });
        if !method.corrector().changes_nothing() {
            let each = rows.iter().flat_map(|row| &row.window).map(shares);
            sentences.extend(changed(each.map(|own| own.map(|share| share.unwrap_or(f64::NAN)))));
        }
        let SpectrumSettings { detrend, rate, segment, lf, hf, .. } =
            analysis.feature_set().settings();
        if *detrend > 0.0 {
            sentences.push(format!(
                "Slow trends were removed by smoothness priors with λ = {detrend}{}.",
                cited.cite(DETRENDING)
            ));
        }
        let standard = cited.cite(TASK_FORCE);
        let features: Vec<String> =
            measured.iter().map(|own| format!("{}{}", own.label, cited.of(&own.name))).collect();
        let whole =
            if rows.iter().all(|row| row.condition.is_empty()) { "recording" } else { "condition" };
        let windows =
            analysis.windowing().map_or(format!("over the whole of each {whole}"), |own| {
                format!(
                    "in windows of {} s, one every {} s, that lay wholly inside one {whole}",
                    own.length, own.step
                )
            });
        sentences.push(format!(
            "These features{standard} were computed {windows}: {}.",
            features.join(", ")
        ));
        let is_of_band = |part: &str| ["vlf", "lf", "hf", "tp"].contains(&part);
        let spectral: Vec<_> =
            measured.iter().filter(|own| own.name.split('_').any(is_of_band)).collect();
        // The label of any other estimator's feature names that estimator, in brackets.
        if spectral.iter().any(|own| !own.label.ends_with(')')) {
            sentences.push(format!(
            "For Welch's spectra, intervals were resampled at {rate} Hz by a cubic spline, and segments of {segment} s overlapped by half."
        ));
        }
        if !spectral.is_empty() {
            sentences.push(format!(
            "The low-frequency (LF) band was {}–{} Hz and the high-frequency (HF) band {}–{} Hz.",
            lf[0], lf[1], hf[0], hf[1]
        ));
        }
        let unusable = rows.iter().filter(|row| row.quality() == Quality::Unusable).count();
        sentences.push(Quality::rule(has_intervals).replace("window is", "window was rated"));
        sentences.extend(fibrillation.map(|own| {
            own.sentence().unwrap_or_else(|| "No window was taken for fibrillation.".to_owned())
        }));
        if !comparisons.is_empty() {
            sentences.push(format!(
            "Unusable windows ({unusable} of {}) were left out{}, and the other values averaged for each subject and condition. Conditions were compared by \
             paired t tests{}. P values were adjusted by Holm's method{} over all {}.",
            rows.len(),
            if has_intervals { format!(", apart from {NARROW_RULE}") } else { String::new() },
            if has_intervals { ", with the variance raised by the uncertainty that the subjects' imputed values share" } else { "" },
            cited.cite(HOLM),
            counted(comparisons.iter().filter(|own| !own.p.is_nan()).count(), "test")
        ));
            sentences.extend(
                measured.iter().any(|own| is_share(&own.name)).then(|| SHARES_RULE.to_owned()),
            );
        }
        Self {
            paragraph: sentences.join(" "),
            sources: cited.0.iter().map(|source| format!("{source}.")).collect(),
            quality_rule: Quality::rule(has_intervals),
        }
    }
}
