//! The `[spectrum]` table of a config.

use serde::{Deserialize, Serialize};

use crate::numeric::spectrum::{Band, Edges};
use crate::numeric::welch::Taper;
use crate::settings::{Invalid, Map, between, parse};
use crate::species::Species;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct SpectrumSettings {
    /// The λ of smoothness-priors detrending, at `rate`; 0 for none. It applies to the other features too.
    pub detrend: f64,
    pub vlf: Band,
    pub lf: Band,
    pub hf: Band,
    pub edges: Edges,
    /// Samples a second of the even grid, for every estimator but Lomb and the wavelet.
    pub rate: f64,
    /// False hands Welch the intervals themselves, as if they were samples at `rate`. Its bands
    /// are then not the heart's: this exists to test whether a paper did so.
    pub resample: bool,
    /// Seconds in each averaged segment, for Welch, Lomb and IPFM.
    pub segment: f64,
    /// For Welch and IPFM. Lomb's segments are detrended and not tapered.
    pub taper: Taper,
    /// A band has no value in a window with fewer cycles of its lowest frequency.
    pub min_cycles: f64,
    pub ar_order: usize,
    /// Cut-off in Hz of the filter on the IPFM rate; 0 for none.
    pub ipfm_high_pass: f64,
    /// True counts the curve that bridges a gap as if it were data, as some papers do. A gap then
    /// shrinks the power by about its share of the window.
    pub bridge_gaps: bool,
    #[serde(skip)]
    pub species: Species,
}

impl Default for SpectrumSettings {
    fn default() -> Self {
        Self {
            detrend: 0.0,
            vlf: [0.0033, 0.04],
            lf: [0.04, 0.15],
            hf: [0.15, 0.4],
            edges: Edges::Exact,
            rate: 4.0,
            resample: true,
            segment: 64.0,
            taper: Taper::Hann,
            min_cycles: 2.0,
            ar_order: 40,
            ipfm_high_pass: 0.0,
            bridge_gaps: false,
            species: Species::Human,
        }
    }
}

impl SpectrumSettings {
    /// The bands of the `species` and a rate that holds them, with the keys that are `given` on top.
    pub fn of(species: Species, given: &Map) -> Result<Self, Invalid> {
        let [low, middle, high] = species.band_edges();
        let mut keys = Map::from_iter([
            ("vlf".to_owned(), [Self::default().vlf[0], low].into()),
            ("lf".to_owned(), [low, middle].into()),
            ("hf".to_owned(), [middle, high].into()),
            ("rate".to_owned(), (Self::default().rate * species.slowing()).into()),
        ]);
        keys.extend(given.clone());
        let settings = Self { species, ..parse(&keys.into())? };
        settings.check().map(|()| settings)
    }

    pub fn check(&self) -> Result<(), Invalid> {
        between("rate", self.rate, 1.0..=32.0)?;
        between("detrend", self.detrend, 0.0..=1e5)?;
        between("vlf", self.vlf[0], 0.0..=self.vlf[1])?;
        between("vlf", self.vlf[1], 0.004..=self.highest())?;
        between("segment", self.segment, 16.0..=3600.0)?;
        between("min_cycles", self.min_cycles, 0.5..=100.0)?;
        between("ar_order", self.ar_order, 1..=200)?;
        between("ipfm_high_pass", self.ipfm_high_pass, 0.0..=0.15)?;
        for (key, [low, high]) in [("lf", self.lf), ("hf", self.hf)] {
            let nyquist = self.rate / 2.0;
            if !(0.003 <= low && low < high && high <= nyquist) {
                let remedy = format!("write a rising pair between 0.003 and {nyquist} Hz");
                return Err(Invalid::new(
                    key,
                    format!("{key} = [{low}, {high}] is no band; {remedy}"),
                ));
            }
        }
        Ok(())
    }

    /// One sentence for the user.
    pub fn describe(&self) -> String {
        let Self { lf, hf, rate, segment, taper, detrend, .. } = self;
        let trend = if *detrend > 0.0 {
            format!("smoothness-priors detrending with lambda {detrend}; ")
        } else {
            String::new()
        };
        format!(
            "cubic spline at {rate} Hz; {trend}Welch with {segment} s segments, half overlap and taper {}; \
             LF {}-{} Hz, HF {}-{} Hz",
            format!("{taper:?}").to_lowercase(),
            lf[0],
            lf[1],
            hf[0],
            hf[1]
        )
    }

    pub(super) fn highest(&self) -> f64 {
        self.lf[1].max(self.hf[1])
    }

    pub(super) fn segment_samples(&self) -> usize {
        (self.segment * self.rate).round() as usize
    }
}
