//! Draws a [`Figure`] with plotters, as SVG, PNG and PDF. Nothing here knows of experiments.

mod annotations;
mod axis;
mod chart;
mod compact;
mod drawing;
mod font;
mod frame;
mod heading;
mod layout;
mod resources;
mod sheet;
mod style;
mod symbols;
mod tags;
#[cfg(test)]
mod tests;
mod ticks;

use rrbench_core::error::Result;

pub(crate) use axis::{Axis, Scale};
pub(crate) use drawing::{Drawing, PictureFile};
pub(crate) use style::{Colour, Marker, Pattern, Style, sequential};

pub(crate) type Point = (f64, f64);

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) enum Width {
    /// As wide as the figure needs, up to the width of a report's page.
    #[default]
    Screen,
    /// Exactly this wide, with no text under 7 pt.
    Millimetres(f64),
}

impl Width {
    /// The widths that a figure can be laid out for.
    pub const MILLIMETRES: std::ops::RangeInclusive<f64> = 40.0..=500.0;
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Figure {
    /// This and the subtitle take no room if they are empty.
    pub title: String,
    /// Names the data.
    pub subtitle: String,
    /// Drawn above the panels, so that it never covers the data.
    pub legend: Vec<(String, Swatch)>,
    /// Several get a letter each.
    pub panels: Vec<Panel>,
    /// The most panels in a row.
    pub columns: usize,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Panel {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    /// The last is on top.
    pub layers: Vec<Layer>,
    pub shape: Shape,
    /// Written to the right of the panel, at the height of `at`.
    pub line_names: Vec<Tag>,
    /// Written inside the panel, beside `at`.
    pub point_names: Vec<Tag>,
}

/// A name that stands by its line or its point, in place of an entry in the legend.
#[derive(Debug, Clone)]
pub(crate) struct Tag {
    pub text: String,
    pub at: Point,
    pub colour: Colour,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Shape {
    #[default]
    Usual,
    /// For a trace over time.
    Wide,
    Square,
}

#[derive(Debug, Clone, Copy)]
pub(crate) enum Swatch {
    Line(Style),
    MarkedLine(Style),
    Marker(Style),
    Block(Colour),
    Bar(Style),
}

/// In the units of the axes. Category `k` lies at `k`. A point that is not finite is left out,
/// and breaks a line.
#[derive(Debug, Clone)]
pub(crate) enum Layer {
    Line(Vec<Point>, Style),
    Markers(Vec<Point>, Style),
    /// Each x with its low and high y.
    Band(Vec<(f64, [f64; 2])>, Colour),
    /// Two opposite corners.
    Block([Point; 2], Colour),
    /// A block that is hatched in its style's pattern, to be told from others in grey.
    Bar([Point; 2], Style),
    /// Across the whole panel, at this y.
    Guide(f64, Style),
    /// Across the whole panel, at this x.
    Upright(f64, Style),
    /// Centred on the point.
    Text(Point, String, Colour),
    /// Joins two values of x a little above `y`, and above any earlier bracket in its way.
    Bracket {
        from: f64,
        to: f64,
        y: f64,
        text: String,
    },
    /// Points at this point from above or below, whichever is clear of the data.
    Arrow(Point, Colour),
}

impl Layer {
    /// The points that the axes must reach. A guide has a y alone.
    pub fn extent(&self) -> Vec<Point> {
        match self {
            Self::Line(points, _) | Self::Markers(points, _) => points.clone(),
            Self::Band(points, _) => {
                points.iter().flat_map(|&(x, ends)| ends.map(|y| (x, y))).collect()
            }
            Self::Block(corners, _) | Self::Bar(corners, _) => corners.to_vec(),
            Self::Guide(y, _) => vec![(f64::NAN, *y)],
            Self::Upright(x, _) => vec![(*x, f64::NAN)],
            Self::Text(point, ..) | Self::Arrow(point, _) => vec![*point],
            Self::Bracket { from, to, y, .. } => vec![(*from, *y), (*to, *y)],
        }
    }
}

fn is_drawn(point: &Point) -> bool {
    point.0.is_finite() && point.1.is_finite()
}

impl Figure {
    pub fn draw(&self, width: Width) -> Result<Drawing> {
        let page = layout::Page::new(width)?;
        Ok(Drawing::new(layout::draw(self, page)?, width))
    }
}
