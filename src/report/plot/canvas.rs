//! Shapes and text in layout units, on any plotters backend.

use std::sync::Once;

use plotters::coord::Shift;
use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use plotters::style::{FontStyle, FontTransform, register_font};

use super::{Colour, Marker, Point, Style};
use crate::error::{Error, Result};

/// The first is embedded, and sets the measurements. Verdana has nearly the same widths.
const FAMILY: &str = "DejaVu Sans, Verdana, sans-serif";

/// plotters takes a font's size as its line height, which its two backends reckon differently.
const SVG_LINE_HEIGHT: f64 = 1.24;
const BITMAP_LINE_HEIGHT: f64 = 1.164;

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
}

fn font(size: f64) -> FontDesc<'static> {
    static REGISTERED: Once = Once::new();
    REGISTERED.call_once(|| {
        let registered = register_font(FAMILY, FontStyle::Normal, dejavu::sans::regular());
        assert!(registered.is_ok(), "the embedded font is valid");
    });
    FontDesc::new(FontFamily::Name(FAMILY), size, FontStyle::Normal)
}

pub(super) fn text_width(text: &str, size: f64) -> f64 {
    font(10.0 * size * BITMAP_LINE_HEIGHT)
        .box_size(text)
        .map_or(0.0, |(width, _)| f64::from(width) / 10.0)
}

/// Shortened with an ellipsis if it is wider than `room`.
pub(super) fn fitted(text: &str, size: f64, room: f64) -> String {
    let mut kept: String = text.chars().take(300).collect();
    if text_width(&kept, size) <= room {
        return kept;
    }
    while text_width(&kept, size) > room - size && kept.pop().is_some() {}
    kept + "…"
}

fn rgb(colour: Colour) -> RGBColor {
    let [red, green, blue] = colour.channels();
    RGBColor(red, green, blue)
}

pub(super) struct Canvas<'a, B: DrawingBackend> {
    area: &'a DrawingArea<B, Shift>,
    scale: f64,
    is_vector: bool,
}

impl<'a, B: DrawingBackend> Canvas<'a, B> {
    pub fn new(area: &'a DrawingArea<B, Shift>, scale: f64, is_vector: bool) -> Self {
        Self { area, scale, is_vector }
    }

    fn pixel(&self, (x, y): Point) -> (i32, i32) {
        ((x * self.scale).round() as i32, (y * self.scale).round() as i32)
    }

    fn pixels(&self, points: &[Point]) -> Vec<(i32, i32)> {
        points.iter().map(|&point| self.pixel(point)).collect()
    }

    pub fn clear(&self) -> Result<()> {
        self.area.fill(&WHITE).map_err(Error::new)
    }

    pub fn line(&self, points: &[Point], style: Style) -> Result<()> {
        let stroke =
            rgb(style.colour).stroke_width((style.width * self.scale).round().max(1.0) as u32);
        let pixels = self.pixels(points);
        if style.is_dashed {
            let (dash, space) = ((6.0 * self.scale) as i32, (4.0 * self.scale) as i32);
            self.area.draw(&DashedPathElement::new(pixels, dash, space, stroke))
        } else if self.is_vector {
            self.area.draw(&PathElement::new(pixels, stroke))
        } else {
            // The bitmap backend mitres its joins, which puts spikes on a jagged line.
            pixels.windows(2).try_for_each(|ends| self.area.draw(&PathElement::new(ends, stroke)))
        }
        .map_err(Error::new)
    }

    pub fn polygon(&self, corners: &[Point], colour: Colour, opacity: f64) -> Result<()> {
        self.area
            .draw(&Polygon::new(self.pixels(corners), rgb(colour).mix(opacity).filled()))
            .map_err(Error::new)
    }

    pub fn block(&self, [from, to]: [Point; 2], colour: Colour) -> Result<()> {
        self.area
            .draw(&Rectangle::new([self.pixel(from), self.pixel(to)], rgb(colour).filled()))
            .map_err(Error::new)
    }

    /// Its size follows the width of the style's line.
    pub fn marker(&self, (x, y): Point, style: Style) -> Result<()> {
        let radius = 1.8 + style.width;
        let corners: &[Point] = match style.marker {
            Marker::Square => &[(-0.9, -0.9), (0.9, -0.9), (0.9, 0.9), (-0.9, 0.9)],
            Marker::Triangle => &[(0.0, -1.3), (1.2, 0.9), (-1.2, 0.9)],
            Marker::DownTriangle => &[(0.0, 1.3), (1.2, -0.9), (-1.2, -0.9)],
            Marker::Diamond => &[(0.0, -1.3), (1.3, 0.0), (0.0, 1.3), (-1.3, 0.0)],
            Marker::Circle | Marker::Dot => {
                let (radius, opacity) =
                    if style.marker == Marker::Dot { (2.3, 0.55) } else { (radius, 1.0) };
                let circle = Circle::new(
                    self.pixel((x, y)),
                    (radius * self.scale) as i32,
                    rgb(style.colour).mix(opacity).filled(),
                );
                return self.area.draw(&circle).map_err(Error::new);
            }
        };
        self.polygon(
            &corners.iter().map(|(dx, dy)| (x + radius * dx, y + radius * dy)).collect::<Vec<_>>(),
            style.colour,
            1.0,
        )
    }

    /// Centred on `at` across the line of text.
    pub fn text(&self, text: &str, at: Point, kind: Type) -> Result<()> {
        // plotters escapes markup, but XML has no way to write most control characters.
        let text =
            text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ");
        if text.is_empty() {
            return Ok(());
        }
        let line_height = if self.is_vector { SVG_LINE_HEIGHT } else { BITMAP_LINE_HEIGHT };
        let turn = if kind.is_upright { FontTransform::Rotate270 } else { FontTransform::None };
        let font = font(kind.size * self.scale * line_height).transform(turn);
        let style = font.color(&rgb(kind.colour)).pos(Pos::new(kind.anchor, VPos::Center));
        self.area.draw(&Text::new(text, self.pixel(at), style)).map_err(Error::new)
    }
}
