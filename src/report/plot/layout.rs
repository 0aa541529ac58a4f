//! Where the panels go. Text keeps its size at any width, and the panels make do with the rest.

use rrbench_core::error::{Error, Result};

use super::annotations::Annotations;
use super::font::{SMALL, TEXT, height_of, line_height, widest, wrapped};
use super::frame::{Frame, LEADER, LONGEST_NAME, TICK_GAP};
use super::heading::Heading;
use super::sheet::Sheet;
use super::ticks::{LONGEST_LABEL, TickLabels};
use super::{Figure, Shape, Width, chart};

/// In print, which makes the smallest text 7.2 pt.
pub(super) const UNITS_PER_INCH: f64 = 120.0;

const FULL_WIDTH: f64 = 940.0;
const SINGLE_WIDTH: f64 = 660.0;
const SQUARE_WIDTH: f64 = 540.0;

/// 23 cm. A taller figure gets lower panels, to fit a journal's page if it can.
const PAGE_HEIGHT: f64 = 1085.0;

/// Between the words of neighbouring panels.
const GAP: f64 = 14.0;

#[derive(Clone, Copy)]
pub(super) struct Page {
    /// None on a screen.
    millimetres: Option<f64>,
}

impl Page {
    pub fn new(width: Width) -> Result<Self> {
        match width {
            Width::Screen => Ok(Self { millimetres: None }),
            Width::Millimetres(width) if Width::MILLIMETRES.contains(&width) => {
                Ok(Self { millimetres: Some(width) })
            }
            Width::Millimetres(width) => Err(Error::new(format!(
                "a figure cannot be {width} mm wide; ask for {} to {} mm",
                Width::MILLIMETRES.start(),
                Width::MILLIMETRES.end()
            ))),
        }
    }

    fn is_print(self) -> bool {
        self.millimetres.is_some()
    }

    /// In units. A poster has the layout of a full page, enlarged.
    fn width(self, frames: &[Frame], columns: usize) -> f64 {
        if let Some(millimetres) = self.millimetres {
            return (millimetres / 25.4 * UNITS_PER_INCH).floor().min(FULL_WIDTH);
        }
        let is_crowded = |frame: &Frame| {
            frame.x.categories() >= 7.0
                || widest(frame.y.labels(), SMALL) >= 92.0
                || frame.panel.point_names.len() > 10
        };
        let names = most(frames, |f| widest(f.panel.line_names.iter().map(|tag| &tag.text), SMALL));
        match frames.first().map_or(Shape::Usual, |frame| frame.panel.shape) {
            _ if columns > 1 || frames.iter().any(is_crowded) => FULL_WIDTH,
            Shape::Wide => FULL_WIDTH,
            Shape::Square => SQUARE_WIDTH,
            Shape::Usual => (SINGLE_WIDTH + names.min(LONGEST_NAME) / 2.0).ceil(),
        }
    }
}

/// What all panels share.
#[derive(Clone, Copy)]
struct Grid {
    page: Page,
    sides: [f64; 2],
    columns: usize,
    /// Of the labels of y.
    label_lines: usize,
    /// The share of its usual height that a panel gets.
    squeeze: f64,
}

pub(super) fn draw(figure: &Figure, page: Page) -> Result<String> {
    let smallest_text = if page.is_print() { SMALL } else { 7.5 };
    let name = |index| if figure.panels.len() > 1 { letter(index) } else { String::new() };
    let mut frames: Vec<Frame> = (figure.panels.iter().enumerate())
        .map(|(index, panel)| Frame::new(panel, name(index), smallest_text))
        .collect();
    let asked = figure.columns.clamp(1, frames.len().max(1));
    let (width, margin) = (page.width(&frames, asked), if page.is_print() { 3.0 } else { 14.0 });
    let sides = [margin, width - margin];
    let heading = Heading::new(figure, sides);

    // A row that is halved keeps the pattern of the panels, so divisors are tried alone if any fits.
    let divisors = (2..=asked).rev().filter(|&columns| asked.is_multiple_of(columns));
    let mut grid = Grid { page, sides, columns: 1, label_lines: 0, squeeze: 1.0 };
    let fits = |&columns: &usize| Grid { columns, ..grid }.size_panels(&mut frames);
    grid.columns = divisors.chain((2..asked).rev()).find(fits).unwrap_or(1);
    let mut height = 0.0;
    for squeeze in [1.0, 0.95, 0.85, 0.7, 0.55] {
        grid.squeeze = squeeze;
        grid.size_panels(&mut frames);
        height = grid.stack(&mut frames, heading.height);
        if height <= PAGE_HEIGHT || !page.is_print() {
            break;
        }
    }

    let mut sheet = Sheet::new((width, height.ceil()));
    heading.draw(&mut sheet)?;
    frames.iter().try_for_each(|frame| chart::draw(frame, &mut sheet))?;
    Ok(match page.millimetres {
        Some(millimetres) => sheet.into_svg(millimetres / width, "mm"),
        None => sheet.into_svg(1.0, ""),
    })
}

/// a to z, then aa, ab and so on.
fn letter(index: usize) -> String {
    let before = if index < 26 { String::new() } else { letter(index / 26 - 1) };
    format!("{before}{}", char::from(b'a' + (index % 26) as u8))
}

fn most(frames: &[Frame], measure: impl Fn(&Frame) -> f64) -> f64 {
    frames.iter().map(measure).fold(0.0, f64::max)
}

