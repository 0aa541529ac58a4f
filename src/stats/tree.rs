//! Exact decision trees on features that are sorted once. A split partitions every sorted list
//! in place, so a level of a tree costs one pass over the data and no sort.

use std::ops::Range;

use rand::RngExt;
use rrbench_core::seed::Stream;

/// scikit-learn's names.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Hyperparameters {
    pub trees: usize,
    pub max_features: f64,
    pub min_samples_split: usize,
    pub min_samples_leaf: usize,
}

impl Hyperparameters {
    pub fn features_to_try(&self, width: usize) -> usize {
        ((self.max_features * width as f64) as usize).max(1)
    }
}

/// A row goes to `left` if its `feature` is at most `threshold`, and else to `left + 1`. A leaf
/// sends every row to itself, so that several rows can descend in step without a branch.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Node {
    feature: u32,
    threshold: f32,
    left: u32,
    is_positive: bool,
}

impl Node {
    fn leaf(index: usize, weight: Weight) -> Self {
        Self {
            feature: 0,
            threshold: f32::INFINITY,
            left: index as u32,
            is_positive: weight.positive() > weight.negative(),
        }
    }
}

/// The training rows, by feature.
pub(super) struct Presorted {
    columns: Vec<Vec<f32>>,
    /// For each feature, the rows by rising value.
    orders: Vec<Vec<u32>>,
    labels: Vec<bool>,
    /// `k ln k`: the entropy of a node, times its weight, is three of these.
    k_ln_k: Vec<f32>,
}

impl Presorted {
    pub fn new(rows: &[f32], width: usize, labels: Vec<bool>) -> Self {
        let columns: Vec<Vec<f32>> = (0..width)
            .map(|feature| rows[feature..].iter().step_by(width).copied().collect())
            .collect();
        let order = |column: &Vec<f32>| {
            let mut order: Vec<u32> = (0..column.len() as u32).collect();
            order.sort_by(|&a, &b| column[a as usize].total_cmp(&column[b as usize]));
            order
        };
        let k_ln_k =
            (0..=labels.len()).map(|k| (k as f64 * (k.max(1) as f64).ln()) as f32).collect();
        Self { orders: columns.iter().map(order).collect(), columns, labels, k_ln_k }
    }

    #[inline]
    fn entropy(&self, weight: Weight) -> f32 {
        let (positive, negative) = (weight.positive(), weight.negative());
        self.k_ln_k[positive + negative] - self.k_ln_k[positive] - self.k_ln_k[negative]
    }

    #[inline]
    fn entropy_of_cut(&self, total: Weight, left: Weight) -> f32 {
        self.entropy(left) + self.entropy(Weight(total.0 - left.0))
    }

    /// A bound on every cut that moves part of `added` to the `left`. Entropy is concave in the two
    /// counts, so it is least where none or all of each class has moved.
    #[inline]
    fn least_entropy(&self, total: Weight, left: Weight, added: Weight) -> f32 {
        let negative = added.negative() as u64;
        let [none, one, other, both] = [0, negative, added.0 - negative, added.0]
            .map(|moved| self.entropy_of_cut(total, Weight(left.0 + moved)));
        none.min(one).min(other.min(both))
    }
}

/// Bootstrap counts of both classes in one word, so that one addition updates both.
#[derive(Debug, Clone, Copy, Default)]
struct Weight(u64);

impl Weight {
    fn positive(self) -> usize {
        (self.0 >> 32) as usize
    }

    fn negative(self) -> usize {
        self.0 as u32 as usize
    }
}

#[derive(Debug, Clone, Copy)]
struct Cut {
    feature: usize,
    /// How many of the node's rows go left, and their weight.
    rows: usize,
    weight: Weight,
    entropy: f32,
}

