//! `trials.parquet`: one row for each feature of each trial, streamed a row group at a time.
//!
//! Only the values differ much from group to group. The other columns repeat, so their encoded
//! pages are kept and written again.

use std::collections::HashMap;
use std::fs::File;
use std::hash::Hash;
use std::io::{BufWriter, Write};
use std::ops::Range;
use std::path::Path;

use polars_arrow::array::{Array, DictionaryArray, PrimitiveArray, Utf8Array};
use polars_arrow::datatypes::{ArrowDataType, Field};
use polars_parquet::write::{
    CompressedPage, CompressionOptions, DynIter, DynStreamingIterator, Encoding, FileWriter,
    ParquetType, StatisticsOptions, Version, WriteOptions, array_to_columns, compress,
    fallible_streaming_iterator,
};
use rrbench_core::error::{AtPath, Error, Result};

use crate::experiment::{CorrectionTotals, MeasureKind, StoredColumn, Study};

/// A row group closes once it has this many rows.
const GROUP_ROWS: usize = 50_000;

/// Encoded columns that are kept for reuse.
const MOST_KEPT: usize = 512;

/// One cell over some repeats. Its rows go through the units, repeat after repeat.
struct Block<'a> {
    study: &'a Study<'a>,
    condition: usize,
    method: usize,
    measure: usize,
    repeats: Range<usize>,
}

impl<'a> Block<'a> {
    fn is_of_windows(&self) -> bool {
        self.study.design.measures[self.measure].feature().is_some()
    }

    /// Windows for a feature, and recordings for the error of the intervals.
    fn units(&self) -> usize {
        if self.is_of_windows() { self.study.windows.len() } else { self.study.recordings.len() }
    }

    fn rows(&self) -> usize {
        self.units() * self.repeats.len()
    }

    fn recording(&self, unit: usize) -> &'a crate::dataset::SubjectRecording {
        &self.study.recordings
            [if self.is_of_windows() { self.study.windows[unit].recording } else { unit }]
    }

    fn span(&self, unit: usize) -> rrbench_core::series::Span {
        if self.is_of_windows() {
            self.study.windows[unit].span
        } else {
            self.recording(unit).series.span()
        }
    }

    fn read(&self, column: fn(usize) -> StoredColumn) -> Result<Vec<f64>> {
        let read = |column| {
            self.study.trials.read(self.condition, self.method, column, self.repeats.clone())
        };
        match (self.study.design.measures[self.measure].kind, column(self.measure)) {
            (MeasureKind::Feature(_), column) => read(column),
            (MeasureKind::Intervals(which), StoredColumn::Value(_)) => {
                let rmse = |outcome: &CorrectionTotals| {
                    outcome.interval_errors[which].means().map_or(f64::NAN, |means| means[1].sqrt())
                };
                Ok(CorrectionTotals::unpack(&read(StoredColumn::Outcomes)?)
                    .iter()
                    .map(rmse)
                    .collect())
            }
            (MeasureKind::Intervals(_), _) => Ok(vec![f64::NAN; self.rows()]),
        }
    }
}

/// Where a column's values come from. The first three are functions of the block and the unit.
#[derive(Clone, Copy)]
enum Content {
    Text(for<'a> fn(&Block<'a>, usize) -> &'a str),
    Number(fn(&Block, usize) -> f64),
    Repeat,
    Stored(fn(usize) -> StoredColumn),
}

/// What, besides the dataset and the number of rows, a column's values depend on.
type Dependence = fn(&Block) -> usize;

const OF_UNIT: Dependence = |block| usize::from(block.is_of_windows());

