//! Band powers by five estimators, all in ms².

mod even;
mod gaps;
mod ipfm;
mod settings;
mod uneven;

use super::{Undefined, Value, ratio};
use crate::numeric::autoregression::Autoregression;
use crate::numeric::spectrum::{Band, Spectrum};
use crate::numeric::welch::Welch;
use crate::series::{DROP_OUT, Interval, runs};
use crate::species::Species;
use gaps::BridgedGaps;
pub use settings::SpectrumSettings;

const FEWEST_INTERVALS: usize = 10;

/// Bounds the memory of one spectrum: 145 days at 4 Hz.
const MOST_SAMPLES: f64 = 5e7;

/// VLF takes segments of at least this many seconds, since shorter ones cannot see it, and needs
/// nearly one whole.
const VERY_LOW_SEGMENT: f64 = 256.0;

/// The lower edge of total power (Task Force, 1996).
const VERY_LOW_HZ: f64 = 0.0033;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum SpectrumKind {
    Welch,
    Wavelet,
    Autoregressive,
    Lomb,
    Ipfm,
}

impl SpectrumKind {
    pub const COUNT: usize = 5;
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum BandName {
    Low,
    High,
    Total,
}

/// What a feature reads from a spectrum.
#[derive(Debug, Clone, Copy)]
pub(super) enum Quantity {
    Power(BandName),
    VeryLow,
    Balance,
    /// Over LF + HF.
    Normalised(BandName),
    ShareOfTotal(BandName),
    CentroidX(BandName),
    CentroidY(BandName),
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Beats<'a> {
    Intervals(&'a [Interval]),
    Counted { times: &'a [f64], counts: &'a [f64] },
}

impl Beats<'_> {
    fn seconds(self) -> Result<f64, Undefined> {
        match self {
            Self::Intervals(all @ [first, .., last]) if all.len() >= FEWEST_INTERVALS => {
                Ok(last.end - first.start())
            }
            Self::Counted { times: all @ [first, .., last], .. }
                if all.len() > FEWEST_INTERVALS =>
            {
                Ok(last - first)
            }
            _ => Err(Undefined::TooFewIntervals),
        }
    }
}

/// The spectra of the current window, each computed when first read.
pub(super) struct Spectra {
    settings: SpectrumSettings,
    computed: [Option<Result<(), Undefined>>; SpectrumKind::COUNT],
    densities: [Spectrum; SpectrumKind::COUNT],
    wavelet_powers: [f64; 2],
    /// The seconds of this window outside its long gaps.
    seen: Option<f64>,
    even: even::EvenGrid,
    uneven: uneven::UnevenSegments,
    ipfm: ipfm::IpfmRate,
    welch: Welch,
    /// For VLF; planned when first used.
    long_welch: Option<Welch>,
    autoregression: Autoregression,
}

impl Spectra {
    pub fn new(settings: SpectrumSettings) -> Self {
        Self {
            computed: Default::default(),
            densities: Default::default(),
            wavelet_powers: [0.0; 2],
            seen: None,
            even: Default::default(),
            uneven: Default::default(),
            ipfm: ipfm::IpfmRate::new(&settings),
            welch: Welch::new(settings.segment_samples(), settings.taper),
            long_welch: None,
            autoregression: Autoregression::default(),
            settings,
        }
    }

    /// Call before each new window.
    pub fn forget(&mut self) {
        self.computed = Default::default();
        self.seen = None;
        self.even.forget();
    }

    /// Call before anything is read. Gives what is taken from each interval, in ms, if anything is.
    pub fn detrend(&mut self, intervals: &[Interval]) -> Result<&[f64], Undefined> {
        let SpectrumSettings { detrend, rate, .. } = self.settings;
        if detrend > 0.0 {
            if Beats::Intervals(intervals).seconds()? * rate > MOST_SAMPLES / 10.0 {
                return Err(Undefined::TooLong);
            }
            self.even.detrend(intervals, rate, detrend);
        }
        Ok(&self.even.trend)
    }

