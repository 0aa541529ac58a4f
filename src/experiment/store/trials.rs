//! How a dataset's trials are cut into parts, and how a cell is read back from them.

use std::ops::Range;

use rrbench_core::correct::Correction;
use rrbench_core::error::{AtPath, Error, Result};
use rrbench_core::series::RrSeries;

use super::{Work, part};
use crate::experiment::calibration::Calibration;
use crate::experiment::protocol::{Protocol, tally};
use crate::experiment::trial_set::TrialSet;
use crate::experiment::{CorrectionTotals, FailureCount, StoredColumn, Trials};

/// Intervals times methods in one part: from a tenth of a second to a few seconds of work.
const PART_WEIGHT: usize = 400_000;

/// Each condition's trials are cut alike, whatever the number of threads or shards.
#[derive(Debug, Clone, Copy)]
pub(in crate::experiment) struct PartMap {
    /// The number of this dataset's first part.
    first: usize,
    conditions: usize,
    trials: usize,
    trials_per_part: usize,
}

impl PartMap {
    pub fn new(
        first: usize,
        trial_set: &TrialSet,
        repeats: usize,
        conditions: usize,
        methods: usize,
    ) -> Self {
        let intervals: usize =
            trial_set.recordings.iter().map(|recording| recording.series.len()).sum();
        let weight = (intervals / trial_set.recordings.len() * methods).max(1);
        Self {
            first,
            conditions,
            trials: repeats * trial_set.recordings.len(),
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
    pub part_map: PartMap,
    pub trial_set: &'a TrialSet,
    pub protocol: &'a Protocol,
    pub calibration: Calibration,
}

impl Trials for StoredTrials<'_> {
    fn read(
        &self,
        condition: usize,
        method: usize,
        column: StoredColumn,
        repeats: Range<usize>,
    ) -> Result<Vec<f64>> {
        let recordings = self.trial_set.recordings.len();
        let wanted = repeats.start * recordings..repeats.end * recordings;
        let before = |trial| {
            if column == StoredColumn::Outcomes {
                trial * CorrectionTotals::WIDTH
            } else {
                self.trial_set.windows_before(trial)
            }
        };
        let slot = part::slot(self.protocol.design.measures.len(), method, Some(column));
        let mut values = Vec::with_capacity(before(wanted.end) - before(wanted.start));
        for part in self.part_map.holding(condition, &wanted) {
            let (held, path) = (self.part_map.contents(part).1, self.work.part_path(part));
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
        if let StoredColumn::Value(measure)
        | StoredColumn::Low(measure)
        | StoredColumn::High(measure) = column
            && let Some(factors) = self.calibration.factors([condition, method, measure])
        {
            for (value, window) in values.iter_mut().zip(self.trial_set.windows.iter().cycle()) {
                *value *= factors[self.trial_set.subject_of[window.recording]];
            }
        }
        Ok(values)
    }

    fn failures(&self, condition: usize, method: usize) -> Result<Vec<FailureCount>> {
        let (slot, mut all) =
            (part::slot(self.protocol.design.measures.len(), method, None), Vec::new());
        for part in self.part_map.holding(condition, &(0..self.part_map.trials)) {
            let path = self.work.part_path(part);
            let json = part::read(&path, slot, 0, u64::MAX).at(&path)?;
            let failures: Vec<FailureCount> =
                serde_json::from_slice(&json).map_err(|error| Error::at(path.display(), error))?;
            failures.into_iter().for_each(|failure| tally(&mut all, failure));
        }
        Ok(all)
    }

    fn is_undamaged(&self, condition: usize, repeats: usize) -> bool {
        (0..repeats).all(|repeat| self.protocol.is_undamaged(self.trial_set, condition, repeat))
    }

    fn damaged(&self, recording: usize, condition: usize, repeat: usize) -> Option<RrSeries> {
        self.protocol.damaged(self.trial_set, recording, condition, repeat)
    }

    fn replay(
        &self,
        recording: usize,
        condition: usize,
        method: usize,
    ) -> Option<(RrSeries, Correction)> {
        self.protocol.replay(self.trial_set, recording, condition, method)
    }
}