const COLUMNS: [(&str, Content, Dependence); 15] = [
    ("dataset", Content::Text(|block, _| block.study.dataset), |_| 0),
    ("subject", Content::Text(|block, unit| &block.recording(unit).subject), OF_UNIT),
    ("recording", Content::Text(|block, unit| &block.recording(unit).name), OF_UNIT),
    ("state", Content::Text(|block, unit| &block.recording(unit).state), OF_UNIT),
    ("start_s", Content::Number(|block, unit| block.span(unit).start), OF_UNIT),
    ("end_s", Content::Number(|block, unit| block.span(unit).end), OF_UNIT),
    (
        "degradation",
        Content::Text(|block, _| &block.study.design.conditions[block.condition].degradation),
        |block| block.condition,
    ),
    (
        "level",
        Content::Number(|block, _| block.study.design.conditions[block.condition].level),
        |block| block.condition,
    ),
    ("repeat", Content::Repeat, |block| block.repeats.start),
    (
        "method",
        Content::Text(|block, _| &block.study.design.methods[block.method].label),
        |block| block.method,
    ),
    (
        "feature",
        Content::Text(|block, _| block.study.design.measures[block.measure].name),
        |block| block.measure,
    ),
    (
        "truth",
        Content::Number(|block, unit| {
            block.study.reference[block.measure].get(unit).copied().unwrap_or(0.0)
        }),
        |block| block.measure,
    ),
    ("value", Content::Stored(StoredColumn::Value), |_| 0),
    ("low", Content::Stored(StoredColumn::Low), |_| 0),
    ("high", Content::Stored(StoredColumn::High), |_| 0),
];

pub(in crate::experiment) fn write_trials(path: &Path, studies: &[Study]) -> Result<()> {
    let fields = COLUMNS.map(|(name, content, _)| {
        let kind = match content {
            Content::Text(_) => ArrowDataType::Utf8,
            Content::Repeat => ArrowDataType::Int32,
            Content::Number(_) | Content::Stored(_) => ArrowDataType::Float64,
        };
        Field::new(name.into(), kind, false)
    });
    let options = WriteOptions {
        statistics: StatisticsOptions::empty(),
        version: Version::V1,
        compression: CompressionOptions::Snappy,
        data_page_size: None,
    };
    let failed = |error| Error::at(path.display(), error);
    let file = BufWriter::with_capacity(1 << 18, File::create(path).at(path)?);
    let mut writer =
        FileWriter::try_new(file, fields.into_iter().collect(), options).map_err(failed)?;
    let types = writer.parquet_schema().fields().to_vec();
    for study in studies {
        let mut encoder = Encoder { types: &types, options, kept: HashMap::new() };
        for group in groups(study) {
            let columns = encoder.encode(&group)?.into_iter().map(|pages| {
                Ok(DynStreamingIterator::new(fallible_streaming_iterator::convert(
                    pages.iter().map(Ok),
                )))
            });
            let rows: usize = group.iter().map(Block::rows).sum();
            writer.write(rows as u64, DynIter::new(columns)).map_err(failed)?;
        }
    }
    writer.end(None).map_err(failed)?;
    let mut file = writer.into_inner();
    file.flush().and_then(|()| file.get_ref().sync_all()).at(path)
}

fn groups<'a>(study: &'a Study) -> Vec<Vec<Block<'a>>> {
    let design = study.design;
    let at_once = GROUP_ROWS.div_ceil(study.windows.len() * design.measures.len());
    let mut groups: Vec<Vec<Block>> = Vec::new();
    let mut rows = GROUP_ROWS;
    for condition in 0..design.conditions.len() {
        for first in (0..study.repeats).step_by(at_once) {
            for (method, scored) in design.methods.iter().enumerate() {
                let repeats = first..(first + at_once).min(study.repeats_of(method).end);
                if repeats.is_empty() {
                    continue;
                }
                let block = |&measure| Block {
                    study,
                    condition,
                    method,
                    measure,
                    repeats: repeats.clone(),
                };
                let mut blocks: Vec<Block> = scored.measures.iter().map(block).collect();
                let more: usize = blocks.iter().map(Block::rows).sum();
                match groups.last_mut() {
                    Some(open) if rows + more <= GROUP_ROWS => {
                        open.append(&mut blocks);
                        rows += more;
                    }
                    _ => {
                        groups.push(blocks);
                        rows = more;
                    }
                }
            }
        }
    }
    groups
}

