//! Plain words for the names that configs and tables use.

use crate::experiment::StudyMethod;

/// Values of a column that have words of their own.
const KNOWN: &[(&str, &str, &str)] = &[
    ("dataset", "synthetic", "Synthetic cohort"),
    ("dataset", "synthetic-prv", "Synthetic pulse rates"),
    ("dataset", "gudb", "Sitting and maths (gudb)"),
    ("dataset", "prcp", "Lying and tilted (prcp)"),
    ("dataset", "nsr2db", "Day-long ECGs (nsr2db)"),
    ("dataset", "nsrdb", "Day-long ECGs (nsrdb)"),
    ("dataset", "mitdb", "ECGs with arrhythmia (mitdb)"),
    ("dataset", "galaxyppg", "Wrist band and chest strap (galaxyppg)"),
    ("dataset", "welltory", "Phone camera (welltory)"),
    ("dataset", "bidmc", "Finger in intensive care (bidmc)"),
    ("dataset", "noisy-qtdb", "ECG with electrode noise (qtdb)"),
    ("degradation", "none", "No added damage"),
    ("degradation", "bernoulli", "Scattered loss"),
    ("degradation", "scattered", "Scattered loss"),
    ("degradation", "isolated", "Single lost beats"),
    ("degradation", "per-window", "Loss in every window"),
    ("degradation", "burst", "Bursts of loss"),
    ("degradation", "markov", "Loss in runs"),
    ("degradation", "false-beats", "False beats"),
    ("degradation", "premature", "Premature beats"),
    ("degradation", "jitter", "Timing noise"),
    ("degradation", "optical", "Optical timing noise"),
    ("degradation", "ppg", "Simulated PPG"),
    ("degradation", "ppg-noise", "Noisy simulated PPG"),
    ("degradation", "replay", "A wearable's gaps"),
    ("degradation", "mix", "Mixed damage"),
    ("method", "none", "No correction"),
    ("split", "window", "Windows at random (leaks)"),
    ("split", "subject", "Subjects held out"),
    ("split", "subject-standardised", "Held out, standardised"),
];

/// Words that are not written in lower case.
const SPELLINGS: [&str; 12] = [
    "DVC", "PLS", "LWPLS", "PCHIP", "GESD", "IPFM", "PPG", "ECG", "Hermite", "NeuroKit", "Grubbs",
    "Holm",
];

pub(super) fn known(column: &str, text: &str) -> Option<&'static str> {
    KNOWN.iter().find(|known| (known.0, known.1) == (column, text)).map(|known| known.2)
}

/// `gap-hermite` becomes `Gap Hermite`, which `--method` takes too.
pub(super) fn in_words(name: &str) -> String {
    let spelt = |word: &str| {
        let special = SPELLINGS.iter().find(|spelling| spelling.eq_ignore_ascii_case(word));
        special.map_or(word.to_owned(), |&spelling| spelling.to_owned())
    };
    let words: Vec<String> = name.split(['-', '_']).map(spelt).collect();
    capitalised(&words.join(" "))
}

pub(super) fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().map_or(String::new(), |first| first.to_uppercase().chain(letters).collect())
}

/// A label of the user's own stays as it is. One that starts with the method's name, as those of
/// a sweep do, is put in words.
pub(super) fn of_method(method: &StudyMethod) -> String {
    let (name, settings) = method.label.split_once('(').unwrap_or((&method.label, ""));
    match (name, settings) {
        _ if !name.starts_with(&method.name) => method.label.clone(),
        (name, "") => known("method", name).map_or_else(|| in_words(name), str::to_owned),
        (name, settings) => {
            let settings = settings.replace('_', " ").replace(',', ", ").replace('=', " = ");
            format!("{} ({settings}", in_words(name.trim_end()))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::experiment::Role;

    #[test]
    fn built_in_names_become_words_and_a_users_label_stays() {
        let words = |name: &str, label: &str| {
            of_method(&StudyMethod {
                label: label.into(),
                name: name.into(),
                role: Role::Main,
                knows_positions: false,
                is_causal: false,
                parameters: Default::default(),
                most_repeats: None,
                detector: None,
                is_calibrated: false,
                measures: Vec::new(),
            })
        };
        assert_eq!(words("gap-hermite", "gap-hermite"), "Gap Hermite");
        assert_eq!(words("lwpls", "lwpls(buffer=100,past=2)"), "LWPLS (buffer = 100, past = 2)");
        assert_eq!(words("command", "my_filter-v2"), "my_filter-v2");
    }
}
