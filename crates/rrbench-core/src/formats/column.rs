//! Plain text with one number a line, where the dataset fixes what the numbers mean.

use std::path::Path;

use super::encoding::read_text;
use super::messages::Problem;
use crate::error::{Error, Result};

const SIZE_LIMIT: u64 = 256 << 20;

pub fn read(path: &Path) -> Result<Vec<f64>> {
    let text = read_text(path, SIZE_LIMIT)?;
    // A set of one character is searched byte by byte, which beats `lines` on such short ones.
    let lines =
        text.split(['\n']).map(str::trim_ascii).enumerate().filter(|(_, line)| !line.is_empty());
    let parse = |(index, line): (usize, &str)| {
        line.parse::<f64>().ok().filter(|number| number.is_finite()).ok_or_else(|| {
            Error::in_file(path.display(), Some(index + 1), Problem::DatasetValue(line.to_owned()))
        })
    };
    lines.map(parse).collect()
}
