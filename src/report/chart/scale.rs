//! When a figure's values go on a log scale.

use crate::experiment::{FigureKind, FigureSpec};
use crate::table::Row;

/// Smaller errors come from an exact repair and rounding, and would stretch the axis for nothing.
pub(super) const NEGLIGIBLE: f64 = 0.001;

/// Past this ratio in one panel, the good methods would lie on one line of a linear axis.
const WIDEST_LINEAR: f64 = 30.0;

const ERRORS: [&str; 13] = [
    "mape",
    "median",
    "q1",
    "q3",
    "rmse",
    "error",
    "own_error",
    "rival_error",
    "baseline_error",
    "mean_absolute",
    "ratio",
    "times_rival",
    "over_baseline",
];

pub(super) fn is_error(spec: &FigureSpec, column: &str) -> bool {
    // The percentiles of `states` are those of the features themselves.
    ERRORS.contains(&column) && spec.from != "states"
}

/// As the config says; if it is silent, where errors span decades in one of `panels`.
pub(super) fn is_log(spec: &FigureSpec, panels: &[Vec<Row>]) -> bool {
    let shaded = spec.value.as_ref().filter(|_| spec.kind == FigureKind::Heatmap);
    let column = shaded.unwrap_or(&spec.y);
    let spans_decades = |rows: &[Row]| {
        let errors = rows.iter().map(|row| row.number(column)).filter(|&error| error > NEGLIGIBLE);
        errors.clone().fold(0.0, f64::max) > WIDEST_LINEAR * errors.fold(f64::INFINITY, f64::min)
    };
    spec.log_y.unwrap_or_else(|| {
        is_error(spec, column)
            && (panels.iter().any(|rows| spans_decades(rows))
                || spec.same_y && spans_decades(&panels.concat()))
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::table::{Table, row};

    fn gets_log(column: &str, values: &[f64], log_y: Option<bool>) -> bool {
        let mut table = Table::new(column);
        values.iter().for_each(|&value| table.push(row![value]));
        let spec = FigureSpec { y: column.into(), log_y, ..FigureSpec::default() };
        is_log(&spec, &[table.rows().collect()])
    }

    #[test]
    fn only_errors_that_span_decades_get_a_log_scale_unasked() {
        assert!(gets_log("mape", &[1.0, 500.0], None));
        assert!(!gets_log("mape", &[0.0, 1.0, 20.0], None));
        assert!(!gets_log("f1", &[0.01, 0.9], None));
        assert!(!gets_log("mape", &[1.0, 500.0], Some(false)));
        assert!(gets_log("f1", &[0.5, 0.9], Some(true)));
    }
}
