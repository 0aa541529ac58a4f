//! Where the title, the legend and the panels go. One unit is a CSS pixel.

use plotters::prelude::DrawingBackend;
use plotters::style::text_anchor::HPos;

use super::axis::Ruler;
use super::canvas::{Canvas, Type, fitted, text_width};
use super::{Colour, Figure, Layer, Marker, Panel, Point, Shape, Style, Swatch};
use crate::error::Result;

const FULL_WIDTH: f64 = 940.0;
const SINGLE_WIDTH: f64 = 660.0;
const SQUARE_WIDTH: f64 = 540.0;
const MARGIN: f64 = 14.0;
const LINE: f64 = 20.0;
const TEXT: f64 = 13.0;
const SMALL: f64 = 12.0;
const SWATCH: f64 = 28.0;
const LONGEST_LABEL: f64 = 300.0;

const AXIS: Style = Style::new(Colour::INK, Marker::Dot).thin();
const GRID: Style = Style { width: 0.7, ..Style::new(Colour(0xe2_e2e2), Marker::Dot) };

pub(super) struct Layout<'a> {
    figure: &'a Figure,
    size: Point,
    legend: Vec<Point>,
    frames: Vec<Frame<'a>>,
}

/// One panel's plotting area.
struct Frame<'a> {
    panel: &'a Panel,
    x: Ruler,
    y: Ruler,
    corner: Point,
    size: Point,
    /// Room for the tick labels on the left and below.
    gutters: Point,
    /// Category names along x are turned if they would touch.
    is_turned: bool,
}

fn widest_tick(ruler: &Ruler) -> f64 {
    ruler
        .ticks
        .iter()
        .map(|(_, label)| text_width(label, SMALL))
        .fold(0.0, f64::max)
        .min(LONGEST_LABEL)
}

impl<'a> Layout<'a> {
    pub fn new(figure: &'a Figure) -> Self {
        let mut frames: Vec<Frame> = figure.panels.iter().map(Frame::new).collect();
        let columns = figure.columns.clamp(1, frames.len().max(1));
        let most = |measure: &dyn Fn(&Frame) -> f64| frames.iter().map(measure).fold(0.0, f64::max);
        let categories =
            |ruler: &Ruler| if ruler.is_categorical { ruler.ticks.len() as f64 } else { 0.0 };
        let (across, down) =
            (most(&|frame| categories(&frame.x)), most(&|frame| categories(&frame.y)));
        let shape = figure.panels.first().map_or(Shape::Usual, |panel| panel.shape);
        let (left, x_tick) =
            (most(&|frame| widest_tick(&frame.y)) + 8.0, most(&|frame| widest_tick(&frame.x)));
        let left_room =
            left + LINE * most(&|frame| f64::from(!frame.panel.y.label.is_empty())) + 4.0;
        let title_room =
            (LINE + 2.0) * most(&|frame| f64::from(!frame.panel.title.is_empty())) + 6.0;
        let x_label_room = LINE * most(&|frame| f64::from(!frame.panel.x.label.is_empty()));

        let is_single = columns == 1 && shape != Shape::Wide && across < 7.0 && left < 100.0;
        let single_width = if shape == Shape::Square { SQUARE_WIDTH } else { SINGLE_WIDTH };
        let width = if is_single { single_width } else { FULL_WIDTH };
        let cell_width = (width - MARGIN) / columns as f64;
        let mut plot_width = (cell_width - left_room - MARGIN - 4.0).max(40.0);
        let plot_height = match shape {
            _ if down > 0.0 => (down * 24.0).clamp(90.0, 2500.0),
            Shape::Wide if frames.len() > 1 => 130.0,
            Shape::Square => plot_width.min(440.0),
            _ => (0.72 * plot_width).clamp(150.0, 300.0),
        };
        if shape == Shape::Square {
            plot_width = plot_height;
        }
        let is_turned = across * (x_tick + 6.0) > plot_width;
        let below = if is_turned { x_tick + 10.0 } else { LINE + 2.0 };
        let cell_height = title_room + plot_height + below + x_label_room + 10.0;

        let (legend, top) = place_legend(figure, width);
        for (index, frame) in frames.iter_mut().enumerate() {
            let (column, row) = ((index % columns) as f64, (index / columns) as f64);
            frame.corner =
                (MARGIN + column * cell_width + left_room, top + row * cell_height + title_room);
            (frame.size, frame.gutters, frame.is_turned) =
                ((plot_width, plot_height), (left, below), is_turned);
        }
        let height = top + frames.len().div_ceil(columns) as f64 * cell_height + 4.0;
        Self { figure, size: (width, height.ceil()), legend, frames }
    }

