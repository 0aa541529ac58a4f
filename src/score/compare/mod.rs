//! Which method is better than which.

pub(super) mod best;
pub(super) mod bland_altman;
mod contest;
pub(super) mod factorial;
mod held_out;
pub(super) mod leaderboard;
pub(super) mod paired;
pub(super) mod payoff;
pub(super) mod policy;
pub(super) mod ranking;
pub(super) mod resampled;
pub(super) mod rivals;
mod wording;
#[cfg(test)]
mod worked_by_hand;
