//! A picture as PNG.

use rrbench_core::error::{Error, Result};
use tiny_skia::{
    Color, FillRule, LineJoin, Paint, Path, PathBuilder, Pixmap, Stroke, StrokeDash, Transform,
};

use super::picture::{Anchor, DASHES, Mark, Picture, Tint, Type};
use super::{Point, font};

/// Pixels to the picture's unit: 300 dpi across a two-column page.
const SCALE: f32 = 2.25;
const PIXELS_PER_METRE: u32 = 11_811;

pub(super) fn write(picture: &Picture) -> Result<Vec<u8>> {
    let [width, height] = [picture.size.0, picture.size.1].map(|side| (side as f32 * SCALE) as u32);
    let mut pixmap = Pixmap::new(width, height)
        .ok_or_else(|| Error::new("a figure is too large to draw; give it fewer panels"))?;
    pixmap.fill(Color::WHITE);
    picture.marks.iter().for_each(|mark| draw(mark, &mut pixmap));
    let mut rgb = Vec::with_capacity(pixmap.data().len() / 4 * 3);
    pixmap.data().chunks_exact(4).for_each(|pixel| rgb.extend_from_slice(&pixel[..3]));

    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, width, height);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_deflate_compression(png::DeflateCompression::Level(3));
    encoder.set_filter(png::Filter::Up);
    encoder.set_pixel_dims(Some(png::PixelDimensions {
        xppu: PIXELS_PER_METRE,
        yppu: PIXELS_PER_METRE,
        unit: png::Unit::Meter,
    }));
    encoder.write_header().and_then(|mut png| png.write_image_data(&rgb)).map_err(Error::new)?;
    Ok(file)
}

fn draw(mark: &Mark, pixmap: &mut Pixmap) {
    let scale = Transform::from_scale(SCALE, SCALE);
    let (shape, fill) = match *mark {
        Mark::Line(ref points, style) => {
            let stroke = Stroke {
                width: style.width as f32,
                line_join: LineJoin::Round,
                dash: StrokeDash::new(DASHES.to_vec(), 0.0).filter(|_| style.is_dashed),
                ..Stroke::default()
            };
            let outline = through(points).and_then(|path| match &stroke.dash {
                Some(dash) => path.dash(dash, SCALE)?.stroke(&stroke, SCALE),
                None => path.stroke(&stroke, SCALE),
            });
            (outline, Tint { colour: style.colour, opacity: 1.0 })
        }
        Mark::Polygon(ref corners, fill) => (through(corners), fill),
        Mark::Disc { centre: (x, y), radius, fill } => {
            (PathBuilder::from_circle(x as f32, y as f32, radius as f32), fill)
        }
        Mark::Text { ref text, at, kind } => {
            (letters(text, at, kind), Tint { colour: kind.colour, opacity: 1.0 })
        }
    };
    // A shape without area, such as a bar of height 0, has nothing to fill.
    if let Some(shape) = shape {
        let ([red, green, blue], mut paint) = (fill.colour.channels(), Paint::default());
        paint.set_color_rgba8(red, green, blue, (255.0 * fill.opacity) as u8);
        pixmap.fill_path(&shape, &paint, FillRule::Winding, scale, None);
    }
}

fn through(points: &[Point]) -> Option<Path> {
    let (&(x, y), rest) = points.split_first()?;
    let mut path = PathBuilder::new();
    path.move_to(x as f32, y as f32);
    rest.iter().for_each(|&(x, y)| path.line_to(x as f32, y as f32));
    path.finish()
}

fn letters(text: &str, (x, y): Point, kind: Type) -> Option<Path> {
    let (glyphs, width) = font::typeset(text);
    let lead = match kind.anchor {
        Anchor::Start => 0.0,
        Anchor::Middle => width / 2.0,
        Anchor::End => width,
    };
    let mut pen = Pen { path: PathBuilder::new(), x: 0.0 };
    for (glyph, start) in glyphs {
        pen.x = (start - lead) as f32;
        font::outline(glyph, &mut pen);
    }
    let unit = (kind.size / font::units_per_size()) as f32;
    let placed = Transform::from_scale(unit, -unit)
        .post_translate(0.0, (font::BASELINE * kind.size) as f32)
        .post_rotate(if kind.is_upright { -90.0 } else { 0.0 })
        .post_translate(x as f32, y as f32);
    pen.path.finish()?.transform(placed)
}

/// Gathers glyphs, each from its own `x`, into one path.
struct Pen {
    path: PathBuilder,
    x: f32,
}

impl ttf_parser::OutlineBuilder for Pen {
    fn move_to(&mut self, x: f32, y: f32) {
        self.path.move_to(self.x + x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.path.line_to(self.x + x, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.path.quad_to(self.x + x1, y1, self.x + x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.path.cubic_to(self.x + x1, y1, self.x + x2, y2, self.x + x, y);
    }

    fn close(&mut self) {
        self.path.close();
    }
}