    pub fn pixels(&self, scale: f64) -> (u32, u32) {
        ((self.size.0 * scale) as u32, (self.size.1 * scale) as u32)
    }

    pub fn draw<B: DrawingBackend>(&self, canvas: &Canvas<B>) -> Result<()> {
        let room = self.size.0 - 2.0 * MARGIN;
        canvas.clear()?;
        canvas.text(
            &fitted(&self.figure.title, 15.0, room),
            (MARGIN, LINE),
            Type::new(15.0, HPos::Left),
        )?;
        let quiet = Type { colour: Colour(0x55_5555), ..Type::new(SMALL, HPos::Left) };
        canvas.text(&fitted(&self.figure.subtitle, SMALL, room), (MARGIN, 2.0 * LINE), quiet)?;
        for ((label, swatch), &(x, y)) in self.figure.legend.iter().zip(&self.legend) {
            if let Swatch::Line(style) | Swatch::MarkedLine(style) = *swatch {
                canvas.line(&[(x, y), (x + SWATCH, y)], style)?;
            }
            match *swatch {
                Swatch::Marker(style) | Swatch::MarkedLine(style) => {
                    canvas.marker((x + SWATCH / 2.0, y), style)?
                }
                Swatch::Block(colour) => {
                    canvas.block([(x + 10.0, y - 6.0), (x + SWATCH, y + 6.0)], colour)?
                }
                Swatch::Line(_) => {}
            }
            canvas.text(
                &fitted(label, TEXT, room - SWATCH),
                (x + SWATCH + 6.0, y),
                Type::new(TEXT, HPos::Left),
            )?;
        }
        self.frames.iter().try_for_each(|frame| frame.draw(canvas))
    }
}

/// Each entry's place, in rows that wrap, and the y below them.
fn place_legend(figure: &Figure, width: f64) -> (Vec<Point>, f64) {
    let (mut x, mut y) = (MARGIN, 3.0 * LINE + 4.0);
    let mut places = Vec::new();
    for (label, _) in &figure.legend {
        let needed = SWATCH + 6.0 + text_width(label, TEXT);
        if x > MARGIN && x + needed > width - MARGIN {
            (x, y) = (MARGIN, y + LINE);
        }
        places.push((x, y));
        x += needed + 18.0;
    }
    let bottom = if places.is_empty() { y - 12.0 } else { y + 12.0 };
    (places, bottom)
}

impl<'a> Frame<'a> {
    fn new(panel: &'a Panel) -> Self {
        let points: Vec<Point> = panel.layers.iter().flat_map(Layer::extent).collect();
        let (x, y) = (
            Ruler::new(&panel.x, points.iter().map(|p| p.0)),
            Ruler::new(&panel.y, points.iter().map(|p| p.1)),
        );
        Self {
            panel,
            x,
            y,
            corner: (0.0, 0.0),
            size: (0.0, 0.0),
            gutters: (0.0, 0.0),
            is_turned: false,
        }
    }

    /// Categories read from the top down, and numbers from the bottom up.
    fn place(&self, (x, y): Point) -> Point {
        let down =
            if self.y.is_categorical { self.y.position(y) } else { 1.0 - self.y.position(y) };
        (self.corner.0 + self.size.0 * self.x.position(x), self.corner.1 + self.size.1 * down)
    }

