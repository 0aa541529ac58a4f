//! `rrbench list`

use rrbench_core::correct;
use rrbench_core::error::Result;
use rrbench_core::settings::{Entry, Map};

use crate::{builtin, dataset, degrade, score};

const INDENT: usize = 22;
const WIDTH: usize = 100;

pub(super) fn run() -> Result<()> {
    let mut text = section("Methods", correct::REGISTRY);
    text += &section("Degradations", degrade::REGISTRY);
    text += &section("Datasets", dataset::REGISTRY);
    text += &section("Scores", score::REGISTRY);
    text += "Features\n";
    for feature in crate::experiment::Measure::all() {
        let unit =
            if feature.unit.is_empty() { String::new() } else { format!(", in {}", feature.unit) };
        text += &line(feature.name, &format!("{}{unit}", feature.label));
    }
    text += "\nBuilt-in configs\n";
    text.extend(builtin::configs().map(|(name, _)| format!("  {name}\n")));
    super::print(&text)
}

fn line(name: &str, about: &str) -> String {
    format!("  {name:<width$} {about}\n", width = INDENT - 3)
}

fn section<T: ?Sized>(title: &str, registry: &[Entry<T>]) -> String {
    let entries =
        registry.iter().map(|entry| line(entry.name, entry.about) + &defaults(&(entry.defaults)()));
    format!("{title}\n{}\n", entries.collect::<String>())
}

fn defaults(parameters: &Map) -> String {
    let mut lines: Vec<String> = Vec::new();
    for (key, value) in parameters {
        let setting =
            if value.is_null() { format!("{key} (not set)") } else { format!("{key} = {value}") };
        match lines.last_mut() {
            Some(last) if INDENT + last.len() + setting.len() + 2 <= WIDTH => {
                *last += &format!(", {setting}")
            }
            _ => lines.push(setting),
        }
    }
    lines.iter().map(|settings| line("", settings)).collect()
}
