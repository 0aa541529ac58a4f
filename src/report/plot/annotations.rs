//! Words, arrows and brackets in a panel, placed so that none covers another. Their size is fixed
//! while the data's is not, so they are in units from the top left of the plotting area.

use plotters::prelude::{Color, Polygon};
use plotters::style::text_anchor::HPos;

use super::font::{SMALL, height_of, longest_word, text_width, widest, wrapped};
use super::frame::{Frame, held_within};
use super::sheet::{Canvas, Drawn, Type, pixel, rgb, stroke};
use super::tags::Area;
use super::ticks::{LONGEST_LABEL, ROW};
use super::{Colour, Layer, Marker, Point, Style, is_drawn};

const BRACKET: Style = Style { width: 0.9, ..Style::new(Colour::INK, Marker::Dot) };
const BRACKET_END: f64 = 3.5;

/// From the point to an arrow's tip, to the base of its head, and to its tail.
const ARROW: [f64; 3] = [5.0, 12.0, 26.0];

#[derive(Default)]
pub(super) struct Annotations {
    words: Vec<(Vec<String>, Point, Type)>,
    lines: Vec<(Vec<Point>, Style)>,
    arrowheads: Vec<([Point; 3], Colour)>,
    taken: Vec<Area>,
}

fn texts<'a>(frame: &Frame<'a>) -> impl Iterator<Item = (Point, &'a str, Colour)> {
    frame.panel.layers.iter().filter_map(|layer| match layer {
        Layer::Text(point, text, colour) if is_drawn(point) => Some((*point, &text[..], *colour)),
        _ => None,
    })
}

/// Each text's lines, type and size. It keeps to its category: it shrinks as far as it may, then
/// wraps; and if a word is still too wide, all stand upright.
fn set_texts(frame: &Frame) -> Vec<(Vec<String>, Type, Point)> {
    let room = frame.size.0 / frame.x.categories().max(1.0) - 3.0;
    let is_upright = frame.x.is_categorical
        && texts(frame).any(|(_, text, _)| longest_word(text, frame.smallest_text) > room);
    let set = |(_, text, colour): (Point, &str, Colour)| {
        let usual = frame.smallest_text.max(11.0);
        let fitting = (10.0 * usual * room / text_width(text, usual)).floor() / 10.0;
        let size = if is_upright { usual } else { fitting.min(usual).max(frame.smallest_text) };
        let lines = wrapped(text, size, if is_upright { LONGEST_LABEL } else { room });
        let (along, across) = (widest(&lines, size) + 2.0, height_of(&lines, size) - 2.0);
        let kind = Type { colour, is_upright, ..Type::new(size, HPos::Center) };
        (lines, kind, if is_upright { (across, along) } else { (along, across) })
    };
    texts(frame).map(set).collect()
}

/// Where the marks of a panel are.
fn data(frame: &Frame) -> Vec<Point> {
    let is_mark = |layer: &&Layer| {
        matches!(layer, Layer::Line(..) | Layer::Markers(..) | Layer::Band(..) | Layer::Bar(..))
    };
    let points = frame.panel.layers.iter().filter(is_mark).flat_map(Layer::extent);
    points.filter(is_drawn).map(|point| frame.place(point)).collect()
}

impl Annotations {
    pub fn of(frame: &Frame) -> Self {
        let (mut placed, mut brackets, data) = (Self::default(), Vec::new(), data(frame));
        placed.add_texts(frame);
        for layer in &frame.panel.layers {
            match layer {
                Layer::Arrow(point, colour) if is_drawn(point) => {
                    placed.add_arrow(frame.place(*point), *colour, frame.size, &data);
                }
                Layer::Bracket { from, to, y, text } if is_drawn(&(from + to, *y)) => {
                    let [a, b] = [from, to].map(|&x| frame.place((x, *y)));
                    brackets.push(([a.0.min(b.0), a.0.max(b.0)], a.1, text));
                }
                _ => {}
            }
        }
        // Short ones go first, so that longer ones span them.
        brackets.sort_by_key(|([left, right], ..)| (right - left).round() as i64);
        for (ends, y, text) in brackets {
            let spanned = data.iter().filter(|at| (ends[0] - 2.0..=ends[1] + 2.0).contains(&at.0));
            let top = spanned.map(|point| point.1).fold(y, f64::min);
            placed.add_bracket(ends, top - 6.0, text, frame.size.0);
        }
        placed
    }