/// The buffers for growing one tree after another.
#[derive(Default)]
pub(super) struct Grower {
    weights: Vec<Weight>,
    /// For each feature, the rows of the bootstrap sample. A node is the same range of each.
    lists: Vec<Vec<u32>>,
    features: Vec<usize>,
    goes_left: Vec<bool>,
    spare: Vec<u32>,
}

impl Grower {
    pub fn grow(
        &mut self,
        data: &Presorted,
        shape: Hyperparameters,
        rng: &mut Stream,
    ) -> Vec<Node> {
        let total = self.resample(data, rng);
        let can_split = |rows: &Range<usize>, weight: Weight| {
            rows.len() >= shape.min_samples_split && weight.positive() > 0 && weight.negative() > 0
        };
        let mut nodes = vec![Node::leaf(0, total)];
        let mut open = vec![(0, 0..self.lists[0].len(), total)];
        open.retain(|(_, rows, weight)| can_split(rows, *weight));
        while let Some((index, rows, weight)) = open.pop() {
            let Some(cut) = self.best_cut(data, shape, rows.clone(), weight, rng) else { continue };
            let middle = rows.start + cut.rows;
            let value = |position: usize| {
                data.columns[cut.feature][self.lists[cut.feature][position] as usize]
            };
            let (below, above) = (value(middle - 1), value(middle));
            let threshold =
                Some(below.midpoint(above)).filter(|&halfway| halfway < above).unwrap_or(below);
            nodes[index] = Node {
                feature: cut.feature as u32,
                threshold,
                left: nodes.len() as u32,
                is_positive: false,
            };
            let sides = [
                (rows.start..middle, cut.weight),
                (middle..rows.end, Weight(weight.0 - cut.weight.0)),
            ];
            let is_open = sides.each_ref().map(|(rows, weight)| can_split(rows, *weight));
            for ((rows, weight), is_open) in sides.into_iter().zip(is_open) {
                if is_open {
                    open.push((nodes.len(), rows, weight));
                }
                nodes.push(Node::leaf(nodes.len(), weight));
            }
            if is_open.contains(&true) {
                self.partition(rows, cut, is_open);
            }
        }
        nodes
    }

    /// Draws the bootstrap sample, and returns its weight.
    fn resample(&mut self, data: &Presorted, rng: &mut Stream) -> Weight {
        let n = data.labels.len();
        self.weights.clear();
        self.weights.resize(n, Weight(0));
        for _ in 0..n {
            let row = rng.random_range(0..n);
            self.weights[row].0 += if data.labels[row] { 1 << 32 } else { 1 };
        }
        self.lists.resize(data.orders.len(), Vec::new());
        for (list, order) in self.lists.iter_mut().zip(&data.orders) {
            list.resize(n, 0);
            let mut kept = 0;
            for &row in order {
                list[kept] = row;
                kept += usize::from(self.weights[row as usize].0 != 0);
            }
            list.truncate(kept);
        }
        self.features.clear();
        self.features.extend(0..data.orders.len());
        self.goes_left.resize(n, false);
        self.spare.resize(n, 0);
        Weight(self.weights.iter().map(|weight| weight.0).sum())
    }

