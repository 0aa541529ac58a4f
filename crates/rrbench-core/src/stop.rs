//! Lets a host such as Python stop work that it has started.

use std::cell::OnceCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

thread_local! {
    static FLAG: OnceCell<Arc<AtomicBool>> = const { OnceCell::new() };
}

/// Work on this thread ends early while `flag` is set. What it then returns is to be thrown away.
pub fn obey(flag: Arc<AtomicBool>) {
    FLAG.with(|own| drop(own.set(flag)));
}

pub fn is_asked() -> bool {
    FLAG.with(|own| own.get().is_some_and(|flag| flag.load(Ordering::Relaxed)))
}
