//! Notes on standard error, below a progress bar where that is a terminal.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use rrbench_core::wording::Vocabulary;

use crate::flags::FLAGS;
use crate::jobs::Listener;

#[derive(Default)]
pub(super) struct Terminal(Mutex<Option<ProgressBar>>);

impl Terminal {
    fn bar(&self) -> MutexGuard<'_, Option<ProgressBar>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Listener for Terminal {
    fn words(&self) -> &'static Vocabulary {
        FLAGS
    }

    fn note(&self, text: String) {
        match &*self.bar() {
            Some(bar) => bar.suspend(|| super::note(text)),
            None => super::note(text),
        }
    }

    fn begin(&self, name: &str, steps: usize) {
        let style =
            ProgressStyle::with_template("{msg} {wide_bar} {percent:>3}%  {elapsed}, ETA {eta}");
        let bar = ProgressBar::new(steps as u64)
            .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
        bar.set_message(super::printable(name));
        if !bar.is_hidden() {
            bar.enable_steady_tick(Duration::from_millis(500));
        }
        *self.bar() = Some(bar);
    }

    fn advance(&self) {
        self.bar().iter().for_each(|bar| bar.inc(1));
    }

    fn end(&self) {
        self.bar().take().iter().for_each(ProgressBar::finish_and_clear);
    }
}
