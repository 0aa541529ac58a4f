//! The labels along an axis: wrapped, turned or thinned until they are clear of each other.

use super::axis::Ruler;
use super::font::{SMALL, height_of, line_height, longest_word, widest, wrapped};

/// The least distance between two lines of different labels.
pub(super) const ROW: f64 = SMALL + 1.5;

/// A longer name of a category is wrapped, whatever room there is.
pub(super) const LONGEST_LABEL: f64 = 300.0;

/// The lines at each tick that keeps its label.
#[derive(Default)]
pub(super) struct TickLabels {
    pub labels: Vec<(f64, Vec<String>)>,
    pub is_turned: bool,
}

impl TickLabels {
    /// Along x. Names are turned if `must_turn`, or if they do not fit side by side.
    pub fn below(ruler: &Ruler, length: f64, must_turn: bool) -> Self {
        let slot = length / ruler.categories().max(1.0);
        let level =
            |labels: Self| labels.thinned(ruler, length, |lines| widest(lines, SMALL) + 5.0);
        let are_numbers = ruler.labels().all(|name| name.replace('−', "-").parse::<f64>().is_ok());
        if !ruler.is_categorical || are_numbers {
            return level(Self::wrapped(ruler, f64::INFINITY));
        }
        let side_by_side = Self::wrapped(ruler, slot - 5.0);
        let is_whole = ruler.labels().all(|name| longest_word(name, SMALL) <= slot - 5.0);
        if !must_turn && is_whole && side_by_side.most_lines() <= 3.0 {
            return side_by_side;
        }
        let word = ruler.labels().map(|name| longest_word(name, SMALL)).fold(0.0, f64::max);
        let turned = [90.0, 140.0, 200.0]
            .into_iter()
            .filter(|&room| room >= word)
            .map(|room| Self::wrapped(ruler, room))
            .find(|labels| labels.most_lines() * line_height(SMALL) + 5.0 <= slot)
            .unwrap_or_else(|| Self::wrapped(ruler, LONGEST_LABEL));
        Self { is_turned: true, ..turned.in_rows(ruler, length) }
    }

    pub fn wrapped(ruler: &Ruler, room: f64) -> Self {
        let room = if ruler.is_categorical { room } else { f64::INFINITY };
        let labels = ruler.ticks.iter().map(|(tick, text)| (*tick, wrapped(text, SMALL, room)));
        Self { labels: labels.collect(), is_turned: false }
    }

    /// Thinned, for labels that lie across their axis.
    pub fn in_rows(self, ruler: &Ruler, length: f64) -> Self {
        self.thinned(ruler, length, |lines| height_of(lines, SMALL) - line_height(SMALL) + ROW)
    }

    pub fn most_lines(&self) -> f64 {
        self.labels.iter().map(|label| label.1.len()).fold(1, usize::max) as f64
    }

    pub fn widest(&self) -> f64 {
        widest(self.labels.iter().flat_map(|label| &label.1), SMALL)
    }

    /// How far they reach below the x axis.
    pub fn depth(&self) -> f64 {
        if self.is_turned {
            self.widest() + 10.0
        } else {
            self.most_lines() * line_height(SMALL) + 7.0
        }
    }

    /// Keeps every second label, or third, where ticks are evenly spaced; otherwise each that
    /// clears the one before. `extent` is what a label takes along the axis.
    fn thinned(mut self, ruler: &Ruler, length: f64, extent: impl Fn(&[String]) -> f64) -> Self {
        let places: Vec<(f64, f64)> = (self.labels.iter())
            .map(|(tick, lines)| (ruler.offset(*tick, length), extent(lines) / 2.0))
            .collect();
        let are_clear = |a: (f64, f64), b: (f64, f64)| (a.0 - b.0).abs() + 0.15 >= a.1 + b.1;
        let is_even = places.windows(3).all(|p| (p[0].0 + p[2].0 - 2.0 * p[1].0).abs() < 0.5);
        let zero = self.labels.iter().position(|label| label.0 == 0.0).unwrap_or(0);
        let mut kept: Vec<usize> = Vec::new();
        if is_even {
            let every = |step: usize| (zero % step..places.len()).step_by(step).collect();
            let fits =
                |own: &Vec<usize>| own.windows(2).all(|k| are_clear(places[k[0]], places[k[1]]));
            kept = (1..=places.len()).map(every).find(fits).unwrap_or_default();
        } else {
            for (index, &place) in places.iter().enumerate() {
                if kept.last().is_none_or(|&last| are_clear(places[last], place)) {
                    kept.push(index);
                }
            }
        }
        self.labels =
            kept.into_iter().map(|index| std::mem::take(&mut self.labels[index])).collect();
        self
    }
}
