//! A picture as SVG. Its text stays text, so that it can be searched and edited.

use maud::{Markup, html};

use super::font::{BASELINE, FAMILY};
use super::picture::{Anchor, DASHES, Mark, Picture, Tint, Type};
use super::{Colour, Point, Style};

/// What successive marks can share, so that it is written once.
#[derive(PartialEq)]
enum Look {
    Stroke(Style),
    Tint(Tint),
    Type(Type),
}

fn look(mark: &Mark) -> Look {
    match *mark {
        Mark::Line(_, style) => Look::Stroke(style),
        Mark::Polygon(_, fill) | Mark::Disc { fill, .. } => Look::Tint(fill),
        Mark::Text { kind, .. } => Look::Type(kind),
    }
}

pub(super) fn write(picture: &Picture) -> String {
    let (width, height) = picture.size;
    let svg = html! {
        svg xmlns="http://www.w3.org/2000/svg" width=(width) height=(height) viewBox={ "0 0 " (width) " " (height) }
            font-family=(FAMILY) stroke-linejoin="round" {
            rect width="100%" height="100%" fill="#fff" {}
            @for marks in picture.marks.chunk_by(|a, b| look(a) == look(b)) { (group(marks)) "\n" }
        }
    };
    svg.into_string()
}

fn group(marks: &[Mark]) -> Markup {
    let elements = html! { @for mark in marks { (element(mark)) } };
    let [dash, space] = DASHES;
    html! { @match look(&marks[0]) {
        Look::Stroke(Style { colour, width, pattern, .. }) => {
            g fill="none" stroke=(hex(colour)) stroke-width=(width)
                stroke-dasharray=[(pattern != super::Pattern::Solid).then(|| format!("{dash} {space}"))] { (elements) }
        },
        Look::Tint(Tint { colour, opacity }) => {
            g fill=(hex(colour)) fill-opacity=[(opacity < 1.0).then_some(opacity)] { (elements) }
        },
        Look::Type(Type { size, colour, anchor, .. }) => {
            @let anchor = match anchor { Anchor::Start => "start", Anchor::Middle => "middle", Anchor::End => "end" };
            g font-size=(rounded(size)) fill=(hex(colour)) text-anchor=(anchor) { (elements) }
        },
    } }
}

fn element(mark: &Mark) -> Markup {
    html! { @match mark {
        Mark::Line(points, _) => path d=(path(points)) {},
        Mark::Polygon(corners, _) => path d={ (path(corners)) "Z" } {},
        Mark::Disc { centre: (x, y), radius, .. } => circle cx=(rounded(*x)) cy=(rounded(*y)) r=(rounded(*radius)) {},
        Mark::Text { text, at: (x, y), kind } => {
            @let turn = kind.is_upright.then(|| format!("rotate(-90 {} {})", rounded(*x), rounded(*y)));
            text x=(rounded(*x)) y=(rounded(y + BASELINE * kind.size)) transform=[turn] { (text) }
        },
    } }
}

fn path(points: &[Point]) -> String {
    let pairs: Vec<String> =
        points.iter().map(|&(x, y)| format!("{} {}", rounded(x), rounded(y))).collect();
    format!("M{}", pairs.join(" "))
}

fn rounded(length: f64) -> f64 {
    (10.0 * length).round() / 10.0
}

fn hex(colour: Colour) -> String {
    format!("#{:06x}", colour.0)
}
