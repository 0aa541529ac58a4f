//! Markers and hatched bars, built of plotters' elements, for a panel and for the legend alike.

use std::f64::consts::{PI, SQRT_2};

use plotters::coord::CoordTranslate;
use plotters::prelude::{Circle, Color, EmptyElement, PathElement, Polygon, Rectangle, ShapeStyle};

use super::sheet::{Canvas, Drawn, MAGNIFIED, pen, pixel, pixels, rgb};
use super::{Colour, Marker, Pattern, Point, Style};

/// Around a marker of radius 1; none for a round one.
fn corners(marker: Marker) -> Vec<Point> {
    const TRIANGLE: [Point; 3] = [(0.0, -1.3), (1.2, 0.9), (-1.2, 0.9)];
    match marker {
        Marker::Circle | Marker::Dot | Marker::Cross => Vec::new(),
        Marker::Square => vec![(-0.9, -0.9), (0.9, -0.9), (0.9, 0.9), (-0.9, 0.9)],
        Marker::Diamond => vec![(0.0, -1.3), (1.3, 0.0), (0.0, 1.3), (-1.3, 0.0)],
        Marker::Triangle => TRIANGLE.into(),
        Marker::DownTriangle => TRIANGLE.map(|(x, y)| (x, -y)).into(),
        Marker::LeftTriangle => TRIANGLE.map(|(x, y)| (y, x)).into(),
        Marker::RightTriangle => TRIANGLE.map(|(x, y)| (-y, x)).into(),
        Marker::Star => (0..10)
            .map(|k| ((f64::from(k) * PI / 5.0).sin_cos(), if k % 2 == 0 { 1.5 } else { 0.65 }))
            .map(|((sine, cosine), radius)| (radius * sine, -radius * cosine))
            .collect(),
    }
}

/// Their size follows the width of the style's line, as far as there is `room`.
pub(super) fn markers<C: CoordTranslate<From: Copy>>(
    canvas: &Canvas<C>,
    points: &[C::From],
    style: Style,
    room: f64,
) -> Drawn {
    let is_faint = style.is_faint || style.marker == Marker::Dot;
    let (radius, opacity) = if is_faint { (2.3, 0.55) } else { (1.6 + style.width, 1.0) };
    let radius = radius.min(0.42 * room).max(1.0);
    let scaled = |(x, y): Point| pixel((radius * x, radius * y));
    let corners: Vec<_> = corners(style.marker).into_iter().map(scaled).collect();
    let draw_all = |paint: ShapeStyle| {
        points.iter().try_for_each(|&point| {
            let at = EmptyElement::at(point);
            if style.marker == Marker::Cross {
                let arm =
                    |side: f64| PathElement::new([(-1.1, -side), (1.1, side)].map(scaled), paint);
                canvas.draw(&(at + arm(1.1) + arm(-1.1)))
            } else if corners.is_empty() {
                canvas.draw(&(at + Circle::new((0, 0), pixels(radius), paint)))
            } else if paint.filled {
                canvas.draw(&(at + Polygon::new(corners.clone(), paint)))
            } else {
                canvas.draw(&(at + PathElement::new([&corners[..], &corners[..2]].concat(), paint)))
            }
        })
    };
    let colour = rgb(style.colour).mix(opacity);
    if style.marker == Marker::Cross {
        draw_all(pen(Colour::WHITE, 3.2))?;
        draw_all(colour.stroke_width(pixels(1.5) as u32))
    } else if style.is_hollow {
        if !is_faint {
            draw_all(rgb(Colour::WHITE).filled())?;
        }
        draw_all(colour.stroke_width(pixels(radius / 3.0) as u32))
    } else {
        draw_all(colour.filled())
    }
}

/// From two opposite corners, hatched in the style's pattern.
pub(super) fn bar<C: CoordTranslate<From: Copy>>(
    canvas: &Canvas<C>,
    corners: [C::From; 2],
    style: Style,
) -> Drawn {
    canvas.draw(&Rectangle::new(corners, rgb(style.colour).filled()))?;
    let [from, to] = corners.map(|corner| canvas.map_coordinate(&corner));
    let size = (f64::from((to.0 - from.0).abs()), f64::from((to.1 - from.1).abs()));
    let corner = (from.0.min(to.0) - from.0, from.1.min(to.1) - from.1);
    let (strokes, width) = hatch(style.pattern, (size.0 / MAGNIFIED, size.1 / MAGNIFIED));
    let paint = pen(style.colour.towards(style.colour.contrast(), 0.7), width);
    strokes.into_iter().try_for_each(|ends| {
        let ends = ends.map(pixel).map(|(x, y)| (corner.0 + x, corner.1 + y));
        canvas.draw(&(EmptyElement::at(corners[0]) + PathElement::new(ends, paint)))
    })
}

/// The strokes within a rectangle of this size, and their width.
fn hatch(pattern: Pattern, (width, height): Point) -> (Vec<[Point; 2]>, f64) {
    let steps = |length: f64, gap: f64| {
        (0..(length / gap).round() as u32).map(move |k| (f64::from(k) + 0.5) * gap)
    };
    let rising = |gap: f64| {
        let end = |sum: f64, x: f64| (x, sum - x);
        let stroke = |sum: f64| [end(sum, (sum - height).max(0.0)), end(sum, sum.min(width))];
        steps(width + height, gap * SQRT_2).map(stroke).collect::<Vec<_>>()
    };
    let falling = |gap: f64| -> Vec<_> {
        rising(gap).into_iter().map(|ends| ends.map(|(x, y)| (width - x, y))).collect()
    };
    let upright = || steps(width, 4.0).map(|x| [(x, 0.0), (x, height)]);
    let level = || steps(height, 4.0).map(|y| [(0.0, y), (width, y)]);
    let dots = |y: f64| steps(width, 4.5).map(move |x| [(x, y - 0.8), (x, y + 0.8)]);
    match pattern {
        _ if width.min(height) < 1.0 => (Vec::new(), 0.0),
        Pattern::Solid => (Vec::new(), 0.0),
        Pattern::Dashes => (rising(4.0), 0.8),
        Pattern::Dots => (steps(height, 4.5).flat_map(dots).collect(), 1.6),
        Pattern::DashDot => (falling(4.0), 0.8),
        Pattern::LongDashes => ([rising(5.0), falling(5.0)].concat(), 0.7),
        Pattern::ShortDashes => (upright().collect(), 0.8),
        Pattern::DashDotDot => (rising(7.5), 2.2),
        Pattern::SparseDots => (falling(7.5), 2.2),
        Pattern::LongShort => (upright().chain(level()).collect(), 0.6),
        Pattern::SparseDashes => (level().collect(), 0.8),
    }
}
