//! One panel as a chart of plotters: its mesh, its series and its words.

use plotters::prelude::{
    Cartesian2d, ChartBuilder, ChartContext, Color, LineSeries, Polygon, Ranged, Rectangle,
    SVGBackend,
};
use plotters::style::text_anchor::HPos;
use rrbench_core::error::Result;

use super::annotations::Annotations;
use super::axis::Ruler;
use super::font::{SMALL, TEXT, height_of, line_height, widest};
use super::frame::{Frame, LEADER, TICK_GAP, held_within};
use super::sheet::{Canvas, Drawn, Sheet, Type, pen, pixel, pixels, rgb, stroke};
use super::symbols::{bar, markers};
use super::tags::spread;
use super::ticks::TickLabels;
use super::{Colour, Layer, Marker, Pattern, Point, Style, Tag, is_drawn};

const GRID: Colour = Colour(0xe6_e6e6);

type Chart<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<Ruler, Ruler>>;

pub(super) fn draw(frame: &Frame, sheet: &mut Sheet) -> Result<()> {
    sheet.draw(|canvas| draw_grid(&mut build(canvas, frame)?, frame))?;
    for layers in frame.panel.layers.chunk_by(|a, b| dashes(a) == dashes(b)) {
        sheet.draw_dashed(dashes(&layers[0]), |canvas| {
            let mut chart = build(canvas, frame)?;
            layers.iter().try_for_each(|layer| draw_layer(&mut chart, layer, frame))
        })?;
    }
    sheet.draw(|canvas| {
        draw_axes(&mut build(canvas, frame)?, frame)?;
        draw_categories(canvas, frame)?;
        Annotations::of(frame).draw(canvas, frame)?;
        draw_names(canvas, frame)?;
        draw_titles(canvas, frame)
    })
}

fn dashes(layer: &Layer) -> Pattern {
    match layer {
        Layer::Line(_, style) | Layer::Guide(_, style) | Layer::Upright(_, style) => style.pattern,
        _ => Pattern::Solid,
    }
}

fn build<'a, 'b: 'a>(canvas: &Canvas<'b>, frame: &Frame) -> Drawn<Chart<'a, 'b>> {
    let ((left, top), (width, height)) = (pixel(frame.corner), pixel(frame.size));
    let (beside, below) = (pixels(frame.beside), pixels(frame.below));
    let area =
        canvas.clone().shrink((left - beside, top), (beside + width + 1, height + 1 + below));
    ChartBuilder::on(&area)
        .y_label_area_size(beside)
        .x_label_area_size(below)
        .build_cartesian_2d(frame.x.clone(), frame.y.clone())
}

fn draw_grid(chart: &mut Chart, frame: &Frame) -> Drawn {
    let mut mesh = chart.configure_mesh();
    // Upright grid lines would be taken for error bars, unless the values run sideways.
    if !frame.y.is_categorical {
        mesh.disable_x_mesh();
    }
    mesh.disable_axes().bold_line_style(pen(GRID, 0.7)).draw()
}

fn draw_axes(chart: &mut Chart, frame: &Frame) -> Drawn {
    let label = |ticks: &TickLabels, value: f64| {
        let kept = ticks.labels.iter().find(|label| label.0 == value);
        kept.map(|label| label.1.concat()).unwrap_or_default()
    };
    (chart.configure_mesh().disable_mesh())
        .axis_style(pen(Colour::INK, 1.0))
        .set_all_tick_mark_size(pixels(TICK_GAP / 2.0))
        .label_style(Type::new(SMALL, HPos::Center).style())
        .x_label_formatter(&|&value| label(&frame.x_ticks, value))
        .y_label_formatter(&|&value| label(&frame.y_ticks, value))
        .draw()
}

fn draw_layer(chart: &mut Chart, layer: &Layer, frame: &Frame) -> Drawn {
    let (across, up) = (frame.x.range(), frame.y.range());
    match *layer {
        Layer::Line(ref points, style) => draw_line(chart, points, style),
        Layer::Guide(y, style) => draw_line(chart, &[(across.start, y), (across.end, y)], style),
        Layer::Upright(x, style) => draw_line(chart, &[(x, up.start), (x, up.end)], style),
        Layer::Markers(ref points, style) => {
            let points: Vec<Point> = points.iter().copied().filter(is_drawn).collect();
            // Those of neighbouring categories must not run together.
            let slot = frame.size.0 / frame.x.categories().max(1.0);
            markers(chart.plotting_area(), &points, style, slot)
        }
        Layer::Band(ref points, colour) => {
            let runs = points.split(|&(x, [low, high])| !is_drawn(&(x, low + high)));
            let outline = |run: &[(f64, [f64; 2])]| {
                let edge = |side: usize| run.iter().map(move |&(x, ends)| (x, ends[side]));
                let corners: Vec<Point> = edge(0).chain(edge(1).rev()).collect();
                Polygon::new(corners, rgb(colour).mix(0.14).filled())
            };
            chart.draw_series(runs.filter(|run| run.len() > 1).map(outline)).map(drop)
        }
        Layer::Block(corners, colour) if corners.iter().all(is_drawn) => {
            chart.draw_series([Rectangle::new(corners, rgb(colour).filled())]).map(drop)
        }
        Layer::Bar(corners, style) if corners.iter().all(is_drawn) => {
            bar(chart.plotting_area(), corners, style)
        }
        _ => Ok(()),
    }
}