/// A column, and for each block its dependence and its rows.
type Key = (usize, Vec<[usize; 2]>);

struct Encoder<'a> {
    types: &'a [ParquetType],
    options: WriteOptions,
    kept: HashMap<Key, Vec<CompressedPage>>,
}

impl Encoder<'_> {
    /// The pages of every column.
    fn encode(&mut self, group: &[Block]) -> Result<Vec<&[CompressedPage]>> {
        if self.kept.len() > MOST_KEPT {
            self.kept.clear();
        }
        let mut keys = Vec::new();
        for (index, (_, content, dependence)) in COLUMNS.into_iter().enumerate() {
            let mut key: Key =
                (index, group.iter().map(|block| [dependence(block), block.rows()]).collect());
            let mut stored = Vec::new();
            if let Content::Stored(column) = content {
                for block in group {
                    stored.append(&mut block.read(column)?);
                }
                // Most methods give no interval, and such a column repeats like any other.
                if stored.iter().any(|value| !value.is_nan()) {
                    key.1.clear();
                    self.kept.remove(&key);
                }
            }
            if !self.kept.contains_key(&key) {
                let pages = self.pages(array(content, group, stored)?, index)?;
                self.kept.insert(key.clone(), pages);
            }
            keys.push(key);
        }
        Ok(keys.iter().map(|key| self.kept[key].as_slice()).collect())
    }

    fn pages(&self, array: Box<dyn Array>, column: usize) -> Result<Vec<CompressedPage>> {
        let is_dictionary = matches!(array.dtype(), ArrowDataType::Dictionary(..));
        let encoding = if is_dictionary { Encoding::RleDictionary } else { Encoding::Plain };
        let leaves = array_to_columns(array, self.types[column].clone(), self.options, &[encoding])
            .map_err(Error::new)?;
        let squeeze =
            |page| compress(page, Vec::new(), self.options.compression).map_err(Error::new);
        leaves.into_iter().flatten().map(|page| squeeze(page.map_err(Error::new)?)).collect()
    }
}

fn array(content: Content, group: &[Block], stored: Vec<f64>) -> Result<Box<dyn Array>> {
    let (keys, values) = match content {
        Content::Stored(_) => return Ok(PrimitiveArray::from_vec(stored).boxed()),
        Content::Repeat => {
            let of_block = |block: &Block| {
                let units = block.units();
                block
                    .repeats
                    .clone()
                    .flat_map(move |repeat| std::iter::repeat_n(repeat as i32, units))
            };
            return Ok(PrimitiveArray::from_vec(group.iter().flat_map(of_block).collect()).boxed());
        }
        Content::Text(text) => {
            let (keys, values) = dictionary(group, text);
            (keys, Utf8Array::<i64>::from_slice(values).boxed())
        }
        Content::Number(number) => {
            let (keys, bits) = dictionary(group, |block, unit| number(block, unit).to_bits());
            (keys, PrimitiveArray::from_vec(bits.into_iter().map(f64::from_bits).collect()).boxed())
        }
    };
    Ok(DictionaryArray::try_from_keys(PrimitiveArray::from_vec(keys), values, false)
        .map_err(Error::new)?
        .boxed())
}

/// The distinct values of a column, and for each row the position of its own.
fn dictionary<'a, T: Copy + Eq + Hash>(
    group: &[Block<'a>],
    value: impl Fn(&Block<'a>, usize) -> T,
) -> (Vec<u32>, Vec<T>) {
    let (mut keys, mut values, mut positions) = (Vec::new(), Vec::new(), HashMap::new());
    for block in group {
        let mut key = |value: T| {
            *positions.entry(value).or_insert_with(|| {
                values.push(value);
                values.len() as u32 - 1
            })
        };
        let of_one_repeat: Vec<u32> =
            (0..block.units()).map(|unit| key(value(block, unit))).collect();
        keys.append(&mut of_one_repeat.repeat(block.repeats.len()));
    }
    (keys, values)
}
