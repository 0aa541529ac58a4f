//! What the named datasets share: finding their files, and labelled beats as a series.

use std::path::{Path, PathBuf};

use rrbench_core::error::{AtPath, Error, Result};
use rrbench_core::formats::wfdb::Annotation;
use rrbench_core::series::{Interval, RrSeries, SAME_TIME};

/// A credit line, with the citation and licence that all of PhysioNet shares.
macro_rules! physionet {
    ($own:literal) => {
        concat!($own, " PhysioNet: Goldberger et al., Circulation 101(23):e215, 2000; ODC-By 1.0.")
    };
}
pub(super) use physionet;

/// The entries of `folder` whose names end in `suffix`, in order, each with the rest of its name.
/// A folder that does not exist has none.
pub(super) fn ending_in(folder: &Path, suffix: &str) -> Result<Vec<(String, PathBuf)>> {
    if !folder.is_dir() {
        return Ok(Vec::new());
    }
    let mut found = Vec::new();
    for entry in folder.read_dir().at(folder)? {
        let entry = entry.at(folder)?;
        let name = entry.file_name().to_string_lossy().into_owned();
        if let Some(stem) = name.strip_suffix(suffix).filter(|_| !name.starts_with('.')) {
            found.push((stem.to_owned(), entry.path()));
        }
    }
    found.sort();
    Ok(found)
}

/// The intervals between successive normal beats. Any other beat leaves a gap on both sides.
pub(super) fn normal_intervals(annotations: &[Annotation], path: &Path) -> Result<RrSeries> {
    let beats: Vec<&Annotation> =
        annotations.iter().filter(|annotation| annotation.is_beat()).collect();
    let is_normal = |pair: &&[&Annotation]| {
        pair.iter().all(|beat| beat.is_normal_beat())
            && (pair[1].time - pair[0].time).abs() > SAME_TIME
    };
    let interval =
        |pair: &[&Annotation]| Interval::measured(pair[1].time, pair[1].time - pair[0].time);
    RrSeries::new(beats.windows(2).filter(is_normal).map(interval).collect()).map_err(damaged(path))
}

pub(super) fn damaged<E: std::fmt::Display>(path: &Path) -> impl Fn(E) -> Error {
    move |error| Error::at(path.display(), format!("{error}; get this file again"))
}

#[cfg(test)]
mod tests {
    use rrbench_core::testing::assert_close;

    use super::*;

    #[test]
    fn an_ectopic_beat_takes_both_its_intervals() {
        let beats = [(0.0, 1), (0.8, 1), (1.0, 28), (1.3, 5), (2.4, 1), (3.2, 1)];
        let annotations =
            beats.map(|(time, code)| Annotation { time, code, lead: 0, note: String::new() });
        let series = normal_intervals(&annotations, Path::new("x")).unwrap();
        assert_close(&series.beats(), &[0.0, 0.8, 2.4, 3.2], 1e-12);
        assert_eq!(series.gaps().count(), 1);
    }
}
