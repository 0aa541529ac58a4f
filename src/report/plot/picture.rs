//! A figure as plain shapes and text, in CSS pixels. SVG and PNG are both written from it.

use super::{Colour, Marker, Point, Style};

/// The lengths of a dash and of the space after it.
pub(super) const DASHES: [f32; 2] = [6.0, 4.0];

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Anchor {
    Start,
    Middle,
    End,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Type {
    pub size: f64,
    pub colour: Colour,
    pub anchor: Anchor,
    /// Reads from the bottom up.
    pub is_upright: bool,
}

impl Type {
    pub const fn new(size: f64, anchor: Anchor) -> Self {
        Self { size, colour: Colour::INK, anchor, is_upright: false }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Tint {
    pub colour: Colour,
    pub opacity: f64,
}

#[derive(Debug, Clone)]
pub(super) enum Mark {
    Line(Vec<Point>, Style),
    Polygon(Vec<Point>, Tint),
    Disc {
        centre: Point,
        radius: f64,
        fill: Tint,
    },
    /// Centred on `at` across the line of text.
    Text {
        text: String,
        at: Point,
        kind: Type,
    },
}

#[derive(Debug)]
pub(super) struct Picture {
    pub size: Point,
    /// The last is on top.
    pub marks: Vec<Mark>,
}

impl Picture {
    pub fn line(&mut self, points: &[Point], style: Style) {
        self.marks.push(Mark::Line(points.to_vec(), style));
    }

    pub fn polygon(&mut self, corners: Vec<Point>, colour: Colour, opacity: f64) {
        self.marks.push(Mark::Polygon(corners, Tint { colour, opacity }));
    }

    /// From two opposite corners.
    pub fn block(&mut self, [from, to]: [Point; 2], colour: Colour) {
        self.polygon(vec![from, (to.0, from.1), to, (from.0, to.1)], colour, 1.0);
    }

    /// Its size follows the width of the style's line.
    pub fn marker(&mut self, (x, y): Point, style: Style) {
        let radius = 1.6 + style.width;
        let corners: &[Point] = match style.marker {
            Marker::Square => &[(-0.9, -0.9), (0.9, -0.9), (0.9, 0.9), (-0.9, 0.9)],
            Marker::Triangle => &[(0.0, -1.3), (1.2, 0.9), (-1.2, 0.9)],
            Marker::DownTriangle => &[(0.0, 1.3), (1.2, -0.9), (-1.2, -0.9)],
            Marker::Diamond | Marker::Cross => &[(0.0, -1.3), (1.3, 0.0), (0.0, 1.3), (-1.3, 0.0)],
            Marker::Circle | Marker::Dot => {
                let (radius, opacity) =
                    if style.marker == Marker::Dot { (2.3, 0.55) } else { (radius, 1.0) };
                let fill = Tint { colour: style.colour, opacity };
                return self.marks.push(Mark::Disc { centre: (x, y), radius, fill });
            }
        };
        let corners = corners.iter().map(|(dx, dy)| (x + radius * dx, y + radius * dy));
        self.polygon(corners.collect(), style.colour, 1.0);
    }

    pub fn text(&mut self, text: &str, at: Point, kind: Type) {
        // XML has no way to write most control characters.
        let text =
            text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ");
        if !text.is_empty() {
            self.marks.push(Mark::Text { text, at, kind });
        }
    }

    /// Several lines, of which the first is at `at`.
    pub fn paragraph(&mut self, lines: &[String], (x, y): Point, kind: Type) {
        for (index, line) in lines.iter().enumerate() {
            let on = index as f64 * line_height(kind.size);
            self.text(line, if kind.is_upright { (x + on, y) } else { (x, y + on) }, kind);
        }
    }
}

pub(super) fn line_height(size: f64) -> f64 {
    1.25 * size
}
