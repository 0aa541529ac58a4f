//! From a `[[figure]]` and its rows to something that can be drawn.

mod bars;
mod heatmap;
mod lines;
mod marks;
mod scale;

use super::labels::{Labels, feature_unit};
use super::palette;
use super::plot::{Axis, Colour, Figure, Layer, Panel, Point, Scale, Shape, Style, Swatch};
use super::rows::group;
use crate::experiment::{FigureKind, FigureSpec};
use crate::table::Row;

/// Past this, a figure would be unreadable and its picture enormous. Its CSV still has every row.
const MOST_PANELS: usize = 48;
const MOST_SERIES_NAMED: usize = 40;

/// More series than this cannot be looked up in a legend, so their panels make room for names.
const MOST_IN_LEGEND: usize = 8;

struct Chart<'a> {
    spec: &'a FigureSpec,
    labels: Labels<'a>,
    /// All the figure's rows, so that categories and colours agree across panels.
    rows: &'a [Row<'a>],
    /// Empty where there is one series.
    series_column: Vec<String>,
    series: Vec<(String, Style)>,
    /// Whether the values, or a heat map's shades, are on a log scale.
    is_log: bool,
    /// Whether lines are named at their ends, and not in the legend.
    names_lines: bool,
}

/// `rows` is not empty.
pub(super) fn chart(
    spec: &FigureSpec,
    labels: Labels,
    rows: &[Row],
    heading: [String; 2],
) -> Figure {
    let by_default =
        || (rows[0].has("method") && spec.kind != FigureKind::Heatmap).then(|| "method".to_owned());
    let series_column: Vec<String> = spec.series.clone().or_else(by_default).into_iter().collect();
    let name = |own: &Vec<Row>| series_column.first().map_or(String::new(), |c| own[0].text(c));
    let names: Vec<String> = group(rows, &series_column).iter().map(name).collect();
    let groups = group(rows, &spec.panels);
    let columns = spec.columns.unwrap_or(match groups.len() {
        2 | 4 => 2,
        _ if names.len() > MOST_IN_LEGEND && spec.kind == FigureKind::Lines => 2,
        count if count > 9 => 4,
        _ => 3,
    });
    let look = |(name, style): (&String, Style)| {
        (name.clone(), Style { colour: spec.colour_of(name).map_or(style.colour, Colour), ..style })
    };
    let chart = Chart {
        spec,
        labels,
        rows,
        series: names.iter().zip(palette::of_series(&labels.0.methods, &names)).map(look).collect(),
        series_column,
        is_log: scale::is_log(spec, &groups),
        names_lines: columns.min(groups.len()) <= 2 && names.len() <= MOST_SERIES_NAMED,
    };
    let mut legend = Vec::new();
    let mut panels: Vec<Panel> =
        groups.iter().take(MOST_PANELS).map(|rows| chart.panel(rows, &mut legend)).collect();
    share_ranges(spec, &mut panels);
    legend.truncate(MOST_SERIES_NAMED);
    let [title, mut subtitle] = heading;
    if groups.len() > MOST_PANELS {
        subtitle += &format!(" (the first {MOST_PANELS} of {} panels)", groups.len());
    }
    Figure { title, subtitle, legend, panels, columns }
}

/// The panels of several charts as one figure, in as many columns as the first asks for.
pub(super) fn side_by_side(charts: Vec<(&FigureSpec, Figure)>) -> Figure {
    let (mut whole, has_same_x) = (Figure::default(), charts.iter().any(|(spec, _)| spec.same_x));
    whole.columns = charts.first().map_or(1, |(_, first)| first.columns);
    for (spec, mut figure) in charts {
        if let [only] = &mut figure.panels[..]
            && !spec.title.is_empty()
        {
            only.title.clone_from(&spec.title);
        }
        whole.panels.append(&mut figure.panels);
        figure
            .legend
            .into_iter()
            .for_each(|(text, swatch)| add_to(&mut whole.legend, text, swatch));
    }
    if has_same_x {
        share_x(&mut whole.panels);
    }
    whole
}

fn extent(panel: &Panel) -> Vec<Point> {
    panel.layers.iter().flat_map(Layer::extent).collect()
}

fn share_x(panels: &mut [Panel]) {
    let all: Vec<f64> = panels.iter().flat_map(extent).map(|point| point.0).collect();
    panels.iter_mut().for_each(|panel| panel.x.reach.extend(&all));
}

fn share_ranges(spec: &FigureSpec, panels: &mut [Panel]) {
    if spec.same_x {
        share_x(panels);
    }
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
            |label| {
                let feature = self.labels.value("feature", rows[0]);
                label.replace(" ({unit})", &feature_unit(rows)).replace("{feature}", &feature)
            },
        );
        let scale = if is_log { Scale::Log } else { Scale::Linear };
        let negligible = if scale::is_error(self.spec, column) { scale::NEGLIGIBLE } else { 0.0 };
        Axis { scale, negligible, ..Axis::labelled(label) }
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
            y: self.axis(&spec.y, &spec.y_label, self.is_log, rows),
            ..Panel::default()
        };
        if matches!(spec.y.as_str(), "mape" | "median" | "rmse" | "covered")
            && spec.kind != FigureKind::Boxes
            && !self.is_log
        {
            panel.y.reach.push(0.0);
        }
        match spec.kind {
            FigureKind::Lines | FigureKind::Points => self.lines(rows, &mut panel, legend),
            FigureKind::Bars | FigureKind::Boxes => self.bars(rows, &mut panel, legend),
            FigureKind::Heatmap => self.heatmap(rows, &mut panel),
        }
        self.guides(rows, &mut panel, legend);
        panel
    }
}
