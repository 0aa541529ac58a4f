//! A table's row as a struct, so that a misspelt or misplaced column does not compile.

use crate::table::{Cell, Row, Table};

/// What fills one column or several.
pub(crate) trait Columns: Sized {
    /// `field` is its name in the struct that holds it.
    fn names(field: &str, out: &mut Vec<String>);

    fn write(self, out: &mut Vec<Cell>);

    /// A column that an older run lacks reads as empty.
    fn read(field: &str, row: Row) -> Self;
}

/// A row of one of a run's tables, after the leading `dataset`. Make one with [`record!`].
pub(crate) trait Record: Columns {
    /// The table's name, which is also its file's.
    const TABLE: &str;

    const SCHEMA: Schema = Schema { name: Self::TABLE, names: Self::names };
}

/// A table without its rows, against which a config's figures and claims are checked.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Schema {
    pub name: &'static str,
    names: fn(&str, &mut Vec<String>),
}

impl Schema {
    pub fn empty(&self) -> Table {
        let mut columns = vec!["dataset".to_owned()];
        (self.names)("", &mut columns);
        Table::with_columns(columns)
    }
}

/// A struct whose fields are columns, in their order. A field that is itself such a struct brings
/// its own columns. With `in "name"`, it is a row of the table of that name.
macro_rules! record {
    ($(#[$about:meta])* $scope:vis struct $name:ident $(in $table:literal)? {
        $($(#[$field_about:meta])* $field:ident: $kind:ty),+ $(,)?
    }) => {
        $(#[$about])*
        #[derive(Debug, Clone)]
        $scope struct $name { $($(#[$field_about])* pub $field: $kind),+ }

        impl $crate::record::Columns for $name {
            fn names(_: &str, out: &mut Vec<String>) {
                $(<$kind as $crate::record::Columns>::names(stringify!($field), out);)+
            }

            fn write(self, out: &mut Vec<$crate::table::Cell>) {
                $($crate::record::Columns::write(self.$field, out);)+
            }

            fn read(_: &str, row: $crate::table::Row) -> Self {
                Self { $($field: $crate::record::Columns::read(stringify!($field), row)),+ }
            }
        }

        $(impl $crate::record::Record for $name {
            const TABLE: &str = $table;
        })?
    };
}
pub(crate) use record;

macro_rules! one_column {
    ($kind:ty, $read:expr) => {
        impl Columns for $kind {
            fn names(field: &str, out: &mut Vec<String>) {
                out.push(field.to_owned());
            }

            fn write(self, out: &mut Vec<Cell>) {
                out.push(self.into());
            }

            fn read(field: &str, row: Row) -> Self {
                let read: fn(Row, &str) -> Self = $read;
                read(row, field)
            }
        }
    };
}

one_column!(f64, |row, field| row.number(field));
one_column!(usize, |row, field| row.number(field) as usize);
one_column!(String, |row, field| row.text(field));
one_column!(Cell, |row, field| row.get(field).clone());

/// The `records` as a table of their own columns.
pub(crate) fn table_of<R: Columns>(records: impl IntoIterator<Item = R>) -> Table {
    let mut names = Vec::new();
    R::names("", &mut names);
    let mut table = Table::with_columns(names);
    for record in records {
        let mut cells = Vec::new();
        record.write(&mut cells);
        table.push(cells);
    }
    table
}

/// A value with its interval: the columns `NAME`, `NAME_low` and `NAME_high`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Bounded(pub f64, pub [f64; 2]);

impl Bounded {
    pub const NONE: Self = Self(f64::NAN, [f64::NAN; 2]);
}

const SUFFIXES: [&str; 3] = ["", "_low", "_high"];

impl Columns for Bounded {
    fn names(field: &str, out: &mut Vec<String>) {
        out.extend(SUFFIXES.map(|suffix| format!("{field}{suffix}")));
    }

    fn write(self, out: &mut Vec<Cell>) {
        let Self(value, [low, high]) = self;
        out.extend([value, low, high].map(Cell::from));
    }

    fn read(field: &str, row: Row) -> Self {
        let [value, low, high] = SUFFIXES.map(|suffix| row.number(&format!("{field}{suffix}")));
        Self(value, [low, high])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    record! { struct Setting { level: f64, method: String } }
    record! { struct ScoredRow in "scored" { key: Setting, f1: Bounded, n: usize } }

    #[test]
    fn fields_become_columns_in_their_order_and_read_back() {
        let key = Setting { level: 0.1, method: "dvc".into() };
        let (mut table, mut cells) = (ScoredRow::SCHEMA.empty(), vec![Cell::from("d")]);
        ScoredRow { key, f1: Bounded(0.5, [0.4, f64::NAN]), n: 7 }.write(&mut cells);
        table.push(cells);
        assert_eq!(
            table.to_csv(),
            b"dataset,level,method,f1,f1_low,f1_high,n\nd,0.1,dvc,0.5,0.4,,7\n"
        );
        let read = ScoredRow::read("", table.rows().next().unwrap());
        assert_eq!((&*read.key.method, read.f1.1[0], read.n), ("dvc", 0.4, 7));
    }
}
