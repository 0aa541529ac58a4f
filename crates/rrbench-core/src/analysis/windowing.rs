//! Sliding windows.

use serde::{Deserialize, Serialize};

use crate::series::{SHORTFALL, Span};
use crate::settings::{Invalid, between};

/// Windows of `length` seconds, one every `step` seconds.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Windowing {
    pub length: f64,
    pub step: f64,
}

impl Windowing {
    pub fn check(&self) -> Result<(), Invalid> {
        between("length", self.length, 5.0..=1e7)?;
        between("step", self.step, 1.0..=1e7)
    }

    /// The whole windows that fit in `span`, from its start.
    pub fn over(self, span: Span) -> impl ExactSizeIterator<Item = Span> {
        let spare = span.length() + SHORTFALL - self.length;
        let count = if spare < 0.0 { 0 } else { (spare / self.step) as usize + 1 };
        (0..count).map(move |index| {
            let start = span.start + index as f64 * self.step;
            Span { start, end: start + self.length }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fifty_minutes_hold_46_five_minute_windows() {
        let count =
            |end| Windowing { length: 300.0, step: 60.0 }.over(Span { start: 0.0, end }).len();
        assert_eq!([count(2999.4), count(2990.0), count(100.0)], [46, 45, 0]);
    }
}
