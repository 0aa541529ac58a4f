//! GalaxyPPG: an Empatica E4 on the wrist, with its real gaps, beside a Polar H10 chest strap.
//!
//! Park, Zheng and Lee, Sci. Data, 2025, doi:10.1038/s41597-025-05152-z.

use std::path::{Path, PathBuf};

use rrbench_core::error::{AtPath, Error, Result};
use rrbench_core::formats::{self, Grid, ReadOptions, number};
use rrbench_core::series::Span;
use rrbench_core::settings::{Invalid, Parameters};
use rrbench_core::wording::{Worded, quoted};
use serde::{Deserialize, Serialize};

use super::alignment::{Alignment, align, align_near, moved};
use super::{Cohort, Source, SubjectRecording};
use crate::flags::FLAGS;

/// The Polar stamps are Korean time, written as if it were UTC.
const POLAR_AHEAD: f64 = 9.0 * 3600.0;

/// The sessions of `Event.csv` that stand for each state.
#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct GalaxyPpg {
    relax: Vec<String>,
    stress: Vec<String>,
}

impl Default for GalaxyPpg {
    /// The singing task is left out: its two parts last half a minute each.
    fn default() -> Self {
        Self {
            relax: ["baseline", "meditation-1", "meditation-2"].map(String::from).into(),
            stress: ["tsst-prep", "tsst-speech"].map(String::from).into(),
        }
    }
}

impl Parameters for GalaxyPpg {
    fn prepare(&mut self, _: &Path) -> Result<(), Invalid> {
        match self.stress.iter().find(|session| self.relax.contains(session)) {
            Some(both) => {
                Err(Invalid::new("stress", format!("`{both}` is also in relax; keep one")))
            }
            None => Ok(()),
        }
    }
}

struct Period {
    session: String,
    state: &'static str,
    /// In Unix seconds.
    span: Span,
}

impl Source for GalaxyPpg {
    fn load(&self, data: &Path) -> Result<Option<Cohort>> {
        let subjects = subjects(&data.join("galaxyppg"))?;
        if subjects.is_empty() {
            return Ok(None);
        }
        let mut cohort =
            Cohort { states: vec!["relax".into(), "stress".into()], ..Cohort::default() };
        cohort.notes.push(
            "The truth is the Polar H10. The Empatica E4 is moved onto its clock by \
             cross-correlation, over the whole visit and then for each period. A lag is what is \
             added to the E4's stamps, once the Polar's 9 h time zone is taken off."
                .to_owned(),
        );
        let mut sessions = Vec::new();
        for folder in subjects {
            let subject = folder.file_name().unwrap_or_default().to_string_lossy();
            let periods = self.periods(&folder.join("Event.csv"))?;
            sessions.extend(periods.iter().map(|period| period.session.clone()));
            match visit(&folder, &subject, &periods) {
                Ok((recordings, note)) => {
                    cohort.recordings.extend(recordings);
                    cohort.notes.push(note);
                }
                Err(error) => {
                    let reason = error.worded(FLAGS).replace(&*folder.to_string_lossy(), &subject);
                    cohort.notes.push(format!("{subject} is left out: {reason}."));
                }
            }
        }
        if let Some(absent) = self.relax.iter().chain(&self.stress).find(|s| !sessions.contains(s))
        {
            let problem =
                format!("no Event.csv has the session {}; check its name", quoted(absent));
            return Err(Error::at("galaxyppg", problem));
        }
        if cohort.recordings.is_empty() {
            return Err(Error::at("galaxyppg", cohort.notes[1..].join(" ")));
        }
        Ok(Some(cohort))
    }

    fn credit(&self) -> &str {
        "GalaxyPPG: Park, Zheng and Lee, Sci. Data, 2025, doi:10.1038/s41597-025-05152-z \
         (reported as CC BY 4.0)"
    }

    fn how_to_get(&self) -> Option<&str> {
        Some(
            "unpack the archive at doi:10.5281/zenodo.14635823 so that the data folder holds \
             galaxyppg/P02/Event.csv",
        )
    }
}

fn subjects(folder: &Path) -> Result<Vec<PathBuf>> {
    if !folder.is_dir() {
        return Ok(Vec::new());
    }
    let paths = std::fs::read_dir(folder).at(folder)?.map(|entry| Ok(entry?.path()));
    let mut paths = paths.collect::<std::io::Result<Vec<_>>>().at(folder)?;
    paths.retain(|path| path.join("Event.csv").is_file());
    paths.sort();
    Ok(paths)
}

impl GalaxyPpg {
    fn periods(&self, path: &Path) -> Result<Vec<Period>> {
        let grid = Grid::read(path, &["timestamp", "session", "status"], &[])?;
        let (mut periods, mut entered) = (Vec::new(), std::collections::HashMap::new());
        for (line, cells) in &grid.rows {
            let (session, status) = (&cells[1], &cells[2]);
            let time = number(&cells[0], None).ok_or_else(|| {
                grid.error(
                    *line,
                    format!("{} is not a time; get this file again", quoted(&cells[0])),
                )
            })? / 1e3;
            let states = [("relax", &self.relax), ("stress", &self.stress)];
            let Some((state, _)) = states.into_iter().find(|(_, all)| all.contains(session)) else {
                continue;
            };
            if status.eq_ignore_ascii_case("enter") {
                entered.insert(session, time);
            } else if let Some(start) = entered.remove(session) {
                // A session that was started again counts as its last attempt.
                periods.retain(|earlier: &Period| earlier.session != *session);
                periods.push(Period {
                    session: session.clone(),
                    state,
                    span: Span { start, end: time },
                });
            }
        }
        Ok(periods)
    }
}

