use rand_distr::{Beta, Binomial, Distribution, Exp1, StandardNormal};
use rrbench_core::numeric::stats::median;
use rrbench_core::seed::Seed;
use rrbench_core::testing::assert_close;

use super::*;

const STUDIES: usize = 2000;

fn bootstrap(subjects: usize) -> Bootstrap {
    Bootstrap::new(subjects, &mut Seed::new(1).stream())
}

fn normal(rng: &mut Stream) -> f64 {
    StandardNormal.sample(rng)
}

/// With a mean of 1.
fn log_normal(sigma: f64, rng: &mut Stream) -> f64 {
    (sigma * normal(rng) - sigma * sigma / 2.0).exp()
}

/// The share of 40 trials that succeed, for a subject whose chance is drawn from this beta.
fn rate(a: f64, b: f64, rng: &mut Stream) -> [f64; 2] {
    let chance = Beta::new(a, b).unwrap().sample(rng);
    [Binomial::new(40, chance).unwrap().sample(rng) as f64, 40.0]
}

/// Two errors of one subject, who is easy or hard for both.
fn two_errors(sigmas: [f64; 2], rng: &mut Stream) -> [f64; 2] {
    let hardness = log_normal(0.7, rng);
    sigmas.map(|sigma| hardness * log_normal(sigma, rng))
}

type Subject = fn(&mut Stream) -> [f64; 2];
type Interval = fn(&Bootstrap, &[f64], &[f64]) -> [f64; 2];

const MEAN: Interval = Bootstrap::ratio;
const DIFFERENCE: Interval = |all, a, b| all.interval(|w| (dot(w, a) - dot(w, b)) / a.len() as f64);
const RATIO: Interval = |all, a, b| interval_of(all.each(|w| dot(w, a) / dot(w, b)));
const SHARE: Interval = |all, a, b| all.share(1.0, |w| dot(w, a) / dot(w, b));
const MEDIAN: Interval = |all, a, _| {
    let mut order: Vec<usize> = (0..a.len()).collect();
    order.sort_by(|&x, &y| a[x].total_cmp(&a[y]));
    interval_of(all.each(|weights| {
        let half = a.len() as f64 / 2.0;
        let reaching = |level: f64| {
            let mut passed = 0.0;
            let found = order.iter().find(|&&own| {
                passed += weights[own];
                passed > level
            });
            a[*found.unwrap()]
        };
        reaching(half - 1e-9).midpoint(reaching(half + 1e-9))
    }))
};