fn draw_line(chart: &mut Chart, points: &[Point], style: Style) -> Drawn {
    for run in points.split(|point| !is_drawn(point)).filter(|run| run.len() > 1) {
        chart.draw_series(LineSeries::new(run.iter().copied(), pen(style.colour, style.width)))?;
    }
    Ok(())
}

/// Plotters' mesh can neither wrap a label nor end a turned one at the axis.
fn draw_categories(canvas: &Canvas, frame: &Frame) -> Drawn {
    let ending = Type::new(SMALL, HPos::Right);
    for (tick, lines) in frame.y_ticks.labels.iter().filter(|_| frame.y.is_categorical) {
        ending.write(canvas, lines, frame.on_sheet((-TICK_GAP, frame.place((0.0, *tick)).1)))?;
    }
    for (tick, lines) in frame.x_ticks.labels.iter().filter(|_| frame.x.is_categorical) {
        let (x, y) = frame.on_sheet((frame.place((*tick, 0.0)).0, frame.size.1 + 6.0));
        if frame.x_ticks.is_turned {
            ending.upright().write(canvas, lines, (x, y))?;
        } else {
            let middle = y + height_of(lines, SMALL) / 2.0;
            Type::new(SMALL, HPos::Center).write(canvas, lines, (x, middle))?;
        }
    }
    Ok(())
}

/// A line's name stands to the right of the panel, as near to its end as the others allow.
fn draw_names(canvas: &Canvas, frame: &Frame) -> Drawn {
    let name = |tag: &Tag, lines: &[String], leader: [Point; 2], at: Point, anchor: HPos| {
        let style = Style { width: 0.6, ..Style::new(tag.colour, Marker::Dot) };
        stroke(canvas, &leader.map(|end| frame.on_sheet(end)), style)?;
        let kind = Type { colour: tag.colour.readable(), ..Type::new(SMALL, anchor) };
        kind.write(canvas, lines, frame.on_sheet(at))
    };
    let (tags, right) = (&frame.panel.line_names, frame.size.0);
    let ends: Vec<f64> = tags.iter().map(|tag| frame.place(tag.at).1).collect();
    let sizes: Vec<f64> = frame.line_names.iter().map(|own| height_of(own, SMALL) - 1.0).collect();
    let heights = spread(&ends, &sizes, [-6.0, frame.size.1 + 6.0]);
    for (((tag, lines), end), y) in tags.iter().zip(&frame.line_names).zip(ends).zip(heights) {
        let leader = [(right + 1.0, end), (right + LEADER - 3.0, y)];
        name(tag, lines, leader, (right + LEADER, y), HPos::Left)?;
    }
    frame.point_names().iter().try_for_each(|own| {
        let point = frame.place(own.tag.at);
        name(own.tag, &own.lines, [point, own.area.nearest(point)], own.area.centre, HPos::Center)
    })
}

fn draw_titles(canvas: &Canvas, frame: &Frame) -> Drawn {
    let ((left, top), (width, height)) = (frame.corner, frame.size);
    let centred = |lines: &[String], size: f64, sides: [f64; 2], from: f64| {
        let x = held_within(left + width / 2.0, widest(lines, size), sides);
        Type::new(size, HPos::Center).write(canvas, lines, (x, from + height_of(lines, size) / 2.0))
    };
    let title = frame.title();
    let from = top - frame.above - 6.0 - height_of(&title, TEXT).max(line_height(TEXT));
    let large = Type::new(TEXT + 2.0, HPos::Left);
    let letter = std::slice::from_ref(&frame.letter);
    large.write(canvas, letter, (frame.sides[0], from + line_height(TEXT) / 2.0 - 0.3))?;
    centred(&title, TEXT, frame.title_sides(), from)?;
    centred(&frame.x_label(), SMALL, frame.sides, top + height + frame.below + 2.0)?;
    let label = frame.y_label();
    let at = (left - frame.beside - 5.0 - height_of(&label, SMALL) / 2.0, top + height / 2.0);
    Type::new(SMALL, HPos::Center).upright().write(canvas, &label, at)
}
