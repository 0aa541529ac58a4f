//! What plotters draws on. Lengths are in units, which are CSS pixels on a screen.

use plotters::coord::Shift;
use plotters::prelude::{
    Color, DrawingArea, DrawingAreaErrorKind, IntoDrawingArea, IntoFont, PathElement, RGBColor,
    SVGBackend, ShapeStyle, Text, TextStyle,
};
use plotters::style::FontTransform;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use rrbench_core::error::Result;

use super::compact::compact;
use super::drawing::cannot_draw;
use super::font::{FAMILY, line_height};
use super::{Colour, Pattern, Point, Style};

/// Plotters rounds to whole pixels, so it draws this much larger, and a `viewBox` scales it back.
pub(super) const MAGNIFIED: f64 = 10.0;

/// Plotters takes the height of a line of text, which it holds to be this many font sizes.
const PLOTTERS_LINE: f64 = 1.24;

pub(super) type Canvas<'a, Coordinates = Shift> = DrawingArea<SVGBackend<'a>, Coordinates>;
pub(super) type Drawn<T = ()> = std::result::Result<T, DrawingAreaErrorKind<std::io::Error>>;

pub(super) struct Sheet {
    size: Point,
    elements: String,
}

impl Sheet {
    pub fn new(size: Point) -> Self {
        Self { size, elements: String::new() }
    }

    pub fn draw(&mut self, drawing: impl FnOnce(&Canvas) -> Drawn) -> Result<()> {
        self.draw_dashed(Pattern::Solid, drawing)
    }

    /// Plotters' own dashes are an element each, and all of one length. These are the SVG's.
    pub fn draw_dashed(
        &mut self,
        pattern: Pattern,
        drawing: impl FnOnce(&Canvas) -> Drawn,
    ) -> Result<()> {
        let (mut svg, (width, height)) = (String::new(), pixel(self.size));
        {
            let backend = SVGBackend::with_string(&mut svg, (width as u32, height as u32));
            let canvas = backend.into_drawing_area();
            drawing(&canvas).and_then(|()| canvas.present()).map_err(cannot_draw)?;
        }
        let dashes: Vec<String> =
            pattern.dashes().iter().map(|&length| pixels(length).to_string()).collect();
        self.elements += &compact(&svg, &dashes.join(" ")).map_err(cannot_draw)?;
        Ok(())
    }

    /// `scale` is the length of a unit in `measure`, such as `mm`.
    pub fn into_svg(self, scale: f64, measure: &str) -> String {
        let (across, down) = pixel(self.size);
        let [width, height] =
            [self.size.0, self.size.1].map(|side| (1e4 * scale * side).round() / 1e4);
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}{measure}\" height=\"{height}{measure}\" \
             viewBox=\"0 0 {across} {down}\" font-family=\"{FAMILY}\" stroke-linejoin=\"round\">\
             <rect width=\"{across}\" height=\"{down}\" fill=\"#fff\"/>\n{}</svg>",
            self.elements
        )
    }
}

pub(super) fn pixels(length: f64) -> i32 {
    (MAGNIFIED * length).round() as i32
}

pub(super) fn pixel((x, y): Point) -> (i32, i32) {
    (pixels(x), pixels(y))
}

pub(super) fn rgb(colour: Colour) -> RGBColor {
    let [red, green, blue] = colour.channels();
    RGBColor(red, green, blue)
}

pub(super) fn pen(colour: Colour, width: f64) -> ShapeStyle {
    rgb(colour).stroke_width(pixels(width) as u32)
}

pub(super) fn stroke(canvas: &Canvas, points: &[Point], style: Style) -> Drawn {
    let points: Vec<_> = points.iter().copied().map(pixel).collect();
    canvas.draw(&PathElement::new(points, pen(style.colour, style.width)))
}

#[derive(Clone, Copy)]
pub(super) struct Type {
    pub size: f64,
    pub colour: Colour,
    pub anchor: HPos,
    /// Reads from the bottom up.
    pub is_upright: bool,
}

impl Type {
    pub const fn new(size: f64, anchor: HPos) -> Self {
        Self { size, colour: Colour::INK, anchor, is_upright: false }
    }

    pub const fn upright(self) -> Self {
        Self { is_upright: true, ..self }
    }

    pub fn style(self) -> TextStyle<'static> {
        let turn = if self.is_upright { FontTransform::Rotate270 } else { FontTransform::None };
        let font = (FAMILY, MAGNIFIED * PLOTTERS_LINE * self.size).into_font();
        font.transform(turn).color(&rgb(self.colour)).pos(Pos::new(self.anchor, VPos::Center))
    }

    /// Lines of text, with the middle one at `(x, y)`.
    pub fn write(self, canvas: &Canvas, lines: &[String], (x, y): Point) -> Drawn {
        lines.iter().enumerate().try_for_each(|(index, line)| {
            let on = (index as f64 - (lines.len() - 1) as f64 / 2.0) * line_height(self.size);
            let at = if self.is_upright { (x + on, y) } else { (x, y + on) };
            canvas.draw(&Text::new(line.as_str(), pixel(at), self.style()))
        })
    }
}