/// With `--nocapture`, this prints the table of docs/results.md.
#[test]
fn intervals_hold_in_simulated_studies() {
    // 2,000 studies measure a coverage of 95% to within 1.5 points, at three standard errors.
    // Very skewed errors are where the intervals are known to fall short.
    let (usual, skewed, very_skewed) = (93.5, 92.5, 89.0);
    let cases: [(&str, Subject, Interval, f64, f64); 13] = [
        ("mean, normal", |rng| [10.0 + 2.0 * normal(rng), 1.0], MEAN, 10.0, usual),
        ("mean, exponential", |rng| [Exp1.sample(rng), 1.0], MEAN, 1.0, usual),
        ("mean, log-normal 1", |rng| [log_normal(1.0, rng), 1.0], MEAN, 1.0, skewed),
        ("mean, log-normal 1.5", |rng| [log_normal(1.5, rng), 1.0], MEAN, 1.0, very_skewed),
        (
            "mean, log-normal 0.5, unequal subjects",
            |rng| {
                let windows = log_normal(1.0, rng);
                [windows * log_normal(0.5, rng), windows]
            },
            MEAN,
            1.0,
            skewed,
        ),
        ("median, log-normal 1", |rng| [normal(rng).exp(), 1.0], MEDIAN, 1.0, usual),
        ("ratio, alike", |rng| two_errors([0.5, 0.5], rng), RATIO, 1.0, usual),
        ("ratio, one skewed", |rng| two_errors([1.0, 0.2], rng), RATIO, 1.0, skewed),
        ("difference, normal", |rng| [normal(rng), normal(rng)], DIFFERENCE, 0.0, usual),
        (
            "difference of rates",
            |rng| [rate(7.0, 3.0, rng)[0], rate(9.0, 1.0, rng)[0]],
            DIFFERENCE,
            -8.0,
            usual,
        ),
        ("rate near 70%", |rng| rate(7.0, 3.0, rng), SHARE, 0.7, usual),
        ("rate near 90%", |rng| rate(9.0, 1.0, rng), SHARE, 0.9, usual),
        ("rate near 90%, skewed", |rng| rate(2.7, 0.3, rng), SHARE, 0.9, skewed),
    ];
    let mut short = Vec::new();
    for (name, subject, interval, truth, least) in cases {
        let coverage = [5, 10, 30].map(|subjects| {
            let (all, rng) = (bootstrap(subjects), &mut Seed::new(2).named(name).stream());
            let (mut held, mut widths) = (0, Vec::new());
            for _ in 0..STUDIES {
                let (a, b): (Vec<f64>, Vec<f64>) =
                    (0..subjects).map(|_| <(f64, f64)>::from(subject(rng))).unzip();
                let [low, high] = interval(&all, &a, &b);
                held += usize::from(low <= truth && truth <= high);
                widths.push(high - low);
            }
            (100.0 * held as f64 / STUDIES as f64, median(&mut widths))
        });
        println!("{name}: coverage and median width with 5, 10 and 30 subjects: {coverage:.2?}");
        // An interval that always holds is of no use either.
        let is_off = coverage.iter().any(|own| own.0 < least) || coverage[2].0 > 98.5;
        short.extend(is_off.then_some(name));
    }
    assert!(short.is_empty(), "{short:?}");
}

#[test]
fn a_difference_gets_students_interval() {
    // scipy.stats.ttest_1samp(range(10), 0).confidence_interval(). The resamples can only add to it.
    let values: Vec<f64> = (0..10).map(f64::from).collect();
    let [low, high] = DIFFERENCE(&bootstrap(10), &values, &[0.0; 10]);
    assert!(low <= 2.334_150 && high >= 6.665_850);
    assert_close(&[low, high], &[2.334_149, 6.665_851], 0.1);
}

#[test]
fn many_subjects_give_the_normal_interval() {
    // Values of 9 and 11 have an SD of 1, so 400 of them give a standard error of 0.05.
    let values: Vec<f64> = (0..400).map(|k| if k < 200 { 9.0 } else { 11.0 }).collect();
    let interval = bootstrap(400).ratio(&values, &[1.0; 400]);
    assert_close(&interval, &[10.0 - 0.098, 10.0 + 0.098], 0.012);
}

#[test]
fn there_is_none_unless_five_subjects_have_values() {
    for (subjects, with_values) in [(3, 3), (4, 4), (24, 4), (24, 5)] {
        let counts: Vec<f64> = (0..subjects).map(|own| f64::from(own < with_values)).collect();
        let sums: Vec<f64> = (0..subjects).map(|own| counts[own] / (2 + own) as f64).collect();
        for interval in [MEAN, RATIO, SHARE] {
            let [low, high] = interval(&bootstrap(subjects), &sums, &counts);
            assert_eq!(low < high, with_values == 5);
        }
    }
}

#[test]
fn a_rate_of_all_is_not_called_certain_and_an_error_of_none_stays_none() {
    // scipy.stats.binomtest(10, 10).proportion_ci()
    assert_close(&SHARE(&bootstrap(10), &[7.0; 10], &[7.0; 10]), &[0.691_503, 1.0], 1e-6);
    assert_eq!(bootstrap(10).ratio(&[0.0; 10], &[7.0; 10]), [0.0; 2]);
}
