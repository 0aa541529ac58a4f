//! A plan with its data: the parts to compute, and the tables that they add up to.

use std::collections::BTreeMap;

use rayon::prelude::*;
use rrbench_core::error::{Error, Result};

use super::calibration::Calibration;
use super::manifest::{DatasetInfo, Manifest};
use super::protocol::Protocol;
use super::provenance::{describe_dataset, describe_run};
use super::store::{PartMap, StoredTrials, Work, write_trials};
use super::trial_set::{SegmentedDataset, TrialSet};
use super::{Design, Plan, Results, Shard, Study, StudyMethod, Tables, tuning};
use crate::dataset::detect_again;
use crate::folder::Staging;
use crate::table::Table;

/// The most values that one run stores, at 8 bytes each.
const MOST_VALUES: f64 = 2e10;

/// The most trials of one cell, which scoring holds in memory.
const MOST_IN_A_CELL: f64 = 1e8;

/// A dataset that is on disk.
struct LoadedDataset {
    segmented: SegmentedDataset,
    /// The plan's, without the methods that this dataset cannot serve.
    design: Design,
    states: Vec<String>,
    info: DatasetInfo,
    part_map: PartMap,
}

/// What a dataset's trials need, and `check` does not: the true features and the tuned methods.
struct DatasetProtocol {
    protocol: Protocol,
    reference: Vec<Vec<f64>>,
    tables: Vec<(&'static str, Table)>,
}

pub(crate) struct Run {
    plan: Plan,
    datasets: Vec<LoadedDataset>,
    manifest: Manifest,
    /// One line for each dataset that is not on disk, and for what one of them cannot serve.
    skipped: Vec<String>,
}

/// A run whose parts can be computed and scored.
pub(crate) struct StartedRun<'a> {
    run: &'a Run,
    ready: Vec<DatasetProtocol>,
    work: &'a Work,
}

impl Run {
    /// Reads the data, and refuses a plan that is too large.
    pub fn load(plan: Plan) -> Result<Self> {
        let (mut datasets, mut skipped): (Vec<LoadedDataset>, Vec<(String, String)>) =
            Default::default();
        let mut left_out_of_one = Vec::new();
        let data = plan.request.locate(&plan.request.data);
        for dataset in &plan.datasets {
            if datasets.iter().any(|earlier| Some(&earlier.info.name) == dataset.unless.as_ref()) {
                continue;
            }
            let Some(mut cohort) = dataset.source.load(&data)? else {
                let fetch = format!("get it with `rrbench data fetch {}`", dataset.name);
                let remedy = dataset.source.how_to_get().unwrap_or(&fetch);
                skipped.push((
                    dataset.label.clone(),
                    format!("{} is not in {}; {remedy}", dataset.label, data.display()),
                ));
                continue;
            };
            detect_again(&mut cohort.recordings, &plan.design.detectors())?;
            let (states, mut notes) =
                (std::mem::take(&mut cohort.states), std::mem::take(&mut cohort.notes));
            let segmented = SegmentedDataset::new(dataset, cohort)?;
            let (design, left_out) = design_for(&plan.design, &segmented.validation);
            let untuned = (!dataset.tuning_subjects.is_empty()
                && segmented.tuning.recordings.is_empty())
            .then(|| {
                "the search of `tune`, as no usable recording matches `tuning_subjects`".to_owned()
            });
            for what in left_out.into_iter().chain(untuned) {
                notes.push(format!("Left out: {what}."));
                left_out_of_one.push(format!("on {}, {what}", dataset.label));
            }
            let first = datasets.last().map_or(0, |earlier| earlier.part_map.parts().end);
            let part_map = PartMap::new(
                first,
                &segmented.validation,
                dataset.repeats,
                plan.design.conditions.len(),
                plan.methods.len(),
            );
            datasets.push(LoadedDataset {
                info: describe_dataset(dataset, &segmented, &design, notes),
                segmented,
                design,
                states,
                part_map,
            });
        }
        let (names, mut skipped): (Vec<String>, Vec<String>) = skipped.into_iter().unzip();
        if datasets.is_empty() {
            return Err(Error::new(skipped.join("\n")));
        }
        let manifest = describe_run(
            &plan,
            datasets.iter().map(|dataset| dataset.info.clone()).collect(),
            names,
        )?;
        skipped.extend(left_out_of_one);
        let run = Self { plan, datasets, manifest, skipped };
        run.check_size().map(|()| run)
    }

