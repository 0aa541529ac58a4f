//! `index.html`: every item that the folder holds, with its caption and its files.

use maud::{Markup, PreEscaped, html};

use super::super::rows::group_by;
use super::super::shell::document;
use super::Made;
use crate::folder::Program;
use crate::paper::items::Items;

pub(crate) const PAGE: &str = "index.html";

fn links(made: &Made) -> Markup {
    html! { span.small { @for file in made.files() {
        a href=(file) { (file.rsplit('.').next().unwrap_or_default()) } " "
    } } }
}

/// `svg_of` gives a figure's picture.
pub(crate) fn page(paper: &Items, made: &[Made], svg_of: impl Fn(&Made) -> String) -> String {
    let title = format!("The figures and tables of {}, regenerated", paper.paper);
    let synthetic: Vec<String> =
        made.iter().filter(|one| one.is_synthetic).map(|one| one.name.to_string()).collect();
    let body = html! {
        header {
            p.study { (paper.citation) }
            h1 { (title) }
            p.answer {
                "Each item has the paper's number and methods, and our data. Its layout follows the paper's caption \
                 and text, and has not been compared with the paper's picture. Published values stand beside ours \
                 wherever the text gives them."
            }
            @if !synthetic.is_empty() { p.answer.synthetic {
                b { "Synthetic data: " }
                @if synthetic.len() == made.len() { "every item" } @else { (synthetic.join(", ")) } ". "
                @if paper.is_simulated { "The paper's own data is simulated too." }
                @else { "Such an item does not test the paper. " code { "rrbench data fetch" } " gets the real recordings." }
            } }
        }
        nav { @for one in made { a href={ "#" (one.name.stem()) } { (one.name) } " " } }
        @for one in made {
            h2 id=(one.name.stem()) { (one.name) }
            @match &one.sheet {
                Some(sheet) => (sheet.html(links(one))),
                // Every text in it is already escaped.
                None => figure { (PreEscaped(svg_of(one))) figcaption { b { (one.title) ". " } (one.caption) " " (links(one)) } },
            }
        }
        @if !paper.without_data.is_empty() {
            h2 { "Items that hold no result" }
            ul { @for (name, what) in &paper.without_data { li { (name) " is " (what) "." } } }
        }
        @if !paper.differences.is_empty() {
            h2 { "Where our data or protocol differs" }
            ul { @for difference in &paper.differences { li { (difference) } } }
        }
        h2 { "Credits" }
        ul { @for same in group_by(made, |one| &one.data) { li { b { (same[0].data) ": " } (same[0].credit) } } }
        p.small {
            "Made by rrbench " (Program::this().version) ", from these runs:"
            @for same in group_by(made, |one| &one.run) { " " (same[0].run[0]) " (" (same[0].run[1]) ")" }
        }
    };
    document(&title, body)
}
