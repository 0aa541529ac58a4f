//! The limits of agreement between estimates and the truth.
//!
//! Bland and Altman, Lancet 1(8476):307, 1986.

use rrbench_core::numeric::stats::{mean, standard_deviation};

use crate::record::record;

record! {
    /// About 95% of the differences lie between `low` and `high`.
    pub(super) struct AgreementLimits { bias: f64, low: f64, high: f64 }
}

impl AgreementLimits {
    pub fn of(differences: &[f64]) -> Self {
        let (bias, reach) = (mean(differences), 1.96 * standard_deviation(differences));
        Self { bias, low: bias - reach, high: bias + reach }
    }
}

#[cfg(test)]
mod tests {
    use rrbench_core::testing::assert_close;

    use super::*;

    #[test]
    fn the_limits_lie_1_96_sd_from_the_bias() {
        let AgreementLimits { bias, low, high } = AgreementLimits::of(&[1.0, 3.0, 5.0]);
        assert_close(&[bias, low, high], &[3.0, -0.92, 6.92], 1e-12);
    }
}
