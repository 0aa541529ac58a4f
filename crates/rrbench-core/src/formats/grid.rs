//! A small table of text with a header, as a spreadsheet saves it.

use std::fmt::Display;
use std::path::Path;

use super::container::sheets;
use super::encoding::{decode, read_bytes};
use super::messages::Problem;
use super::options::Delimiter;
use crate::error::{Error, Result};

/// Of a file of text, or of the first sheet of a workbook with tabs between its cells.
pub(super) fn table_text(path: &Path) -> Result<String> {
    let bytes = read_bytes(path, 16 << 20)?;
    Ok(match sheets(&bytes).map_err(|refusal| refusal.in_file(path.display()))? {
        Some(sheets) => sheets.into_iter().next().unwrap_or_default().1,
        None => decode(&bytes),
    })
}

pub struct Grid {
    name: String,
    /// Each row's line, and its cells in the order in which the columns were asked for.
    pub rows: Vec<(usize, Vec<String>)>,
}

impl Grid {
    /// The header is the first line with every `required` name, in any letter case. A column of
    /// `optional` that is absent gives empty cells.
    pub fn read(path: &Path, required: &[&str], optional: &[&str]) -> Result<Self> {
        let text = table_text(path)?;
        let mut lines = text.lines().zip(1..).filter(|(line, _)| !line.starts_with('#'));
        let header = lines.find_map(|(line, _)| {
            [Delimiter::Comma, Delimiter::Semicolon, Delimiter::Tab].into_iter().find_map(|mark| {
                let names = mark.split(line);
                let find =
                    |name: &&str| names.iter().position(|own| own.eq_ignore_ascii_case(name));
                let columns: Vec<_> = required.iter().chain(optional).map(find).collect();
                columns[..required.len()].iter().all(Option::is_some).then_some((mark, columns))
            })
        });
        let mut grid = Self { name: path.display().to_string(), rows: Vec::new() };
        let Some((mark, columns)) = header else {
            let names = [required, optional].concat().join(",");
            return Err(Error::in_file(grid.name, None, Problem::NoHeader { names }));
        };
        for (line, number) in lines {
            let cells = mark.split(line);
            let cell = |at: &Option<usize>| at.and_then(|at| cells.get(at)).map_or("", |cell| cell);
            let row: Vec<String> =
                columns.iter().map(|at| cell(at).replace("\"\"", "\"")).collect();
            match required.iter().zip(&row).find(|(_, cell)| cell.is_empty()) {
                _ if cells.is_empty() => {}
                Some((name, _)) => {
                    let problem = Problem::RequiredCellIsEmpty((*name).to_owned());
                    return Err(Error::in_file(grid.name, Some(number), problem));
                }
                None => grid.rows.push((number, row)),
            }
        }
        Ok(grid)
    }

    pub fn error(&self, line: usize, message: impl Display) -> Error {
        Error::at(format!("{}:{line}", self.name), message)
    }
}
