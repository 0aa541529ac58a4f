//! How a dataset's trials are cut into parts, and how a cell is read back from them.

use std::ops::Range;

use super::{Work, part};
use crate::correct::Correction;
use crate::error::{AtPath, Error, Result};
use crate::experiment::material::Material;
use crate::experiment::protocol::{Protocol, tally};
use crate::score::{Column, FailureCount, Outcome, Trials};
use crate::series::RrSeries;

/// Intervals times methods in one part: from a tenth of a second to a few seconds of work.
const PART_WEIGHT: usize = 400_000;

/// Each condition's trials are cut alike, whatever the number of threads or shards.
#[derive(Debug, Clone, Copy)]
pub(in crate::experiment) struct Layout {
    /// The number of this dataset's first part.
    first: usize,
    conditions: usize,
    trials: usize,
    trials_per_part: usize,
}

impl Layout {
    pub fn new(
        first: usize,
        material: &Material,
        repeats: usize,
        conditions: usize,
        methods: usize,
    ) -> Self {
        let intervals: usize =
            material.recordings.iter().map(|recording| recording.series.len()).sum();
        let weight = (intervals / material.recordings.len() * methods).max(1);
        Self {
            first,
            conditions,
            trials: repeats * material.recordings.len(),
            trials_per_part: (PART_WEIGHT / weight).clamp(1, 256),
        }
    }

    fn parts_per_condition(self) -> usize {
        self.trials.div_ceil(self.trials_per_part)
    }

    pub fn parts(self) -> Range<usize> {
        self.first..self.first + self.conditions * self.parts_per_condition()
    }

    /// The condition and the trials of one of [`Self::parts`].
    pub fn contents(self, part: usize) -> (usize, Range<usize>) {
        let (condition, index) = (
            (part - self.first) / self.parts_per_condition(),
            (part - self.first) % self.parts_per_condition(),
        );
        (
            condition,
            index * self.trials_per_part..((index + 1) * self.trials_per_part).min(self.trials),
        )
    }

    fn holding(self, condition: usize, trials: &Range<usize>) -> Range<usize> {
        let first = self.first + condition * self.parts_per_condition();
        first + trials.start / self.trials_per_part
            ..first + trials.end.div_ceil(self.trials_per_part)
    }
}

pub(in crate::experiment) struct StoredTrials<'a> {
    pub work: &'a Work,
    pub layout: Layout,
    pub material: &'a Material,
    pub protocol: &'a Protocol,
}

impl Trials for StoredTrials<'_> {
    fn read(
        &self,
        condition: usize,
        method: usize,
        column: Column,
        repeats: Range<usize>,
    ) -> Result<Vec<f64>> {
        let recordings = self.material.recordings.len();
        let wanted = repeats.start * recordings..repeats.end * recordings;
        let before = |trial| {
            if column == Column::Outcomes {
                trial * Outcome::WIDTH
            } else {
                self.material.windows_before(trial)
            }
        };
        let slot = part::slot(self.protocol.design.measures.len(), method, Some(column));
        let mut values = Vec::with_capacity(before(wanted.end) - before(wanted.start));
        for part in self.layout.holding(condition, &wanted) {
            let (held, path) = (self.layout.contents(part).1, self.work.part_path(part));
            let (from, to) =
                (before(held.start.max(wanted.start)), before(held.end.min(wanted.end)));
            let bytes = part::read(
                &path,
                slot,
                8 * (from - before(held.start)) as u64,
                8 * (to - from) as u64,
            )
            .at(&path)?;
            values
                .extend(bytes.as_chunks::<8>().0.iter().map(|&number| f64::from_le_bytes(number)));
            values.resize(to - before(wanted.start), f64::NAN);
        }
        Ok(values)
    }

    fn failures(&self, condition: usize, method: usize) -> Result<Vec<FailureCount>> {
        let (slot, mut all) =
            (part::slot(self.protocol.design.measures.len(), method, None), Vec::new());
        for part in self.layout.holding(condition, &(0..self.layout.trials)) {
            let path = self.work.part_path(part);
            let json = part::read(&path, slot, 0, u64::MAX).at(&path)?;
            let failures: Vec<FailureCount> =
                serde_json::from_slice(&json).map_err(|error| Error::at(path.display(), error))?;
            failures.into_iter().for_each(|failure| tally(&mut all, failure));
        }
        Ok(all)
    }

    fn is_undamaged(&self, condition: usize, repeats: usize) -> bool {
        (0..repeats).all(|repeat| self.protocol.is_undamaged(self.material, condition, repeat))
    }

    fn replay(
        &self,
        recording: usize,
        condition: usize,
        method: usize,
    ) -> Option<(RrSeries, Correction)> {
        self.protocol.replay(self.material, recording, condition, method)
    }
}
