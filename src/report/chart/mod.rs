//! From a `[[figure]]` and its rows to something that can be drawn.

mod bars;
mod heatmap;
mod lines;
mod scale;

use super::labels::{Labels, feature_unit};
use super::palette;
use super::plot::{
    Axis, Colour, Figure, Layer, Marker, Panel, Point, Scale, Shape, Style, Swatch, Tag,
};
use super::rows::group;
use crate::experiment::{FigureKind, FigureSpec};
use crate::table::Row;

/// Past this, a figure would be unreadable and its picture enormous. Its CSV still has every row.
const MOST_PANELS: usize = 48;
const MOST_SERIES_NAMED: usize = 40;

/// More series than this cannot be looked up in a legend, so their panels make room for names.
const MOST_IN_LEGEND: usize = 8;

const GUIDE: Style = Style::new(Colour::GREY, Marker::Dot).thin().dashed();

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
    let chart = Chart {
        spec,
        labels,
        rows,
        series: names.iter().cloned().zip(palette::of_series(&labels.0.methods, &names)).collect(),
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
        panel
    }
}
