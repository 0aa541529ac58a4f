//! One trial: damage a recording once, give it to every corrector, and measure what comes back.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::Instant;

use rrbench_core::analysis::{Ends, Estimator, mend};
use rrbench_core::correct::{Correction, Corrector, Failure, Input, KnownLoss, known_losses};
use rrbench_core::error::Result;
use rrbench_core::features::{FeatureSet, SpectrumSettings};
use rrbench_core::seed::Seed;
use rrbench_core::series::{RrSeries, SeriesError};

use super::config::Chain;
use super::trial_set::TrialSet;
use super::{CorrectionTotals, DamagedIntervals, Design, FailureCount, MeasureKind};
use crate::dataset::OtherDetector;
use crate::degrade::Dose;

/// A design with the code that carries it out.
pub(super) struct Protocol {
    pub design: Design,
    /// One for each condition.
    pub damages: Vec<Chain>,
    /// One for each method.
    pub correctors: Vec<Arc<dyn Corrector>>,
    pub spectrum: SpectrumSettings,
    pub ends: Ends,
}

/// Why a whole trial has no result.
#[derive(Debug, thiserror::Error)]
enum TrialFailure {
    #[error("the damage left no series: {0}")]
    Damage(SeriesError),
    #[error(transparent)]
    Corrector(#[from] Failure),
    #[error("the corrector crashed; please report this")]
    Crash,
}

impl TrialFailure {
    fn is_breakdown(&self) -> bool {
        match self {
            Self::Damage(_) => false,
            Self::Corrector(failure) => !failure.is_declined(),
            Self::Crash => true,
        }
    }
}

/// What one method gave over some trials.
#[derive(Debug, Default)]
pub(super) struct MethodResults {
    pub outcomes: Vec<f64>,
    pub failures: Vec<FailureCount>,
    /// For each measure: the values, and the low and high ends of their intervals. The ends stop
    /// at the last window that has an interval.
    pub columns: Vec<[Vec<f64>; 3]>,
}

/// Adds to the count of an equal failure, if there is one.
pub(super) fn tally(failures: &mut Vec<FailureCount>, failure: FailureCount) {
    match failures
        .iter_mut()
        .find(|known| known.feature == failure.feature && known.cause == failure.cause)
    {
        Some(known) => known.count += failure.count,
        None => failures.push(failure),
    }
}

/// The same damage for every corrector.
struct Damage {
    series: RrSeries,
    losses: Vec<KnownLoss>,
    intervals: DamagedIntervals,
    seed: Seed,
}

impl Protocol {
    /// `trials` counts through every recording, repeat after repeat.
    pub fn run(
        &self,
        trial_set: &TrialSet,
        condition: usize,
        trials: Range<usize>,
    ) -> Result<Vec<MethodResults>> {
        let methods = &self.design.methods;
        let (mut estimators, of_method) = self.estimators()?;
        let empty = |_| MethodResults {
            columns: vec![Default::default(); self.design.measures.len()],
            ..Default::default()
        };
        let mut results: Vec<MethodResults> = methods.iter().map(empty).collect();
        for trial in trials {
            let (repeat, recording) =
                (trial / trial_set.recordings.len(), trial % trial_set.recordings.len());
            let mut damages = BTreeMap::new();
            for (method, results) in results.iter_mut().enumerate() {
                if repeat >= methods[method].repeats(usize::MAX) {
                    continue;
                }
                let detector = methods[method].detector;
                let damage = &*damages.entry(detector).or_insert_with(|| {
                    self.damage(trial_set, condition, recording, repeat, detector)
                });
                let started = Instant::now();
                let corrected = match damage {
                    Ok(damage) => self.correct(damage, method),
                    Err(error) => Err(TrialFailure::Damage(error.clone())),
                };
                let (seconds, output) =
                    (started.elapsed().as_secs_f64(), corrected.as_ref().ok().map(|c| &c.output));
                let mut outcome = match damage {
                    Ok(damage) => {
                        CorrectionTotals::new(&damage.series, &damage.intervals, output, seconds)
                    }
                    Err(_) => CorrectionTotals { failed: 1.0, ..CorrectionTotals::default() },
                };
                outcome.broke_down =
                    f64::from(corrected.as_ref().is_err_and(TrialFailure::is_breakdown));
                outcome.pack(&mut results.outcomes);
                let (measures, estimator) = &mut estimators[of_method[method]];
                self.record(trial_set, recording, &corrected, measures, estimator, results);
                if corrected.is_ok() {
                    self.tally_unfilled(method, &outcome, results);
                }
            }
        }
        Ok(results)
    }

    /// The first repeat of one recording.
    pub fn replay(
        &self,
        trial_set: &TrialSet,
        recording: usize,
        condition: usize,
        method: usize,
    ) -> Option<(RrSeries, Correction)> {
        let damage = self
            .damage(trial_set, condition, recording, 0, self.design.methods[method].detector)
            .ok()?;
        let correction = self.correct(&damage, method).ok()?;
        Some((damage.series, correction))
    }

    pub fn damaged(
        &self,
        trial_set: &TrialSet,
        recording: usize,
        condition: usize,
        repeat: usize,
    ) -> Option<RrSeries> {
        Some(self.damage(trial_set, condition, recording, repeat, None).ok()?.series)
    }

    /// Whether every recording reaches the methods as its truth.
    pub fn is_undamaged(&self, trial_set: &TrialSet, condition: usize, repeat: usize) -> bool {
        trial_set.recordings.iter().enumerate().all(|(index, recording)| {
            self.damage(trial_set, condition, index, repeat, None)
                .is_ok_and(|damage| damage.series == recording.series)
        })
    }

