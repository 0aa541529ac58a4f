//! Correctors: one file each, and one line in [`REGISTRY`].

mod bounds;
mod causal;
mod command;
mod concatenate;
mod correction;
mod curve;
mod draws;
mod dvc;
mod gap_detector;
mod gap_filling;
mod heart_timing;
pub mod hosted;
mod interpolation;
mod known_loss;
mod lipponen;
mod messages;
mod none;
mod outlier;
pub(crate) mod period;
mod pieces;
mod point_process;
mod posterior;
#[cfg(test)]
mod properties;
mod remove;
mod repair;
mod rules;
mod shapes;
mod textbook;

use std::fmt::Debug;

use crate::seed::Stream;
use crate::series::RrSeries;
use crate::settings::{Entry, entry};
pub use correction::{Cause, Correction, Edit, NotedSpan, Output};
use curve::{Linear, Makima, Nearest, Pchip, Spline};
pub use draws::Draws;
use gap_filling::GapFilling;
use interpolation::Interpolation;
pub use known_loss::{KnownLoss, known_losses};
pub use messages::Failure;
pub use messages::Note;
pub(crate) use posterior::Unseen;
use rules::{Acar, Berntson, Kamath, Karlsson, KubiosThreshold, Malik};
pub(crate) use shapes::correct_with_shapes;

pub static REGISTRY: &[Entry<dyn Corrector>] = &[
    entry!("none", none::Unchanged, "Changes nothing"),
    entry!("concatenate", concatenate::Concatenate, "Deletes bad intervals and joins the rest"),
    entry!("remove", remove::Remove, "Leaves a gap where an interval hides lost beats"),
    entry!("nearest", Interpolation<Nearest>, "Copies the nearest good interval"),
    entry!("linear", Interpolation<Linear>, "Interpolates lost intervals on a line"),
    entry!("pchip", Interpolation<Pchip>, "Interpolates with a shape-preserving cubic"),
    entry!("spline", Interpolation<Spline>, "Interpolates with a cubic spline"),
    entry!("makima", Interpolation<Makima>, "Interpolates with a modified Akima cubic"),
    entry!("dvc", dvc::Dvc, "Merges short intervals and fills gaps with Gaussian draws"),
    entry!("mean", causal::Mean, "Splits a long interval at the mean of the latest ones"),
    entry!("equal-division", causal::EqualDivision, "Cuts a long interval into equal parts"),
    entry!("pls", causal::Pls, "Splits a long interval by partial least squares"),
    entry!("lwpls", causal::Lwpls, "Splits a long interval by locally weighted PLS"),
    entry!("gap-linear", GapFilling<Linear>, "Adds evenly spaced beats until they fit the median"),
    entry!("gap-hermite", GapFilling<Pchip>, "Adds beats on a cubic until they fit the median"),
    entry!("heart-timing", heart_timing::HeartTiming, "Counts the beats that a gap hides"),
    entry!("malik", Malik, "Interpolates intervals 20% from the one before"),
    entry!("kamath", Kamath, "Interpolates rises over 32.5% and falls over 24.5%"),
    entry!("karlsson", Karlsson, "Interpolates intervals 20% from their neighbours"),
    entry!("acar", Acar, "Interpolates intervals 20% from the mean of the last nine"),
    entry!("berntson", Berntson, "Interpolates steps above a criterion set by the quartiles"),
    entry!("kubios-threshold", KubiosThreshold, "Interpolates intervals far from the local median"),
    entry!("lipponen", lipponen::Lipponen, "Classifies beats by moving thresholds, and mends them"),
    entry!(
        "lipponen-neurokit",
        lipponen::Lipponen,
        "Classifies beats as NeuroKit2 does, and moves them",
        preset = "neurokit"
    ),
    entry!(
        "point-process",
        point_process::PointProcess,
        "Mends the beats that a model of the latest minute finds unlikely"
    ),
    entry!(
        "textbook",
        textbook::Textbook,
        "Keeps the beats that fit the local period, and fills in"
    ),
    entry!("posterior", posterior::Posterior, "Draws the true beats from a model of the recording"),
    entry!("outlier", outlier::Outlier, "Flags intervals by a statistical rule and replaces them"),
    entry!(
        "outlier-median",
        outlier::Outlier,
        "Replaces intervals far from the median on a line",
        detector = "median",
        replacement = "linear"
    ),
    entry!(
        "outlier-gesd",
        outlier::Outlier,
        "Replaces the outliers of a repeated t test on a cubic",
        detector = "gesd",
        replacement = "pchip"
    ),
    entry!(
        "outlier-moving",
        outlier::Outlier,
        "Replaces intervals far from a moving median by the latest median",
        detector = "moving-median",
        replacement = "median-5"
    ),
    entry!("function", hosted::Function, "Runs a function of a Python program; see docs/python.md"),
    entry!("command", command::Command, "Runs your own program; see docs/own-corrector.md"),
];

/// All that a corrector is told. The clean series is not part of it.
#[derive(Debug, Clone, Copy)]
pub struct Input<'a> {
    pub series: &'a RrSeries,
    /// Where intervals were lost, and how many; given only under `positions = "known"`.
    pub losses: Option<&'a [KnownLoss]>,
}

impl<'a> Input<'a> {
    pub fn blind(series: &'a RrSeries) -> Self {
        Self { series, losses: None }
    }
}

pub trait Corrector: Debug + Send + Sync {
    fn correct(&self, input: Input, rng: &mut Stream) -> Result<Correction, Failure>;

    /// If not, an animal's beats are slowed to a human pace for it.
    fn needs_true_times(&self) -> bool {
        false
    }

    /// Whether it reads [`Input::losses`]. If not, `positions = "known"` is refused.
    fn uses_known_losses(&self) -> bool {
        false
    }

    /// Whether it weighs the shapes of the beats itself. If not, an analysis takes out the intervals
    /// around a beat that is clearly of another shape, and it meets a hole there.
    fn weighs_shapes(&self) -> bool {
        false
    }

    /// False for a method that gives [`Output::BeatCount`], which has `_ipfm` features only.
    fn gives_intervals(&self) -> bool {
        true
    }

    /// Whether it draws from `rng`. If not, a seed is refused.
    fn is_random(&self) -> bool {
        false
    }

    /// Whether it stands for the recording as it is, drop-outs at the ends included.
    fn changes_nothing(&self) -> bool {
        false
    }

    /// Whether it runs a user's program, whose results can change with nothing that a run hashes.
    fn starts_program(&self) -> bool {
        false
    }

    /// Whether it takes out the timing noise of a series that has any.
    fn retimes(&self) -> bool {
        false
    }

    /// Whether it has a class for ectopic beats. A plain rule names one only where it happens to flag
    /// both of its intervals, so its count would be too low.
    fn tells_ectopic(&self) -> bool {
        false
    }

    /// A parameter that was set, and is accepted only so that older configs still run.
    fn idle_setting(&self) -> Option<&'static str> {
        None
    }

    /// Whether it uses only what came before a fault, and so could run live.
    fn is_causal(&self) -> bool {
        false
    }
}

/// A blind correction with a fixed seed.
#[cfg(test)]
fn corrected(corrector: &impl Corrector, series: &RrSeries) -> Correction {
    corrector.correct(Input::blind(series), &mut crate::seed::Seed::new(1).stream()).unwrap()
}

/// The intervals of a blind correction, in ms.
#[cfg(test)]
fn corrected_ms(corrector: &impl Corrector, series: &RrSeries) -> Vec<f64> {
    corrected(corrector, series).output.draws()[0].durations().iter().map(|s| 1e3 * s).collect()
}
