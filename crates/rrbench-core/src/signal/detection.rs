//! From a waveform to beats: the steps that ECG and PPG, and all detectors, share.

use std::ops::Range;

use super::messages::{Flaw, InChannel, SignalNote, SignalProblem};
use super::repair::{self, Holes};
use super::template::{self, Runs, Search};
use super::{ecg, pace, peaks, ppg, quality, stretches};
use crate::error::{Error, Result};
use crate::formats::waveform::{Detector, Fiducial, Polarity, Waveform};
use crate::formats::{ReadOptions, Source, read_waveform};
use crate::series::{DROP_OUT, Interval, RrSeries, SeriesError};
use crate::species::Species;
use crate::timing::{Beat, Sensor, Timing};

const HIGHEST_RATE: f64 = 20_000.0;

/// How to find the beats of a signal.
#[derive(Debug, Clone, Copy)]
pub struct Detection {
    pub kind: Sensor,
    pub detector: Detector,
    /// In Hz.
    pub mains: f64,
    pub fiducial: Fiducial,
    pub polarity: Polarity,
    /// None where no one has said, which means a human unless the signal is too fast for one.
    pub species: Option<Species>,
}

#[derive(Debug)]
pub struct FoundBeats {
    /// Times count from the first sample. Between two runs, the signal could not be read.
    pub runs: Vec<Vec<Beat>>,
    pub timing: Timing,
    pub species: Species,
    pub notes: Vec<SignalNote>,
    /// Which lead of an ECG gave the times.
    pub(super) lead: usize,
}

impl Detection {
    /// `options` have passed their check.
    pub fn new(kind: Sensor, options: &ReadOptions) -> Self {
        let by_fiducial = options.fiducial.map(|_| Detector::Upstroke);
        Self {
            kind,
            detector: options.detector.or(by_fiducial).unwrap_or(Detector::Template),
            mains: options.mains.map_or(50.0, f64::from),
            fiducial: options.fiducial.unwrap_or(Fiducial::Peak),
            polarity: options.polarity.unwrap_or_default(),
            species: options.species,
        }
    }

    pub fn gives_errors(&self) -> bool {
        self.detector == Detector::Template
    }

    /// The one waveform in a file.
    pub fn waveform_in(source: Source, options: &ReadOptions) -> Result<Waveform> {
        read_waveform(source, options)
    }

    /// The first note says what was read. Errors name the `file`.
    pub fn beats_in(&self, waveform: Waveform, file: &str) -> Result<FoundBeats> {
        let Waveform {
            rate, channels, title, leads, is_as_sampled, notes, species, pauses, ..
        } = waveform;
        let seconds = channels[0].len() as f64 / rate;
        let mut beats =
            Self { species: self.species.or(species), ..*self }
                .beats(channels, rate)
                .map_err(|problem| Error::in_file(file, None, InChannel(title.clone(), problem)))?;
        if let (Timing::Fitted { sample_period, .. }, false) = (&mut beats.timing, is_as_sampled) {
            *sample_period = 0.0;
        }
        beats.delay(&pauses, rate);
        let count: usize = beats.runs.iter().map(Vec::len).sum();
        let channel = leads.get(beats.lead).unwrap_or(&title).clone();
        let summary = SignalNote::Read { beats: count, seconds, kind: self.kind, rate, channel };
        let passed_over = (beats.lead > 0).then_some(SignalNote::PoorLead(title));
        let shapes = (leads.len() > 1).then_some(SignalNote::ShapesFrom(leads));
        let of_file = notes.into_iter().map(SignalNote::OfFile);
        beats
            .notes
            .splice(..0, [summary].into_iter().chain(passed_over).chain(shapes).chain(of_file));
        Ok(beats)
    }

    /// A missing sample is NaN.
    pub(super) fn beats(
        &self,
        mut channels: Vec<Vec<f64>>,
        rate: f64,
    ) -> Result<FoundBeats, SignalProblem> {
        let species = self.species.unwrap_or_default();
        let slowing = species.slowing();
        let lowest =
            slowing * if self.kind == Sensor::Ecg { ecg::LOWEST_RATE } else { ppg::LOWEST_RATE };
        let mut notes = match self.kind {
            _ if rate > HIGHEST_RATE => {
                return Err(SignalProblem::RateTooHigh { rate, highest: HIGHEST_RATE });
            }
            _ if slowing > 1.0 && rate < lowest => {
                return Err(SignalProblem::RateTooLowForAnimal { rate, species, lowest });
            }
            Sensor::Ecg => ecg::check_rate(rate, self.mains)?,
            Sensor::Ppg => ppg::check_rate(rate)?,
        };
        if self.detector == Detector::Template || slowing > 1.0 {
            notes.clear();
        }
        let mut found = match self.kind {
            Sensor::Ppg => {
                let holes = Holes::patch(&mut channels, rate, slowing);
                self.in_channels(&mut channels, rate, Some(holes))?
            }
            Sensor::Ecg => self.in_leads(channels, rate)?,
        };
        found.notes.splice(..0, notes);
        Ok(found)
    }

