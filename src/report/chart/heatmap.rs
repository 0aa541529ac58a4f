//! A grid of two sets of categories, with a value in each cell.

use super::Chart;
use super::scale::NEGLIGIBLE;
use crate::report::palette;
use crate::report::plot::{Colour, Layer, Panel, sequential};
use crate::table::Row;

impl Chart<'_> {
    /// Each cell holds its value, so there is no colour bar. Numbers are shaded within the panel,
    /// or with `same_y` over all panels; a method's name has its own colour.
    pub(super) fn heatmap(&self, rows: &[Row], panel: &mut Panel) {
        let (spec, column) = (self.spec, self.spec.value.as_deref().unwrap_or_default());
        let ((x_axis, x_of), (y_axis, y_of)) = (
            self.categories(&spec.x, &spec.x_label, rows),
            self.categories(&spec.y, &spec.y_label, self.rows),
        );
        let shade = |row: &Row| {
            if self.is_log && !row.number(column).is_nan() {
                row.number(column).max(NEGLIGIBLE).ln()
            } else {
                row.number(column)
            }
        };
        let shades = || {
            (if spec.same_y { self.rows } else { rows })
                .iter()
                .map(shade)
                .filter(|shade| shade.is_finite())
        };
        let (least, most) =
            (shades().fold(f64::INFINITY, f64::min), shades().fold(f64::NEG_INFINITY, f64::max));
        for &row in rows {
            let colour = match row.get(column).number() {
                Some(_) => sequential(if most > least {
                    (shade(&row) - least) / (most - least)
                } else {
                    0.0
                }),
                None => palette::of_method(&self.labels.0.methods, &row.text(column))
                    .map_or(Colour(0xee_eeee), |style| style.colour),
            };
            let (x, y) = (x_of(row), y_of(row));
            panel.layers.push(Layer::Block([(x - 0.49, y - 0.48), (x + 0.49, y + 0.48)], colour));
            panel.layers.push(Layer::Text(
                (x, y),
                self.labels.value(column, row),
                colour.contrast(),
            ));
        }
        (panel.x, panel.y) = (x_axis, y_axis);
    }
}