    /// As in scikit-learn, the search goes past `max_features` if it has found no cut by then.
    fn best_cut(
        &mut self,
        data: &Presorted,
        shape: Hyperparameters,
        rows: Range<usize>,
        total: Weight,
        rng: &mut Stream,
    ) -> Option<Cut> {
        /// Rows that one bound can rule out together.
        const BLOCK: usize = 16;
        let (width, weights) = (self.features.len(), self.weights.as_slice());
        let rounding = 1e-6 * data.k_ln_k[total.positive() + total.negative()];
        let mut best = Cut { feature: 0, rows: 0, weight: Weight(0), entropy: f32::INFINITY };
        for tried in 0..width {
            if best.entropy <= 0.0 || (tried >= shape.features_to_try(width) && best.rows > 0) {
                break;
            }
            self.features.swap(tried, rng.random_range(tried..width));
            let feature = self.features[tried];
            let (list, column) = (&self.lists[feature][rows.clone()], &data.columns[feature]);
            let cuts = &list[..list.len().saturating_sub(shape.min_samples_leaf)];
            let mut left = Weight(0);
            for (index, block) in cuts.chunks(BLOCK).enumerate() {
                if block.len() > BLOCK / 2 {
                    let added = Weight(block.iter().map(|&row| weights[row as usize].0).sum());
                    if data.least_entropy(total, left, added) > best.entropy + rounding {
                        left.0 += added.0;
                        continue;
                    }
                }
                for (position, &row) in (index * BLOCK..).zip(block) {
                    left.0 += weights[row as usize].0;
                    let entropy = data.entropy_of_cut(total, left);
                    if entropy < best.entropy
                        && position + 1 >= shape.min_samples_leaf
                        && column[row as usize] < column[list[position + 1] as usize]
                    {
                        best = Cut { feature, rows: position + 1, weight: left, entropy };
                    }
                }
            }
        }
        (best.rows > 0).then_some(best)
    }

    /// Only a side that `is_open` is read again. Most cuts peel off a leaf, which need not be kept.
    fn partition(&mut self, rows: Range<usize>, cut: Cut, is_open: [bool; 2]) {
        for (position, &row) in self.lists[cut.feature][rows.clone()].iter().enumerate() {
            self.goes_left[row as usize] = position < cut.rows;
        }
        let (goes_left, spare) = (self.goes_left.as_slice(), &mut self.spare[..rows.len()]);
        for list in &mut self.lists {
            let list = &mut list[rows.clone()];
            // Each row is written whichever way it goes: a branch would be wrong half the time.
            if is_open == [false, true] {
                let mut right = list.len();
                for position in (0..list.len()).rev() {
                    let row = list[position];
                    list[right - 1] = row;
                    right -= usize::from(!goes_left[row as usize]);
                }
            } else if is_open == [true, false] {
                let mut left = 0;
                for position in 0..list.len() {
                    let row = list[position];
                    list[left] = row;
                    left += usize::from(goes_left[row as usize]);
                }
            } else {
                let mut left = 0;
                for position in 0..list.len() {
                    let row = list[position];
                    (list[left], spare[position - left]) = (row, row);
                    left += usize::from(goes_left[row as usize]);
                }
                let right = list.len() - left;
                list[left..].copy_from_slice(&spare[..right]);
            }
        }
    }
}

/// Whether most trees call each row positive. A row stops descending once its vote is decided.
pub(super) fn majority(trees: &[Vec<Node>], rows: &[f32], width: usize) -> Vec<bool> {
    const ABREAST: usize = 8;
    let mut votes = vec![0; rows.len() / width];
    let mut undecided: Vec<usize> = (0..votes.len()).collect();
    for (counted, tree) in trees.iter().enumerate() {
        for group in undecided.chunks(ABREAST) {
            let starts: [usize; ABREAST] =
                std::array::from_fn(|lane| width * group[lane.min(group.len() - 1)]);
            let mut at = [0u32; ABREAST];
            loop {
                let mut moved = 0;
                for (at, start) in at.iter_mut().zip(starts) {
                    let node = tree[*at as usize];
                    let next =
                        node.left + u32::from(rows[start + node.feature as usize] > node.threshold);
                    moved |= next ^ *at;
                    *at = next;
                }
                if moved == 0 {
                    break;
                }
            }
            group.iter().zip(at).for_each(|(&row, leaf)| {
                votes[row] += usize::from(tree[leaf as usize].is_positive)
            });
        }
        let to_come = trees.len() - counted - 1;
        undecided.retain(|&row| {
            2 * votes[row] <= trees.len() && 2 * (votes[row] + to_come) > trees.len()
        });
    }
    votes.into_iter().map(|votes| 2 * votes > trees.len()).collect()
}
