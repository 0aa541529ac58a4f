//! From a `[[figure]]` and its rows to something that can be drawn.

use super::labels::{Labels, feature_unit};
use super::palette;
use super::plot::{
    Axis, Colour, Figure, Layer, Marker, Panel, Point, Scale, Shape, Style, Swatch, sequential,
};
use super::rows::group;
use crate::experiment::{FigureKind, FigureSpec};
use crate::score::Filter;
use crate::table::Row;

/// A longer line is a trace or a curve: it is thinner, and its points get no markers.
const MOST_MARKED: usize = 20;

/// Past this, a figure would be unreadable and its picture enormous. Its CSV still has every row.
const MOST_PANELS: usize = 48;
const MOST_IN_LEGEND: usize = 40;

const GUIDE: Style = Style::new(Colour::GREY, Marker::Dot).thin().dashed();

struct Chart<'a> {
    spec: &'a FigureSpec,
    labels: Labels<'a>,
    /// All the figure's rows, so that categories and colours agree across panels.
    rows: &'a [Row<'a>],
    /// Empty where there is one series.
    series_column: Vec<String>,
    series: Vec<(String, Style)>,
}

/// `rows` is not empty.
pub(super) fn chart(spec: &FigureSpec, labels: Labels, rows: &[Row], subtitle: String) -> Figure {
    let by_default =
        || (rows[0].has("method") && spec.kind != FigureKind::Heatmap).then(|| "method".to_owned());
    let series_column: Vec<String> = spec.series.clone().or_else(by_default).into_iter().collect();
    let mut chart = Chart { spec, labels, rows, series_column, series: Vec::new() };
    let names: Vec<String> =
        group(rows, &chart.series_column).iter().map(|own| chart.series_name(own[0])).collect();
    chart.series =
        names.iter().cloned().zip(palette::of_series(&labels.0.methods, &names)).collect();
    let mut legend = Vec::new();
    let groups = group(rows, &spec.panels);
    let mut panels: Vec<Panel> =
        groups.iter().take(MOST_PANELS).map(|rows| chart.panel(rows, &mut legend)).collect();
    share_ranges(spec, &mut panels);
    legend.truncate(MOST_IN_LEGEND);
    let columns = spec.columns.unwrap_or(match panels.len() {
        2 | 4 => 2,
        count if count > 9 => 4,
        _ => 3,
    });
    let left_out = if groups.len() > MOST_PANELS {
        format!("; the first {MOST_PANELS} of {} panels", groups.len())
    } else {
        String::new()
    };
    Figure { title: spec.title.clone(), subtitle: subtitle + &left_out, legend, panels, columns }
}

fn share_ranges(spec: &FigureSpec, panels: &mut [Panel]) {
    let extent =
        |panel: &Panel| panel.layers.iter().flat_map(Layer::extent).collect::<Vec<Point>>();
    let value = |point: Point| if spec.horizontal { point.0 } else { point.1 };
    let all: Vec<f64> = panels.iter().filter(|_| spec.same_y).flat_map(extent).map(value).collect();
    for panel in panels {
        if spec.square {
            let both: Vec<f64> = extent(panel).into_iter().flat_map(|(x, y)| [x, y]).collect();
            (panel.x.reach, panel.y.reach, panel.shape) = (both.clone(), both, Shape::Square);
        }
        (if spec.horizontal { &mut panel.x } else { &mut panel.y }).reach.extend(&all);
    }
}

type Legend = Vec<(String, Swatch)>;

fn add_to(legend: &mut Legend, label: String, swatch: Swatch) {
    if !label.is_empty() && legend.iter().all(|(known, _)| *known != label) {
        legend.push((label, swatch));
    }
}

fn passes(filter: &Option<Filter>, row: Row) -> Option<bool> {
    filter.as_ref().map(|filter| filter.matcher()(row))
}