    fn draw<B: DrawingBackend>(&self, canvas: &Canvas<B>) -> Result<()> {
        let ((left, top), (width, height)) = (self.corner, self.size);
        let (right, bottom) = (left + width, top + height);
        for (tick, label) in &self.y.ticks {
            let y = self.place((0.0, *tick)).1;
            if !self.y.is_categorical {
                canvas.line(&[(left, y), (right, y)], GRID)?;
                canvas.line(&[(left - 4.0, y), (left, y)], AXIS)?;
            }
            canvas.text(
                &fitted(label, SMALL, LONGEST_LABEL),
                (left - 7.0, y),
                Type::new(SMALL, HPos::Right),
            )?;
        }
        let mut clear_from = f64::NEG_INFINITY;
        for (tick, label) in &self.x.ticks {
            let (x, label) = (self.place((*tick, 0.0)).0, fitted(label, SMALL, LONGEST_LABEL));
            if !self.x.is_categorical {
                canvas.line(&[(x, top), (x, bottom)], GRID)?;
                canvas.line(&[(x, bottom), (x, bottom + 4.0)], AXIS)?;
            }
            let half = text_width(&label, SMALL) / 2.0;
            if self.is_turned {
                canvas.text(
                    &label,
                    (x, bottom + 6.0),
                    Type { is_upright: true, ..Type::new(SMALL, HPos::Right) },
                )?;
            } else if x - half >= clear_from {
                canvas.text(&label, (x, bottom + 14.0), Type::new(SMALL, HPos::Center))?;
                clear_from = x + half + 4.0;
            }
        }
        self.panel.layers.iter().try_for_each(|layer| self.draw_layer(layer, canvas))?;
        canvas.line(&[(left, top), (left, bottom)], AXIS)?;
        canvas.line(&[(left, bottom), (right, bottom)], AXIS)?;

        let (middle, centred) = (left + width / 2.0, Type::new(TEXT, HPos::Center));
        canvas.text(
            &fitted(&self.panel.title, TEXT, width + 2.0 * MARGIN),
            (middle, top - 13.0),
            centred,
        )?;
        let centred = Type::new(SMALL, HPos::Center);
        canvas.text(
            &fitted(&self.panel.x.label, SMALL, width + 2.0 * MARGIN),
            (middle, bottom + self.gutters.1 + 10.0),
            centred,
        )?;
        let beside = (left - self.gutters.0 - 13.0, top + height / 2.0);
        canvas.text(
            &fitted(&self.panel.y.label, SMALL, height + 2.0 * LINE),
            beside,
            Type { is_upright: true, ..centred },
        )
    }

    fn draw_layer<B: DrawingBackend>(&self, layer: &Layer, canvas: &Canvas<B>) -> Result<()> {
        let is_blank = |point: &Point| !(point.0.is_finite() && point.1.is_finite());
        let placed =
            |points: &[Point]| points.iter().map(|&point| self.place(point)).collect::<Vec<_>>();
        match layer {
            Layer::Line(points, style) => points
                .split(is_blank)
                .filter(|run| run.len() > 1)
                .try_for_each(|run| canvas.line(&placed(run), *style)),
            Layer::Markers(points, style) => points
                .iter()
                .filter(|point| !is_blank(point))
                .try_for_each(|&point| canvas.marker(self.place(point), *style)),
            Layer::Band(points, colour) => {
                let runs = points.split(|&(x, [low, high])| is_blank(&(x, low + high)));
                runs.filter(|run| run.len() > 1).try_for_each(|run| {
                    let (lower, upper) = (
                        run.iter().map(|&(x, ends)| (x, ends[0])),
                        run.iter().map(|&(x, ends)| (x, ends[1])),
                    );
                    canvas.polygon(
                        &placed(&lower.chain(upper.rev()).collect::<Vec<_>>()),
                        *colour,
                        0.14,
                    )
                })
            }
            Layer::Block(corners, colour) if !corners.iter().any(is_blank) => {
                let [a, b] = corners.map(|corner| self.place(corner));
                canvas.block([(a.0.min(b.0), a.1.min(b.1)), (a.0.max(b.0), a.1.max(b.1))], *colour)
            }
            Layer::Guide(y, style) if y.is_finite() => {
                let y = self.place((0.0, *y)).1;
                canvas.line(&[(self.corner.0, y), (self.corner.0 + self.size.0, y)], *style)
            }
            Layer::Text(point, text, colour) if !is_blank(point) => {
                let room = self.size.0
                    / if self.x.is_categorical { self.x.ticks.len() as f64 } else { 1.0 }
                    - 2.0;
                // A word that is too wide for its cell shrinks before it is cut.
                let size = (11.0 * room / text_width(text, 11.0)).clamp(7.5, 11.0);
                canvas.text(
                    &fitted(text, size, room + 1.0),
                    self.place(*point),
                    Type { colour: *colour, ..Type::new(size, HPos::Center) },
                )
            }
            _ => Ok(()),
        }
    }
}
