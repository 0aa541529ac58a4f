//! A TOML file that remembers the line of every key.

use std::collections::HashMap;
use std::ops::Range;

use serde::de::DeserializeOwned;
use serde_json::Value;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::{Invalid, Map, parse};
use crate::error::{Error, Result};

#[derive(Debug, Clone)]
pub struct Document {
    name: String,
    text: String,
    root: Value,
    offsets: HashMap<Vec<String>, usize>,
}

impl Document {
    /// `name` is how errors refer to the file.
    pub fn new(name: &str, text: &str) -> Result<Self> {
        let mut document = Self {
            name: name.to_owned(),
            text: text.to_owned(),
            root: Value::Null,
            offsets: HashMap::new(),
        };
        let table = DeTable::parse(text).map_err(|error| {
            document.syntax_error(error.span().unwrap_or_default(), error.message())
        })?;
        let root = Spanned::new(table.span(), DeValue::Table(table.into_inner()));
        document.root = document.convert(&root, &mut Vec::new())?;
        Ok(document)
    }

    pub fn parse<T: DeserializeOwned>(&self) -> Result<T> {
        parse(&self.root).map_err(|invalid| self.error(invalid))
    }

    /// The error at the line of the innermost key that the file has.
    pub fn error(&self, invalid: Invalid) -> Error {
        let mut prefixes = (1..=invalid.path.len()).rev().map(|n| &invalid.path[..n]);
        match prefixes.find_map(|path| self.offsets.get(path)) {
            Some(&offset) => Error::at(self.place(offset), invalid.message),
            None => Error::at(&self.name, invalid.message),
        }
    }

    fn line_index(&self, offset: usize) -> usize {
        self.text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
    }

    fn place(&self, offset: usize) -> String {
        format!("{}:{}", self.name, self.line_index(offset) + 1)
    }

    fn syntax_error(&self, span: Range<usize>, problem: &str) -> Error {
        let line = self.text.lines().nth(self.line_index(span.start)).unwrap_or_default();
        let shown: String = line.trim().chars().take(100).collect();
        let digit_comma_digit =
            |w: &[u8]| w[0].is_ascii_digit() && w[1] == b',' && w[2].is_ascii_digit();
        let remedy = if line.contains(['“', '”', '‘', '’']) {
            "; write straight quotes (\")"
        } else if line.contains('\u{a0}') {
            "; replace its no-break space with a plain one"
        } else if line.contains('\\') {
            "; write a path with / or inside 'single quotes'"
        } else if line.as_bytes().windows(3).any(digit_comma_digit) {
            "; write decimals with a point"
        } else {
            ""
        };
        Error::at(
            self.place(span.start),
            format!("not valid TOML ({problem}) in `{shown}`{remedy}"),
        )
    }

    fn convert(&mut self, value: &Spanned<DeValue>, path: &mut Vec<String>) -> Result<Value> {
        let converted = match value.get_ref() {
            DeValue::String(text) => Some(Value::from(text.as_ref())),
            DeValue::Boolean(flag) => Some(Value::from(*flag)),
            DeValue::Datetime(date) => Some(Value::from(date.to_string())),
            DeValue::Integer(n) => i64::from_str_radix(n.as_str(), n.radix()).ok().map(Value::from),
            DeValue::Float(x) => {
                x.as_str().parse::<f64>().ok().filter(|x| x.is_finite()).map(Value::from)
            }
            DeValue::Array(items) => {
                let mut list = Vec::new();
                for (index, item) in items.iter().enumerate() {
                    list.push(self.child(index.to_string(), item.span().start, item, path)?);
                }
                Some(Value::Array(list))
            }
            DeValue::Table(table) => {
                let mut in_file_order: Vec<_> = table.iter().collect();
                in_file_order.sort_by_key(|(key, _)| key.span().start);
                let mut map = Map::new();
                for (key, item) in in_file_order {
                    let name = key.get_ref().to_string();
                    map.insert(name.clone(), self.child(name, key.span().start, item, path)?);
                }
                Some(Value::Object(map))
            }
        };
        converted.ok_or_else(|| {
            let written = self.text.get(value.span()).unwrap_or_default();
            let problem = format!("{written} is not a usable number; write a finite, smaller one");
            Error::at(self.place(value.span().start), problem)
        })
    }

    fn child(
        &mut self,
        key: String,
        offset: usize,
        value: &Spanned<DeValue>,
        path: &mut Vec<String>,
    ) -> Result<Value> {
        path.push(key);
        self.offsets.insert(path.clone(), offset);
        let converted = self.convert(value, path);
        path.pop();
        converted
    }
}
