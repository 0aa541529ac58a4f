//! The one analysis: a recording is corrected, cut into windows, and measured in each.
//!
//! The program, the library and the harness all go through [`mend`] and [`Estimator`].

mod breathing;
mod changes;
mod estimate;
mod features;
mod limits;
mod mending;
mod method;
pub mod missing;
mod noise;
mod pipeline;
mod quality;
mod verdicts;
mod window;
mod windowing;

pub use changes::Changes;
pub use estimate::Estimate;
pub use estimate::Estimator;
pub use features::Features;
pub use limits::PastLimit;
pub use mending::{Ends, Mended, mend};
pub use method::Method;
pub use missing::Missing;
pub use pipeline::{Analysis, AnalysisError};
pub use quality::Quality;
pub use window::{FeatureValue, Window, Windows};
pub use windowing::Windowing;
