//! Describes and hashes everything that a run's results depend on.

use std::collections::BTreeMap;
use std::io::Read;
use std::path::Path;

use rrbench_core::error::{AtPath, Result};
use sha2::{Digest, Sha256};

use super::config::Dataset;
use super::manifest::{DatasetInfo, Manifest, hex};
use super::trial_set::SegmentedDataset;
use super::{Design, Plan};
use crate::folder::{Kind, Program};

pub(super) fn describe_dataset(
    dataset: &Dataset,
    segmented: &SegmentedDataset,
    design: &Design,
    mut notes: Vec<String>,
) -> DatasetInfo {
    let (trial_set, all) = (&segmented.validation, &segmented.selections);
    let kept = all.iter().filter(|selection| selection.segments > 0).count();
    let [intervals, out_of_range, abrupt, used] = all.iter().fold([0; 4], |sums, one| {
        [
            sums[0] + one.intervals,
            sums[1] + one.out_of_range,
            sums[2] + one.abrupt,
            sums[3] + one.kept_intervals,
        ]
    });
    let faults = if dataset.segments.clean {
        format!(" {out_of_range} were out of range, and {abrupt} beside too large a step.")
    } else {
        String::new()
    };
    let mut caveats = crate::dataset::caveats(dataset.name, &trial_set.subjects);
    caveats.retain(|caveat| design.methods.iter().any(|method| method.name == caveat.method));
    notes.splice(..0, caveats.iter().map(|caveat| caveat.text.clone()));
    let whole = |count: usize| (count as f64 * dataset.stands_for).round() as usize;
    DatasetInfo {
        name: dataset.label.clone(),
        synthetic: dataset.source.is_synthetic(),
        credit: dataset.source.credit().to_owned(),
        notes,
        selection: format!(
            "{} Kept {kept} of {} recordings, and {used} of {intervals} intervals.{faults}",
            dataset.segments.describe(),
            all.len()
        ),
        subjects: whole(trial_set.subjects.len()),
        segments: whole(trial_set.recordings.len()),
        windows: whole(trial_set.windows.len()),
        window: dataset.windows,
        repeats: dataset.repeats,
        sha256: segmented.sha256.clone(),
        caveats,
    }
}

pub(super) fn describe_run(
    plan: &Plan,
    datasets: Vec<DatasetInfo>,
    skipped: Vec<String>,
) -> Result<Manifest> {
    let input = |path: &std::path::PathBuf| {
        Ok([path.file_name().unwrap_or_default().to_string_lossy().into_owned(), hash_file(path)?])
    };
    let paper = plan.paper.as_ref().map(|paper| paper.info());
    let mut manifest = Manifest {
        format: Kind::Run.format(),
        program: Program::this(),
        fingerprint: String::new(),
        name: plan.name(),
        title: plan.config.title.clone().unwrap_or_else(|| plan.name()),
        question: plan.config.question.clone(),
        answers: plan.config.answer.clone(),
        lead: plan.config.lead.clone(),
        names: plan.config.names.clone(),
        about: plan.config.about.clone(),
        rank_by: plan.design.statistic,
        datasets,
        skipped,
        methods: plan.design.methods.clone(),
        levels: plan
            .chains
            .iter()
            .map(|chain| (chain.label.clone(), chain.level().into()))
            .collect(),
        paper,
        group: plan.config.group.clone(),
        figures: plan.config.figure.clone(),
        tables: plan.config.table.clone(),
        config: plan.resolved(),
        inputs: plan.files().map(input).collect::<Result<_>>()?,
        files: BTreeMap::new(),
    };
    manifest.fingerprint = hash_json(&manifest)[..32].to_owned();
    Ok(manifest)
}

pub(crate) fn hash_json(value: &impl serde::Serialize) -> String {
    hex(&Sha256::digest(serde_json::json!(value).to_string()))
}

pub(crate) fn hash_file(path: &Path) -> Result<String> {
    let (mut file, mut hasher, mut buffer) =
        (std::fs::File::open(path).at(path)?, Sha256::new(), vec![0; 1 << 16]);
    while let count @ 1.. = file.read(&mut buffer).at(path)? {
        hasher.update(&buffer[..count]);
    }
    Ok(hex(&hasher.finalize()))
}
