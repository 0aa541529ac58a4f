//! One panel, drawn where the layout has put it: axes, layers and names.

use super::axis::Ruler;
use super::font::{fitted, text_width, wrapped};
use super::picture::{Anchor, Picture, Type, line_height};
use super::tags::{Area, scatter, spread};
use super::{Colour, Layer, Marker, Panel, Point, Style, Tag};

pub(super) const TEXT: f64 = 13.0;
pub(super) const SMALL: f64 = 12.0;
pub(super) const LONGEST_LABEL: f64 = 300.0;
const LONGEST_NAME: f64 = 210.0;

/// From the panel's edge to the name of a line.
const LEADER: f64 = 14.0;

const AXIS: Style = Style::new(Colour::INK, Marker::Dot).thin();
const GRID: Style = Style { width: 0.7, ..Style::new(Colour(0xe6_e6e6), Marker::Dot) };

/// How the names of categories along x are set.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum TickLabels {
    Level,
    Turned,
}

pub(super) struct Frame<'a> {
    pub panel: &'a Panel,
    pub x: Ruler,
    pub y: Ruler,
    /// Of the plotting area.
    pub corner: Point,
    pub size: Point,
    /// Room for the tick labels on the left and below.
    pub gutters: Point,
}

fn is_blank(point: &Point) -> bool {
    !(point.0.is_finite() && point.1.is_finite())
}

impl<'a> Frame<'a> {
    pub fn new(panel: &'a Panel) -> Self {
        let points: Vec<Point> = panel.layers.iter().flat_map(Layer::extent).collect();
        let x = Ruler::new(&panel.x, points.iter().map(|point| point.0));
        let y = Ruler::new(&panel.y, points.iter().map(|point| point.1));
        Self { panel, x, y, corner: (0.0, 0.0), size: (0.0, 0.0), gutters: (0.0, 0.0) }
    }

    pub fn title(&self, width: f64) -> Vec<String> {
        wrapped(&self.panel.title, TEXT, width + 28.0, 2)
    }

    pub fn x_label(&self, width: f64) -> Vec<String> {
        wrapped(&self.panel.x.label, SMALL, width + 28.0, 2)
    }

    pub fn y_label(&self, height: f64) -> Vec<String> {
        wrapped(&self.panel.y.label, SMALL, height + 24.0, 3)
    }

    /// The lines of each category's name along x; None if some do not fit side by side.
    pub fn wrapped_categories(&self, width: f64) -> Option<Vec<Vec<String>>> {
        let room = width / self.x.categories() - 4.0;
        let names = self.x.ticks.iter().filter(|_| self.x.is_categorical);
        let whole = |lines: &Vec<String>| !lines.iter().any(|line| line.ends_with('…'));
        names.map(|(_, name)| Some(wrapped(name, SMALL, room, 3)).filter(whole)).collect()
    }

    pub fn room_for_line_names(&self) -> f64 {
        let width = |tag: &Tag| text_width(&tag.text, SMALL).min(LONGEST_NAME) + LEADER - 6.0;
        self.panel.line_names.iter().map(width).fold(0.0, f64::max)
    }

    /// Categories read from the top down, and numbers from the bottom up.
    fn place(&self, (x, y): Point) -> Point {
        let down =
            if self.y.is_categorical { self.y.position(y) } else { 1.0 - self.y.position(y) };
        (self.corner.0 + self.size.0 * self.x.position(x), self.corner.1 + self.size.1 * down)
    }

    pub fn draw(&self, tick_labels: TickLabels, picture: &mut Picture) {
        let ((left, top), (width, height)) = (self.corner, self.size);
        let (right, bottom) = (left + width, top + height);
        let numeric = |ruler: &Ruler, place: &dyn Fn(f64) -> f64| -> Vec<f64> {
            ruler.ticks.iter().filter(|_| !ruler.is_categorical).map(|tick| place(tick.0)).collect()
        };
        let xs = numeric(&self.x, &|tick| self.place((tick, 0.0)).0);
        let ys = numeric(&self.y, &|tick| self.place((0.0, tick)).1);
        ys.iter().for_each(|&y| picture.line(&[(left, y), (right, y)], GRID));
        // Upright grid lines would be taken for error bars, unless the values run sideways.
        for &x in xs.iter().filter(|_| self.y.is_categorical) {
            picture.line(&[(x, top), (x, bottom)], GRID);
        }
        self.panel.layers.iter().for_each(|layer| self.draw_layer(layer, picture));
        picture.line(&[(left, top), (left, bottom), (right, bottom)], AXIS);
        ys.iter().for_each(|&y| picture.line(&[(left - 4.0, y), (left, y)], AXIS));
        xs.iter().for_each(|&x| picture.line(&[(x, bottom), (x, bottom + 4.0)], AXIS));
        self.draw_tick_labels(tick_labels, picture);
        self.draw_line_names(picture);
        self.draw_point_names(picture);

        let (middle, centred) = (left + width / 2.0, Type::new(SMALL, Anchor::Middle));
        let title = self.title(width);
        let above = top + 3.0 - title.len() as f64 * line_height(TEXT);
        picture.paragraph(&title, (middle, above), Type::new(TEXT, Anchor::Middle));
        picture.paragraph(&self.x_label(width), (middle, bottom + self.gutters.1 + 10.0), centred);
        let label = self.y_label(height);
        let beside = left - self.gutters.0 + 2.0 - label.len() as f64 * line_height(SMALL);
        picture.paragraph(
            &label,
            (beside, top + height / 2.0),
            Type { is_upright: true, ..centred },
        );
    }

