//! Puts events on the clock of one recording.

use super::when::When;
use super::{ENTERING, End, Event, LEAVING, is_in};
use crate::formats::calendar::{Calendar, DAY, Epoch, HOUR};
use crate::formats::messages::EventsNote;
use crate::formats::recording::Recording;
use crate::series::Span;

/// An event that overlaps a recording.
#[derive(Debug, Clone, PartialEq)]
pub struct Placed {
    /// Its position among those that were given.
    pub event: usize,
    pub condition: String,
    pub span: Span,
}

#[derive(Debug, Default)]
pub struct Placement {
    /// In time order.
    pub inside: Vec<Placed>,
    pub notes: Vec<EventsNote>,
}

/// One of the ways in which the times of a table can be meant.
#[derive(Debug, Clone, Copy)]
struct Reading {
    date_order: usize,
    clock_is_elapsed: bool,
    /// Seconds that the wall clock is ahead of UTC, where neither file says.
    offset: f64,
}

/// The first reading under which any of the `events` overlaps the recording is taken. `utc_offset`
/// is in seconds.
pub fn place(events: &[&Event], recording: &Recording, utc_offset: Option<f64>) -> Placement {
    let has_clocks = events.iter().any(|event| matches!(event.start, When::Clock { .. }));
    let starts_at_zero = events.iter().any(|event| event.start.roughly() == 0.0);
    let reading = |(date_order, clock_is_elapsed)| Reading {
        date_order,
        clock_is_elapsed,
        offset: utc_offset.unwrap_or(0.0),
    };
    let readings = [(0, starts_at_zero), (1, starts_at_zero), (0, !starts_at_zero)].map(reading);
    let is_local = |event: &&Event| match event.start {
        When::Date([own, _]) => needs_offset(own.calendar, recording.context.epoch.calendar),
        When::Clock { .. } => needs_offset(Calendar::TimeOfDay, recording.context.epoch.calendar),
        When::Seconds(_) => false,
    };
    let lacks_offset = utc_offset.is_none() && events.iter().any(is_local);
    let overlap = |reading: Reading| -> f64 {
        let whole = recording.series.span();
        reading
            .place(events, recording)
            .iter()
            .map(|own| (own.span.end.min(whole.end) - own.span.start.max(whole.start)).max(0.0))
            .sum()
    };
    let Some(chosen) = readings.into_iter().find(|&reading| overlap(reading) > 0.0) else {
        let offsets =
            (-24..=28).map(|halves| f64::from(halves) * HOUR / 2.0).filter(|_| lacks_offset);
        let fits = offsets
            .map(|offset| (overlap(Reading { offset, ..readings[0] }), offset))
            .filter(|fit| fit.0 > 0.0);
        let best = fits.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, offset)| offset / HOUR);
        let is_undated = recording.context.epoch.calendar == Calendar::Elapsed
            && events.iter().any(|own| !matches!(own.start, When::Seconds(_)));
        let note = best
            .map(|hours| EventsNote::WouldFit { hours })
            .or(is_undated.then_some(EventsNote::NoStart));
        return Placement { inside: Vec::new(), notes: note.into_iter().collect() };
    };
    let notes = [
        (has_clocks, EventsNote::Clock { is_elapsed: chosen.clock_is_elapsed }),
        (lacks_offset && !(has_clocks && chosen.clock_is_elapsed), EventsNote::TakenAsUtc),
    ];
    Placement {
        inside: chosen.place(events, recording),
        notes: notes.into_iter().filter(|note| note.0).map(|note| note.1).collect(),
    }
}

fn needs_offset(a: Calendar, b: Calendar) -> bool {
    let is_wall = |own| matches!(own, Calendar::Local | Calendar::TimeOfDay);
    [(a, b), (b, a)]
        .into_iter()
        .any(|(utc, wall)| utc == Calendar::Utc { offset: None } && is_wall(wall))
}

