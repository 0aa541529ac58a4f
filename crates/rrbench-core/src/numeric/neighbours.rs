//! For each point, how many lie within a distance of it in all three coordinates.

use std::ops::Range;

/// Up to this many points, comparing those that are near in one coordinate is the quicker way.
const FEW: usize = 6000;

/// Each point counts itself. Many points take a time of n log² n.
pub(crate) fn count_within(points: &[[f64; 3]], distance: f64) -> Vec<u32> {
    if points.len() <= FEW { by_comparing(points, distance) } else { by_layers(points, distance) }
}

/// The points in the order of one coordinate, and for each of those the places of the near ones.
fn sorted(points: &[[f64; 3]], axis: usize, distance: f64) -> (Vec<usize>, Vec<Range<usize>>) {
    let mut order: Vec<(f64, usize)> = points.iter().map(|point| point[axis]).zip(0..).collect();
    order.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let (mut start, mut end) = (0, 0);
    let near = |&(own, _): &(f64, usize)| {
        start += order[start..].iter().take_while(|other| own - other.0 > distance).count();
        end += order[end..].iter().take_while(|other| other.0 - own <= distance).count();
        start..end
    };
    let ranges = order.iter().map(near).collect();
    (order.into_iter().map(|(_, index)| index).collect(), ranges)
}

fn by_comparing(points: &[[f64; 3]], distance: f64) -> Vec<u32> {
    let (order, near) = sorted(points, 0, distance);
    let [ys, zs] =
        [1, 2].map(|axis| order.iter().map(|&index| points[index][axis]).collect::<Vec<f64>>());
    let mut counts = vec![0; points.len()];
    for (place, (index, near)) in order.into_iter().zip(near).enumerate() {
        let is_near = |(y, z): (&f64, &f64)| {
            ((y - ys[place]).abs() <= distance) & ((z - zs[place]).abs() <= distance)
        };
        counts[index] =
            ys[near.clone()].iter().zip(&zs[near]).map(|other| u32::from(is_near(other))).sum();
    }
    counts
}

/// The range of each point in x is cut into aligned blocks, at most two of each size. Within a
/// block, a sweep along y adds the points to a Fenwick tree over z.
fn by_layers(points: &[[f64; 3]], distance: f64) -> Vec<u32> {
    let n = points.len();
    let [(_, x), (by_y, y), (_, z)] = [0, 1, 2].map(|axis| {
        let (order, near) = sorted(points, axis, distance);
        let mut places = vec![(0, 0..0); n];
        order
            .iter()
            .zip(near)
            .enumerate()
            .for_each(|(place, (&index, near))| places[index] = (place, near));
        (order, places)
    });
    let (mut counts, mut tree) = (vec![0; n], Fenwick(vec![0; n + 1]));
    let mut rests: Vec<Range<usize>> = x.iter().map(|(_, near)| near.clone()).collect();
    for level in 0..=n.ilog2() {
        let (mut members, mut askers) =
            (vec![Vec::new(); (n >> level) + 1], vec![Vec::new(); (n >> level) + 1]);
        for &index in &by_y {
            members[x[index].0 >> level].push(index);
            let rest = &mut rests[index];
            if rest.start < rest.end && rest.start % 2 == 1 {
                askers[rest.start].push(index);
                rest.start += 1;
            }
            if rest.start < rest.end && rest.end % 2 == 1 {
                askers[rest.end - 1].push(index);
            }
            *rest = rest.start / 2..rest.end / 2;
        }
        for (members, askers) in members.iter().zip(&askers) {
            // The ranges in y move up with their points, so the tree holds a sliding window.
            let (mut first, mut end) = (0, 0);
            for &asker in askers {
                for &member in
                    members[end..].iter().take_while(|&&member| y[member].0 < y[asker].1.end)
                {
                    tree.add(z[member].0, 1);
                    end += 1;
                }
                for &member in
                    members[first..end].iter().take_while(|&&member| y[member].0 < y[asker].1.start)
                {
                    tree.add(z[member].0, -1);
                    first += 1;
                }
                counts[asker] += tree.below(z[asker].1.end).abs_diff(tree.below(z[asker].1.start));
            }
            members[first..end].iter().for_each(|&member| tree.add(z[member].0, -1));
        }
    }
    counts
}

struct Fenwick(Vec<i32>);

impl Fenwick {
    fn add(&mut self, place: usize, amount: i32) {
        let mut node = place + 1;
        while node < self.0.len() {
            self.0[node] += amount;
            node += node & node.wrapping_neg();
        }
    }

    fn below(&self, mut node: usize) -> i32 {
        let mut sum = 0;
        while node > 0 {
            sum += self.0[node];
            node &= node - 1;
        }
        sum
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_ways_agree_with_comparing_every_pair() {
        for count in [1, 2, 256, 700] {
            let points: Vec<[f64; 3]> = (0..count)
                .map(|k: u32| [k * k % 23, k * 7 % 19, k * k * k % 13].map(f64::from))
                .collect();
            let is_near =
                |a: &[f64; 3], b: &[f64; 3]| (0..3).all(|axis| (a[axis] - b[axis]).abs() <= 3.0);
            let plain: Vec<u32> = points
                .iter()
                .map(|a| points.iter().filter(|b| is_near(a, b)).count() as u32)
                .collect();
            assert_eq!(
                [by_comparing(&points, 3.0), by_layers(&points, 3.0)],
                [plain.clone(), plain]
            );
        }
    }
}