    pub fn density(&mut self, intervals: &[Interval]) -> Option<Vec<(f64, f64)>> {
        self.power(SpectrumKind::Welch, BandName::High, Beats::Intervals(intervals)).ok()?;
        let Spectrum { step, density } = &self.densities[SpectrumKind::Welch as usize];
        Some(
            density
                .iter()
                .enumerate()
                .map(|(bin, &density)| (bin as f64 * step, density))
                .collect(),
        )
    }

    fn very_low_power(&mut self, beats: Beats) -> Value {
        let Beats::Intervals(intervals) = beats else { return Err(Undefined::NoIntervals) };
        let (settings, seconds) = (&self.settings, beats.seconds()?);
        if seconds - long_gaps(intervals) < 0.9 * VERY_LOW_SEGMENT {
            return Err(Undefined::TooShort);
        } else if seconds * settings.rate > MOST_SAMPLES {
            return Err(Undefined::TooLong);
        }
        let samples = (settings.segment.max(VERY_LOW_SEGMENT) * settings.rate).round() as usize;
        let welch = self.long_welch.get_or_insert_with(|| Welch::new(samples, settings.taper));
        let mut density = Spectrum::default();
        by_welch(
            welch,
            self.even.sample(intervals, settings.rate)?,
            intervals,
            settings,
            &mut density,
        );
        Some(density.power(settings.vlf, settings.edges))
            .filter(|power| power.is_finite())
            .ok_or(Undefined::TooCoarse)
    }

    pub fn read(&mut self, estimator: SpectrumKind, reading: Quantity, beats: Beats) -> Value {
        let mut power = |band| self.power(estimator, band, beats);
        match reading {
            Quantity::Power(band) => power(band),
            Quantity::VeryLow => self.very_low_power(beats),
            Quantity::Balance => ratio(power(BandName::Low)?, power(BandName::High)?),
            Quantity::Normalised(band) => {
                ratio(100.0 * power(band)?, power(BandName::Low)? + power(BandName::High)?)
            }
            Quantity::ShareOfTotal(band) => ratio(100.0 * power(band)?, power(BandName::Total)?),
            Quantity::CentroidX(band) | Quantity::CentroidY(band) => {
                ratio(1.0, power(band)?)?;
                let (x, y) = self.densities[estimator as usize].centroid(self.band(band));
                let value = if matches!(reading, Quantity::CentroidX(_)) { x } else { y };
                if value.is_finite() { Ok(value) } else { Err(Undefined::TooCoarse) }
            }
        }
    }

    fn band(&self, name: BandName) -> Band {
        match name {
            BandName::Low => self.settings.lf,
            BandName::High => self.settings.hf,
            BandName::Total => [VERY_LOW_HZ, self.settings.highest()],
        }
    }

    fn power(&mut self, estimator: SpectrumKind, band: BandName, beats: Beats) -> Value {
        let lowest = if band == BandName::High { self.settings.hf[0] } else { self.settings.lf[0] };
        let seconds = beats.seconds()?;
        let seen = match beats {
            Beats::Intervals(intervals) if !self.settings.bridge_gaps => {
                *self.seen.get_or_insert_with(|| seconds - long_gaps(intervals))
            }
            _ => seconds,
        };
        if seen * lowest < self.settings.min_cycles {
            return Err(Undefined::TooShort);
        }
        if seconds * self.settings.rate.max(even::WAVELET_RATE) > MOST_SAMPLES {
            return Err(Undefined::TooLong);
        }
        let computed = self.computed[estimator as usize];
        let computed = computed.unwrap_or_else(|| self.compute(estimator, beats));
        self.computed[estimator as usize] = Some(computed);
        computed?;
        let power = match estimator {
            SpectrumKind::Wavelet => self.wavelet_powers[usize::from(band == BandName::High)],
            _ => self.densities[estimator as usize].power(self.band(band), self.settings.edges),
        };
        if power.is_finite() { Ok(power) } else { Err(Undefined::TooCoarse) }
    }