impl Reading {
    fn place(self, events: &[&Event], recording: &Recording) -> Vec<Placed> {
        let whole = recording.series.span();
        let starts: Vec<Option<f64>> =
            events.iter().map(|event| self.time(event.start, recording)).collect();
        let one = |(index, event): (usize, &&Event)| {
            let start = starts[index]?;
            let end = match event.end {
                End::At(when @ When::Clock { .. }) if !self.clock_is_elapsed => {
                    start + (self.time(when, recording)? - start).rem_euclid(DAY)
                }
                End::At(when) => self.time(when, recording)?,
                End::After(seconds) => start + seconds,
                End::Next => starts
                    .iter()
                    .flatten()
                    .copied()
                    .filter(|&next| next > start)
                    .reduce(f64::min)
                    .unwrap_or(whole.end),
            };
            let overlaps = start < end && start < whole.end && end > whole.start.min(0.0);
            overlaps.then(|| Placed {
                event: index,
                condition: event.condition.clone(),
                span: Span { start, end },
            })
        };
        let mut inside: Vec<Placed> = events.iter().enumerate().filter_map(one).collect();
        inside.sort_by(|a, b| a.span.start.total_cmp(&b.span.start));
        inside
    }

    /// None where the recording does not say when it began.
    fn time(self, when: When, recording: &Recording) -> Option<f64> {
        let (zero, whole) = (recording.context.epoch, recording.series.span());
        let own = match when {
            When::Seconds(seconds) => return Some(seconds),
            When::Clock { elapsed, .. } if self.clock_is_elapsed => return elapsed,
            When::Clock { of_day, .. } => {
                Some(Epoch { seconds: of_day, calendar: Calendar::TimeOfDay })
                    .filter(|_| of_day <= DAY)?
            }
            When::Date(dates) => dates[self.date_order],
        };
        let ahead = |calendar| match calendar {
            Calendar::Utc { offset } => offset.unwrap_or(self.offset),
            _ => 0.0,
        };
        let on_wall = own.seconds + ahead(own.calendar) - zero.seconds - ahead(zero.calendar);
        match (own.calendar, zero.calendar) {
            (_, Calendar::Elapsed) => None,
            (Calendar::Utc { .. }, Calendar::Utc { .. }) => Some(own.seconds - zero.seconds),
            (Calendar::TimeOfDay, _) | (_, Calendar::TimeOfDay) => {
                // The day is the one that puts it nearest to the recording.
                let earliest = whole.start - (DAY - whole.length()).max(120.0) / 2.0;
                Some(earliest + (on_wall - earliest).rem_euclid(DAY))
            }
            _ => Some(on_wall),
        }
    }
}

/// The conditions that the annotations of a recording give. One without a duration lasts until its
/// own end is marked, as by `rest end`, or else until the next mark.
pub fn of_marks(recording: &Recording) -> Vec<Placed> {
    let (marks, whole) = (&recording.context.marks, recording.series.span());
    let parted = |text: &str| {
        let words: Vec<&str> =
            text.split([' ', '_', ':']).filter(|word| !word.is_empty()).collect();
        let is_edge =
            |word: &&str| words.len() > 1 && (is_in(ENTERING, word) || is_in(LEAVING, word));
        match [words.last(), words.first()].into_iter().flatten().copied().find(is_edge) {
            Some(edge) => (
                text.replacen(edge, "", 1).trim_matches([' ', '_', ':']).to_owned(),
                is_in(LEAVING, edge),
            ),
            None => (text.to_owned(), false),
        }
    };
    let names: Vec<(String, bool)> = marks.iter().map(|mark| parted(&mark.text)).collect();
    // Beside stretches, a mark of an instant is a remark.
    let has_stretches = marks.iter().any(|mark| mark.duration.is_some_and(|seconds| seconds > 0.0))
        || names.iter().any(|name| name.1);
    let one = |(event, (condition, is_leaving)): (usize, &(String, bool))| {
        let start = marks[event].start;
        let later = || (event + 1..marks.len()).filter(|&other| marks[other].start > start);
        let own_end = || {
            later().find(|&other| names[other].1 && names[other].0.eq_ignore_ascii_case(condition))
        };
        let next = || later().next().map_or(whole.end, |other| marks[other].start);
        let end =
            marks[event].duration.filter(|&seconds| seconds > 0.0).map(|seconds| start + seconds);
        let end = end.or_else(|| {
            if has_stretches { own_end().map(|other| marks[other].start) } else { Some(next()) }
        })?;
        let is_kept = !is_leaving
            && start < end.min(whole.end)
            && !condition.to_lowercase().starts_with("recording");
        is_kept.then(|| Placed { event, condition: condition.clone(), span: Span { start, end } })
    };
    names.iter().enumerate().filter_map(one).collect()
}
