//! The first step: drop-outs at the ends are set aside, and the corrector mends the rest.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use crate::correct::{Correction, Corrector, Failure, Input, KnownLoss, correct_with_shapes};
use crate::seed::Stream;
use crate::series::{DROP_OUT, Interval, RrSeries, SAME_TIME};

/// What becomes of drop-outs at the start and the end of a recording.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Ends {
    /// They are left out: most are a sensor that is being put on or taken off.
    #[default]
    Trim,
    /// They go to the corrector, as in protocols that simulate a loss there.
    Keep,
}

/// A recording after a corrector.
#[derive(Debug)]
pub struct Mended<'a> {
    /// What the corrector was given.
    pub input: Cow<'a, RrSeries>,
    /// How many drop-outs were left out of that.
    pub trimmed: usize,
    pub correction: Correction,
}

pub fn mend<'a>(
    corrector: &dyn Corrector,
    Input { series, losses }: Input<'a>,
    ends: Ends,
    rng: &mut Stream,
) -> Result<Mended<'a>, Failure> {
    let keeps_ends = ends == Ends::Keep || corrector.changes_nothing();
    let input = if keeps_ends { Cow::Borrowed(series) } else { without_drop_outs_at_ends(series)? };
    let losses = losses.map(|losses| losses_inside(&input, losses));
    let slowing = if corrector.needs_true_times() { 1.0 } else { input.species().slowing() };
    let correction = if slowing == 1.0 {
        correct_with_shapes(corrector, Input { series: &input, losses }, rng)?
    } else {
        let slowed = |loss: &KnownLoss| KnownLoss { span: loss.span.stretched(slowing), ..*loss };
        let losses: Option<Vec<KnownLoss>> =
            losses.map(|losses| losses.iter().map(slowed).collect());
        let series = &input.as_ref().clone().stretched(slowing);
        correct_with_shapes(corrector, Input { series, losses: losses.as_deref() }, rng)?
            .stretched(1.0 / slowing)
    };
    Ok(Mended { trimmed: series.len() - input.len(), input, correction })
}

fn without_drop_outs_at_ends(series: &RrSeries) -> Result<Cow<'_, RrSeries>, Failure> {
    let (intervals, is_beat) = (series.intervals(), |one: &Interval| one.duration <= DROP_OUT);
    match (intervals.iter().position(is_beat), intervals.iter().rposition(is_beat)) {
        (Some(first), Some(last)) if last - first + 1 < series.len() => {
            Ok(Cow::Owned(series.part(first..last + 1)))
        }
        (None, _) if !series.is_empty() => Err(Failure::OnlyDropOuts),
        _ => Ok(Cow::Borrowed(series)),
    }
}

fn losses_inside<'a>(series: &RrSeries, losses: &'a [KnownLoss]) -> &'a [KnownLoss] {
    let span = series.span();
    let first = losses.partition_point(|loss| loss.span.start < span.start - SAME_TIME);
    let rest = &losses[first..];
    &rest[..rest.partition_point(|loss| loss.span.end <= span.end + SAME_TIME)]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::Method;
    use crate::correct::known_losses;
    use crate::seed::Seed;
    use crate::testing::series_ms;

    #[test]
    fn a_drop_out_at_an_end_is_left_out_with_its_known_loss_unless_ends_are_kept() {
        let clean = series_ms(&[1000.0; 12]);
        let damaged = series_ms(&[4000.0, 1000.0, 1000.0, 2000.0, 1000.0, 1000.0, 1000.0, 1000.0]);
        let (losses, method) =
            (known_losses(&clean, &damaged), Method::new("gap-linear", "").unwrap());
        let intervals = |ends| {
            let input = Input { series: &damaged, losses: Some(&losses) };
            let mended = mend(method.corrector(), input, ends, &mut Seed::new(1).stream()).unwrap();
            (mended.trimmed, mended.correction.output.draws()[0].len())
        };
        assert_eq!([intervals(Ends::Trim), intervals(Ends::Keep)], [(1, 8), (0, 12)]);
    }
}
