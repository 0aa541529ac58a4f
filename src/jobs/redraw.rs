//! Draws the report of a finished folder again, or those of a folder of such folders.

use std::path::{Path, PathBuf};

use rrbench_core::error::{AtPath, Error, Result};
use rrbench_core::wording::counted;

use super::{Listener, go_on};
use crate::cohort::{AnalysisManifest, Findings};
use crate::experiment::Manifest;
use crate::folder::{self, Folder, Kind};
use crate::report::{self, PAGE, Titles, cohort};

#[derive(Clone, Copy)]
pub(crate) struct Redraw<'a> {
    pub titles: Titles,
    /// A new folder for the pages alone. The results then stay as they are.
    pub export: Option<&'a Path>,
    pub listener: &'a dyn Listener,
}

impl Redraw<'_> {
    /// Tells `drawn` of each report. Returns the index, if `from` is a folder of folders.
    pub fn all(
        self,
        from: &Path,
        drawn: &mut dyn FnMut(PathBuf) -> Result<()>,
    ) -> Result<Option<PathBuf>> {
        if let Some(to) = self.export
            && (to.is_file() || to.exists() && to.read_dir().at(to)?.next().is_some())
        {
            let export = (self.listener.words().setting)("export");
            let problem = format!("holds files; name a new or empty folder with {export}");
            return Err(Error::at(to.display(), problem));
        }
        if let Some(kind) = Folder::kind_at(from)? {
            return drawn(self.one(from, kind)?).map(|()| None);
        }
        let inside = if from.is_dir() { report::folders_in(from)? } else { Vec::new() };
        let (mut count, mut failures) = (0, Vec::new());
        for (name, kind) in inside {
            go_on()?;
            let (path, export) = (from.join(&name), self.export.map(|to| to.join(&name)));
            match kind {
                Ok(Kind::Figures) => self.listener.note(no_report(&path).to_string()),
                Ok(kind) => match (Redraw { export: export.as_deref(), ..self }).one(&path, kind) {
                    Ok(page) => count += drawn(page).map(|()| 1)?,
                    Err(error) => failures.push(error.to_string()),
                },
                Err(error) => failures.push(error.to_string()),
            }
        }
        let index = (count > 0).then(|| index(from, self.export.unwrap_or(from))).transpose()?;
        match (count, failures.len()) {
            (0, 0) => Err(Error::at(
                from.display(),
                "holds no finished run or analysis; name the folder that `rrbench run` or \
                 `rrbench analyse` wrote, or the one above it",
            )),
            (_, 0) => Ok(index),
            (_, failed) => Err(Error::new(format!(
                "{failed} of {} could not be drawn:\n{}",
                counted(count + failed, "report"),
                failures.join("\n")
            ))),
        }
    }

    fn one(self, path: &Path, kind: Kind) -> Result<PathBuf> {
        match kind {
            Kind::Run => self.run(&Folder::open(path, kind)?)?,
            Kind::Analysis => self.analysis(&Folder::open(path, kind)?)?,
            Kind::Figures => return Err(no_report(path)),
        }
        Ok(self.export.unwrap_or(path).join(PAGE))
    }

    fn run(self, folder: &Folder) -> Result<()> {
        if let Some(to) = self.export {
            return report::export_run(folder.path(), self.titles, to);
        }
        let manifest = Manifest::read(folder.path())?;
        let (results, staging) = (manifest.results(folder.path())?, folder.stage()?);
        report::write(&manifest, &results, self.titles, &staging)?;
        staging.publish(&manifest, |name| !report::is_exhibit(name))
    }

    /// An analysis's figures have no titles to leave out.
    fn analysis(self, folder: &Folder) -> Result<()> {
        let mut manifest: AnalysisManifest = folder::read(folder.path())?;
        let findings = Findings::of(&manifest, folder.path())?;
        let mut lacks = cohort::lacks(&findings);
        if let Some(to) = self.export {
            report::export_analysis(&findings, to)?;
        } else {
            let staging = folder.stage()?;
            if manifest.remarks.replace(findings.remarks.clone()).is_none() {
                lacks.extend(cohort::keep_first_page(folder.path(), &staging)?);
            }
            cohort::write(&findings, &staging)?;
            lacks.extend(cohort::redraw_recordings(&findings, &staging)?);
            staging.publish(&manifest, |_| true)?;
        }
        let place = folder.path().display();
        lacks.into_iter().for_each(|lack| self.listener.note(format!("{place}: {lack}")));
        Ok(())
    }
}

fn no_report(figures: &Path) -> Error {
    let problem = "holds a paper's figures and no report; `rrbench figure` draws them again";
    Error::at(figures.display(), problem)
}

/// Writes the page that lists the folders under `above`, in `folder`.
pub(crate) fn index(above: &Path, folder: &Path) -> Result<PathBuf> {
    let path = folder.join("index.html");
    match report::write_index(above, folder)? {
        true => Ok(path),
        false => Err(Error::at(
            path.display(),
            "is not rrbench's, so no index was written; move it away",
        )),
    }
}
