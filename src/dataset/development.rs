//! Which subjects had a part in making a method, so that its results on them are optimistic.

use std::sync::LazyLock;

use rrbench_core::settings::Document;
use serde::{Deserialize, Serialize};

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Record {
    #[serde(rename = "use")]
    uses: Vec<Use>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Use {
    method: String,
    dataset: String,
    fitted: Vec<String>,
    #[serde(default)]
    seen: Vec<String>,
}

static RECORD: LazyLock<Record> = LazyLock::new(|| {
    let document = Document::new("development.toml", include_str!("development.toml"));
    document.and_then(|document| document.parse()).expect("a test reads this file")
});

/// What a reader must know of one method's results on some subjects.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Caveat {
    /// Its name in the registry.
    pub method: String,
    pub text: String,
}

/// One for each method that has met any of these `subjects` of the dataset.
pub(crate) fn caveats(dataset: &str, subjects: &[String]) -> Vec<Caveat> {
    let caveat = |Use { method, fitted, seen, .. }: &Use| {
        let among =
            |known: &[String]| match subjects.iter().filter(|own| known.contains(own)).count() {
                0 => None,
                count if count == subjects.len() => Some("these subjects".to_owned()),
                count => Some(format!("{count} of these subjects")),
            };
        let text = match (among(fitted), among(seen)) {
            (Some(fitted), _) => format!(
                "The method {method} was developed on {fitted}, so expect larger errors on others."
            ),
            (None, seen) => format!(
                "The results of {method} on {} were looked at while it was developed, so they are \
                 a little optimistic.",
                seen?
            ),
        };
        Some(Caveat { method: method.clone(), text })
    };
    RECORD.uses.iter().filter(|own| own.dataset == dataset).filter_map(caveat).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_record_names_known_methods_and_datasets() {
        for Use { method, dataset, .. } in &RECORD.uses {
            assert!(rrbench_core::correct::REGISTRY.iter().any(|entry| entry.name == method));
            assert!(crate::dataset::REGISTRY.iter().any(|entry| entry.name == dataset));
        }
    }

    #[test]
    fn a_caveat_is_of_the_subjects_that_are_there() {
        let said = |dataset, subjects: &[&str]| {
            let subjects: Vec<String> = subjects.iter().map(|&name| name.into()).collect();
            caveats(dataset, &subjects).into_iter().map(|own| own.text).collect::<String>()
        };
        assert!(said("galaxyppg", &["P02", "P03"]).contains("developed on these subjects"));
        assert!(said("galaxyppg", &["P02", "P09"]).contains("developed on 1 of these subjects"));
        assert!(said("nsr2db", &["nsr002"]).contains("on these subjects were looked at"));
        assert_eq!(said("galaxyppg", &["P09"]) + &said("paired", &["P02"]), "");
    }
}
