//! Weighs the readings of a recording: which beats are true, and how many were lost between them.
//!
//! A beam search runs over the recorded beats, with one state of the heart for each reading. Readings
//! that end alike are merged and not dropped, so that whole readings can be drawn afterwards.

use std::collections::VecDeque;
use std::ops::Range;

use super::ectopy;
use super::search::may_be_bad;
use super::step::{Step, StepKind};
use super::track::Slot;

/// The most slots in one step: up to four bad beats in a row.
pub(super) const LONGEST_STEP: usize = 5;

/// Readings kept at each beat in the leading family, and in each other one.
const BEAMS: [usize; 2] = [5, 2];

/// How far a reading may be behind, in log-likelihood: the best of its family, and the best of all.
const DEPTHS: [f64; 2] = [8.0, 22.0];

/// The most that a [`Guide`] may have.
const FAMILIES: usize = 7;

/// Readings that share this many last steps are merged.
const SHARED_STEPS: usize = 6;

/// A reading with less than this share of the best one's chance is never drawn.
const NEGLIGIBLE: f64 = 0.02;

/// What a search assumes about the heart and the recorder. `place` is that of
/// [`ectopy::place`] throughout.
pub(super) trait Guide {
    /// What a reading knows of the heart at its last beat.
    type State;

    fn start(&self) -> Self::State;

    fn after(&self, state: &Self::State, step: Step, place: usize) -> Self::State;

    /// Gives `take` every step between two `beats`, with its density.
    fn steps(
        &self,
        state: &Self::State,
        beats: [usize; 2],
        place: usize,
        take: &mut impl FnMut(Step, f64),
    );

    /// Each family has a beam of its own, since another rhythm takes many beats to prove itself.
    fn family(&self, _: &Self::State, _: Step, _place: usize) -> usize {
        0
    }
}

/// What a reading has found.
#[derive(Debug, Clone, Copy, Default)]
struct Counts {
    open: u32,
    resets: u32,
    ectopic: u32,
}

impl Counts {
    fn with(self, step: Step) -> Self {
        Self {
            open: self.open + u32::from(step.kind == StepKind::Open),
            resets: self.resets + u32::from(step.kind == StepKind::Reset),
            ectopic: self.ectopic + step.premature.count_ones(),
        }
    }

    /// Draws differ in which beats are true and normal. Given those, whether a gap is left follows
    /// the `likeliest` reading, so that a spectrum spans it in every draw or in none.
    fn may_replace(self, likeliest: Self) -> bool {
        self.open == likeliest.open
            && (self.resets == likeliest.resets || self.ectopic != likeliest.ectopic)
    }
}

/// One way into a reading.
#[derive(Debug, Clone, Copy)]
struct Link {
    step: Step,
    /// The reading that the step extends.
    source: usize,
    /// So far, this step's included.
    counts: Counts,
    family: usize,
    score: f64,
}

/// A reading that may still be extended.
#[derive(Debug)]
struct Reading<State> {
    id: usize,
    counts: Counts,
    family: usize,
    score: f64,
    state: State,
    last_steps: [Option<Step>; SHARED_STEPS],
}

impl<State> Reading<State> {
    fn place(&self) -> usize {
        ectopy::place(self.last_steps.iter().flatten())
    }
}

#[derive(Debug)]
pub(super) struct Lattice {
    links: Vec<Link>,
    /// Reading `n` has `links[ends[n - 1]..ends[n]]`, the best first. Reading 0 is the start.
    ends: Vec<usize>,
}

