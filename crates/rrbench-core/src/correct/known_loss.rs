//! The one thing that a protocol may tell a corrector: where intervals were lost, and how many.

use crate::series::{RrSeries, SAME_TIME, Span};

/// A stretch between two recorded beats that really held `intervals` intervals. It is a gap in
/// the damaged series, or one long interval of it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct KnownLoss {
    pub span: Span,
    pub intervals: usize,
}

/// The losses inside `damaged`, whose beats are all beats of `clean`.
pub fn known_losses(clean: &RrSeries, damaged: &RrSeries) -> Vec<KnownLoss> {
    let mut clean_ends = clean.intervals().iter().map(|interval| interval.end).peekable();
    let mut count_until = |time: f64| {
        std::iter::from_fn(|| clean_ends.next_if(|&end| end <= time + SAME_TIME)).count()
    };
    let mut losses = Vec::new();
    let mut previous_end = damaged.span().start;
    count_until(previous_end);
    for interval in damaged.intervals() {
        let gap = Span { start: previous_end, end: interval.start() };
        let whole = Span { start: interval.start(), end: interval.end };
        for (span, recorded) in [(gap, 0), (whole, 1)] {
            let intervals = count_until(span.end);
            if intervals > recorded {
                losses.push(KnownLoss { span, intervals });
            }
        }
        previous_end = interval.end;
    }
    losses
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_merged_and_dropped_intervals() {
        let clean = RrSeries::from_durations(&[1.0; 9]).unwrap();
        let merged = RrSeries::from_beats(&[1.0, 2.0, 5.0, 6.0, 7.0, 8.0]).unwrap();
        let loss = |start, end, intervals| KnownLoss { span: Span { start, end }, intervals };
        assert_eq!(
            known_losses(&clean, &merged.keeping(|index| index != 3)),
            [loss(2.0, 5.0, 3), loss(6.0, 7.0, 1)]
        );
    }
}