    fn check_size(&self) -> Result<()> {
        let in_a_cell = |info: &DatasetInfo| info.windows as f64 * info.repeats as f64;
        let largest = self.manifest.datasets.iter().map(in_a_cell).fold(0.0, f64::max);
        let problem = if self.values() > MOST_VALUES {
            format!("the plan has {:.1e} values, and the limit is {MOST_VALUES:e}", self.values())
        } else if largest > MOST_IN_A_CELL {
            format!("windows times repeats is {largest:.1e}, and the limit is {MOST_IN_A_CELL:e}")
        } else {
            return Ok(());
        };
        Err(Error::at(
            self.plan.request.config.display(),
            format!("{problem}; use fewer repeats, levels, methods or windows"),
        ))
    }

    /// Without its list of files.
    pub fn manifest(&self) -> &Manifest {
        &self.manifest
    }

    pub fn skipped(&self) -> &[String] {
        &self.skipped
    }

    pub fn conditions(&self) -> usize {
        self.plan.design.conditions.len()
    }

    /// Windows times repeats, conditions and methods.
    pub fn trials(&self) -> f64 {
        self.plan.design.methods.iter().map(|method| self.trials_of(method)).sum()
    }

    /// Trials times features.
    pub fn values(&self) -> f64 {
        let methods = self.plan.design.methods.iter();
        methods.map(|method| self.trials_of(method) * method.measures.len() as f64).sum()
    }

    fn trials_of(&self, method: &StudyMethod) -> f64 {
        let of_dataset =
            |info: &DatasetInfo| info.windows as f64 * method.repeats(info.repeats) as f64;
        self.manifest.datasets.iter().map(of_dataset).sum::<f64>() * self.conditions() as f64
    }

    /// Whether a result may change with nothing that the fingerprint covers.
    pub fn starts_programs(&self) -> bool {
        self.plan.methods.iter().any(|method| method.corrector.starts_program())
    }

    /// The numbers of all parts, or of one shard's.
    pub fn parts(&self, shard: Option<Shard>) -> Vec<usize> {
        let all = self.datasets.iter().flat_map(|dataset| dataset.part_map.parts());
        all.filter(|&part| shard.is_none_or(|shard| Shard::of_part(part, shard.count) == shard))
            .collect()
    }

    pub fn start<'a>(&'a self, work: &'a Work, shard: Option<Shard>) -> Result<StartedRun<'a>> {
        let plan = &self.plan;
        work.begin(&plan.request, shard)?;
        let make_ready = |dataset: &LoadedDataset| {
            let mut tables = Tables::new(&dataset.info.name);
            dataset.segmented.write_selections(&mut tables);
            let (design, spectrum) = (dataset.design.clone(), dataset.segmented.spectrum.clone());
            let correctors = tuning::tune(plan, &dataset.segmented, &mut tables)?;
            let reference = dataset.segmented.validation.reference(&design, &spectrum)?;
            let protocol = Protocol {
                design,
                damages: plan.damages(),
                correctors,
                spectrum,
                ends: plan.config.ends,
            };
            Ok(DatasetProtocol { protocol, reference, tables: tables.into_tables() })
        };
        Ok(StartedRun {
            run: self,
            ready: self.datasets.iter().map(make_ready).collect::<Result<_>>()?,
            work,
        })
    }
}

/// A method that needs what the dataset lacks would pass off another method's results as its own.
/// Also returns what is left out, and why.
fn design_for(design: &Design, trial_set: &TrialSet) -> (Design, Vec<String>) {
    let mut design = design.clone();
    let has_waveform = trial_set.recordings.iter().any(|own| !own.detected.is_empty());
    let is_alone = trial_set.subjects.len() < 2;
    let left_out = [
        (
            design.leave_out(|own| own.detector.is_some() && !has_waveform),
            "waveform to find beats in",
        ),
        (design.leave_out(|own| own.is_calibrated && is_alone), "other subject to calibrate on"),
    ];
    let some = left_out.into_iter().filter(|(labels, _)| !labels.is_empty());
    (
        design,
        some.map(|(labels, what)| format!("{}, as there is no {what}", labels.join(", ")))
            .collect(),
    )
}