    pub fn tallest_text(frame: &Frame) -> f64 {
        set_texts(frame).iter().map(|text| text.2.1).fold(0.0, f64::max)
    }

    /// How far they reach above the plotting area.
    pub fn headroom(&self) -> f64 {
        self.taken.iter().map(|area| -area.top()).fold(0.0, f64::max)
    }

    fn obstacle(&self, area: Area) -> Option<Area> {
        self.taken.iter().rev().copied().find(|other| other.covers(area))
    }

    /// A text moves up to clear another. One in a grid cannot, and is thinned like a tick's label.
    fn add_texts(&mut self, frame: &Frame) {
        for ((point, ..), (lines, kind, size)) in texts(frame).zip(set_texts(frame)) {
            let (x, y) = frame.place(point);
            let x = held_within(x, size.0, [0.0, frame.size.0]);
            let y = y.min(frame.size.1 - size.1 / 2.0);
            let tries = if frame.y.is_categorical { 1 } else { 40 };
            let mut areas = (0..tries).map(|k| Area { centre: (x, y - f64::from(k) * ROW), size });
            if let Some(area) = areas.find(|&area| self.obstacle(area).is_none()) {
                self.words.push((lines, area.centre, kind));
                self.taken.push(area);
            }
        }
    }

    /// From above; at a dip from below, or from the side if the axis is in the way.
    fn add_arrow(&mut self, (x, y): Point, colour: Colour, plot: Point, data: &[Point]) {
        let near = data.iter().filter(|point| (point.0 - x).abs() < ARROW[2]);
        let is_dip = near.map(|point| y - point.1).sum::<f64>() > 0.0;
        let (across, down) = match is_dip {
            false => (0.0, -1.0),
            true if y + ARROW[2] < plot.1 => (0.0, 1.0),
            true => (if x + ARROW[2] < plot.0 { 1.0 } else { -1.0 }, 0.0),
        };
        let at = |out: f64, aside: f64| {
            (x + out * across + aside * down, y + out * down + aside * across)
        };
        let [tip, base, tail] = ARROW;
        let style = Style { colour, width: 1.4, ..BRACKET };
        self.lines.push((vec![at(base - 1.0, 0.0), at(tail, 0.0)], style));
        self.arrowheads.push(([at(tip, 0.0), at(base, 3.2), at(base, -3.2)], colour));
        self.taken.push(Area::between(at(tip, 3.2), at(tail, -3.2)));
    }

    /// With its ends at `bottom`, or as little above it as clears the others.
    fn add_bracket(&mut self, [left, right]: [f64; 2], mut bottom: f64, text: &str, room: f64) {
        // Two that meet at one box can share a level.
        let inset = ((right - left) / 4.0).min(1.2);
        let (left, right) = (left + inset, right - inset);
        let lines = wrapped(text, SMALL, room);
        let (width, height) = (widest(&lines, SMALL) + 3.0, height_of(&lines, SMALL));
        // Asterisks fill only the top of their line.
        let empty = if lines.len() == 1 && text.chars().all(|c| c == '*') { 6.0 } else { 0.0 };
        let middle = held_within(left.midpoint(right), width, [0.0, room]);
        let sides = [left.min(middle - width / 2.0), right.max(middle + width / 2.0)];
        let tall = BRACKET_END + (height - empty).max(2.0) + 1.0;
        let area = |bottom: f64| Area::between((sides[0], bottom - tall), (sides[1], bottom));
        while let Some(other) = self.obstacle(area(bottom)) {
            bottom = other.top();
        }
        let bar = bottom - BRACKET_END;
        self.lines
            .push((vec![(left, bottom), (left, bar), (right, bar), (right, bottom)], BRACKET));
        let centre = (middle, bar - height / 2.0 + 0.8 * empty);
        self.words.push((lines, centre, Type::new(SMALL, HPos::Center)));
        self.taken.push(area(bottom));
    }

    pub fn draw(&self, canvas: &Canvas, frame: &Frame) -> Drawn {
        for (points, style) in &self.lines {
            let points: Vec<Point> = points.iter().map(|&point| frame.on_sheet(point)).collect();
            stroke(canvas, &points, *style)?;
        }
        for (corners, colour) in &self.arrowheads {
            let corners = corners.map(|corner| pixel(frame.on_sheet(corner)));
            canvas.draw(&Polygon::new(corners, rgb(*colour).filled()))?;
        }
        (self.words.iter())
            .try_for_each(|(lines, at, kind)| kind.write(canvas, lines, frame.on_sheet(*at)))
    }
}