    /// One lead of an ECG, or the colours of a PPG.
    pub(super) fn in_channels(
        &self,
        channels: &mut [Vec<f64>],
        rate: f64,
        holes: Option<Holes>,
    ) -> Result<FoundBeats, SignalProblem> {
        let (species, mut notes) = (self.species.unwrap_or_default(), Vec::new());
        let slowing = species.slowing();
        if self.species.is_none()
            && let Some(bpm) = pace::animals_rate(&channels[0], rate, self.kind)
        {
            return Err(SignalProblem::TooFast { bpm });
        }
        let stretches = stretches::usable_in_any(channels, rate, &mut notes)?;
        let is_clipped = notes.iter().any(|note| matches!(note, SignalNote::Clipped { .. }));
        if self.kind == Sensor::Ppg && is_clipped {
            self.restore_tops(channels, &stretches, rate / slowing);
            notes.push(SignalNote::TopsRestored);
        }
        let (mut runs, mut unreadable, mut inverted) = (Vec::new(), Vec::new(), Vec::new());
        for stretch in &stretches {
            let parts = channels.iter_mut().map(|channel| &mut channel[stretch.clone()]);
            let mut parts: Vec<&mut [f64]> =
                parts.filter(|part| !part.iter().any(|v| v.is_nan())).collect();
            parts.iter_mut().for_each(|part| peaks::normalise(part));
            let mut found =
                Self { mains: self.mains / slowing, ..*self }.in_stretch(parts, rate / slowing);
            let seconds = stretch.start as f64 / rate..stretch.end as f64 / rate;
            for beat in found.runs.iter_mut().flatten() {
                (beat.time, beat.error) =
                    (beat.time / slowing + seconds.start, beat.error / slowing);
            }
            unreadable.extend(between(&found.runs, &seconds));
            if found.is_inverted && self.polarity == Polarity::Auto && !found.runs.is_empty() {
                inverted.push(seconds);
            }
            runs.extend(found.runs);
        }
        if let Some(holes) = holes {
            notes.extend(holes.note());
            holes.cut(&mut runs, self.kind, slowing);
        }
        if runs.is_empty() {
            return Err(SignalProblem::NoBeats(self.kind));
        }
        notes.extend(Flaw::Inverted.at(inverted));
        notes.extend(Flaw::Unclear.at(unreadable));
        let timing = match self.detector {
            Detector::Template => Timing::Fitted { sensor: self.kind, sample_period: 1.0 / rate },
            Detector::PanTompkins | Detector::Upstroke => Timing::Exact.of(self.kind),
        };
        Ok(FoundBeats { runs, timing, species, notes, lead: 0 })
    }

    fn restore_tops(&self, channels: &mut [Vec<f64>], stretches: &[Range<usize>], rate: f64) {
        let by_template = Self { detector: Detector::Template, ..*self };
        let peaks_in = |part: &[f64]| {
            let runs = by_template.in_stretch(vec![&mut part.to_vec()], rate).runs;
            runs.iter().flatten().map(|beat| beat.time).collect()
        };
        for stretch in stretches {
            for part in channels.iter_mut().map(|channel| &mut channel[stretch.clone()]) {
                if !part.iter().any(|value| value.is_nan()) {
                    peaks::normalise(part);
                    repair::restore_tops(part, rate, peaks_in);
                }
            }
        }
    }

    fn in_stretch(&self, mut channels: Vec<&mut [f64]>, rate: f64) -> Runs {
        let Self { kind, mains, fiducial, polarity, .. } = *self;
        let found = match self.detector {
            Detector::Template => {
                let channels: Vec<&[f64]> = channels.iter().map(|channel| &**channel).collect();
                return template::find(&channels, Search { sensor: kind, rate, mains, polarity });
            }
            Detector::PanTompkins => ecg::find(channels[0], rate, mains, polarity),
            Detector::Upstroke => ppg::find(channels[0], rate, fiducial, polarity),
        };
        let run = |places: &[f64]| places.iter().map(|place| Beat::at(place / rate)).collect();
        let runs = quality::sort(&found, kind, rate).into_iter().map(run).collect();
        Runs { runs, is_inverted: found.is_inverted }
    }
}

/// The parts of `whole` outside the `runs`. Every signal has a moment without a beat at each end.
fn between(runs: &[Vec<Beat>], whole: &Range<f64>) -> Vec<Range<f64>> {
    let starts = [whole.start].into_iter().chain(runs.iter().map(|run| run[run.len() - 1].time));
    let ends = runs.iter().map(|run| run[0].time).chain([whole.end]);
    let is_worth_a_note = |part: &Range<f64>| {
        (part.start > whole.start && part.end < whole.end) || part.end - part.start >= DROP_OUT
    };
    starts.zip(ends).map(|(start, end)| start..end).filter(is_worth_a_note).collect()
}

impl FoundBeats {
    pub fn series(&self) -> Result<RrSeries, SeriesError> {
        let pairs = self.runs.iter().flat_map(|run| run.windows(2));
        let series =
            RrSeries::new(pairs.map(|pair| Interval::between(pair[0], pair[1])).collect())?;
        Ok(series.timed(self.timing).of_species(self.species))
    }

    /// Moves every time by the `pauses` of the waveform that came before it.
    fn delay(&mut self, pauses: &[(usize, f64)], rate: f64) {
        let mut totals = vec![0.0];
        pauses.iter().for_each(|(_, seconds)| totals.push(totals[totals.len() - 1] + seconds));
        let places = self.notes.iter_mut().filter_map(|note| match note {
            SignalNote::Flawed(_, places) => Some(places.times()),
            _ => None,
        });
        for time in
            self.runs.iter_mut().flatten().map(|beat| &mut beat.time).chain(places.flatten())
        {
            *time +=
                totals[pauses.partition_point(|&(sample, _)| sample as f64 <= *time * rate + 0.5)];
        }
    }

    #[cfg(test)]
    pub fn times(&self) -> Vec<f64> {
        self.runs.iter().flatten().map(|beat| beat.time).collect()
    }
}