impl LoadedDataset {
    fn study<'a>(&'a self, ready: &'a DatasetProtocol, trials: &'a StoredTrials) -> Study<'a> {
        Study {
            is_synthetic: self.info.synthetic,
            states: &self.states,
            ..self.segmented.validation.study(
                &self.design,
                self.info.repeats,
                &ready.reference,
                trials,
            )
        }
    }
}

impl StartedRun<'_> {
    fn datasets(&self) -> impl Iterator<Item = (&LoadedDataset, &TrialSet, &DatasetProtocol)> {
        self.run
            .datasets
            .iter()
            .zip(&self.ready)
            .map(|(loaded, ready)| (loaded, &loaded.segmented.validation, ready))
    }

    /// Computes and stores `parts`, and calls `done` after each.
    pub fn compute(&self, parts: &[usize], done: impl Fn() + Sync) -> Result<()> {
        parts.par_iter().with_max_len(1).try_for_each(|part| {
            for (loaded, trial_set, ready) in
                self.datasets().filter(|(loaded, ..)| loaded.part_map.parts().contains(part))
            {
                let (condition, trials) = loaded.part_map.contents(*part);
                let values = ready.protocol.run(trial_set, condition, trials)?;
                // Trials that were cut short would pass for failures.
                if rrbench_core::stop::is_asked() {
                    return Err(Error::new("stopped"));
                }
                self.work.store(*part, &values)?;
            }
            done();
            Ok(())
        })
    }

    /// Writes the trials and every table, once all parts are stored. Returns the manifest so far.
    pub fn score(&self, staging: &Staging) -> Result<Manifest> {
        let (mut stored, mut factors) = (Vec::new(), Vec::new());
        for (loaded, trial_set, ready) in self.datasets() {
            let mut trials = StoredTrials {
                work: self.work,
                part_map: loaded.part_map,
                trial_set,
                protocol: &ready.protocol,
                calibration: Calibration::default(),
            };
            let mut tables = Tables::new(&loaded.info.name);
            trials.calibration = Calibration::fit(&loaded.study(ready, &trials), &mut tables)?;
            factors.extend(tables.into_tables());
            stored.push(trials);
        }
        let studies = self.datasets().zip(&stored);
        let studies: Vec<Study> =
            studies.map(|((loaded, _, ready), trials)| loaded.study(ready, trials)).collect();
        let (written, tables) = rayon::join(
            || write_trials(&staging.path().join("trials.parquet"), &studies),
            || self.tables(&studies, &factors),
        );
        written?;
        for (name, table) in tables? {
            staging.write(&format!("{name}.csv"), &table.to_csv())?;
        }
        Ok(Manifest { files: staging.files()?, ..self.run.manifest.clone() })
    }

    fn tables(
        &self,
        studies: &[Study],
        factors: &[(&str, Table)],
    ) -> Result<BTreeMap<String, Table>> {
        let plan = &self.run.plan;
        let mut all: BTreeMap<String, Table> =
            plan.fixed_tables().map(|schema| (schema.name.to_owned(), schema.empty())).collect();
        let add = |all: &mut BTreeMap<String, Table>, tables: &[(&str, Table)]| {
            tables
                .iter()
                .for_each(|(name, table)| all.entry(name.to_string()).or_default().append(table));
        };
        add(&mut all, factors);
        for (study, ready) in studies.iter().zip(&self.ready) {
            add(&mut all, &ready.tables);
            add(&mut all, &plan.scorer.score(study)?.into_tables());
        }
        if let Some(paper) = &plan.paper {
            let results = Results::new(all.clone(), &plan.design.methods);
            let labels = plan.chains.iter().map(|chain| chain.label.as_str());
            let readings: Vec<&str> = labels.filter(|_| plan.config.readings).collect();
            for study in studies {
                add(&mut all, &paper.judge(&results, study, &readings).into_tables());
            }
        }
        Ok(all)
    }
}
