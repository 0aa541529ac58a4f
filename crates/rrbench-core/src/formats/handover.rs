//! The last step of every reader: asks whether a recording can be a heart's, and counts what was read.

use super::calendar::Calendar;
use super::messages::{Assumption, Problem, ReadingNote, Totals};
use super::options::ReadOptions;
use super::recording::Recording;
use crate::error::{Error, Result};
use crate::numeric::stats::median;
use crate::series::DROP_OUT;
use crate::species::Species;
use crate::timing::Timing;

/// A rate is refused only this far outside those of the species: a fast heart may be ill, and a
/// slow one may lack beats.
const FASTER: f64 = 0.92;
const SLOWER: f64 = 3.0;

/// Median intervals, in seconds, that need no remark in a human.
const USUAL_INTERVALS: std::ops::RangeInclusive<f64> = 0.375..=2.0;

/// Among several recordings, a shorter one than this says too little to be judged.
const FEWEST_JUDGED: usize = 10;

/// It holds the first recording back until it knows whether more follow.
pub(crate) struct Handover<'a, V> {
    name: &'a str,
    options: &'a ReadOptions,
    visit: V,
    first: Option<Recording>,
    totals: Totals,
    notes: Vec<Assumption>,
}

impl<'a, V: FnMut(Recording) -> Result<()>> Handover<'a, V> {
    pub fn new(name: &'a str, options: &'a ReadOptions, visit: V) -> Self {
        Self { name, options, visit, first: None, totals: Totals::default(), notes: Vec::new() }
    }

    pub fn add(&mut self, mut recording: Recording) -> Result<()> {
        let (timing, sensor) = (recording.series.timing(), self.options.sensor);
        let species = self.options.species.unwrap_or(recording.series.species());
        let series = recording.series.timed(sensor.map_or(timing, |sensor| timing.of(sensor)));
        recording.series = series.of_species(species);
        if recording.series.is_empty() {
            self.totals.empty += 1;
            return Ok(());
        }
        self.check_rate(&recording)?;
        if self.totals.recordings == 0 {
            let is_optical =
                sensor.is_none() && matches!(timing, Timing::Optical | Timing::Empatica);
            self.notes.extend(is_optical.then_some(Assumption::OpticalSensor));
            self.notes.extend((species != Species::Human).then_some(Assumption::Animal(species)));
            let start = recording.context.epoch.later_by(recording.series.span().start);
            self.notes
                .extend((start.calendar != Calendar::Elapsed).then_some(Assumption::Start(start)));
        }
        self.totals.recordings += 1;
        self.totals.intervals += recording.series.len();
        let intervals = recording.series.intervals().iter();
        self.totals.drop_outs += intervals.filter(|own| own.duration > DROP_OUT).count();
        for gap in recording.series.gaps() {
            self.totals.gaps += 1;
            self.totals.gap_seconds += gap.length();
        }
        if self.totals.recordings == 1 {
            self.first = Some(recording);
            return Ok(());
        }
        self.first.take().into_iter().chain([recording]).try_for_each(&mut self.visit)
    }

    fn check_rate(&mut self, Recording { series, label, .. }: &Recording) -> Result<()> {
        if series.len() < FEWEST_JUDGED && (label.is_some() || self.options.rate.is_some()) {
            return Ok(());
        }
        let (typical, species) = (median(&mut series.durations()), series.species());
        let (possible, bpm) = (species.typical_intervals(), 60.0 / typical);
        let slower = if species == Species::Human { SLOWER } else { 1.0 };
        let is_possible = (FASTER * possible.start()..=slower * possible.end()).contains(&typical);
        // A user who states the unit, or that this is a human, vouches for the rate.
        let is_vouched_for = species == Species::Human
            && (self.options.unit.is_some() || self.options.species.is_some());
        if !is_possible && !is_vouched_for {
            let name = label
                .as_ref()
                .map_or_else(|| self.name.to_owned(), |label| format!("{}#{label}", self.name));
            return Err(Error::in_file(name, None, Problem::ImpossibleRate { bpm, species }));
        }
        let is_unusual = species == Species::Human && !USUAL_INTERVALS.contains(&typical);
        if is_unusual
            && !self.notes.iter().any(|note| matches!(note, Assumption::UnusualRate { .. }))
        {
            self.notes.push(Assumption::UnusualRate { bpm });
        }
        Ok(())
    }

    /// `read` is how the reader ended. What it gave before it failed is still handed over.
    pub fn finish(mut self, read: Result<()>, notes: &mut Vec<ReadingNote>) -> Result<()> {
        if self.totals.recordings == 0 {
            return read.and(Err(Error::in_file(self.name, None, Problem::NothingUsable)));
        }
        notes.extend(
            self.notes.into_iter().chain([Assumption::Totals(self.totals)]).map(ReadingNote),
        );
        let alone =
            |first: Recording| Recording { label: first.label.filter(|_| read.is_err()), ..first };
        self.first.take().map(alone).map_or(Ok(()), self.visit).and(read)
    }
}