/// One subject's recordings, and a note on how they were aligned.
fn visit(
    folder: &Path,
    subject: &str,
    periods: &[Period],
) -> Result<(Vec<SubjectRecording>, String)> {
    let read = |device: &str| {
        formats::read_with(&folder.join(device).join("IBI.csv"), &ReadOptions::default())?.only()
    };
    let (strap, wrist) = (read("PolarH10")?, read("E4")?);
    let whole = align(strap.series.intervals(), wrist.series.intervals())
        .map_err(|reason| Error::new(format!("the two devices cannot be aligned: {reason}")))?;
    let by_stamps = wrist.clock_start - (strap.clock_start - POLAR_AHEAD);

    // The strap's running sum slips by seconds where it reports a false long interval.
    let on_wrist = |period: &Period| Span {
        start: period.span.start - wrist.clock_start,
        end: period.span.end - wrist.clock_start,
    };
    let align_period = |p| align_near(&strap.series, &wrist.series, on_wrist(p), whole.lag);
    let own: Vec<Option<Alignment>> = periods.iter().map(align_period).collect();

    let mut note = format!("{subject}: lag {:.2} s ({whole}).", whole.lag - by_stamps);
    let mut recordings = Vec::new();
    for (index, period) in periods.iter().enumerate() {
        let aligned = own.iter().enumerate().filter_map(|(at, own)| Some((at, (*own)?)));
        let nearest = aligned.min_by_key(|(at, _)| at.abs_diff(index));
        let lag = nearest.map_or(whole.lag, |(_, alignment)| alignment.lag);
        let span = Span { start: on_wrist(period).start + lag, end: on_wrist(period).end + lag };
        let cut = |series, lag| moved(series, lag, span).map_err(Error::new);
        let (series, observed) = (cut(&strap.series, 0.0)?, cut(&wrist.series, lag)?);
        let (session, shown) = (&period.session, lag - by_stamps);
        let count = format!("{} of {} intervals", observed.len(), series.len());
        note += &match own[index] {
            _ if series.is_empty() => format!(" {session}: left out, as the strap has no beats."),
            Some(own) => {
                format!(" {session}: {count}, lag {shown:.2} s, r = {:.2}.", own.correlation)
            }
            None => format!(" {session}: {count}, no credible lag of its own, so {shown:.2} s."),
        };
        if !series.is_empty() {
            let name = format!("{subject}/{session}");
            let recording = SubjectRecording::new(&name, subject, period.state, series);
            recordings.push(SubjectRecording { observed: Some(observed), ..recording });
        }
    }
    Ok((recordings, note))
}

#[cfg(test)]
mod tests {
    use rrbench_core::testing::real_data;

    use super::*;

    #[test]
    #[ignore = "needs real data"]
    fn wrist_beats_land_on_strap_beats_in_every_period() {
        let cohort = GalaxyPpg::default().load(&real_data()).unwrap().unwrap();
        let mut wrists = cohort.recordings.iter().filter_map(|r| r.observed.as_ref());
        assert!(wrists.clone().all(|wrist| wrist.durations().iter().all(|&seconds| seconds < 2.0)));
        assert!(wrists.any(|wrist| wrist.gaps().count() > 0));
        assert!(cohort.recordings.len() >= 15);
        for SubjectRecording { name, series, observed, .. } in &cohort.recordings {
            let wrist = observed.as_ref().unwrap().intervals();
            let is_near =
                |end: f64| !series.within(Span { start: end - 0.1, end: end + 0.1 }).is_empty();
            let near = wrist.iter().filter(|interval| is_near(interval.end)).count();
            assert!(
                wrist.len() < 30 || 10 * near > 8 * wrist.len(),
                "{name}: {near}/{}",
                wrist.len()
            );
        }
    }

    #[test]
    #[ignore = "needs real data"]
    fn one_subjects_wrist_does_not_align_with_anothers_strap() {
        let folders = subjects(&real_data().join("galaxyppg")).unwrap();
        let read = |folder: &PathBuf, file| {
            formats::read_with(&folder.join(file), &ReadOptions::default())
                .unwrap()
                .only()
                .unwrap()
                .series
        };
        for (a, b) in
            folders.iter().take(3).flat_map(|a| folders.iter().take(3).map(move |b| (a, b)))
        {
            let (strap, wrist) = (read(a, "PolarH10/IBI.csv"), read(b, "E4/IBI.csv"));
            let found = align(strap.intervals(), wrist.intervals());
            assert_eq!(found.is_ok(), a == b, "{a:?} {b:?}: {found:?}");
            assert!(found.iter().all(|found| found.correlation > 0.9), "{a:?}: {found:?}");
        }
    }
}
