//! Shortens plotters' SVG, which repeats every attribute on every element: a page holds dozens.

use maud::html;
use resvg::usvg::roxmltree::{Document, Error, Node};

/// From the middle of a line of text down to its baseline, in font sizes.
const BASELINE: f64 = 0.35;

/// The elements of `svg`, with successive ones that look alike in a group. Their strokes get
/// `dashes`, unless that is empty.
pub(super) fn compact(svg: &str, dashes: &str) -> Result<String, Error> {
    let document = Document::parse(svg)?;
    let is_seen =
        |node: &Node| node.is_element() && !(node.has_tag_name("text") && words(*node).is_empty());
    let nodes = document.root_element().children().filter(is_seen);
    let looks: Vec<(String, Node)> = nodes.map(|node| (look(node, dashes), node)).collect();
    let mut short = String::new();
    for run in looks.chunk_by(|a, b| a.0 == b.0 && is_line(a.1) == is_line(b.1)) {
        let (look, nodes) = (&run[0].0, run.iter().map(|own| own.1));
        short += &match run {
            [(_, first), ..] if is_line(*first) => {
                format!("<path{look} d=\"{}\"/>\n", nodes.map(path).collect::<String>())
            }
            [(_, alone)] => element(*alone, look) + "\n",
            _ => format!("<g{look}>{}</g>\n", nodes.map(|n| element(n, "")).collect::<String>()),
        };
    }
    Ok(short)
}

fn is_line(node: Node) -> bool {
    node.has_tag_name("line") || node.has_tag_name("polyline")
}

fn words<'a>(node: Node<'a, '_>) -> &'a str {
    node.text().unwrap_or_default().trim()
}

fn number(node: Node, name: &str) -> f64 {
    node.attribute(name).and_then(|value| value.parse().ok()).unwrap_or_default()
}

/// The attributes that a group can hand down, less those that say nothing.
fn look(node: Node, dashes: &str) -> String {
    let given = |name: &str, idle: &str| node.attribute(name).filter(|value| *value != idle);
    let opacity = given("opacity", "1");
    let size = node.attribute("font-size").map(|_| number(node, "font-size").round().to_string());
    let attributes = match given("stroke", "none") {
        Some(colour) => [
            ("fill", Some("none")),
            ("stroke", Some(colour)),
            ("stroke-width", node.attribute("stroke-width")),
            ("stroke-opacity", opacity),
            ("stroke-dasharray", Some(dashes).filter(|dashes| !dashes.is_empty())),
        ],
        None => [
            ("fill", node.attribute("fill")),
            ("fill-opacity", opacity),
            ("font-size", size.as_deref()),
            ("font-weight", node.attribute("font-weight")),
            ("text-anchor", given("text-anchor", "start")),
        ],
    };
    attributes
        .iter()
        .filter_map(|(name, value)| Some(format!(" {name}=\"{}\"", (*value)?)))
        .collect()
}

fn element(node: Node, look: &str) -> String {
    let of = |name: &str| number(node, name);
    match node.tag_name().name() {
        "circle" => {
            format!("<circle{look} cx=\"{}\" cy=\"{}\" r=\"{}\"/>", of("cx"), of("cy"), of("r"))
        }
        "rect" => {
            let (x, y, width, height) = (of("x"), of("y"), of("width"), of("height"));
            format!("<path{look} d=\"M{x} {y}h{width}v{height}H{x}z\"/>")
        }
        "text" => {
            // Plotters shifts text by a length in `em` or `ex`, which drawing programs ignore.
            let ems = node.attribute("dy").and_then(|dy| dy.strip_suffix("em")?.parse().ok());
            let (x, y) = (of("x"), (of("y") + ems.unwrap_or(BASELINE) * of("font-size")).round());
            let turn = node.attribute("transform").map(|turn| format!(" transform=\"{turn}\""));
            let (turn, text) = (turn.unwrap_or_default(), html! { (words(node)) }.into_string());
            format!("<text{look} x=\"{x}\" y=\"{y}\"{turn}>{text}</text>")
        }
        _ => format!("<path{look} d=\"{}z\"/>", path(node)),
    }
}

/// Each point as a step from the one before, which takes fewer digits.
fn path(node: Node) -> String {
    let numbers: Vec<i64> = match node.attribute("points") {
        Some(points) => points.split([' ', ',']).filter_map(|part| part.parse().ok()).collect(),
        None => ["x1", "y1", "x2", "y2"].map(|name| number(node, name) as i64).into(),
    };
    let [x, y, _, _, ..] = numbers[..] else { return String::new() };
    let steps = numbers.windows(3).map(|three| format!(" {}", three[2] - three[0]));
    format!("M{x} {y}l{}", steps.collect::<String>().replace(" -", "-").trim_start())
}
