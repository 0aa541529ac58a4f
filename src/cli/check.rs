//! `rrbench check`

use std::path::PathBuf;

use rrbench_core::error::Result;

use super::study::Overrides;
use super::terminal::Terminal;
use crate::jobs::study::load;
use crate::table::short_number;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// TOML files, or the names of built-in configs
    #[arg(required = true, value_name = "CONFIG")]
    configs: Vec<PathBuf>,
    #[command(flatten)]
    overrides: Overrides,
}

pub(super) fn run(arguments: Arguments) -> Result<()> {
    for config in &arguments.configs {
        let mut plan = arguments.overrides.plan(config)?;
        plan.sample();
        let run = load(plan, &Terminal::default())?;
        let manifest = run.manifest();
        let mut text = format!(
            "{} is valid: {} methods under {} conditions\n",
            manifest.name,
            manifest.methods.len(),
            run.conditions()
        );
        for dataset in &manifest.datasets {
            let (subjects, segments, windows, repeats) =
                (dataset.subjects, dataset.segments, dataset.windows, dataset.repeats);
            text += &format!(
                "  {}: {subjects} subjects, {segments} segments, {windows} windows, {repeats} repeats\n",
                dataset.caption()
            );
            text += &format!("    {}\n", dataset.selection);
        }
        let (trials, values, megabytes) =
            (run.trials(), run.values(), short_number(run.values() * 8e-6));
        text += &format!(
            "  {trials:.0} trials in {} parts; {values:.0} values, about {megabytes} MB\n",
            run.parts(None).len()
        );
        if run.starts_programs() {
            text += "  Running it starts the program of its `command` method.\n";
        }
        super::print(&text)?;
    }
    Ok(())
}