fn room_for(lines: usize, size: f64) -> f64 {
    if lines == 0 { 0.0 } else { lines as f64 * line_height(size) + 5.0 }
}

impl Grid {
    fn cell_width(self) -> f64 {
        (self.sides[1] - self.sides[0] + GAP) / self.columns as f64 - GAP
    }

    /// Gives each panel its size, and says whether all have the width that they need.
    fn size_panels(mut self, frames: &mut [Frame]) -> bool {
        let most_lines = if self.cell_width() < 260.0 { 2 } else { 3 };
        loop {
            let is_wide_enough = self.set_widths(frames);
            self.set_heights(frames, most_lines);
            if frames.iter().all(|frame| frame.y_label().len() <= self.label_lines) {
                return is_wide_enough;
            }
            self.label_lines += 1;
        }
    }

    fn set_widths(self, frames: &mut [Frame]) -> bool {
        let (cell, label) = (self.cell_width(), room_for(self.label_lines, SMALL));
        // A number at either end of the x axis juts out.
        let overhang = most(frames, |frame| {
            if frame.x.is_categorical { 2.0 } else { widest(frame.x.labels(), SMALL) / 2.0 }
        });
        // Words at the sides leave the plot two fifths of the cell.
        let spare = 0.6 * cell - label - TICK_GAP;
        let has_names = frames.iter().any(|frame| !frame.panel.line_names.is_empty());
        let left_room = if has_names { 0.5 * spare } else { spare - overhang }.min(LONGEST_LABEL);
        for frame in frames.iter_mut() {
            frame.y_ticks = TickLabels::wrapped(&frame.y, left_room.max(2.0 * SMALL));
        }
        let ticks = most(frames, |frame| frame.y_ticks.widest());
        let beside = (ticks + TICK_GAP + 1.0).max(overhang - label);
        let right_room = (spare - ticks - LEADER).clamp(5.5 * SMALL, LONGEST_NAME);
        for frame in frames.iter_mut() {
            let names = frame.panel.line_names.iter();
            frame.line_names = names.map(|tag| wrapped(&tag.text, SMALL, right_room)).collect();
        }
        let names = most(frames, |frame| widest(frame.line_names.iter().flatten(), SMALL));
        let right = if has_names { names + LEADER } else { 0.0 }.max(overhang);
        let width = (cell - label - beside - right).max(SMALL);
        for (index, frame) in frames.iter_mut().enumerate() {
            let left = self.sides[0] + (index % self.columns) as f64 * (cell + GAP);
            (frame.sides, frame.beside) = ([left, left + cell], beside);
            frame.size.0 =
                if frame.panel.shape == Shape::Square { width.min(440.0) } else { width };
            frame.corner.0 = left + label + beside + (width - frame.size.0) / 2.0;
        }
        let fits = |frame: &Frame| {
            width >= frame.least_width() && frame.has_whole_words([left_room, right_room])
        };
        frames.iter().all(fits)
    }

    fn set_heights(self, frames: &mut [Frame], label_lines: usize) {
        let (count, lowest) = (frames.len(), if self.page.is_print() { 115.0 } else { 150.0 });
        for frame in frames.iter_mut() {
            let width = frame.sides[1] - frame.corner.0;
            let squeezed = |height: f64| (self.squeeze * height).max(85.0);
            frame.size.1 = match frame.panel.shape {
                _ if frame.y.is_categorical => frame.height_of_rows(),
                Shape::Square => frame.size.0,
                Shape::Wide if count > 1 => squeezed(130.0),
                Shape::Wide => squeezed((0.45 * width).clamp(lowest, 300.0)),
                _ if frame.panel.point_names.len() > 10 => 460.0,
                Shape::Usual => squeezed((0.72 * width).clamp(lowest, 300.0)),
            };
            frame.grow_for_words(label_lines);
        }
        // Panels of a kind are equally high, so that they can be compared.
        let kind = |frame: &Frame| (frame.panel.shape, frame.y.is_categorical);
        let heights: Vec<_> = frames.iter().map(|frame| (kind(frame), frame.size.1)).collect();
        for frame in frames.iter_mut() {
            let alike = heights.iter().filter(|other| other.0 == kind(frame));
            frame.size.1 = alike.map(|other| other.1).fold(0.0, f64::max);
        }
    }

    /// Sets the rows below each other from `top`, and returns the y below them.
    fn stack(self, frames: &mut [Frame], mut top: f64) -> f64 {
        let is_turned = frames.iter().any(|f| TickLabels::below(&f.x, f.size.0, false).is_turned);
        for frame in frames.iter_mut() {
            frame.x_ticks = TickLabels::below(&frame.x, frame.size.0, is_turned);
            frame.y_ticks = std::mem::take(&mut frame.y_ticks).in_rows(&frame.y, frame.size.1);
        }
        for below in self.columns..frames.len() {
            let above = below - self.columns;
            frames[above].shares_x_label =
                self.squeeze < 1.0 && frames[above].panel.x.label == frames[below].panel.x.label;
        }
        for row in frames.chunks_mut(self.columns) {
            let title = most(row, |f| room_for(f.title().len().max(f.letter.len().min(1)), TEXT));
            let above = most(row, |frame| Annotations::of(frame).headroom());
            let below = most(row, |frame| frame.x_ticks.depth());
            top += title + 7.0 + above;
            for frame in row.iter_mut() {
                (frame.corner.1, frame.above, frame.below) = (top, above, below);
            }
            top += most(row, |f| f.size.1 + height_of(&f.x_label(), SMALL)) + below + 10.0;
        }
        top
    }
}
