//! What the program and Python both do. A job takes settings, and tells a [`Listener`] how it goes.

pub(crate) mod analyse;
pub(crate) mod example;
pub(crate) mod figure;
pub mod host;
pub(crate) mod inputs;
pub(crate) mod measure;
pub(crate) mod redraw;
pub(crate) mod schedule;
pub(crate) mod settings;
pub(crate) mod study;

use rrbench_core::error::{Error, Result};
use rrbench_core::wording::Vocabulary;

pub(crate) trait Listener: Sync {
    /// How its user writes a setting.
    fn words(&self) -> &'static Vocabulary;

    fn note(&self, text: String);

    /// Work of so many steps begins.
    fn begin(&self, _name: &str, _steps: usize) {}

    fn advance(&self) {}

    fn end(&self) {}
}

/// An error once a host has asked for the work to stop, so that none of it is kept.
fn go_on() -> Result<()> {
    if rrbench_core::stop::is_asked() { Err(Error::new("stopped")) } else { Ok(()) }
}
