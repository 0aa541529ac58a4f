//! Random streams derived from names, so that no result depends on order or thread count.

use std::fmt::Display;

use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use sha2::{Digest, Sha256};

use crate::series::RrSeries;

pub type Stream = rand_chacha::ChaCha8Rng;

/// A draw from the standard normal distribution.
#[inline]
pub fn normal(rng: &mut Stream) -> f64 {
    rng.sample(StandardNormal)
}

/// A point in the tree of names below a config's seed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Seed([u8; 32]);

impl Seed {
    pub fn new(root: u64) -> Self {
        Self(Sha256::digest(root.to_le_bytes()).into())
    }

    pub fn named(self, name: impl Display) -> Self {
        Self(Sha256::new().chain_update(self.0).chain_update(name.to_string()).finalize().into())
    }

    /// Named after the beats themselves, so that two people never share random numbers, and a file
    /// gives the same results under any name.
    pub fn of_recording(self, series: &RrSeries) -> Self {
        // In ms, with the boundary where no clock ticks, so that rounding in a reader changes nothing.
        let whole = |seconds: f64| (1e3 * seconds + 0.371) as u32;
        let intervals = series.intervals().iter();
        let bytes: Vec<u8> = intervals.flat_map(|own| whole(own.duration).to_le_bytes()).collect();
        Self(Sha256::new().chain_update(self.0).chain_update(bytes).finalize().into())
    }

    pub fn stream(self) -> Stream {
        Stream::from_seed(self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_do_not_run_together() {
        let root = Seed::new(1);
        assert_eq!(root.named("a").named(0.25), Seed::new(1).named("a").named("0.25"));
        assert_ne!(root.named("ab").named("c"), root.named("a").named("bc"));
        assert_ne!(root.named("a"), Seed::new(2).named("a"));
    }
}
