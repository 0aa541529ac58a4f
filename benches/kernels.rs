//! The inner loops, on one five-minute window. Run: cargo bench

use std::hint::black_box;

use criterion::{Criterion, criterion_group, criterion_main};
use rand::{RngExt, SeedableRng};
use rrbench::{Features, Method, RrSeries};

/// 75 bpm with breathing, Mayer waves and noise, less the share `loss` of its beats.
fn window(loss: f64) -> RrSeries {
    let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    let (mut time, mut beats) = (0.0f64, vec![0.0]);
    while time < 300.0 {
        time += 0.8
            + 0.03 * (0.63 * time).sin()
            + 0.02 * (1.57 * time).sin()
            + rng.random_range(-0.015..0.015);
        beats.extend((!rng.random_bool(loss)).then_some(time));
    }
    RrSeries::from_beats(&beats).expect("the beats rise")
}

fn features(criterion: &mut Criterion) {
    let clean = window(0.0);
    for names in [
        &["rmssd", "sdnn"][..],
        &["sd1", "sd2"],
        &["lf"],
        &["lf_wavelet"],
        &["lf_ar"],
        &["lf_lomb"],
        &["lf_ipfm"],
    ] {
        let mut features = Features::new(names).expect("the names are known");
        criterion.bench_function(&format!("features/{}", names.join("+")), |bencher| {
            bencher.iter(|| features.of(black_box(clean.intervals())));
        });
    }
}

fn correctors(criterion: &mut Criterion) {
    let damaged = window(0.15);
    for name in
        ["linear", "spline", "dvc", "lwpls", "gap-hermite", "outlier", "lipponen", "posterior"]
    {
        let method = Method::new(name, "").expect("the name is known");
        criterion.bench_function(&format!("correct/{name}"), |bencher| {
            bencher.iter(|| method.correct(black_box(&damaged), 1));
        });
    }
}

criterion_group!(kernels, features, correctors);
criterion_main!(kernels);
