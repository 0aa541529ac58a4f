//! Bars and boxes over categories.

use super::{Chart, Legend, add_to};
use crate::experiment::FigureKind;
use crate::report::plot::{Colour, Layer, Marker, Panel, Style, Swatch};
use crate::report::rows::group;
use crate::table::Row;

impl Chart<'_> {
    /// Bars or boxes, side by side within each category.
    pub(super) fn bars(&self, rows: &[Row], panel: &mut Panel, legend: &mut Legend) {
        let (spec, mut rows) = (self.spec, rows.to_vec());
        if spec.sorted {
            rows.sort_by(|a, b| a.number(&spec.y).total_cmp(&b.number(&spec.y)));
        }
        let (axis, category) = self.categories(&spec.x, &spec.x_label, &rows);
        let is_grouped = group(&rows, std::slice::from_ref(&spec.x)).len() < rows.len();
        let width = 0.76 / if is_grouped { self.series.len() as f64 } else { 1.0 };
        let turn = |across: f64, along: f64| {
            if spec.horizontal { (along, across) } else { (across, along) }
        };
        let ink = Style::new(Colour::INK, Marker::Dot).thin();
        let place = |row: Row| {
            let index = self.series_of(row).0 as f64;
            category(row) + if is_grouped { (index + 0.5) * width - 0.38 } else { 0.0 }
        };
        for &row in &rows {
            let (style, value) = (self.series_of(row).1, self.labels.number(&spec.y, row));
            let middle = place(row);
            let (left, right) = (middle - 0.45 * width, middle + 0.45 * width);
            let whisker = |[low, high]: [f64; 2]| {
                Layer::Line(vec![turn(middle, low), turn(middle, high)], ink)
            };
            // A bar that is named on the axis needs no hatch.
            let is_named = self.series_column.contains(&spec.x);
            let fill = if is_named { style.solid() } else { style };
            let mut swatch = Swatch::Bar(fill);
            if spec.kind == FigureKind::Boxes {
                let [p5, q1, q3, p95] = ["p5", "q1", "q3", "p95"].map(|column| row.number(column));
                panel.layers.extend([
                    whisker([p5, p95]),
                    Layer::Bar([turn(left, q1), turn(right, q3)], fill),
                ]);
                panel.layers.push(Layer::Line(
                    vec![turn(left, value), turn(right, value)],
                    Style::new(style.colour.contrast(), Marker::Dot),
                ));
            } else if self.is_log {
                // A log scale has no zero for a bar to start from.
                panel.layers.extend(
                    self.band(row)
                        .map(whisker)
                        .into_iter()
                        .chain([Layer::Markers(vec![turn(middle, value)], style)]),
                );
                swatch = Swatch::Marker(style);
            } else {
                panel.layers.push(Layer::Bar([turn(left, 0.0), turn(right, value)], fill));
                panel.layers.extend(self.band(row).map(whisker));
            }
            if !is_named {
                add_to(legend, self.labels.values(&self.series_column, row), swatch);
            }
        }
        self.crosses_and_arrows(&rows, |row, value| turn(place(row), value), panel, legend);
        for same in group(&rows, std::slice::from_ref(&spec.x)).iter().filter(|_| !spec.horizontal)
        {
            let reach = |&row: &Row| {
                let whisker = self.band(row).map_or(row.number("p95"), |[_, high]| high);
                whisker.max(self.labels.number(&spec.y, row))
            };
            let top = same.iter().map(reach).fold(f64::NAN, f64::max);
            panel.layers.extend(self.bracket(
                same[0],
                [same[0], same[same.len() - 1]].map(place),
                top,
            ));
        }
        panel.x = axis;
        if spec.horizontal {
            std::mem::swap(&mut panel.x, &mut panel.y);
        }
    }
}
