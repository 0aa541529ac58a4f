//! What stands above the panels: the title, the subtitle and the legend.

use plotters::style::text_anchor::HPos;
use rrbench_core::error::Result;

use super::font::{SMALL, TEXT, height_of, widest, wrapped};
use super::sheet::{Sheet, Type, pixel, stroke};
use super::symbols::{bar, markers};
use super::{Colour, Figure, Marker, Point, Style, Swatch};

const TITLE: Type = Type::new(15.0, HPos::Left);
const SUBTITLE: Type = Type { colour: Colour(0x55_5555), ..Type::new(SMALL, HPos::Left) };

pub(super) struct Heading {
    words: Vec<(Vec<String>, Point, Type)>,
    /// Each with its left end.
    swatches: Vec<(Swatch, Point)>,
    pub height: f64,
}

/// A line's is long enough to show its dashes on both sides of a marker.
fn length(swatch: Swatch) -> f64 {
    match swatch {
        Swatch::Line(_) | Swatch::MarkedLine(_) => 36.0,
        Swatch::Block(_) | Swatch::Bar(_) => 20.0,
        Swatch::Marker(_) => 12.0,
    }
}

impl Heading {
    pub fn new(figure: &Figure, [left, right]: [f64; 2]) -> Self {
        let (mut words, mut swatches, mut top) = (Vec::new(), Vec::new(), 6.0);
        for (text, kind) in [(&figure.title, TITLE), (&figure.subtitle, SUBTITLE)] {
            let lines = wrapped(text, kind.size, right - left);
            let height = height_of(&lines, kind.size) + if lines.is_empty() { 0.0 } else { 2.0 };
            words.push((lines, (left, top + height / 2.0 + 1.0), kind));
            top += height;
        }
        // The legend runs in rows, and an entry of several lines has a row to itself.
        let (mut x, mut row) = (left, 0.0);
        top += if figure.legend.is_empty() { 0.0 } else { 4.0 };
        for &(ref label, swatch) in &figure.legend {
            let indent = length(swatch) + 6.0;
            let lines = wrapped(label, TEXT, right - left - indent);
            let (needed, is_long) = (indent + widest(&lines, TEXT), lines.len() > 1);
            if x > left && (is_long || x + needed > right) {
                (x, top) = (left, top + row);
            }
            row = height_of(&lines, TEXT).max(TEXT) + 3.5;
            swatches.push((swatch, (x, top + row / 2.0)));
            words.push((lines, (x + indent, top + row / 2.0), Type::new(TEXT, HPos::Left)));
            x = if is_long { right } else { x + needed + 16.0 };
        }
        Self { words, swatches, height: top + row + 3.0 }
    }

    pub fn draw(&self, sheet: &mut Sheet) -> Result<()> {
        for &(swatch, (x, y)) in &self.swatches {
            let end = x + length(swatch);
            if let Swatch::Line(style) | Swatch::MarkedLine(style) = swatch {
                sheet.draw_dashed(style.pattern, |canvas| {
                    stroke(canvas, &[(x, y), (end, y)], style)
                })?;
            }
            let corners = [(x, y - 6.5), (end, y + 6.5)].map(pixel);
            sheet.draw(|canvas| match swatch {
                Swatch::Marker(style) | Swatch::MarkedLine(style) => {
                    markers(canvas, &[pixel((x.midpoint(end), y))], style, length(swatch))
                }
                Swatch::Block(colour) => bar(canvas, corners, Style::new(colour, Marker::Dot)),
                Swatch::Bar(style) => bar(canvas, corners, style),
                Swatch::Line(_) => Ok(()),
            })?;
        }
        sheet.draw(|canvas| {
            self.words.iter().try_for_each(|(lines, at, kind)| kind.write(canvas, lines, *at))
        })
    }
}
