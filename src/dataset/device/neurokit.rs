//! Beats by NeuroKit2's own pipeline, in the user's Python.
//!
//! Makowski et al., Behav. Res. Methods 53:1689, 2021.

use std::ffi::OsString;
use std::io::{BufWriter, Write};
use std::process::{Command, Stdio};
use std::sync::LazyLock;

use rrbench_core::error::{AtPath, Error, Result};
use rrbench_core::formats::waveform::Waveform;
use rrbench_core::series::RrSeries;
use rrbench_core::settings::Choice;
use rrbench_core::timing::Sensor;

const SCRIPT: &str = include_str!("neurokit_beats.py");

pub(super) const REMEDY: &str = "Python has no NeuroKit2; run `pip install neurokit2`, or set RRBENCH_PYTHON to a Python that has it";

fn python(code: &str) -> Command {
    let program = std::env::var_os("RRBENCH_PYTHON").unwrap_or_else(|| OsString::from("python3"));
    let mut command = Command::new(program);
    // Python would otherwise import any file in the current folder that is named like a module.
    let code =
        format!("import sys; sys.path[:] = [entry for entry in sys.path if entry]; exec({code:?})");
    command.args(["-c", &code]).stdin(Stdio::null());
    command
}

pub(super) fn version() -> Option<String> {
    static VERSION: LazyLock<Option<String>> = LazyLock::new(|| {
        let output = python("import importlib.metadata as m; print(m.version('neurokit2'))")
            .output()
            .ok()?;
        output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim().to_owned())
    });
    VERSION.clone()
}

pub(super) fn beats(waveform: &Waveform, kind: Sensor) -> Result<RrSeries> {
    let file = tempfile::NamedTempFile::new().at(std::env::temp_dir())?;
    let mut writer = BufWriter::new(file.as_file());
    // Colours can be averaged, and leads cannot.
    let count = if kind == Sensor::Ecg { 1 } else { waveform.channels.len() };
    let mut samples = waveform.channels.iter().take(count).flatten();
    samples.try_for_each(|sample| writer.write_all(&sample.to_le_bytes())).at(file.path())?;
    writer.flush().at(file.path())?;
    let (rate, channels) = (waveform.rate.to_string(), count.to_string());
    let output = python(SCRIPT).arg(file.path()).args([kind.word(), rate, channels]).output();
    let failed = |reason: &str| {
        Error::new(format!(
            "NeuroKit2 did not run: {reason}; repair its installation, or remove its method"
        ))
    };
    let output = output.map_err(|error| failed(&error.to_string()))?;
    if !output.status.success() {
        return Err(failed(
            String::from_utf8_lossy(&output.stderr).lines().last().unwrap_or_default(),
        ));
    }
    let text = String::from_utf8_lossy(&output.stdout);
    let times: Vec<f64> = text.lines().filter_map(|line| line.parse().ok()).collect();
    RrSeries::from_beats(&times).map_err(Error::new)
}
