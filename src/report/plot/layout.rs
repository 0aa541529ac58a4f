//! Where the title, the legend and the panels go. One unit is a CSS pixel.

use super::axis::Ruler;
use super::font::{fitted, text_width, wrapped};
use super::frame::{Frame, LONGEST_LABEL, SMALL, TEXT, TickLabels};
use super::picture::{Anchor, Picture, Type, line_height};
use super::{Colour, Figure, Shape, Style, Swatch};

const FULL_WIDTH: f64 = 940.0;
const SINGLE_WIDTH: f64 = 660.0;
const SQUARE_WIDTH: f64 = 540.0;
const MARGIN: f64 = 14.0;
const LEGEND_LINE: f64 = 20.0;
const SWATCH: f64 = 28.0;

pub(super) fn lay_out(figure: &Figure) -> Picture {
    let mut frames: Vec<Frame> = figure.panels.iter().map(Frame::new).collect();
    let columns = figure.columns.clamp(1, frames.len().max(1));
    let most = |measure: &dyn Fn(&Frame) -> f64| frames.iter().map(measure).fold(0.0, f64::max);
    let shape = figure.panels.first().map_or(Shape::Usual, |panel| panel.shape);
    let (across, down) = (most(&|f| f.x.categories()), most(&|f| f.y.categories()));
    let (left, right) = (most(&|f| widest_tick(&f.y)) + 8.0, most(&|f| f.room_for_line_names()));
    let (named_lines, named_points) =
        (most(&|f| f.panel.line_names.len() as f64), most(&|f| f.panel.point_names.len() as f64));

    let is_crowded = across >= 7.0 || left >= 100.0 || named_points > 10.0;
    let width = match shape {
        _ if columns > 1 || is_crowded => FULL_WIDTH,
        Shape::Wide => FULL_WIDTH,
        Shape::Square => SQUARE_WIDTH,
        Shape::Usual => (SINGLE_WIDTH + right / 2.0).ceil(),
    };
    let cell_width = (width - MARGIN) / columns as f64;
    let width_beside = |label_room: f64| (cell_width - left - label_room - right - 22.0).max(40.0);
    let plot_height = match (shape, width_beside(20.0)) {
        _ if down > 0.0 => (down * if down > 16.0 { 18.0 } else { 24.0 }).clamp(90.0, 2500.0),
        (Shape::Wide, _) if frames.len() > 1 => 130.0,
        (Shape::Square, plot_width) => plot_width.min(440.0),
        _ if named_points > 10.0 => 460.0,
        (_, plot_width) => (0.72 * (plot_width + right)).clamp(150.0, 300.0),
    };
    let plot_height = plot_height.max(named_lines * line_height(SMALL));
    let lines = |count: usize, size: f64| match count {
        0 => 0.0,
        count => count as f64 * line_height(size) + 5.0,
    };
    let y_label_room = most(&|f| lines(f.y_label(plot_height).len(), SMALL));
    let plot_width = if shape == Shape::Square { plot_height } else { width_beside(y_label_room) };
    let title_room = most(&|f| lines(f.title(plot_width).len(), TEXT)) + 7.0;
    let x_label_room = most(&|f| lines(f.x_label(plot_width).len(), SMALL));

    let is_turned = frames.iter().any(|frame| frame.wrapped_categories(plot_width).is_none());
    let tick_labels = if is_turned { TickLabels::Turned } else { TickLabels::Level };
    let below = most(&|frame| match frame.wrapped_categories(plot_width) {
        Some(names) if !is_turned => lines(names.iter().map(Vec::len).fold(1, usize::max), SMALL),
        _ => widest_tick(&frame.x) + 8.0,
    }) + 2.0;
    let cell_height = title_room + plot_height + below + x_label_room + 10.0;

    let mut picture = Picture { size: (width, 0.0), marks: Vec::new() };
    let top = draw_heading(figure, &mut picture);
    let top = draw_legend(figure, top, &mut picture);
    for (index, frame) in frames.iter_mut().enumerate() {
        let (column, row) = ((index % columns) as f64, (index / columns) as f64);
        frame.corner = (
            MARGIN + column * cell_width + left + y_label_room + 4.0,
            top + row * cell_height + title_room,
        );
        (frame.size, frame.gutters) = ((plot_width, plot_height), (left, below));
        frame.draw(tick_labels, &mut picture);
    }
    picture.size.1 = (top + frames.len().div_ceil(columns) as f64 * cell_height + 2.0).ceil();
    picture
}

fn widest_tick(ruler: &Ruler) -> f64 {
    let widths = ruler.ticks.iter().map(|(_, label)| text_width(label, SMALL));
    widths.fold(0.0, f64::max).min(LONGEST_LABEL)
}

/// Returns the y below it.
fn draw_heading(figure: &Figure, picture: &mut Picture) -> f64 {
    let quiet = Type { colour: Colour(0x55_5555), ..Type::new(SMALL, Anchor::Start) };
    let mut top = 6.0;
    for (text, kind) in [(&figure.title, Type::new(15.0, Anchor::Start)), (&figure.subtitle, quiet)]
    {
        let lines = wrapped(text, kind.size, picture.size.0 - 2.0 * MARGIN, 3);
        picture.paragraph(&lines, (MARGIN, top + 0.5 * line_height(kind.size) + 2.0), kind);
        top += lines.len() as f64 * (line_height(kind.size) + 2.0);
    }
    top + 2.0
}

/// In rows that wrap. Returns the y below them.
fn draw_legend(figure: &Figure, top: f64, picture: &mut Picture) -> f64 {
    let (right, mut x, mut y) = (picture.size.0 - MARGIN, MARGIN, top + 0.6 * LEGEND_LINE);
    for (label, swatch) in &figure.legend {
        let label = fitted(label, TEXT, right - MARGIN - SWATCH - 6.0);
        let needed = SWATCH + 6.0 + text_width(&label, TEXT);
        if x > MARGIN && x + needed > right {
            (x, y) = (MARGIN, y + LEGEND_LINE);
        }
        if let Swatch::Line(style) | Swatch::MarkedLine(style) = *swatch {
            picture.line(&[(x, y), (x + SWATCH, y)], style);
        }
        match *swatch {
            Swatch::Marker(style) | Swatch::MarkedLine(style) => {
                picture.marker((x + SWATCH / 2.0, y), style);
            }
            Swatch::Block(colour) | Swatch::Bar(Style { colour, .. }) => {
                picture.block([(x + 10.0, y - 6.0), (x + SWATCH, y + 6.0)], colour);
            }
            Swatch::Line(_) => {}
        }
        picture.text(&label, (x + SWATCH + 6.0, y), Type::new(TEXT, Anchor::Start));
        x += needed + 18.0;
    }
    if figure.legend.is_empty() { top } else { y + 0.6 * LEGEND_LINE }
}
