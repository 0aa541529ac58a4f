//! The bytes of one part: a table of offsets, the columns, and a CRC-32. One column can be read
//! without the others, so scoring holds one cell in memory at a time.
//!
//! Parts never outlive the program that wrote them, so this layout is free to change.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

use rrbench_core::error::{Error, Result};

use crate::experiment::StoredColumn;
use crate::experiment::protocol::MethodResults;

/// The position of a method's column; None stands for its failures.
pub(super) fn slot(measures: usize, method: usize, column: Option<StoredColumn>) -> usize {
    let within = match column {
        None => 0,
        Some(StoredColumn::Outcomes) => 1,
        Some(StoredColumn::Value(measure)) => 2 + 3 * measure,
        Some(StoredColumn::Low(measure)) => 3 + 3 * measure,
        Some(StoredColumn::High(measure)) => 4 + 3 * measure,
    };
    method * (2 + 3 * measures) + within
}

pub(super) fn encode(methods: &[MethodResults]) -> Result<Vec<u8>> {
    let slots = slot(methods.first().map_or(0, |method| method.columns.len()), methods.len(), None);
    let mut bytes = vec![0; 8 * (slots + 1)];
    let mut offsets = vec![bytes.len()];
    for method in methods {
        serde_json::to_writer(&mut bytes, &method.failures).map_err(Error::new)?;
        offsets.push(bytes.len());
        for column in std::iter::once(&method.outcomes).chain(method.columns.as_flattened()) {
            bytes.extend(column.iter().flat_map(|value| value.to_le_bytes()));
            offsets.push(bytes.len());
        }
    }
    for (entry, offset) in bytes.as_chunks_mut::<8>().0.iter_mut().zip(offsets) {
        *entry = (offset as u64).to_le_bytes();
    }
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    Ok(bytes)
}

pub(super) fn is_intact(bytes: &[u8]) -> bool {
    bytes.split_last_chunk().is_some_and(|(body, &sum)| {
        !body.is_empty() && crc32fast::hash(body) == u32::from_le_bytes(sum)
    })
}

/// Up to `most` bytes of a column, after its first `skip`.
pub(super) fn read(path: &Path, slot: usize, skip: u64, most: u64) -> io::Result<Vec<u8>> {
    let mut file = File::open(path)?;
    let mut offsets = [[0; 8]; 2];
    file.seek(SeekFrom::Start(8 * slot as u64))?;
    file.read_exact(offsets.as_flattened_mut())?;
    let [start, end] = offsets.map(u64::from_le_bytes);
    let mut bytes = vec![0; end.saturating_sub(start + skip).min(most) as usize];
    file.seek(SeekFrom::Start(start + skip))?;
    file.read_exact(&mut bytes)?;
    Ok(bytes)
}
