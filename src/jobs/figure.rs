//! A paper's figures and tables: finds or makes the runs that they need, and publishes them.

use std::path::Path;

use rayon::prelude::*;
use rrbench_core::error::{Error, Result};
use serde::{Deserialize, Serialize};

use super::study::{self, Reached};
use super::{Listener, go_on};
use crate::experiment::{Manifest, Plan, Request, Results, Run, RunFolder};
use crate::folder::{self, Contents, Folder, Kind};
use crate::paper::items::{Item, Items, StudyConfig};
use crate::report::items::{self, Files, Made, PAGE};
use crate::report::plot::Width;

/// Where `rrbench run` leaves its runs by default.
pub(crate) const FINISHED_RUNS: &str = "results";

#[derive(Serialize, Deserialize)]
struct FiguresManifest {
    paper: String,
    items: Vec<Made>,
}

impl Contents for FiguresManifest {
    const KIND: Kind = Kind::Figures;
}

/// One or two columns of a journal, or millimetres.
pub(crate) fn width(text: &str) -> Result<Width, String> {
    let text = text.to_lowercase();
    let millimetres = match text.as_str() {
        "single" => Some(85.0),
        "double" => Some(180.0),
        other => other.trim_end_matches("mm").trim().parse().ok(),
    };
    let fitting = millimetres.filter(|width| Width::MILLIMETRES.contains(width));
    fitting.map(Width::Millimetres).ok_or_else(|| {
        let (least, most) = Width::MILLIMETRES.into_inner();
        format!("write single (85 mm), double (180 mm), or a width in millimetres from {least} to {most}")
    })
}

pub(crate) struct Figures<'a> {
    pub out: &'a Path,
    pub width: Width,
    /// Holds a folder for each config, from which a finished run is taken.
    pub runs: &'a Path,
    pub listener: &'a dyn Listener,
}

fn plan(config: &StudyConfig, dataset: Option<String>) -> Result<Plan> {
    let request = Request::of_text(&config.path, config.text.clone(), study::data_folder())?;
    study::plan(Request { dataset, ..request })
}

impl Figures<'_> {
    /// Makes the items that `names` ask for, and returns them. Others in the folder stay as they are.
    pub fn make(&self, paper: &Items, names: &[String]) -> Result<Vec<Made>> {
        let mut studies: Vec<(Plan, Vec<&Item>)> = Vec::new();
        for item in paper.named(names)? {
            match studies.iter_mut().find(|(_, items)| items[0].study == item.study) {
                Some((_, items)) => items.push(item),
                None => studies.push((plan(&item.study, None)?, vec![item])),
            }
        }
        for (plan, items) in &studies {
            items.iter().try_for_each(|item| item.check(&plan.empty_results()))?;
        }
        let folder = Folder::open(self.out, Kind::Figures)?;
        let mut all = self.earlier(paper)?;
        let (mut made, mut files) = (Vec::new(), Files::new());
        for (plan, items) in studies {
            let (manifest, results) = self.finished(plan, &items[0].study)?;
            let make = |item: &&Item| items::make(item, &manifest, &results, self.width);
            for (one, its_files) in items.par_iter().map(make).collect::<Result<Vec<_>>>()? {
                made.push(one);
                files.extend(its_files);
            }
        }
        made.sort_by_key(|one| one.name);
        all.retain(|old| made.iter().all(|new| new.name != old.name));
        all.extend(made.iter().cloned());
        all.sort_by_key(|one| one.name);

        let svg_of = |one: &Made| {
            let name = format!("{}.svg", one.name.stem());
            let bytes =
                files.get(&name).cloned().or_else(|| std::fs::read(self.out.join(name)).ok());
            String::from_utf8_lossy(&bytes.unwrap_or_default()).into_owned()
        };
        let staging = folder.stage()?;
        staging.write(PAGE, items::page(paper, &all, svg_of).as_bytes())?;
        files.iter().try_for_each(|(name, bytes)| staging.write(name, bytes))?;
        go_on()?;
        staging.publish(&FiguresManifest { paper: paper.paper.clone(), items: all }, |_| true)?;
        Ok(made)
    }

    /// The items that the folder still holds whole.
    fn earlier(&self, paper: &Items) -> Result<Vec<Made>> {
        if Folder::kind_at(self.out)?.is_none() {
            return Ok(Vec::new());
        }
        let mut manifest: FiguresManifest = folder::read(self.out)?;
        if manifest.paper != paper.paper {
            let problem = format!(
                "holds the figures of {}, which those of {} would replace; name another folder",
                manifest.paper, paper.paper
            );
            return Err(Error::at(self.out.display(), problem));
        }
        manifest.items.retain(|one| one.files().all(|file| self.out.join(file).is_file()));
        Ok(manifest.items)
    }

    /// A run of the config that has the dataset which its items show. Only that one is computed.
    fn finished(&self, whole: Plan, config: &StudyConfig) -> Result<(Manifest, Results)> {
        let (name, whole) = (whole.name(), Run::load(whole)?);
        let dataset = items::shown_dataset(whole.manifest())?;
        if dataset.synthetic {
            whole.skipped().iter().for_each(|line| {
                self.listener.note(format!("{name} runs on synthetic data: {line}"))
            });
        }
        let alone = Run::load(plan(config, Some(dataset.name.clone()))?)?;
        let own =
            self.out.join("runs").join(format!("{name}-{}", crate::report::slug(&dataset.name)));
        for path in [own.clone(), self.runs.join(&name), self.runs.to_owned()] {
            let is_it = |old: &Manifest| {
                [&whole, &alone].iter().any(|run| run.manifest().fingerprint == old.fingerprint)
                    && old.is_whole_in(&path)
                    && !whole.starts_programs()
            };
            if let Some(manifest) = Manifest::read(&path).ok().filter(is_it) {
                self.listener.note(format!("{name}: reusing the run in {}", path.display()));
                return manifest.results(&path).map(|results| (manifest, results));
            }
        }
        match study::complete(&alone, &RunFolder::open(&own, None)?, None, false, self.listener)? {
            Reached::Results(both) => Ok(*both),
            Reached::EndOfShard(_) | Reached::AlreadyWhole => {
                Err(Error::at(own.display(), "was not finished"))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_built_in_item_fits_its_study() {
        for paper in Items::built_in().unwrap() {
            for item in paper.items.values() {
                item.check(&plan(&item.study, None).unwrap().empty_results()).unwrap();
            }
        }
    }
}
