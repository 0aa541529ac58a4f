//! GalaxyPPG: an Empatica E4 and a Galaxy Watch on the wrists, beside a Polar H10 chest strap.
//!
//! Park, Zheng and Lee, Sci. Data, 2025, doi:10.1038/s41597-025-05152-z.

use std::path::{Path, PathBuf};

use rrbench_core::error::{AtPath, Error, Result};
use rrbench_core::formats::{Grid, ReadOptions, number};
use rrbench_core::series::Span;
use rrbench_core::settings::{Invalid, Parameters};
use rrbench_core::timing::{Sensor, Timing};
use rrbench_core::wording::{Worded, quoted};
use serde::{Deserialize, Serialize};

use super::alignment::{Alignment, align, align_near, moved};
use super::device::{DeviceRecording, waveform_options};
use super::{Cohort, Source, SubjectRecording};
use crate::flags::FLAGS;

/// The Polar stamps are Korean time, written as if it were UTC.
const POLAR_AHEAD: f64 = 9.0 * 3600.0;

/// The rest of a visit is aligned in stretches of at most this many seconds.
const LONGEST_OTHER: f64 = 900.0;

#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Wrist {
    /// The intervals of the Empatica E4.
    #[default]
    E4,
    /// The PPG of the Galaxy Watch.
    Watch,
}

impl Wrist {
    fn name(self) -> &'static str {
        ["Empatica E4", "Galaxy Watch"][self as usize]
    }

    fn read(self, folder: &Path) -> Result<DeviceRecording> {
        match self {
            Self::E4 => {
                // The dataset has put the device's file in a form that no longer shows its source.
                let mut wrist =
                    DeviceRecording::read(&folder.join("E4/IBI.csv"), &ReadOptions::default())?;
                wrist.series = wrist.series.timed(Timing::Empatica);
                Ok(wrist)
            }
            Self::Watch => DeviceRecording::read(
                &folder.join("GalaxyWatch/PPG.csv"),
                &waveform_options(Sensor::Ppg, Some("ppg")),
            ),
        }
    }
}

fn read_strap(folder: &Path) -> Result<DeviceRecording> {
    DeviceRecording::read(&folder.join("PolarH10/IBI.csv"), &ReadOptions::default())
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct GalaxyPpg {
    device: Wrist,
    /// The sessions of `Event.csv` that stand for each state.
    relax: Vec<String>,
    stress: Vec<String>,
    /// Also takes the rest of each visit, with its typing, walking and running, in no state.
    whole_visit: bool,
}

impl Default for GalaxyPpg {
    /// The singing task is left out: its two parts last half a minute each.
    fn default() -> Self {
        Self {
            device: Wrist::E4,
            whole_visit: false,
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
        cohort.notes.push(format!(
            "The truth is the Polar H10. The {} is moved onto its clock by \
             cross-correlation, over the whole visit and then for each period. A lag is what is \
             added to the wrist's stamps, once the Polar's 9 h time zone is taken off.",
            self.device.name()
        ));
        let mut sessions = Vec::new();
        for folder in subjects {
            let subject = folder.file_name().unwrap_or_default().to_string_lossy();
            let periods = self.periods(&folder.join("Event.csv"))?;
            sessions.extend(periods.iter().map(|period| period.session.clone()));
            match self.visit(&folder, &subject, periods) {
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

/// The `periods`, and between them the stretches of `whole` that they leave.
fn with_the_rest(periods: Vec<Period>, whole: Span) -> Vec<Period> {
    let starts = [whole.start].into_iter().chain(periods.iter().map(|period| period.span.end));
    let ends = periods.iter().map(|period| period.span.start).chain([whole.end]);
    let pieces =
        starts.zip(ends).filter(|(start, end)| end - start >= 60.0).flat_map(|(start, end)| {
            let count = ((end - start) / LONGEST_OTHER).ceil();
            let edge = move |k: usize| start + (end - start) * k as f64 / count;
            (0..count as usize).map(move |k| Span { start: edge(k), end: edge(k + 1) })
        });
    let other = |(span, number)| Period { session: format!("other-{number}"), state: "", span };
    let mut all: Vec<Period> = pieces.zip(1..).map(other).collect();
    all.extend(periods);
    all.sort_by(|a, b| a.span.start.total_cmp(&b.span.start));
    all
}

impl GalaxyPpg {
    /// One subject's recordings, and a note on how they were aligned.
    fn visit(
        &self,
        folder: &Path,
        subject: &str,
        mut periods: Vec<Period>,
    ) -> Result<(Vec<SubjectRecording>, String)> {
        let (strap, wrist) = (read_strap(folder)?, self.device.read(folder)?);
        if self.whole_visit {
            let (Span { start, end }, zero) =
                (strap.series.span(), strap.clock_start - POLAR_AHEAD);
            periods = with_the_rest(periods, Span { start: zero + start, end: zero + end });
        }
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
            let span =
                Span { start: on_wrist(period).start + lag, end: on_wrist(period).end + lag };
            let name = format!("{subject}/{}", period.session);
            let truth = moved(&strap.series, 0.0, span).map_err(Error::new)?;
            let recording = wrist.beside(
                SubjectRecording::new(&name, subject, period.state, truth),
                lag,
                span,
            )?;
            let (series, observed) = (&recording.series, recording.given_to(None));
            let (session, shown) = (&period.session, lag - by_stamps);
            let count = format!("{} of {} intervals", observed.len(), series.len());
            note += &match own[index] {
                _ if series.is_empty() => {
                    format!(" {session}: left out, as the strap has no beats.")
                }
                Some(own) => {
                    format!(" {session}: {count}, lag {shown:.2} s, r = {:.2}.", own.correlation)
                }
                None => {
                    format!(" {session}: {count}, no credible lag of its own, so {shown:.2} s.")
                }
            };
            if !series.is_empty() {
                recordings.push(recording);
            }
        }
        Ok((recordings, note))
    }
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
        for (a, b) in
            folders.iter().take(3).flat_map(|a| folders.iter().take(3).map(move |b| (a, b)))
        {
            let (strap, wrist) = (read_strap(a).unwrap().series, Wrist::E4.read(b).unwrap().series);
            let found = align(strap.intervals(), wrist.intervals());
            assert_eq!(found.is_ok(), a == b, "{a:?} {b:?}: {found:?}");
            assert!(found.iter().all(|found| found.correlation > 0.9), "{a:?}: {found:?}");
        }
    }
}
