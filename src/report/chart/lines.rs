//! Lines and points, with their intervals and their names.

use super::{Chart, Legend, MOST_SERIES_NAMED, add_to};
use crate::experiment::{FigureKind, RowFilter};
use crate::report::plot::{Colour, Layer, Panel, Point, Shape, Style, Swatch, Tag};
use crate::report::rows::group;
use crate::table::Row;

/// A longer line is a trace or a curve: it is thinner, and its points get no markers.
const MOST_MARKED: usize = 20;

/// More bands would hide each other, so the intervals become bars, side by side.
const MOST_BANDS: usize = 2;

fn passes(filter: &Option<RowFilter>, row: Row) -> Option<bool> {
    filter.as_ref().map(|filter| filter.matcher()(row))
}

fn is_drawn(point: &Point) -> bool {
    point.0.is_finite() && point.1.is_finite()
}

impl Chart<'_> {
    pub(super) fn lines(&self, rows: &[Row], panel: &mut Panel, legend: &mut Legend) {
        let spec = self.spec;
        let is_dots = |own: &Vec<Row>| {
            spec.kind == FigureKind::Points || passes(&spec.dots, own[0]) == Some(true)
        };
        let (clouds, lines): (Vec<_>, Vec<_>) =
            group(rows, &self.series_column).into_iter().partition(is_dots);
        let names_points =
            clouds.len() <= MOST_SERIES_NAMED && clouds.iter().all(|own| own.len() == 1);
        clouds.iter().for_each(|own| self.points(own, names_points, panel, legend));

        // The undamaged score has no level: it is the height that the others start from.
        let (starts, lines): (Vec<_>, Vec<_>) = lines
            .into_iter()
            .partition(|own| self.series_name(own[0]) == "clean" && spec.x == "level");
        let is_dense = lines.iter().any(|own| own.len() > MOST_MARKED);
        let names_lines = self.names_lines && clouds.is_empty() && !is_dense;
        let mut name = |own: &[Row], end: Option<Point>, swatch: Swatch, panel: &mut Panel| {
            let text = self.labels.values(&self.series_column, own[0]);
            match end.filter(|_| names_lines && !text.is_empty()) {
                Some(at) => {
                    panel.line_names.push(Tag { text, at, colour: self.series_of(own[0]).1.colour })
                }
                None if names_lines => {}
                None => add_to(legend, text, swatch),
            }
        };
        let mut on_top = Vec::new();
        for own in &starts {
            let (style, at) = (self.series_of(own[0]).1.thin(), self.point(own[0]));
            on_top.push(Layer::Guide(at.1, style));
            name(own, at.1.is_finite().then_some(at), Swatch::Line(style), panel);
        }
        let has_bars = spec.band.is_some() && lines.len() > MOST_BANDS && !is_dense;
        let step = if has_bars { self.sideways_step(&lines) } else { 0.0 };
        for (index, own) in lines.iter().enumerate() {
            let (mut style, is_dense) = (self.series_of(own[0]).1, own.len() > MOST_MARKED);
            let mut points: Vec<Point> = own.iter().map(|&row| self.point(row)).collect();
            if spec.x == "level" {
                panel.x.ticks.extend(points.iter().map(|point| point.0));
            }
            let aside = step * (index as f64 - (lines.len() - 1) as f64 / 2.0);
            for (x, _) in &mut points {
                *x = if spec.log_x { *x * aside.exp() } else { *x + aside };
            }
            if is_dense && spec.x.ends_with("_s") {
                (style, panel.shape) = (style.thin(), Shape::Wide);
            }
            if has_bars || own.len() == 1 {
                panel.layers.extend(self.error_bars(own, &points, style));
            } else {
                panel
                    .layers
                    .push(Layer::Band(self.intervals(own, &points).collect(), style.colour));
            }
            on_top.push(Layer::Line(points.clone(), style));
            let end = points.iter().copied().filter(is_drawn).max_by(|a, b| a.0.total_cmp(&b.0));
            let mut marked = own.iter().map(|&row| passes(&spec.mark, row).unwrap_or(!is_dense));
            points.retain(|_| marked.next() == Some(true));
            let swatch = if points.is_empty() { Swatch::Line } else { Swatch::MarkedLine };
            name(own, end, swatch(style), panel);
            on_top.push(Layer::Markers(points, style));
        }
        panel.x.ticks.retain(|tick| tick.is_finite());
        panel.x.ticks.sort_by(f64::total_cmp);
        panel.x.ticks.dedup();
        panel.layers.append(&mut on_top);
        self.crosses_and_arrows(rows, |row, y| (self.point(row).0, y), panel, legend);
    }

    fn point(&self, row: Row) -> Point {
        (self.labels.number(&self.spec.x, row), self.labels.number(&self.spec.y, row))
    }

    fn points(&self, own: &[Row], is_named: bool, panel: &mut Panel, legend: &mut Legend) {
        let points: Vec<Point> = own.iter().map(|&row| self.point(row)).collect();
        let mut style = self.series_of(own[0]).1;
        if points.len() > MOST_MARKED && self.spec.colours.is_empty() {
            style = style.faint();
        }
        let text = self.labels.values(&self.series_column, own[0]);
        if !is_named {
            add_to(legend, text, Swatch::Marker(style));
        } else if is_drawn(&points[0]) && !text.is_empty() {
            panel.point_names.push(Tag { text, at: points[0], colour: style.colour });
        }
        panel.layers.extend(self.error_bars(own, &points, style));
        panel.layers.push(Layer::Markers(points, style));
    }

    fn intervals(&self, own: &[Row], points: &[Point]) -> impl Iterator<Item = (f64, [f64; 2])> {
        own.iter().zip(points).filter_map(|(&row, point)| Some((point.0, self.band(row)?)))
    }

    fn error_bars(&self, own: &[Row], points: &[Point], style: Style) -> Vec<Layer> {
        let pale = style.colour.towards(Colour::WHITE, 0.4);
        let style = Style::new(pale, style.marker).thin();
        let bar = |(x, ends): (f64, [f64; 2])| Layer::Line(ends.map(|y| (x, y)).to_vec(), style);
        self.intervals(own, points).map(bar).collect()
    }

    /// How far apart the bars of neighbouring lines stand: visibly, yet still at their own x.
    fn sideways_step(&self, lines: &[Vec<Row>]) -> f64 {
        let xs = lines.iter().flatten().map(|&row| self.point(row).0);
        let mut xs: Vec<f64> = xs
            .map(|x| if self.spec.log_x { x.ln() } else { x })
            .filter(|x| x.is_finite())
            .collect();
        xs.sort_by(f64::total_cmp);
        xs.dedup();
        let gaps = xs.windows(2).map(|pair| pair[1] - pair[0]);
        let step = (0.45 * gaps.clone().fold(f64::INFINITY, f64::min)) / lines.len() as f64;
        step.min(0.015 * gaps.sum::<f64>())
    }
}
