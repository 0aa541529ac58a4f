//! One panel: the room that it needs, and where its words go once it has a size.

use super::annotations::Annotations;
use super::axis::Ruler;
use super::font::{SMALL, TEXT, height_of, line_height, longest_word, widest, wrapped};
use super::tags::{Area, scatter};
use super::ticks::{ROW, TickLabels};
use super::{Layer, Panel, Point, Tag, is_drawn};

pub(super) const LONGEST_NAME: f64 = 210.0;

/// From the panel's edge to the name of a line.
pub(super) const LEADER: f64 = 14.0;

/// From an axis to the labels of its ticks.
pub(super) const TICK_GAP: f64 = 7.0;

const NARROWEST_PLOT: f64 = 100.0;
const NARROWEST_BAR: f64 = 5.0;

/// Rows beyond this height share it, and only some are named.
const TALLEST_ROWS: f64 = 2500.0;

pub(super) struct Frame<'a> {
    pub panel: &'a Panel,
    /// Empty if the panel is alone.
    pub letter: String,
    pub x: Ruler,
    pub y: Ruler,
    /// To which a word may shrink in the cell of a grid.
    pub smallest_text: f64,
    /// The left and the right of all that belongs to the panel.
    pub sides: [f64; 2],
    /// Of the plotting area.
    pub corner: Point,
    pub size: Point,
    pub x_ticks: TickLabels,
    pub y_ticks: TickLabels,
    pub line_names: Vec<Vec<String>>,
    /// Whether the label of x is left to the panel below.
    pub shares_x_label: bool,
    /// What its row gives to brackets above the plotting area, and to tick labels below it; and
    /// its column to tick labels on the left.
    pub above: f64,
    pub below: f64,
    pub beside: f64,
}

/// The name of a single point, placed.
pub(super) struct PointName<'a> {
    pub tag: &'a Tag,
    pub lines: Vec<String>,
    pub area: Area,
}

impl<'a> Frame<'a> {
    pub fn new(panel: &'a Panel, letter: String, smallest_text: f64) -> Self {
        let points: Vec<Point> = panel.layers.iter().flat_map(Layer::extent).collect();
        Self {
            panel,
            letter,
            x: Ruler::new(&panel.x, points.iter().map(|point| point.0)),
            y: Ruler::new(&panel.y, points.iter().map(|point| point.1)).upright(),
            smallest_text,
            sides: [0.0; 2],
            corner: (0.0, 0.0),
            size: (0.0, 0.0),
            x_ticks: TickLabels::default(),
            y_ticks: TickLabels::default(),
            line_names: Vec::new(),
            shares_x_label: false,
            above: 0.0,
            below: 0.0,
            beside: 0.0,
        }
    }

    /// From the top left of the plotting area.
    pub fn place(&self, (x, y): Point) -> Point {
        (self.x.offset(x, self.size.0), self.size.1 - self.y.offset(y, self.size.1))
    }

    pub fn on_sheet(&self, (x, y): Point) -> Point {
        (self.corner.0 + x, self.corner.1 + y)
    }

    /// Clear of the letter.
    pub fn title_sides(&self) -> [f64; 2] {
        let letter =
            if self.letter.is_empty() { 0.0 } else { 10.0 * self.letter.len() as f64 + 8.0 };
        [self.sides[0] + letter, self.sides[1]]
    }

    pub fn title(&self) -> Vec<String> {
        let [left, right] = self.title_sides();
        wrapped(&self.panel.title, TEXT, right - left)
    }

    pub fn x_label(&self) -> Vec<String> {
        let label = if self.shares_x_label { "" } else { &self.panel.x.label };
        wrapped(label, SMALL, self.sides[1] - self.sides[0])
    }

    pub fn y_label(&self) -> Vec<String> {
        wrapped(&self.panel.y.label, SMALL, self.size.1 + 16.0)
    }

