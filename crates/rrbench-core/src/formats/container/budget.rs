//! Bounds how far the archives in one file may expand, whatever sizes they declare.

use std::cell::Cell;
use std::io::{self, Read};

/// Any file may expand to this many bytes, and beyond that by this factor. Apple's exports, the
/// most repetitive that are known, expand about 30 times.
const FREE_BYTES: u64 = 256 << 20;
const GREATEST_RATIO: u64 = 100;

#[derive(Debug, Default)]
pub(in crate::formats) struct Budget {
    packed: Cell<u64>,
    unpacked: Cell<u64>,
}

struct Counted<R, F>(R, F);

impl<R: Read, F: Fn(u64) -> io::Result<()>> Read for Counted<R, F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(buffer)?;
        self.1(count as u64).map(|()| count)
    }
}

impl Budget {
    /// Only the outermost archive, at a `depth` of 0, has bytes of its own.
    pub(super) fn allow(&self, bytes: u64, depth: usize) {
        self.packed.update(|packed| packed + if depth == 0 { bytes } else { 0 });
    }

    pub(super) fn packed(&self, source: impl Read, depth: usize) -> impl Read {
        Counted(source, move |count| {
            self.allow(count, depth);
            Ok(())
        })
    }

    pub(super) fn unpacked(&self, source: impl Read) -> impl Read {
        Counted(source, |count| {
            self.unpacked.update(|unpacked| unpacked + count);
            match self.is_spent() {
                true => Err(io::Error::other(format!(
                    "it expands over {GREATEST_RATIO} times, as no recording does"
                ))),
                false => Ok(()),
            }
        })
    }

    pub(super) fn is_spent(&self) -> bool {
        self.unpacked.get() > FREE_BYTES + GREATEST_RATIO * self.packed.get()
    }
}
