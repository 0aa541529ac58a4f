//! Draws a [`Figure`] as SVG or PNG. Nothing here knows of experiments.

mod axis;
mod canvas;
mod layout;
mod style;

use plotters::prelude::{BitMapBackend, IntoDrawingArea, SVGBackend};

pub(crate) use axis::{Axis, Scale};
pub(crate) use style::{Colour, Marker, Style, sequential};

use crate::error::{Error, Result};
use canvas::Canvas;
use layout::Layout;

/// Pixels to the layout's unit. plotters has whole-number coordinates, so SVG is drawn large too.
const SVG_SCALE: f64 = 4.0;

/// 300 dpi across a two-column page.
const PNG_SCALE: f64 = 2.25;

pub(crate) type Point = (f64, f64);

#[derive(Debug, Clone, Default)]
pub(crate) struct Figure {
    pub title: String,
    /// Names the data.
    pub subtitle: String,
    /// Drawn above the panels, so that it never covers the data.
    pub legend: Vec<(String, Swatch)>,
    pub panels: Vec<Panel>,
    /// Panels in a row.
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
    /// Across the whole panel, at this y.
    Guide(f64, Style),
    /// Centred on the point.
    Text(Point, String, Colour),
}

impl Layer {
    /// The points that the axes must reach. A guide has a y alone.
    pub fn extent(&self) -> Vec<Point> {
        match self {
            Self::Line(points, _) | Self::Markers(points, _) => points.clone(),
            Self::Band(points, _) => {
                points.iter().flat_map(|&(x, ends)| ends.map(|y| (x, y))).collect()
            }
            Self::Block(corners, _) => corners.to_vec(),
            Self::Guide(y, _) => vec![(f64::NAN, *y)],
            Self::Text(point, ..) => vec![*point],
        }
    }
}

impl Figure {
    pub fn svg(&self) -> Result<String> {
        let (layout, mut svg) = (Layout::new(self), String::new());
        let area = SVGBackend::with_string(&mut svg, layout.pixels(SVG_SCALE)).into_drawing_area();
        layout.draw(&Canvas::new(&area, SVG_SCALE, true))?;
        area.present().map_err(Error::new)?;
        drop(area);
        // The view box keeps the large coordinates; the picture has the layout's own size.
        let size =
            |(width, height): (u32, u32)| format!(r#"<svg width="{width}" height="{height}""#);
        let own = format!(r#"{} stroke-linejoin="round""#, size(layout.pixels(1.0)));
        Ok(svg.replacen(&size(layout.pixels(SVG_SCALE)), &own, 1))
    }

    pub fn png(&self) -> Result<Vec<u8>> {
        let layout = Layout::new(self);
        let (width, height) = layout.pixels(PNG_SCALE);
        let mut pixels = vec![0; 3 * width as usize * height as usize];
        let area = BitMapBackend::with_buffer(&mut pixels, (width, height)).into_drawing_area();
        layout.draw(&Canvas::new(&area, PNG_SCALE, false))?;
        drop(area);

        let mut file = Vec::new();
        let mut encoder = png::Encoder::new(&mut file, width, height);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_deflate_compression(png::DeflateCompression::Level(3));
        encoder.set_filter(png::Filter::Up);
        encoder.set_pixel_dims(Some(png::PixelDimensions {
            xppu: 11_811,
            yppu: 11_811,
            unit: png::Unit::Meter,
        }));
        encoder
            .write_header()
            .and_then(|mut writer| writer.write_image_data(&pixels))
            .map_err(Error::new)?;
        Ok(file)
    }
}