impl Chart<'_> {
    fn series_name(&self, row: Row) -> String {
        self.series_column.first().map_or(String::new(), |column| row.text(column))
    }

    /// Its position among the series, and its look.
    fn series_of(&self, row: Row) -> (usize, Style) {
        let name = self.series_name(row);
        let index = self.series.iter().position(|(known, _)| *known == name).unwrap_or(0);
        (index, self.series[index].1)
    }

    fn axis(&self, column: &str, label: &Option<String>, is_log: bool, rows: &[Row]) -> Axis {
        let label = label.as_ref().map_or_else(
            || self.labels.heading(column, rows),
            |label| label.replace(" ({unit})", &feature_unit(rows)),
        );
        Axis { scale: if is_log { Scale::Log } else { Scale::Linear }, ..Axis::labelled(label) }
    }

    /// The distinct values of `column`, as an axis and as a lookup of a row's position on it.
    fn categories(
        &self,
        column: &str,
        label: &Option<String>,
        rows: &[Row],
    ) -> (Axis, impl Fn(Row) -> f64) {
        let (column, labels) = (column.to_owned(), self.labels);
        let firsts: Vec<Row> =
            group(rows, std::slice::from_ref(&column)).iter().map(|same| same[0]).collect();
        let names = firsts.iter().map(|&row| labels.value(&column, row)).collect();
        let is_obvious =
            matches!(column.as_str(), "method" | "feature" | "dataset" | "state" | "degradation");
        let heading = if is_obvious { String::new() } else { labels.heading(&column, rows) };
        // The names carry their own unit.
        let heading = heading.split(" (").next().unwrap_or_default().to_owned();
        let keys: Vec<String> = firsts.iter().map(|row| row.text(&column)).collect();
        let axis = Axis {
            scale: Scale::Categories(names),
            ..Axis::labelled(label.clone().unwrap_or(heading))
        };
        (axis, move |row: Row| {
            keys.iter().position(|key| row.is(&column, key)).map_or(f64::NAN, |index| index as f64)
        })
    }

    fn band(&self, row: Row) -> Option<[f64; 2]> {
        self.spec
            .band
            .as_ref()
            .map(|columns| columns.each_ref().map(|column| self.labels.number(column, row)))
    }

    fn panel(&self, rows: &[Row], legend: &mut Legend) -> Panel {
        let spec = self.spec;
        let mut panel = Panel {
            title: self.labels.values(&spec.panels, rows[0]),
            x: self.axis(&spec.x, &spec.x_label, spec.log_x, rows),
            y: self.axis(&spec.y, &spec.y_label, spec.log_y, rows),
            ..Panel::default()
        };
        if matches!(spec.y.as_str(), "mape" | "median" | "rmse" | "covered")
            && spec.kind != FigureKind::Boxes
        {
            panel.y.reach.push(0.0);
        }
        match spec.kind {
            FigureKind::Lines | FigureKind::Points => self.lines(rows, &mut panel, legend),
            FigureKind::Bars | FigureKind::Boxes => self.bars(rows, &mut panel, legend),
            FigureKind::Heatmap => self.heatmap(rows, &mut panel),
        }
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
        add_to(legend, guides.join(", "), Swatch::Line(GUIDE));
        panel
    }

    fn lines(&self, rows: &[Row], panel: &mut Panel, legend: &mut Legend) {
        let (spec, mut on_top) = (self.spec, Vec::new());
        let point =
            |&row: &Row| (self.labels.number(&spec.x, row), self.labels.number(&spec.y, row));
        for own in group(rows, &self.series_column) {
            let (label, mut style) =
                (self.labels.values(&self.series_column, own[0]), self.series_of(own[0]).1);
            let mut points: Vec<Point> = own.iter().map(point).collect();
            let is_dense = points.len() > MOST_MARKED;
            if spec.kind == FigureKind::Points || passes(&spec.dots, own[0]) == Some(true) {
                style.marker = if is_dense { Marker::Dot } else { style.marker };
                let bars = own.iter().zip(&points).filter_map(|(&row, point)| {
                    Some(self.band(row)?.map(|y| (point.0, y)).to_vec())
                });
                panel.layers.extend(
                    bars.map(|ends| Layer::Line(ends, Style { is_dashed: false, ..style.thin() })),
                );
                panel.layers.push(Layer::Markers(points, style));
                add_to(legend, label, Swatch::Marker(style));
                continue;
            }
            // The undamaged score has no level: it is the height that the others start from.
            if label == "clean" && spec.x == "level" {
                on_top.push(Layer::Guide(points[0].1, style.thin()));
                add_to(legend, label, Swatch::Line(style.thin()));
                continue;
            }
            if spec.x == "level" {
                panel.x.ticks.extend(points.iter().map(|point| point.0));
            }
            if is_dense && spec.x.ends_with("_s") {
                (style, panel.shape) = (style.thin(), Shape::Wide);
            }
            let band = own
                .iter()
                .zip(&points)
                .filter_map(|(&row, point)| Some((point.0, self.band(row)?)));
            panel.layers.push(Layer::Band(band.collect(), style.colour));
            on_top.push(Layer::Line(points.clone(), style));
            let mut marked = own.iter().map(|&row| passes(&spec.mark, row).unwrap_or(!is_dense));
            points.retain(|_| marked.next() == Some(true));
            add_to(
                legend,
                label,
                if points.is_empty() { Swatch::Line(style) } else { Swatch::MarkedLine(style) },
            );
            on_top.push(Layer::Markers(points, style));
        }
        panel.x.ticks.sort_by(f64::total_cmp);
        panel.x.ticks.dedup();
        panel.layers.append(&mut on_top);
    }

    /// Bars or boxes, side by side within each category.
    fn bars(&self, rows: &[Row], panel: &mut Panel, legend: &mut Legend) {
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
        for &row in &rows {
            let ((index, style), value) = (self.series_of(row), self.labels.number(&spec.y, row));
            let middle =
                category(row) + if is_grouped { (index as f64 + 0.5) * width - 0.38 } else { 0.0 };
            let (left, right) = (middle - 0.45 * width, middle + 0.45 * width);
            let whisker = |[low, high]: [f64; 2]| {
                Layer::Line(vec![turn(middle, low), turn(middle, high)], ink)
            };
            let mut swatch = Swatch::Block(style.colour);
            if spec.kind == FigureKind::Boxes {
                let [p5, q1, q3, p95] = ["p5", "q1", "q3", "p95"].map(|column| row.number(column));
                panel.layers.extend([
                    whisker([p5, p95]),
                    Layer::Block([turn(left, q1), turn(right, q3)], style.colour),
                ]);
                panel.layers.push(Layer::Line(
                    vec![turn(left, value), turn(right, value)],
                    Style::new(style.colour.contrast(), Marker::Dot),
                ));
            } else if spec.log_y {
                // A log scale has no zero for a bar to start from.
                panel.layers.extend(
                    self.band(row)
                        .map(whisker)
                        .into_iter()
                        .chain([Layer::Markers(vec![turn(middle, value)], style)]),
                );
                swatch = Swatch::Marker(style);
            } else {
                panel
                    .layers
                    .push(Layer::Block([turn(left, 0.0), turn(right, value)], style.colour));
                panel.layers.extend(self.band(row).map(whisker));
            }
            if !self.series_column.contains(&spec.x) {
                add_to(legend, self.labels.values(&self.series_column, row), swatch);
            }
        }
        panel.x = axis;
        if spec.horizontal {
            std::mem::swap(&mut panel.x, &mut panel.y);
        }
    }

    /// Each cell holds its value, so there is no colour bar. Numbers are shaded within the panel,
    /// or with `same_y` over all panels; a method's name has its own colour.
    fn heatmap(&self, rows: &[Row], panel: &mut Panel) {
        let (spec, column) = (self.spec, self.spec.value.as_deref().unwrap_or_default());
        let ((x_axis, x_of), (y_axis, y_of)) = (
            self.categories(&spec.x, &spec.x_label, rows),
            self.categories(&spec.y, &spec.y_label, self.rows),
        );
        let shade =
            |row: &Row| if spec.log_y { row.number(column).ln() } else { row.number(column) };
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
