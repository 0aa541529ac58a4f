//! One reader for each file format, and what they say of a file.
//!
//! `open` unpacks a file, `detect` finds its format and calls the reader. Readers of intervals lay
//! them on a `clock`, and every recording then passes the checks of `handover`.

mod calendar;
mod clock;
pub mod column;
mod container;
mod detect;
mod device;
pub mod encoding;
pub mod events;
mod files;
mod fit;
mod grid;
mod handover;
mod messages;
mod open;
pub mod options;
mod recording;
pub mod stamp;
#[cfg(test)]
mod tests;
mod text;
pub mod waveform;
pub mod wfdb;
mod xml;

pub use calendar::{Calendar, Epoch};
pub use files::{SUBJECTS_TABLE, files_in, is_named_as_other_data, passed_over};
pub use grid::Grid;
pub(crate) use handover::Handover;
pub use messages::ReadingNote;
pub use open::Source;
pub use open::name_of;
pub(crate) use open::{Found, open, read_waveform};
pub use options::ReadOptions;
pub use recording::{Contents, Context, Mark, Recording};
pub use text::number;
