//! What is drawn over a panel's data: guides, crosses, arrows and significance brackets.

use super::{Chart, Legend, add_to};
use crate::paper::as_number;
use crate::report::plot::{Colour, Layer, Marker, Panel, Point, Scale, Style, Swatch, Tag};
use crate::table::Row;

const GUIDE: Style = Style::new(Colour::GREY, Marker::Dot).thin().dashed();
const CROSS: Style = Style::new(Colour::INK, Marker::Cross);
const ARROW: Colour = Colour(0xd7_191c);

fn stars(p: f64) -> &'static str {
    match p {
        ..0.001 => "**",
        ..0.05 => "*",
        _ => "n.s.",
    }
}

impl Chart<'_> {
    pub(super) fn guides(&self, rows: &[Row], panel: &mut Panel, legend: &mut Legend) {
        let spec = self.spec;
        for column in &spec.guides {
            let level = self.labels.number(column, rows[0]);
            let sideways = |names: &Vec<String>| {
                Layer::Line(vec![(level, -0.5), (level, names.len() as f64)], GUIDE)
            };
            panel.layers.push(if let Scale::Categories(names) = &panel.y.scale {
                sideways(names)
            } else {
                Layer::Guide(level, GUIDE)
            });
        }
        let guides: Vec<String> =
            spec.guides.iter().map(|column| self.labels.heading(column, rows)).collect();
        if panel.line_names.is_empty() {
            add_to(legend, guides.join(", "), Swatch::Line(GUIDE));
        } else {
            for (column, text) in spec.guides.iter().zip(guides) {
                let at = (f64::NAN, self.labels.number(column, rows[0]));
                panel.line_names.extend(at.1.is_finite().then_some(Tag {
                    text,
                    at,
                    colour: GUIDE.colour,
                }));
            }
        }
        for column in &spec.uprights {
            panel.layers.push(Layer::Upright(self.labels.number(column, rows[0]), GUIDE));
            add_to(legend, self.labels.heading(column, rows), Swatch::Line(GUIDE));
        }
    }

    /// `at` is where a value of a row lies in the panel.
    pub(super) fn crosses_and_arrows(
        &self,
        rows: &[Row],
        at: impl Fn(Row, f64) -> Point,
        panel: &mut Panel,
        legend: &mut Legend,
    ) {
        if let Some(column) = &self.spec.crosses {
            let known = rows.iter().filter(|row| row.number(column).is_finite());
            let points: Vec<Point> = known.map(|&row| at(row, row.number(column))).collect();
            if !points.is_empty() {
                add_to(legend, self.labels.heading(column, rows), Swatch::Marker(CROSS));
                panel.layers.push(Layer::Markers(points, CROSS));
            }
        }
        if let Some(filter) = &self.spec.arrows {
            let (matches, y) = (filter.matcher(), &self.spec.y);
            let arrow = |&row: &Row| Layer::Arrow(at(row, self.labels.number(y, row)), ARROW);
            panel.layers.extend(rows.iter().filter(|&&row| matches(row)).map(arrow));
        }
    }

    /// Over the bars or boxes of one category, which stand at `places` and reach up to `top`.
    pub(super) fn bracket(&self, row: Row, places: [f64; 2], top: f64) -> Option<Layer> {
        let mut marks =
            self.spec.brackets.iter().map(|column| as_number(row.get(column)).map(stars));
        let mut text = marks.next()??.to_owned();
        marks.flatten().for_each(|other| text += &format!(" [{other}]"));
        Some(Layer::Bracket { from: places[0], to: places[1], y: top, text })
    }
}
