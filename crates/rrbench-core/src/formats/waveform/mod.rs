//! Sampled signals: the channels of an EDF file, a WFDB record or delimited text.

mod channel;
mod clock;
pub(super) mod edf;
mod settings;
mod sketch;
pub(super) mod text;
pub(super) mod wfdb;

pub use super::messages::WaveformNote;
pub(super) use channel::ChannelRequest;
pub use channel::Waveform;
pub use settings::{Detector, Fiducial, Polarity};
pub use sketch::Sketch;
