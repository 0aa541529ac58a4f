//! One reader for each file format, and what they say of a file.

mod apple;
mod clock;
pub mod column;
mod detect;
pub mod encoding;
mod files;
mod fit;
mod grid;
mod hrm;
mod messages;
pub mod options;
mod reading;
mod recording;
mod stamp;
mod suunto;
#[cfg(test)]
mod tests;
mod text;
pub mod waveform;
pub mod wfdb;
mod xml;

pub use files::{SUBJECTS_TABLE, files_in};
pub use grid::Grid;
pub use messages::ReadingNote;
pub use options::ReadOptions;
pub(crate) use reading::read_intervals;
pub use reading::{Contents, name_of};
pub use recording::Recording;
pub use text::number;
