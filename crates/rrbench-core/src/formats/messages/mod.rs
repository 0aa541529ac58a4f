//! Everything that a reader can say: each cause is a variant, and its wording stands beside it.

mod assumption;
mod events;
mod problem;
mod refusal;
mod terms;
mod waveform;

pub use assumption::ReadingNote;
pub(super) use assumption::{Assumption, FitFlaw, Stamping, Totals, UnitOrigin};
pub use events::EventsNote;
pub(super) use events::EventsProblem;
pub(super) use problem::{AnnotationDamage, Problem, XmlDamage};
pub(super) use refusal::{Parsed, Refusal};
pub use waveform::WaveformNote;
pub(super) use waveform::WaveformProblem;
