//! The settings of an analysis, as a user gives them.

use rrbench_core::analysis::{Analysis, Method};
use rrbench_core::error::{Error, Result};
use rrbench_core::features;
use rrbench_core::settings::{Invalid, Map, between, choices, read_label};
use rrbench_core::species::Species;
use rrbench_core::wording::Vocabulary;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::Listener;

pub(crate) const DEFAULT_METHOD: &str = "posterior";

const KUBIOS_FEATURES: &str = "mean_rr mean_hr sdnn rmssd nn50 pnn50 triangular_index tinn stress_index vlf lf hf lf_hf \
                               lf_nu hf_nu sd1 sd2 apen sampen dfa_alpha1 dfa_alpha2";

choices!(Preset {
    /// Its detrending, spectrum and features
    Kubios,
});

/// A corrector.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Correcting {
    /// A name, or a label from a report.
    pub method: Option<String>,
    pub set: Map,
    pub seed: Option<u64>,
}

/// What is measured, and in which windows.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Measuring {
    pub window: Option<f64>,
    pub step: Option<f64>,
    pub features: Vec<String>,
    pub spectrum: Map,
    pub preset: Option<Preset>,
    pub detrend: Option<f64>,
}

/// Which windows of a study count.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Comparing {
    pub keep_fibrillation: bool,
}

impl Correcting {
    pub fn named(method: &str) -> Self {
        Self { method: Some(method.to_owned()), ..Self::default() }
    }

    pub fn seed(&self) -> u64 {
        self.seed.unwrap_or(1)
    }

    /// The method's entry, with every parameter that is set.
    pub fn entry(
        &self,
        words: &Vocabulary,
    ) -> Result<(&'static rrbench_core::settings::Entry<dyn rrbench_core::correct::Corrector>, Map)>
    {
        let mut parameters = self.set.clone();
        let name = read_label(self.method.as_deref().unwrap_or(DEFAULT_METHOD), &mut parameters);
        Ok((
            Method::entry(
                name.map_err(|invalid| Error::at((words.setting)("method"), invalid.message))?,
            )?,
            parameters,
        ))
    }

    /// `least_draws` raises the number of draws, where the method has one and the user has not set it.
    pub fn method(&self, least_draws: Option<usize>, listener: &dyn Listener) -> Result<Method> {
        let Vocabulary { setting, choice, .. } = listener.words();
        let (entry, mut parameters) = self.entry(listener.words())?;
        if let Some(draws) =
            least_draws.filter(|&draws| draws > 19 && (entry.defaults)().contains_key("draws"))
        {
            parameters.entry("draws").or_insert(draws.max(119).into());
        }
        let place = choice("method", entry.name);
        let method = Method::of_entry(entry, &parameters)
            .map_err(|invalid| Error::at(&place, invalid.message))?;
        if self.seed.is_some() && !method.corrector().is_random() {
            return Err(Error::at(
                place,
                format!("draws no random numbers; remove {}", setting("seed")),
            ));
        }
        if let Some(key) = method.corrector().idle_setting() {
            listener.note(format!("{place}: `{key}` has no effect, and can be left out"));
        }
        Ok(method)
    }

    /// As [`Self::method`], for one that must give intervals and perhaps `retime` them.
    pub fn method_of_series(
        &self,
        draws: Option<usize>,
        retime: bool,
        listener: &dyn Listener,
    ) -> Result<Method> {
        let (method, Vocabulary { setting, choice, .. }) =
            (self.method(draws, listener)?, listener.words());
        let refuse = |problem: String| Err(Error::at(choice("method", method.name()), problem));
        if !method.corrector().gives_intervals() {
            refuse("gives a heart rate and no intervals; use it with `rrbench features`".to_owned())
        } else if retime && !method.corrector().retimes() {
            refuse(format!(
                "has no model of timing noise; use posterior, or remove {}",
                setting("retime")
            ))
        } else {
            Ok(method)
        }
    }
}

impl Measuring {
    pub fn analysis(
        &self,
        correcting: &Correcting,
        species: Option<Species>,
        listener: &dyn Listener,
    ) -> Result<Analysis> {
        let setting = listener.words().setting;
        let mut analysis =
            Analysis::after(correcting.method(None, listener)?)?.seed(correcting.seed());
        match (self.window, self.step) {
            (Some(length), step) => {
                between(&setting("window"), length, 5.0..=1e7)?;
                analysis = analysis.windows(length, step.unwrap_or(length))?;
            }
            (None, Some(_)) => {
                return Err(Error::at(
                    setting("step"),
                    format!("needs {}; give both", setting("window")),
                ));
            }
            (None, None) => {}
        }
        let (mut spectrum, mut usual) = (Map::new(), "");
        if self.preset == Some(Preset::Kubios) {
            let own = [
                ("detrend", json!(500)),
                ("segment", json!(300)),
                ("ar_order", json!(16)),
                ("vlf", json!([0.0, 0.04])),
            ];
            (spectrum, usual) = (
                own.into_iter().map(|(key, value)| (key.to_owned(), value)).collect(),
                KUBIOS_FEATURES,
            );
        }
        spectrum.extend(self.spectrum.clone());
        if let Some(lambda) = self.detrend {
            between(&setting("detrend"), lambda, 0.0..=1e5)?;
            spectrum.insert("detrend".to_owned(), lambda.into());
        }
        let of_spectrum = |invalid: Invalid| Error::at(setting("spectrum"), invalid.message);
        analysis =
            analysis.with_spectrum(spectrum, species.unwrap_or_default()).map_err(of_spectrum)?;
        let names: Vec<String> = match &self.features[..] {
            [] => usual.split_whitespace().map(str::to_owned).collect(),
            [all] if all == "all" => {
                features::REGISTRY.iter().map(|feature| feature.name.clone()).collect()
            }
            given => given.iter().map(|name| name.trim().to_lowercase()).collect(),
        };
        if names.is_empty() { Ok(analysis) } else { analysis.features(&names) }
    }
}
