//! A finished figure: its SVG, and the PNG and the PDF that are made from it.

use std::path::Path;
use std::sync::{Arc, LazyLock};

use resvg::tiny_skia::{Color, Pixmap, Transform};
use resvg::usvg::fontdb::{Database, Source};
use resvg::usvg::{Options, Tree};
use rrbench_core::error::{AtPath, Error, Result};

use super::layout::UNITS_PER_INCH;
use super::{Figure, Width};

const DOTS_PER_INCH: f32 = 300.0;
const METRES_PER_INCH: f32 = 0.0254;

/// A larger picture would fill the memory.
const MOST_PIXELS: f32 = 2e8;

/// The embedded font alone, so that no machine's own fonts change a file. With a second one, svg2pdf
/// would write the two in an order that changes from one call to the next.
static FONTS: LazyLock<Arc<Database>> = LazyLock::new(|| {
    let mut fonts = Database::new();
    fonts.load_font_source(Source::Binary(Arc::new(dejavu::sans::regular())));
    Arc::new(fonts)
});

#[derive(Debug, Clone)]
pub(crate) struct Drawing {
    svg: String,
    width: Width,
}

impl Drawing {
    pub(super) fn new(svg: String, width: Width) -> Self {
        Self { svg, width }
    }

    /// How many of the SVG's pixels are printed on an inch.
    fn pixels_per_inch(&self) -> f32 {
        match self.width {
            Width::Screen => UNITS_PER_INCH as f32,
            Width::Millimetres(_) => Options::default().dpi,
        }
    }

    pub fn svg(&self) -> &str {
        &self.svg
    }

    pub fn png(&self) -> Result<Vec<u8>> {
        self.png_of(&self.tree()?)
    }

    pub fn pdf(&self) -> Result<Vec<u8>> {
        self.pdf_of(&self.tree()?)
    }

    /// Each format, by its extension.
    pub fn files(&self) -> Result<[(&'static str, Vec<u8>); 3]> {
        let tree = self.tree()?;
        let (png, pdf) = (self.png_of(&tree)?, self.pdf_of(&tree)?);
        Ok([("svg", self.svg.clone().into()), ("png", png), ("pdf", pdf)])
    }

    pub(super) fn tree(&self) -> Result<Tree> {
        let options = Options { fontdb: FONTS.clone(), ..Options::default() };
        Tree::from_str(&self.svg, &options).map_err(cannot_draw)
    }

    fn pdf_of(&self, tree: &Tree) -> Result<Vec<u8>> {
        let page = svg2pdf::PageOptions { dpi: self.pixels_per_inch() };
        svg2pdf::to_pdf(tree, svg2pdf::ConversionOptions::default(), page)
            .map(|pdf| super::resources::in_order(&pdf))
            .map_err(cannot_draw)
    }

    fn png_of(&self, tree: &Tree) -> Result<Vec<u8>> {
        let size = [tree.size().width(), tree.size().height()];
        let (wanted, most) =
            (DOTS_PER_INCH / self.pixels_per_inch(), (MOST_PIXELS / (size[0] * size[1])).sqrt());
        if wanted > most && self.width != Width::Screen {
            return Err(cannot_draw(
                "it is too large for a PNG at 300 dpi; ask for a smaller width",
            ));
        }
        // The picture fills whole pixels across.
        let scale = (size[0] * wanted.min(most)).ceil() / size[0];
        let [width, height] = size.map(|side| (side * scale).round() as u32);
        let mut pixmap =
            Pixmap::new(width, height).ok_or_else(|| cannot_draw("it has too many panels"))?;
        pixmap.fill(Color::WHITE);
        resvg::render(tree, Transform::from_scale(scale, scale), &mut pixmap.as_mut());
        let mut rgb = Vec::with_capacity(pixmap.data().len() / 4 * 3);
        pixmap.data().chunks_exact(4).for_each(|pixel| rgb.extend_from_slice(&pixel[..3]));

        let mut file = Vec::new();
        let mut encoder = png::Encoder::new(&mut file, width, height);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_compression(png::Compression::Default);
        encoder.set_filter(png::FilterType::Up);
        let per_metre = (scale * self.pixels_per_inch() / METRES_PER_INCH).ceil() as u32;
        encoder.set_pixel_dims(Some(png::PixelDimensions {
            xppu: per_metre,
            yppu: per_metre,
            unit: png::Unit::Meter,
        }));
        let written = encoder.write_header().and_then(|mut png| png.write_image_data(&rgb));
        written.map_err(cannot_draw)?;
        Ok(file)
    }
}

/// A file whose name says which format it is to hold.
pub(crate) struct PictureFile<'a> {
    path: &'a Path,
    encode: fn(&Drawing) -> Result<Vec<u8>>,
}

impl<'a> PictureFile<'a> {
    pub fn new(path: &'a Path) -> Result<Self> {
        let encode = match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("svg") => |drawing: &Drawing| Ok(drawing.svg().into()),
            Some("png") => Drawing::png,
            Some("pdf") => Drawing::pdf,
            _ => {
                let remedy = "a plot's name gives its format; end it in .svg, .png or .pdf";
                return Err(Error::at(path.display(), remedy));
            }
        };
        Ok(Self { path, encode })
    }

    pub fn write(&self, figure: &Figure) -> Result<()> {
        std::fs::write(self.path, (self.encode)(&figure.draw(Width::Screen)?)?).at(self.path)
    }
}

pub(super) fn cannot_draw(cause: impl std::fmt::Display) -> Error {
    Error::new(format!("a figure cannot be drawn: {cause}"))
}
