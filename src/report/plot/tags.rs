//! Places for the names that stand beside lines and points, so that none covers another.

use super::Point;

/// The heights nearest to `wanted`, in the least-squares sense, at which names of these `sizes`
/// are apart and within the bounds. Their order stays.
pub(super) fn spread(wanted: &[f64], sizes: &[f64], [top, bottom]: [f64; 2]) -> Vec<f64> {
    let mut order: Vec<usize> = (0..wanted.len()).collect();
    order.sort_by(|&a, &b| wanted[a].total_cmp(&wanted[b]));
    let (mut gaps, mut total) = (Vec::new(), 0.0);
    for &index in &order {
        gaps.push(total + sizes[index] / 2.0);
        total += sizes[index];
    }
    // With the gaps taken out this is isotonic regression: pool neighbours that are out of order.
    let mut pools: Vec<(f64, usize)> = Vec::new();
    for (rank, &index) in order.iter().enumerate() {
        let (mut sum, mut count) = (wanted[index] - gaps[rank], 1);
        while let Some((before, many)) =
            pools.pop_if(|&mut (before, many)| before / many as f64 > sum / count as f64)
        {
            (sum, count) = (sum + before, count + many);
        }
        pools.push((sum, count));
    }
    let lowest = bottom - total;
    let levels = pools.iter().flat_map(|&(sum, count)| vec![sum / count as f64; count]);
    let mut placed = vec![0.0; wanted.len()];
    for ((rank, &index), level) in order.iter().enumerate().zip(levels) {
        placed[index] = level.min(lowest).max(top) + gaps[rank];
    }
    placed
}

/// An upright rectangle.
#[derive(Debug, Clone, Copy)]
pub(super) struct Area {
    pub centre: Point,
    pub size: Point,
}

impl Area {
    pub fn between(from: Point, to: Point) -> Self {
        let centre = (from.0.midpoint(to.0), from.1.midpoint(to.1));
        Self { centre, size: ((to.0 - from.0).abs(), (to.1 - from.1).abs()) }
    }

    pub fn top(self) -> f64 {
        self.centre.1 - self.size.1 / 2.0
    }

    pub fn covers(self, other: Self) -> bool {
        self.overlap(other) > 0.5
    }

    pub fn holds(self, other: Self) -> bool {
        self.overlap(other) > other.size.0 * other.size.1 - 1.0
    }

    fn overlap(self, other: Self) -> f64 {
        let along = |a: f64, b: f64, first: f64, second: f64| {
            ((first + second) / 2.0 - (a - b).abs()).clamp(0.0, first.min(second))
        };
        along(self.centre.0, other.centre.0, self.size.0, other.size.0)
            * along(self.centre.1, other.centre.1, self.size.1, other.size.1)
    }

    /// Its point that is closest to `(x, y)`.
    pub fn nearest(self, (x, y): Point) -> Point {
        let within = |value: f64, centre: f64, size: f64| {
            value.max(centre - size / 2.0).min(centre + size / 2.0)
        };
        (within(x, self.centre.0, self.size.0), within(y, self.centre.1, self.size.1))
    }
}

/// For each point and the size of its name, the nearest free place inside `frame`; failing that,
/// the one that covers least.
pub(super) fn scatter(names: &[(Point, Point)], frame: Area) -> Vec<Area> {
    const MARKER: Point = (11.0, 11.0);
    // Right and left come first, as they read best.
    const SIXTEENTHS: [u8; 16] = [0, 8, 12, 4, 15, 1, 9, 7, 14, 2, 10, 6, 13, 3, 11, 5];
    let mut taken: Vec<Area> =
        names.iter().map(|&(centre, _)| Area { centre, size: MARKER }).collect();
    let rings = (frame.size.0.max(frame.size.1) / 11.0).clamp(14.0, 60.0) as u8;
    for &((x, y), size) in names {
        let candidates = (0..rings).flat_map(|ring| {
            SIXTEENTHS.map(|sixteenth| {
                let (sine, cosine) = (f64::from(sixteenth) * std::f64::consts::FRAC_PI_8).sin_cos();
                let distance = 7.0 + 11.0 * f64::from(ring);
                let out = |share: f64, side: f64| {
                    distance * share + (3.0 * share).clamp(-1.0, 1.0) * side / 2.0
                };
                Area { centre: (x + out(cosine, size.0), y + out(sine, size.1)), size }
            })
        });
        let covered = |area: &Area| {
            let outside = size.0 * size.1 - area.overlap(frame);
            (outside + taken.iter().map(|other| area.overlap(*other)).sum::<f64>()).round() as u64
        };
        let free = candidates.clone().find(|area| covered(area) == 0);
        taken.extend(free.or_else(|| candidates.min_by_key(covered)));
    }
    taken.split_off(names.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_of_lines_part_evenly_and_stay_in_the_frame() {
        assert_eq!(spread(&[51.0, 10.0, 49.0], &[10.0; 3], [0.0, 100.0]), [55.0, 10.0, 45.0]);
        assert_eq!(spread(&[100.0; 3], &[10.0, 20.0, 10.0], [0.0, 105.0]), [70.0, 85.0, 100.0]);
    }

    #[test]
    fn names_of_points_in_a_heap_cover_nothing() {
        let frame = Area { centre: (200.0, 150.0), size: (400.0, 300.0) };
        let names: Vec<_> =
            (0..10).map(|k| ((390.0, 150.0 + f64::from(k)), (60.0, 14.0))).collect();
        let placed = scatter(&names, frame);
        for (index, area) in placed.iter().enumerate() {
            assert!(area.overlap(frame) > 60.0 * 14.0 - 1.0);
            assert!(placed[..index].iter().all(|other| other.overlap(*area) < 1.0));
        }
    }
}