    /// Whether the names on both sides of the plot are wrapped between words alone.
    pub fn has_whole_words(&self, rooms: [f64; 2]) -> bool {
        // Such a word would be broken in a figure of one column too.
        let fits = |text: &str, room: f64| longest_word(text, SMALL).min(130.0) <= room;
        (!self.y.is_categorical || self.y.labels().all(|name| fits(name, rooms[0])))
            && self.panel.line_names.iter().all(|tag| fits(&tag.text, rooms[1]))
    }

    /// Below this width, the panel is better off in a row of fewer.
    pub fn least_width(&self) -> f64 {
        let of_layer = |layer: &Layer| match layer {
            Layer::Text(_, text, _) => {
                self.x.categories() * (longest_word(text, self.smallest_text) + 4.0)
            }
            Layer::Bar([from, to], _) if from.0 != to.0 => {
                self.x.categories() * NARROWEST_BAR / (to.0 - from.0).abs()
            }
            _ => 0.0,
        };
        let names = self.panel.point_names.iter().map(|tag| &tag.text);
        let for_names = 1.2 * widest(names, SMALL).min(LONGEST_NAME);
        let has_words = self.x.labels().any(|name| name.contains(char::is_alphabetic));
        let for_ticks = self.x.categories() * if has_words { ROW } else { 7.0 };
        let wanted = self.panel.layers.iter().map(of_layer);
        wanted.chain([for_names, for_ticks]).fold(NARROWEST_PLOT, f64::max)
    }

    /// For its categories along y, and the words in their cells.
    pub fn height_of_rows(&self) -> f64 {
        let rows = self.y.categories();
        let of_names = self.y_ticks.most_lines() * line_height(SMALL) + 3.0;
        let row = of_names.max(Annotations::tallest_text(self) + 3.0);
        (rows * row.max(if rows > 16.0 { 18.0 } else { 24.0 })).clamp(90.0, TALLEST_ROWS)
    }

    /// Grows until the label of y takes at most `lines`, and all names have a place.
    pub fn grow_for_words(&mut self, lines: usize) {
        let names = self.line_names.iter().map(|name| height_of(name, SMALL)).sum();
        let word = longest_word(&self.panel.y.label, SMALL).min(LONGEST_NAME);
        self.size.1 = self.size.1.max(names).max(word - 16.0);
        while self.y_label().len() > lines {
            self.size.1 *= 1.05;
        }
        for _ in 0..12 {
            let (names, whole) = (self.point_names(), Area::between((0.0, 0.0), self.size));
            let is_clear = |(index, own): (usize, &PointName)| {
                whole.holds(own.area)
                    && !names[..index].iter().any(|name| name.area.covers(own.area))
            };
            if names.iter().enumerate().all(is_clear) {
                break;
            }
            self.size.1 *= 1.2;
        }
    }

    pub fn point_names(&self) -> Vec<PointName<'a>> {
        let tags = || self.panel.point_names.iter().filter(|tag| is_drawn(&tag.at));
        let room = LONGEST_NAME.min(0.8 * self.size.0 - 4.0);
        let names: Vec<_> = tags().map(|tag| wrapped(&tag.text, SMALL, room)).collect();
        let size = |lines: &[String]| (widest(lines, SMALL) + 4.0, height_of(lines, SMALL) - 1.0);
        let wanted: Vec<_> =
            tags().zip(&names).map(|(tag, lines)| (self.place(tag.at), size(lines))).collect();
        let areas = scatter(&wanted, Area::between((0.0, 0.0), self.size));
        let placed = tags().zip(names).zip(areas);
        placed.map(|((tag, lines), area)| PointName { tag, lines, area }).collect()
    }
}

/// The middle of something `width` wide, as near to `wanted` as keeps it between the sides.
pub(super) fn held_within(wanted: f64, width: f64, [left, right]: [f64; 2]) -> f64 {
    wanted.min(right - width / 2.0).max(left + width / 2.0)
}
