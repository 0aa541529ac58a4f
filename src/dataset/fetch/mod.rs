//! Downloads the public datasets into the data folder.

mod catalogue;
mod download;
mod network;

use std::collections::HashMap;
use std::path::Path;

use rrbench_core::error::{AtPath, Error, Result};
use rrbench_core::wording::quoted;

pub(crate) use catalogue::{CATALOGUE, Public};
use catalogue::{GUDB, GUDB_FILE, GUDB_TASKS, Layout, PHYSIONET};
use download::{Check, Client, Fault};

/// A dataset's files, listed and ready to download.
pub(crate) struct Fetch {
    client: Client,
    /// The address of the dataset's folder.
    url: String,
    pub files: Vec<RemoteFile>,
}

pub(crate) struct RemoteFile {
    /// From the dataset's folder, here and at the source.
    pub path: String,
    /// `None` if the source's list of checksums lacks it.
    check: Option<Check>,
}

pub(crate) enum Outcome {
    Downloaded,
    AlreadyThere,
    /// This file cannot be had, and the others may.
    Failed(Error),
}

impl Fetch {
    /// `site` stands in for the source's scheme and host.
    pub fn plan(dataset: &Public, site: Option<&str>, with_signals: bool) -> Result<Self> {
        let site = site.map(|site| site.trim_end_matches('/'));
        if let Some(site) = site.filter(|s| !s.starts_with("http://") && !s.starts_with("https://"))
        {
            let problem = format!("{} is not a web address; start it with https://", quoted(site));
            return Err(Error::new(problem));
        }
        if with_signals && !matches!(dataset.layout, Layout::PhysioNet { has_signals: true, .. }) {
            return Err(Error::at(dataset.name, "has no signals to fetch; remove --signals"));
        }
        let client = Client::new(site.is_none_or(|site| site.starts_with("https://")))?;
        let mut fetch = Self { client, url: String::new(), files: Vec::new() };
        match dataset.layout {
            Layout::Gudb => {
                fetch.url = format!("{}/ECG-GUDB/experiment_data", site.unwrap_or(GUDB));
                for subject in 0..dataset.records / GUDB_TASKS.len() {
                    fetch.files.extend(GUDB_TASKS.map(|task| RemoteFile {
                        path: format!("subject_{subject:02}/{task}/{GUDB_FILE}"),
                        check: Some(Check::Numbers),
                    }));
                }
            }
            Layout::PhysioNet { annotations, .. } => {
                fetch.url = format!("{}/files/{}/1.0.0", site.unwrap_or(PHYSIONET), dataset.name);
                let signals: &[&str] = if with_signals { &["dat"] } else { &[] };
                fetch.files = fetch.physionet_files(&[&["hea"], annotations, signals].concat())?;
            }
        }
        Ok(fetch)
    }

    fn physionet_files(&self, extensions: &[&str]) -> Result<Vec<RemoteFile>> {
        let list = |name: &str| {
            let url = format!("{}/{name}", self.url);
            self.client.text(&url).map_err(|fault| explain(&url, fault))
        };
        let (records, sums) = (list("RECORDS")?, list("SHA256SUMS.txt")?);
        let sums = sums.lines().filter_map(|line| line.split_once(' '));
        let sums: HashMap<&str, &str> = sums.map(|(hash, path)| (path.trim(), hash)).collect();
        let unusable = |problem: &str| {
            Error::at(format!("{}/RECORDS", self.url), format!("{problem}; check the address"))
        };
        let mut files = Vec::new();
        for record in records.lines().map(str::trim).filter(|record| !record.is_empty()) {
            // The name becomes a path here, so it may hold nothing that leads elsewhere.
            if !record.chars().all(|c| c.is_ascii_alphanumeric() || "_-".contains(c)) {
                return Err(unusable(&format!("{} is not a record's name", quoted(record))));
            }
            files.extend(extensions.iter().map(|extension| {
                let path = format!("{record}.{extension}");
                let check = sums.get(path.as_str()).map(|&hash| Check::Sha256(hash.to_owned()));
                RemoteFile { path, check }
            }));
        }
        if files.is_empty() { Err(unusable("lists no records")) } else { Ok(files) }
    }

    /// Brings one file to `name` in the folder `data`. An error means that there is no going on.
    pub fn get(&self, file: &RemoteFile, data: &Path, name: &str) -> Result<Outcome> {
        let url = format!("{}/{}", self.url, file.path);
        let Some(check) = &file.check else {
            return Ok(Outcome::Failed(Error::at(url, "is not in SHA256SUMS.txt")));
        };
        let inside = Path::new(name).join(&file.path);
        let path = data.join(&inside);
        if path.is_file() && check.passes(&path)? {
            return Ok(Outcome::AlreadyThere);
        }
        let folders = inside.ancestors().skip(1).filter(|folder| *folder != Path::new(""));
        if let Some(link) = folders.map(|folder| data.join(folder)).find(|f| f.is_symlink()) {
            let problem =
                "is a link, which may lead out of the data folder; set RRBENCH_DATA instead";
            return Err(Error::at(link.display(), problem));
        }
        let folder = path.parent().unwrap_or(data);
        std::fs::create_dir_all(folder).at(folder)?;
        match self.client.download(&url, &path, check) {
            Ok(()) => Ok(Outcome::Downloaded),
            Err(fault @ (Fault::Corrupt(_) | Fault::Refused(_))) => {
                Ok(Outcome::Failed(explain(&url, fault)))
            }
            Err(fault) => Err(explain(&url, fault)),
        }
    }
}

fn explain(url: &str, fault: Fault) -> Error {
    match fault {
        Fault::Passing(cause) => {
            Error::at(url, format!("{cause}; check the connection, and run this again to resume"))
        }
        Fault::Busy(wait) => Error::at(
            url,
            format!(
                "the server asks to be left alone for {} s; run this again then",
                wait.as_secs()
            ),
        ),
        Fault::Corrupt(cause) | Fault::Refused(cause) => Error::at(url, cause),
        Fault::Local(error) => error,
    }
}