    fn draw_tick_labels(&self, tick_labels: TickLabels, picture: &mut Picture) {
        let (left, bottom) = (self.corner.0, self.corner.1 + self.size.1);
        let (centred, ending) = (Type::new(SMALL, Anchor::Middle), Type::new(SMALL, Anchor::End));
        for (tick, label) in &self.y.ticks {
            let at = (left - 7.0, self.place((0.0, *tick)).1);
            picture.text(&fitted(label, SMALL, LONGEST_LABEL), at, ending);
        }
        let categories = self.wrapped_categories(self.size.0).unwrap_or_default();
        let mut clear_from = f64::NEG_INFINITY;
        for (index, (tick, label)) in self.x.ticks.iter().enumerate() {
            let (x, half) = (self.place((*tick, 0.0)).0, text_width(label, SMALL) / 2.0);
            if self.x.is_categorical && tick_labels == TickLabels::Turned {
                let label = fitted(label, SMALL, LONGEST_LABEL);
                picture.text(&label, (x, bottom + 6.0), Type { is_upright: true, ..ending });
            } else if let Some(lines) = categories.get(index) {
                picture.paragraph(lines, (x, bottom + 14.0), centred);
            } else if x - half >= clear_from {
                picture.text(label, (x, bottom + 14.0), centred);
                clear_from = x + half + 4.0;
            }
        }
    }

    /// To the right of the panel, each as near to the end of its line as the others allow.
    fn draw_line_names(&self, picture: &mut Picture) {
        let (tags, right) = (&self.panel.line_names, self.corner.0 + self.size.0);
        let ends: Vec<f64> = tags.iter().map(|tag| self.place((0.0, tag.at.1)).1).collect();
        let bounds = [self.corner.1, self.corner.1 + self.size.1];
        let heights = spread(&ends, line_height(SMALL) - 1.0, bounds);
        for ((tag, end), y) in tags.iter().zip(ends).zip(heights) {
            picture.line(&[(right + 1.0, end), (right + LEADER - 3.0, y)], leader(tag));
            let name = fitted(&tag.text, SMALL, LONGEST_NAME);
            picture.text(&name, (right + LEADER, y), lettering(tag, Anchor::Start));
        }
    }

    fn draw_point_names(&self, picture: &mut Picture) {
        let tags = &self.panel.point_names;
        let names: Vec<String> =
            tags.iter().map(|tag| fitted(&tag.text, SMALL, LONGEST_NAME)).collect();
        let wanted: Vec<(Point, Point)> = (tags.iter().zip(&names))
            .map(|(tag, name)| (self.place(tag.at), (text_width(name, SMALL) + 4.0, SMALL + 2.0)))
            .collect();
        let centre = (self.corner.0 + self.size.0 / 2.0, self.corner.1 + self.size.1 / 2.0);
        let areas = scatter(&wanted, Area { centre, size: self.size });
        for (((tag, name), (point, _)), area) in tags.iter().zip(names).zip(wanted).zip(areas) {
            picture.line(&[point, area.nearest(point)], leader(tag));
            picture.text(&name, area.centre, lettering(tag, Anchor::Middle));
        }
    }

    fn draw_layer(&self, layer: &Layer, picture: &mut Picture) {
        let placed =
            |points: &[Point]| points.iter().map(|&point| self.place(point)).collect::<Vec<_>>();
        match layer {
            Layer::Line(points, style) => {
                let runs = points.split(is_blank).filter(|run| run.len() > 1);
                runs.for_each(|run| picture.line(&placed(run), *style));
            }
            Layer::Markers(points, style) => {
                let points = points.iter().filter(|point| !is_blank(point));
                points.for_each(|&point| picture.marker(self.place(point), *style));
            }
            Layer::Band(points, colour) => {
                let runs = points.split(|&(x, [low, high])| is_blank(&(x, low + high)));
                for run in runs.filter(|run| run.len() > 1) {
                    let edge = |side: usize| run.iter().map(move |&(x, ends)| (x, ends[side]));
                    let corners: Vec<Point> = edge(0).chain(edge(1).rev()).collect();
                    picture.polygon(placed(&corners), *colour, 0.14);
                }
            }
            Layer::Block(corners, colour) if !corners.iter().any(is_blank) => {
                picture.block(corners.map(|corner| self.place(corner)), *colour);
            }
            Layer::Bar(corners, style) => {
                self.draw_layer(&Layer::Block(*corners, style.colour), picture);
            }
            Layer::Guide(y, style) if y.is_finite() => {
                let y = self.place((0.0, *y)).1;
                picture.line(&[(self.corner.0, y), (self.corner.0 + self.size.0, y)], *style);
            }
            Layer::Text(point, text, colour) if !is_blank(point) => {
                let room = self.size.0 / self.x.categories().max(1.0) - 4.0;
                // A word that is too wide for its cell shrinks before it is cut.
                let size = (11.0 * room / text_width(text, 11.0)).clamp(7.5, 11.0);
                let kind = Type { colour: *colour, ..Type::new(size, Anchor::Middle) };
                picture.text(&fitted(text, size, room + 1.0), self.place(*point), kind);
            }
            _ => {}
        }
    }
}

fn leader(tag: &Tag) -> Style {
    Style { width: 0.6, ..Style::new(tag.colour, Marker::Dot) }
}

fn lettering(tag: &Tag, anchor: Anchor) -> Type {
    Type { colour: tag.colour.readable(), ..Type::new(SMALL, anchor) }
}
