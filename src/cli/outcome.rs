//! What a finished study says in the terminal.

use crate::experiment::{DatasetInfo, Manifest, Results};
use crate::report;
use crate::score::{LeaderboardRow, RankingRow};
use crate::table::short_number;

/// Methods that a table shows, besides the user's own.
const MOST_RANKED: usize = 8;

/// The width of an answer.
const COLUMNS: usize = 80;

/// The question, and its answer on each dataset. A table of the best methods follows where the
/// study has a leaderboard, or no answer but its ranking.
pub(super) fn describe(manifest: &Manifest, results: &Results) -> String {
    let mut text = format!("\n{}", paragraph(report::question(manifest), ""));
    for answer in report::answers(manifest, results) {
        text += &format!("\n{}{}", paragraph(&answer.data, ""), paragraph(&answer.text, "  "));
        let leaders = leaderboard(manifest, results, answer.dataset);
        text += &leaders
            .or_else(|| answer.is_default.then(|| ranking(manifest, results, answer.dataset)))
            .unwrap_or_default();
    }
    text + "\n"
}

/// Broken between words, with `indent` before each line.
pub(super) fn paragraph(text: &str, indent: &str) -> String {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace().map(super::printable) {
        match lines.last_mut() {
            Some(line) if line.chars().count() + word.chars().count() < COLUMNS => {
                *line += &format!(" {word}");
            }
            _ => lines.push(format!("{indent}{word}")),
        }
    }
    lines.join("\n") + "\n"
}

fn leaderboard(manifest: &Manifest, results: &Results, dataset: &DatasetInfo) -> Option<String> {
    let rows: Vec<LeaderboardRow> = results.records(&dataset.name);
    let line = |LeaderboardRow { placing: own, .. }: LeaderboardRow| {
        let wins = format!("{}/{}", own.wins, own.cells);
        (own.rank, own.method, [short_number(own.times_rival.0), wins, own.forfeits.to_string()])
    };
    let headings = ["error over the best rival's", "best in", "forfeits"];
    (!rows.is_empty()).then(|| table(manifest, headings, rows.into_iter().map(line)))
}

fn ranking(manifest: &Manifest, results: &Results, dataset: &DatasetInfo) -> String {
    let line = |row: RankingRow| {
        let wins = format!("{}/{}", row.wins, row.cells);
        (row.rank, row.method, [short_number(row.ratio), wins, format!("{:.0}%", row.answered)])
    };
    let lines = results.records(&dataset.name).into_iter().map(line);
    table(manifest, ["error over the best", "best in", "answered"], lines)
}

/// `lines` has the best method first.
fn table(
    manifest: &Manifest,
    headings: [&str; 3],
    lines: impl Iterator<Item = (f64, String, [String; 3])>,
) -> String {
    let is_own = |label: &String| {
        manifest.methods.iter().any(|method| method.label == *label && method.is_users_own())
    };
    let shown = lines.enumerate().filter(|(place, line)| *place < MOST_RANKED || is_own(&line.1));
    let lines: Vec<_> = shown.map(|(_, line)| line).collect();
    let width = lines.iter().map(|(_, method, _)| method.chars().count()).fold(6, usize::max);
    let mut text = format!("\n      {:<width$}  {}\n", "method", headings.join("  "));
    for (rank, method, cells) in &lines {
        let rank = short_number(*rank);
        let under = |(cell, heading): (&String, &str)| format!("{cell:>0$}", heading.len());
        let cells: Vec<String> = cells.iter().zip(headings).map(under).collect();
        text += &format!("  {rank:>2}  {method:<width$}  {}\n", cells.join("  "));
    }
    text
}