impl Lattice {
    /// The beats at both ends of `core` are taken as true.
    pub fn new<G: Guide>(slots: &[Slot], guide: &G, core: &Range<usize>) -> Self {
        let mut lattice = Self { links: Vec::with_capacity(slots.len()), ends: vec![0] };
        let (state, last_steps) = (guide.start(), [None; SHARED_STEPS]);
        let start =
            Reading { id: 0, counts: Counts::default(), family: 0, score: 0.0, state, last_steps };
        // The readings that end on each of the latest beats, the latest first.
        let mut recent = VecDeque::from([vec![start]]);
        let (mut offers, mut merged) = (Vec::new(), Vec::new());
        for to in 1..=slots.len() {
            offer(slots, guide, to, &recent, &mut offers);
            let spare = (recent.len() == LONGEST_STEP + 1).then(|| recent.pop_back()).flatten();
            let mut readings: Vec<Reading<G::State>> = spare.unwrap_or_default();
            readings.clear();
            merged.clear();
            for link in &offers {
                let sources = &recent[to - 1 - link.step.from];
                let source = &sources[link.source - sources[0].id];
                let mut last_steps = source.last_steps;
                last_steps.rotate_right(1);
                last_steps[0] = Some(link.step);
                let family = if to == slots.len() { 0 } else { link.family };
                let alike = |depth| {
                    readings.iter().position(|other| {
                        other.family == family && other.last_steps[..depth] == last_steps[..depth]
                    })
                };
                let beam = match to == slots.len() {
                    true => 1,
                    false => BEAMS[usize::from(family != offers[0].family)],
                };
                let is_full = readings.iter().filter(|own| own.family == family).count() == beam;
                match alike(SHARED_STEPS).or_else(|| is_full.then(|| alike(1).or(alike(0)))?) {
                    Some(index) => {
                        readings[index].score += (link.score - readings[index].score).exp().ln_1p();
                        merged.push(index);
                    }
                    None => {
                        merged.push(readings.len());
                        let id = lattice.ends.len() + readings.len();
                        let state = guide.after(&source.state, link.step, source.place());
                        let Link { counts, score, .. } = *link;
                        readings.push(Reading { id, counts, family, score, state, last_steps });
                    }
                }
            }
            for index in 0..readings.len() {
                let ways_in = offers.iter().zip(&merged).filter(|&(_, &into)| into == index);
                lattice.links.extend(ways_in.map(|(link, _)| link));
                lattice.ends.push(lattice.links.len());
            }
            if to == core.start || to == core.end {
                recent.clear();
            }
            recent.push_front(readings);
        }
        lattice
    }

    /// The likeliest reading.
    pub fn best(&self) -> Vec<Step> {
        self.trace(|links| &links[0])
    }

    /// A reading, drawn by its chance. `uniform` gives a value from 0 to 1 for the choice at a beat.
    pub fn draw(&self, mut uniform: impl FnMut(usize) -> f64) -> Vec<Step> {
        self.trace(|links| {
            if links.len() == 1 {
                return &links[0];
            }
            let chances = links.iter().map(|link| {
                let chance = (link.score - links[0].score).exp();
                let is_drawn = chance > NEGLIGIBLE && link.counts.may_replace(links[0].counts);
                if is_drawn { chance } else { 0.0 }
            });
            let mut left = uniform(links[0].step.to) * chances.clone().sum::<f64>();
            let mut passed = chances.map(|chance| {
                left -= chance;
                left <= 0.0
            });
            &links[passed.position(|passed| passed).unwrap_or(0)]
        })
    }

    fn trace<'a>(&'a self, mut choose: impl FnMut(&'a [Link]) -> &'a Link) -> Vec<Step> {
        let (mut path, mut reading) = (Vec::new(), self.ends.len() - 1);
        while reading > 0 {
            let link = choose(&self.links[self.ends[reading - 1]..self.ends[reading]]);
            path.push(link.step);
            reading = link.source;
        }
        path.reverse();
        path
    }
}

/// The plausible ways to reach beat `to`, the best first. There is always one.
fn offer<G: Guide>(
    slots: &[Slot],
    guide: &G,
    to: usize,
    recent: &VecDeque<Vec<Reading<G::State>>>,
    offers: &mut Vec<Link>,
) {
    offers.clear();
    let mut bests = [f64::NEG_INFINITY; FAMILIES];
    for (back, readings) in recent.iter().enumerate().take(LONGEST_STEP) {
        let from = to - 1 - back;
        if back > 0 && !may_be_bad(slots, from + 1) {
            break;
        }
        for reading in readings {
            let place = reading.place();
            guide.steps(&reading.state, [from, to], place, &mut |step, density| {
                let score = reading.score + density.max(f64::MIN_POSITIVE).ln();
                let family = guide.family(&reading.state, step, place);
                bests[family] = bests[family].max(score);
                let counts = reading.counts.with(step);
                offers.push(Link { step, source: reading.id, counts, family, score });
            });
        }
    }
    let least = bests.into_iter().fold(f64::NEG_INFINITY, f64::max) - DEPTHS[1];
    offers.retain(|link| link.score >= least.max(bests[link.family] - DEPTHS[0]));
    offers.sort_by(|a, b| b.score.total_cmp(&a.score));
}