    fn compute(&mut self, estimator: SpectrumKind, beats: Beats) -> Result<(), Undefined> {
        let (settings, out) = (&self.settings, &mut self.densities[estimator as usize]);
        let (rate, highest) = (settings.rate, settings.highest());
        let restores = |intervals| !settings.bridge_gaps && runs(intervals).nth(1).is_some();
        match (estimator, beats) {
            (SpectrumKind::Ipfm, _) => {
                self.welch.estimate(self.ipfm.sample(beats, settings)?, rate, highest, out);
            }
            (_, Beats::Counted { .. }) => return Err(Undefined::NoIntervals),
            (SpectrumKind::Welch, Beats::Intervals(intervals)) if !settings.resample => {
                let listed: Vec<f64> = intervals.iter().map(|one| 1e3 * one.duration).collect();
                self.welch.estimate(&listed, rate, highest, out);
            }
            (SpectrumKind::Welch, Beats::Intervals(intervals)) => {
                by_welch(
                    &mut self.welch,
                    self.even.sample(intervals, rate)?,
                    intervals,
                    settings,
                    out,
                );
            }
            (SpectrumKind::Autoregressive, Beats::Intervals(intervals)) => {
                let signal = self.even.sample_centred(intervals, rate)?;
                self.autoregression.estimate(signal, rate, settings.ar_order, highest, out);
                if restores(intervals) {
                    evenly_weighted(intervals).restore(out);
                }
            }
            (SpectrumKind::Wavelet, _) if settings.species != Species::Human => {
                return Err(Undefined::HumanBands);
            }
            (SpectrumKind::Wavelet, Beats::Intervals(intervals)) => {
                self.wavelet_powers = self.even.wavelet_powers(intervals)?;
                if restores(intervals) {
                    let gaps = evenly_weighted(intervals);
                    for (power, hertz) in self.wavelet_powers.iter_mut().zip(even::WAVELET_CENTRES)
                    {
                        *power /= gaps.kept(hertz);
                    }
                }
            }
            (SpectrumKind::Lomb, Beats::Intervals(intervals)) => {
                self.uneven.estimate(intervals, settings, out)?;
            }
        }
        Ok(())
    }
}

/// `signal` is the even samples of the `intervals`.
fn by_welch(
    welch: &mut Welch,
    signal: &[f64],
    intervals: &[Interval],
    settings: &SpectrumSettings,
    out: &mut Spectrum,
) {
    welch.estimate(signal, settings.rate, settings.highest(), out);
    if !settings.bridge_gaps && runs(intervals).nth(1).is_some() {
        let weights = welch.running_weights(signal.len());
        let weight =
            |time: f64| weights[((time * settings.rate).round() as usize).min(signal.len())];
        BridgedGaps::new(intervals, weight).restore(out);
    }
}

/// In seconds.
fn long_gaps(intervals: &[Interval]) -> f64 {
    let gap = |[before, after]: &[Interval; 2]| after.start() - before.end;
    intervals.array_windows().map(gap).filter(|&gap| gap > DROP_OUT).sum()
}

fn evenly_weighted(intervals: &[Interval]) -> BridgedGaps {
    let seconds = intervals[intervals.len() - 1].end - intervals[0].end;
    BridgedGaps::new(intervals, |time| time / seconds)
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;
    use crate::series::RrSeries;
    use crate::testing::series_ms;

    /// Five minutes of two tones, with 800 and 200 ms² of power.
    fn tones(mean_ms: f64, low_hz: f64, high_hz: f64) -> RrSeries {
        let (mut time, mut intervals) = (0.0, Vec::new());
        while time < 300.0 {
            let ms =
                mean_ms + 40.0 * (TAU * low_hz * time).sin() + 20.0 * (TAU * high_hz * time).sin();
            intervals.push(ms);
            time += ms / 1e3;
        }
        series_ms(&intervals)
    }

    fn powers(estimator: SpectrumKind, series: &RrSeries) -> [Value; 2] {
        let mut spectra = Spectra::new(SpectrumSettings::default());
        let beats = Beats::Intervals(series.intervals());
        [BandName::Low, BandName::High]
            .map(|band| spectra.read(estimator, Quantity::Power(band), beats))
    }

    #[track_caller]
    fn assert_recovers(
        estimator: SpectrumKind,
        series: &RrSeries,
        known: [f64; 2],
        tolerance: f64,
    ) {
        for (power, known) in powers(estimator, series).into_iter().zip(known) {
            let error = power.unwrap() / known - 1.0;
            assert!(error.abs() < tolerance, "{estimator:?} gives {power:?}, not {known}");
        }
    }

    #[test]
    fn every_estimator_recovers_a_known_spectrum() {
        let series = tones(1000.0, 0.1, 0.25);
        assert_recovers(SpectrumKind::Welch, &series, [800.0, 200.0], 0.04);
        assert_recovers(SpectrumKind::Autoregressive, &series, [800.0, 200.0], 0.04);
        assert_recovers(SpectrumKind::Lomb, &series, [800.0, 200.0], 0.06);
        // An interval averages the rate over a beat. The IPFM estimator undoes that low-pass.
        let undone = |hz: f64| ((TAU * hz / 2.0) / (TAU * hz / 2.0).sin()).powi(2);
        assert_recovers(
            SpectrumKind::Ipfm,
            &series,
            [800.0 * undone(0.1), 200.0 * undone(0.25)],
            0.04,
        );
        // db4's bands overlap, and a tone on the edge of a level aliases, so these avoid both.
        assert_recovers(SpectrumKind::Wavelet, &tones(1000.0, 0.07, 0.23), [800.0, 200.0], 0.1);
    }

    #[test]
    fn without_resampling_a_slow_wave_is_taken_for_a_fast_one() {
        // At one beat a second, 0.03 Hz read as if at 8 Hz is 0.24 Hz, and 0.25 Hz is in no band.
        let series = tones(1000.0, 0.03, 0.25);
        let mut spectra = Spectra::new(SpectrumSettings {
            resample: false,
            rate: 8.0,
            segment: 32.0,
            ..SpectrumSettings::default()
        });
        let (band, beats) = (Quantity::Power(BandName::High), Beats::Intervals(series.intervals()));
        let high = spectra.read(SpectrumKind::Welch, band, beats).unwrap();
        assert!((high / 800.0 - 1.0).abs() < 0.04, "{high}");
    }

    #[test]
    fn open_gaps_do_not_shrink_a_spectrum() {
        use SpectrumKind::*;
        let whole = tones(1000.0, 0.07, 0.23);
        let losses: [fn(usize) -> bool; 3] =
            [|k| (103..203).contains(&k), |k| k % 60 >= 45, |k| (20..60).contains(&k)];
        for series in losses.map(|is_lost| whole.keeping(|index| !is_lost(index))) {
            for estimator in [Welch, Autoregressive, Lomb, Wavelet] {
                assert_recovers(
                    estimator,
                    &series,
                    powers(estimator, &whole).map(Result::unwrap),
                    0.2,
                );
            }
            assert_eq!(powers(Ipfm, &series)[0], Err(Undefined::HasGap));
        }
    }

    #[test]
    fn a_papers_protocol_may_count_the_bridge_as_data() {
        let series = tones(1000.0, 0.1, 0.25).keeping(|index| !(103..163).contains(&index));
        let mut spectra =
            Spectra::new(SpectrumSettings { bridge_gaps: true, ..Default::default() });
        let (band, beats) = (Quantity::Power(BandName::High), Beats::Intervals(series.intervals()));
        let high = spectra.read(SpectrumKind::Welch, band, beats).unwrap();
        assert!((130.0..160.0).contains(&high), "{high}");
    }

    #[test]
    fn a_short_window_gives_a_reason_and_not_zero() {
        let [low, high] = powers(SpectrumKind::Welch, &tones(1000.0, 0.1, 0.25).part(0..30));
        assert!(low == Err(Undefined::TooShort) && high.is_ok());
        let four = series_ms(&[800.0, 810.0, 790.0, 805.0]);
        assert_eq!(powers(SpectrumKind::Welch, &four), [Err(Undefined::TooFewIntervals); 2]);
    }
}