    /// One for each distinct set of features, with their measures; and which each method uses.
    #[expect(clippy::type_complexity, reason = "used once, and taken apart at once")]
    fn estimators(&self) -> Result<(Vec<(Vec<usize>, Estimator)>, Vec<usize>)> {
        let (mut estimators, mut of_method): (Vec<(Vec<usize>, Estimator)>, _) =
            (Vec::new(), Vec::new());
        for method in &self.design.methods {
            let measures: Vec<usize> = method
                .measures
                .iter()
                .copied()
                .filter(|&m| self.design.measures[m].feature().is_some())
                .collect();
            let position = estimators.iter().position(|(known, _)| *known == measures);
            of_method.push(position.unwrap_or(estimators.len()));
            if position.is_none() {
                let names: Vec<&str> =
                    measures.iter().map(|&measure| self.design.measures[measure].name).collect();
                estimators.push((
                    measures,
                    Estimator::new(&FeatureSet::new(&names, self.spectrum.clone())?),
                ));
            }
        }
        Ok((estimators, of_method))
    }

    fn damage(
        &self,
        trial_set: &TrialSet,
        condition: usize,
        recording: usize,
        repeat: usize,
        detector: Option<OtherDetector>,
    ) -> Result<Damage, SeriesError> {
        let (design, recording) = (&self.design, &trial_set.recordings[recording]);
        let (label, level) =
            (&design.conditions[condition].degradation, design.conditions[condition].level);
        let seed = design
            .seed
            .named(&trial_set.name)
            .named(&recording.name)
            .named(label)
            .named(level)
            .named(repeat);
        let source = recording.given_to(detector);
        let lead_in = trial_set.lead_in.min(source.len());
        let exposed = if lead_in == 0 {
            Cow::Borrowed(source)
        } else {
            Cow::Owned(source.part(lead_in..source.len()))
        };
        let mut series = self.damages[condition].degrade(
            &exposed,
            Dose { level, repeat },
            seed.named("damage"),
        )?;
        if lead_in > 0 {
            // Damage may have moved the first exposed beat to before the end of the lead-in.
            let joint = source.intervals()[lead_in - 1].end - rrbench_core::series::SAME_TIME;
            let after = series.intervals().iter().skip_while(|interval| interval.start() < joint);
            series = RrSeries::new(
                source.intervals()[..lead_in].iter().chain(after).copied().collect(),
            )?
            .timed(series.timing());
        }
        let is_told = design.methods.iter().any(|method| method.knows_positions);
        let scores_intervals = design.measures.iter().any(|measure| measure.feature().is_none());
        Ok(Damage {
            losses: if is_told { known_losses(&recording.series, &series) } else { Vec::new() },
            intervals: if scores_intervals {
                DamagedIntervals::new(recording.series.intervals(), &series)
            } else {
                DamagedIntervals::default()
            },
            series,
            seed,
        })
    }

    fn correct(&self, damage: &Damage, index: usize) -> Result<Correction, TrialFailure> {
        let method = &self.design.methods[index];
        let input = Input {
            series: &damage.series,
            losses: method.knows_positions.then_some(&damage.losses),
        };
        let mut rng = damage.seed.named("correct").named(&method.label).stream();
        // A bug in one corrector must not cost a night's run of the others.
        let correct = || Ok(mend(&*self.correctors[index], input, self.ends, &mut rng)?.correction);
        catch_unwind(AssertUnwindSafe(correct)).unwrap_or(Err(TrialFailure::Crash))
    }

    fn record(
        &self,
        trial_set: &TrialSet,
        recording: usize,
        corrected: &Result<Correction, TrialFailure>,
        measures: &[usize],
        estimator: &mut Estimator,
        results: &mut MethodResults,
    ) {
        let windows = trial_set.windows_of(recording);
        let output = match corrected {
            Ok(_) if measures.is_empty() => return,
            Ok(correction) => &correction.output,
            Err(cause) => {
                let failure = FailureCount::once("", cause);
                let is_breakdown = cause.is_breakdown();
                tally(&mut results.failures, FailureCount { is_breakdown, ..failure });
                measures.iter().for_each(|&measure| {
                    results.columns[measure][0].extend(windows.iter().map(|_| f64::NAN))
                });
                return;
            }
        };
        for window in windows {
            for (&measure, estimate) in
                measures.iter().zip(estimator.in_window(output, window.span))
            {
                let [values, lows, highs] = &mut results.columns[measure];
                match estimate {
                    Ok(estimate) => {
                        for (ends, end) in
                            [lows, highs].into_iter().zip(estimate.interval.into_iter().flatten())
                        {
                            ends.resize(values.len(), f64::NAN);
                            ends.push(end);
                        }
                        values.push(estimate.value);
                    }
                    Err(reason) => {
                        values.push(f64::NAN);
                        let feature = self.design.measures[measure].name;
                        tally(&mut results.failures, FailureCount::once(feature, reason));
                    }
                }
            }
        }
    }

    fn tally_unfilled(
        &self,
        method: usize,
        outcome: &CorrectionTotals,
        results: &mut MethodResults,
    ) {
        for measure in self.design.methods[method]
            .measures
            .iter()
            .map(|&measure| &self.design.measures[measure])
        {
            if let MeasureKind::Intervals(which) = measure.kind
                && outcome.interval_errors[which].means().is_some_and(|[error, ..]| error.is_nan())
            {
                let cause = "a damaged interval was left as a gap";
                tally(&mut results.failures, FailureCount::once(measure.name, cause));
            }
        }
    }
}
