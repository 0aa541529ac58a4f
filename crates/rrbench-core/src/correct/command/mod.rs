//! A corrector in any language: a program that answers one line of JSON for each trial.

pub(super) mod protocol;
mod worker;

use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use rand::RngExt;
use serde::{Deserialize, Serialize};

use super::bounds::in_seconds;
use super::{Correction, Corrector, Failure, Input};
use crate::seed::Stream;
use crate::settings::{Invalid, Map, Parameters};
use protocol::Reply;
use worker::Worker;

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct Command {
    /// The program and its arguments. No shell reads them.
    command: Vec<String>,
    /// Seconds for one trial, with the program's start where that is needed.
    timeout: f64,
    /// Passed on in every request.
    options: Map,
    /// Files that the results depend on, besides those named in `command`.
    depends_on: Vec<PathBuf>,
    #[serde(skip)]
    program: PathBuf,
    #[serde(skip)]
    folder: PathBuf,
    /// A thread takes one for each trial, so there are never more than threads.
    #[serde(skip)]
    idle: Mutex<Vec<Worker>>,
}

impl Default for Command {
    fn default() -> Self {
        Self {
            command: Vec::new(),
            timeout: 60.0,
            options: Map::new(),
            depends_on: Vec::new(),
            program: PathBuf::new(),
            folder: PathBuf::new(),
            idle: Mutex::default(),
        }
    }
}

impl Parameters for Command {
    fn prepare(&mut self, folder: &Path) -> Result<(), Invalid> {
        in_seconds("timeout", self.timeout, 0.1, 86_400.0)?;
        let example = r#"command = ["python3", "my_corrector.py"]"#;
        let Some(program) = self.command.first() else {
            let problem = format!("no program is named; write {example}");
            return Err(Invalid::new("command", problem));
        };
        self.folder = std::path::absolute(Path::new(".").join(folder)).map_err(Invalid::whole)?;
        self.program = locate(program, &self.folder).ok_or_else(|| {
            let remedy = if program.contains(' ') {
                format!("no shell splits it, so write each argument apart: {example}")
            } else {
                "install it, or give its path, such as ./my_corrector".to_owned()
            };
            Invalid::new("command", format!("the program `{program}` was not found; {remedy}"))
        })?;
        match self.depends_on.iter().find(|file| !self.folder.join(file).is_file()) {
            Some(file) => {
                Err(Invalid::new("depends_on", format!("{} is not a file", file.display())))
            }
            None => Ok(()),
        }
    }

    fn files(&self) -> Vec<PathBuf> {
        let named = self.command.iter().map(Path::new).chain(self.depends_on.iter().map(Path::new));
        named.map(|file| self.folder.join(file)).filter(|file| file.is_file()).collect()
    }
}

/// A bare name is looked up in `PATH`; any other starts from `folder`.
fn locate(program: &str, folder: &Path) -> Option<PathBuf> {
    let folders = match program.contains(std::path::is_separator) {
        true => vec![folder.to_owned()],
        false => std::env::split_paths(&std::env::var_os("PATH")?).collect(),
    };
    let names = [program.to_owned(), format!("{program}{}", std::env::consts::EXE_SUFFIX)];
    let mut paths = folders.iter().flat_map(|folder| names.iter().map(|name| folder.join(name)));
    std::path::absolute(paths.find(|path| path.is_file())?).ok()
}

impl Command {
    fn idle(&self) -> MutexGuard<'_, Vec<Worker>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Corrector for Command {
    fn needs_true_times(&self) -> bool {
        true
    }

    fn weighs_shapes(&self) -> bool {
        true
    }

    fn starts_program(&self) -> bool {
        true
    }

    fn is_random(&self) -> bool {
        true
    }

    fn correct(&self, input: Input, rng: &mut Stream) -> Result<Correction, Failure> {
        let waiting = self.idle().pop();
        let mut worker = match waiting {
            Some(worker) => worker,
            None => Worker::start(&self.program, &self.command[1..], &self.folder)?,
        };
        let (id, seed) = (rng.random(), rng.random());
        let request = protocol::request(id, seed, input, &self.options);
        // After a failure here the worker is out of step, and is dropped.
        let line = worker.exchange(request, Duration::from_secs_f64(self.timeout))?;
        let answer = Reply::parse(&line, id)?;
        self.idle().push(worker);
        answer.into_correction(input.series)
    }

    fn uses_known_losses(&self) -> bool {
        true
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use crate::correct::REGISTRY;
    use crate::settings::find;

    #[test]
    fn a_script_among_the_arguments_is_an_input_of_the_run() {
        let folder = tempfile::tempdir().unwrap();
        for name in ["run", "my.py", "weights"] {
            std::fs::write(folder.path().join(name), "").unwrap();
        }
        let given = json!({"command": ["./run", "-u", "my.py"], "depends_on": ["weights"]});
        let build = find(REGISTRY, "method", "command").unwrap().build;
        let built = build(given.as_object().unwrap(), folder.path()).unwrap();
        assert_eq!(built.files, ["run", "my.py", "weights"].map(|name| folder.path().join(name)));
    }
}
