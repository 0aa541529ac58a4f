//! What a method did to a recording, or to all those of a file.

use std::collections::BTreeMap;

use super::noise::{self, OpticalSign};
use super::{Mended, Method, breathing};
use crate::correct::{Cause, Output};
use crate::features::{FeatureSet, SpectrumSettings};
use crate::series::{DROP_OUT, Interval, Origin, SAME_TIME};
use crate::timing::Timing;
use crate::wording::{Vocabulary, counted};

#[derive(Debug, Default)]
pub struct Changes {
    trimmed: usize,
    intervals: usize,
    changed: usize,
    estimated: usize,
    gaps_left: usize,
    causes: BTreeMap<Cause, usize>,
    is_joined: bool,
    retimed: usize,
    /// The sum over the retimed intervals of the variance that was taken out of a beat.
    noise_variance: f64,
    /// What suggests an optical sensor in a recording whose beats were taken as exact.
    optical_sign: Option<OpticalSign>,
    /// Breathing above the HF band, in Hz, and a band that would hold it.
    fast_breathing: Option<(f64, [f64; 2])>,
}

impl Changes {
    pub fn add(&mut self, mended: &Mended) {
        let Mended { input, trimmed, correction } = mended;
        self.trimmed += trimmed;
        self.intervals += input.len();
        correction.edits.iter().for_each(|edit| *self.causes.entry(edit.cause).or_default() += 1);
        let Some(output) = correction.output.typical() else { return };
        let mut originals = input.intervals().iter().peekable();
        let mut kept =
            output.intervals().iter().filter(|own| own.origin == Origin::Retimed).count();
        self.retimed += kept;
        self.noise_variance +=
            kept as f64 * noise::taken_out(mended, input.span()).unwrap_or(0.0).powi(2);
        for (index, interval) in output.intervals().iter().enumerate() {
            let end = match &correction.output {
                Output::Joined { recorded_at, .. } => recorded_at[index],
                _ => interval.end,
            };
            self.is_joined |= (end - interval.end).abs() > 1e-3;
            while originals.next_if(|original| original.end < end - SAME_TIME).is_some() {}
            let is_same = |original: &&Interval| {
                interval.origin != Origin::Retimed
                    && original.end <= end + SAME_TIME
                    && (original.duration - interval.duration).abs() <= SAME_TIME
            };
            match originals.next_if(is_same) {
                Some(_) => kept += 1,
                None => self.estimated += usize::from(interval.origin == Origin::Estimated),
            }
        }
        self.changed += input.len() - kept;
        self.gaps_left += output.gaps().count();
    }

    /// Looks for timing noise in a recording whose sensor is not known.
    pub fn look_for_noise(&mut self, mended: &Mended) {
        if mended.input.timing() == Timing::Exact {
            self.optical_sign = self.optical_sign.or_else(|| noise::optical_sign(mended));
        }
    }

    /// Looks for breathing above the HF band of `settings`, if one of the `features` rests on that.
    pub fn look_at_breathing(
        &mut self,
        mended: &Mended,
        features: &FeatureSet,
        settings: &SpectrumSettings,
    ) {
        let needs_hf = |name: &str| name.contains("hf") || name.starts_with("lf_nu");
        if self.fast_breathing.is_none()
            && features.features().iter().any(|own| needs_hf(&own.name))
        {
            // Breathing wanders, so the band leaves room above it.
            let band = |hertz: f64| {
                [settings.hf[0], ((12.5 * hertz).ceil() / 10.0).min(settings.rate / 2.0)]
            };
            self.fast_breathing =
                breathing::above_hf(&mended.input, settings).map(|hertz| (hertz, band(hertz)));
        }
    }

    /// One sentence a line.
    pub fn describe(
        &self,
        method: &Method,
        Vocabulary { choice, entry, .. }: &Vocabulary,
    ) -> Vec<String> {
        let mut lines = Vec::new();
        if self.trimmed > 0 {
            let count = counted(self.trimmed, "drop-out");
            lines.push(format!("left out {count} (over {DROP_OUT} s) at the start or the end"));
        }
        if self.intervals == 0 {
            return lines;
        }
        let mut summary = format!(
            "{} changed {} of {}, estimated {}, and left {}",
            method.name(),
            self.changed,
            counted(self.intervals, "interval"),
            self.estimated,
            counted(self.gaps_left, "gap")
        );
        if !method.corrector().gives_intervals() {
            summary = format!(
                "{} counted the beats in {}",
                method.name(),
                counted(self.intervals, "interval")
            );
        }
        let causes: Vec<String> = self.causes.iter().map(|(&cause, &n)| why(cause, n)).collect();
        if !causes.is_empty() {
            summary += &format!(": {}", causes.join(", "));
        }
        lines.push(summary);
        if self.retimed > 0 {
            let noise = 1e3 * (self.noise_variance / self.retimed as f64).sqrt();
            let count = counted(self.retimed, "interval");
            lines.push(format!(
                "took {noise:.1} ms of timing noise out of the beats of the other {count}"
            ));
        }
        if let Some(sign) = self.optical_sign {
            lines.push(format!(
                "{sign}; only if a watch, a ring or another optical sensor recorded them, pass {}, \
                 which on an ECG or a chest strap would remove real variability",
                choice("sensor", "ppg")
            ));
        }
        if let Some((hertz, [low, high])) = self.fast_breathing {
            lines.push(format!(
                "the breathing seems to lie above the HF band, at {hertz:.2} Hz ({:.0} a minute), as in \
                 a child or in exercise, so HF misses it; to hold it, pass {}",
                60.0 * hertz,
                entry("spectrum", "hf", &format!("[{low},{high}]"))
            ));
        }
        if self.is_joined {
            lines
                .push("this method joins intervals, so its times drift from the file's".to_owned());
        }
        lines
    }
}

fn why(cause: Cause, count: usize) -> String {
    let (noun, action) = match cause {
        Cause::Filled => ("gap", "filled where beats were lost"),
        Cause::Dropped => ("long interval", "removed"),
        Cause::Extra => ("extra beat", "removed"),
        Cause::Ectopic => ("early or late beat", "moved or left out"),
        Cause::Outlier => ("outlier", "replaced or removed"),
    };
    format!("{} {action}", counted(count, noun))
}
