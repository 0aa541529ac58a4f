//! The two-way analysis of variance of a balanced design, with its interaction.

use rrbench_core::numeric::stats::{dot, mean};
use statrs::distribution::{ContinuousCDF, FisherSnedecor};

#[derive(Debug, Clone, Copy)]
pub(crate) struct FTest {
    pub f: f64,
    pub p: f64,
    /// Partial eta squared.
    pub effect_size: f64,
}

/// The tests of the first factor, of the second, and of their interaction.
#[derive(Debug)]
pub(crate) struct Anova {
    /// As though every value were independent.
    pub pooled: [FTest; 3],
    /// With repeated measures, each subject being its own control. The p-values take the fewest
    /// degrees of freedom that a lack of sphericity could leave, 1 and n - 1.
    pub within_subjects: [FTest; 3],
}

/// `cells` holds one value for each subject in each cell, the second factor's `columns` levels
/// changing fastest.
pub(crate) fn two_way(cells: &[&[f64]], columns: usize) -> Anova {
    let (rows, subjects) = (cells.len() / columns, cells[0].len());
    let means: Vec<f64> = cells.iter().map(|cell| mean(cell)).collect();
    let effects = squares(&means, columns).map(|sum| subjects as f64 * sum);
    let (mut by_subject, mut residual) = ([0.0; 3], 0.0);
    for subject in 0..subjects {
        let own: Vec<f64> = cells.iter().zip(&means).map(|(cell, m)| cell[subject] - m).collect();
        residual += dot(&own, &own);
        by_subject.iter_mut().zip(squares(&own, columns)).for_each(|(sum, part)| *sum += part);
    }
    let freedom = [rows - 1, columns - 1, (rows - 1) * (columns - 1)].map(|count| count as f64);
    let (repeats, count) = (subjects as f64 - 1.0, cells.len() as f64);
    // An effect that is only rounding error is none.
    let floor = 1e-20 * (residual + subjects as f64 * dot(&means, &means));
    let effects = effects.map(|sum| if sum > floor { sum } else { 0.0 });
    Anova {
        pooled: [0, 1, 2].map(|k| f_test([effects[k], residual], [freedom[k], count * repeats])),
        within_subjects: [0, 1, 2].map(|k| f_test([effects[k], by_subject[k]], [1.0, repeats])),
    }
}

/// The sums of squares of a table with one value in each cell: rows, columns, and the rest.
fn squares(table: &[f64], columns: usize) -> [f64; 3] {
    let grand = mean(table);
    let of_rows: Vec<f64> = table.chunks(columns).map(|row| mean(row) - grand).collect();
    let column = |k: usize| table[k..].iter().step_by(columns).sum::<f64>() / of_rows.len() as f64;
    let of_columns: Vec<f64> = (0..columns).map(|k| column(k) - grand).collect();
    let mut sums = [0.0; 3];
    for (index, value) in table.iter().enumerate() {
        let (row, column) = (of_rows[index / columns], of_columns[index % columns]);
        for (sum, part) in sums.iter_mut().zip([row, column, value - grand - row - column]) {
            *sum += part * part;
        }
    }
    sums
}

fn f_test([effect, error]: [f64; 2], freedom: [f64; 2]) -> FTest {
    if effect == 0.0 {
        return FTest { f: 0.0, p: 1.0, effect_size: 0.0 };
    }
    let f = (effect / freedom[0]) / (error / freedom[1]);
    let p = FisherSnedecor::new(freedom[0], freedom[1]).map_or(f64::NAN, |law| law.sf(f));
    FTest { f, p, effect_size: effect / (effect + error) }
}

#[cfg(test)]
mod tests {
    use rrbench_core::testing::{Expected, assert_close};

    use super::*;

    #[test]
    fn agrees_with_statsmodels() {
        for case in Expected::load("anova") {
            let values = case.list("values");
            let cells: Vec<&[f64]> = values.chunks(case.number("subjects") as usize).collect();
            let anova = two_way(&cells, case.number("columns") as usize);
            for (name, tests) in [("pooled", anova.pooled), ("within", anova.within_subjects)] {
                assert_close(&tests.map(|test| test.f), &case.list(&format!("{name}_f")), 1e-9);
                assert_close(&tests.map(|test| test.p), &case.list(&format!("{name}_p")), 1e-9);
            }
        }
    }

    #[test]
    fn equal_cells_show_no_effect() {
        let anova = two_way(&[[0.1, 0.7, 0.3].as_slice(); 21], 3);
        assert!(anova.pooled.iter().chain(&anova.within_subjects).all(|test| test.p == 1.0));
    }
}
