//! A plan with its data: the parts to compute, and the tables that they add up to.

use std::collections::BTreeMap;

use rayon::prelude::*;
use rrbench_core::error::{Error, Result};

use super::manifest::{DatasetInfo, Manifest};
use super::protocol::Protocol;
use super::provenance::{describe_dataset, describe_run};
use super::store::{PartMap, StoredTrials, Work, write_trials};
use super::trial_set::{SegmentedDataset, TrialSet};
use super::{Plan, Results, Shard, Study, StudyMethod, Tables, tuning};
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
    /// One line for each dataset that is not on disk.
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
            let (states, notes) =
                (std::mem::take(&mut cohort.states), std::mem::take(&mut cohort.notes));
            let segmented = SegmentedDataset::new(dataset, cohort)?;
            let first = datasets.last().map_or(0, |earlier| earlier.part_map.parts().end);
            let part_map = PartMap::new(
                first,
                &segmented.validation,
                dataset.repeats,
                plan.design.conditions.len(),
                plan.methods.len(),
            );
            datasets.push(LoadedDataset {
                info: describe_dataset(dataset, &segmented, notes),
                segmented,
                states,
                part_map,
            });
        }
        let (names, skipped): (Vec<String>, Vec<String>) = skipped.into_iter().unzip();
        if datasets.is_empty() {
            return Err(Error::new(skipped.join("\n")));
        }
        let manifest = describe_run(
            &plan,
            datasets.iter().map(|dataset| dataset.info.clone()).collect(),
            names,
        )?;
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
            let (design, spectrum) = (plan.design.clone(), dataset.segmented.spectrum.clone());
            let correctors = tuning::tune(plan, &dataset.segmented.tuning, &mut tables)?;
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
        let stored = self.datasets().map(|(loaded, trial_set, ready)| StoredTrials {
            work: self.work,
            part_map: loaded.part_map,
            trial_set,
            protocol: &ready.protocol,
        });
        let stored: Vec<StoredTrials> = stored.collect();
        let studies =
            self.datasets().zip(&stored).map(|((loaded, trial_set, ready), trials)| Study {
                design: &ready.protocol.design,
                dataset: &loaded.info.name,
                is_synthetic: loaded.info.synthetic,
                repeats: loaded.info.repeats,
                states: &loaded.states,
                subjects: &trial_set.subjects,
                recordings: &trial_set.recordings,
                subject_of: &trial_set.subject_of,
                windows: &trial_set.windows,
                reference: &ready.reference,
                trials,
            });
        let studies: Vec<Study> = studies.collect();
        let (written, tables) = rayon::join(
            || write_trials(&staging.path().join("trials.parquet"), &studies),
            || self.tables(&studies),
        );
        written?;
        for (name, table) in tables? {
            staging.write(&format!("{name}.csv"), &table.to_csv())?;
        }
        Ok(Manifest { files: staging.files()?, ..self.run.manifest.clone() })
    }

    fn tables(&self, studies: &[Study]) -> Result<BTreeMap<String, Table>> {
        let plan = &self.run.plan;
        let mut all: BTreeMap<String, Table> =
            plan.fixed_tables().map(|schema| (schema.name.to_owned(), schema.empty())).collect();
        let add = |all: &mut BTreeMap<String, Table>, tables: &[(&str, Table)]| {
            tables
                .iter()
                .for_each(|(name, table)| all.entry(name.to_string()).or_default().append(table));
        };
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
