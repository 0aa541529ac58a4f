//! What must hold for every registered corrector, whatever the series.

use std::path::Path;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::seed::Seed;
use crate::series::Interval;
use crate::settings::Map;
use crate::testing::resting_series;

/// `command` has no default program; its own tests cover it.
fn correctors() -> impl Iterator<Item = (&'static str, Box<dyn Corrector>)> {
    let entries =
        REGISTRY.iter().filter(|entry| entry.name != "command" && entry.name != "function");
    entries.map(|entry| {
        // More draws would only repeat the same steps.
        let has_draws = (entry.defaults)().contains_key("draws");
        let given: Map = has_draws.then(|| ("draws".to_owned(), 5.into())).into_iter().collect();
        (entry.name, (entry.build)(&given, Path::new(".")).unwrap().instance)
    })
}

fn hostile_series() -> impl Strategy<Value = RrSeries> {
    let duration = || {
        prop_oneof![
            12 => 0.7..0.9,
            3 => Just(0.8),
            2 => 1e-5..0.35,
            2 => 1.2..4.0,
            1 => 4.0..1e5,
        ]
    };
    let gap = || prop_oneof![10 => Just(0.0), 1 => 1e-5..3.0, 1 => 3.0..1e5];
    let steps = prop_oneof![
        prop::collection::vec((gap(), duration()), 0..6),
        prop::collection::vec((gap(), duration()), 0..150),
        (duration(), 0..80usize).prop_map(|(constant, n)| vec![(0.0, constant); n]),
    ];
    steps.prop_map(|steps| {
        let mut end = 0.0;
        let intervals = steps.into_iter().map(|(gap, duration)| {
            end += gap + duration;
            Interval::measured(end, duration)
        });
        RrSeries::new(intervals.collect()).unwrap()
    })
}

fn is_finite_and_increasing(times: &[f64]) -> bool {
    times.iter().all(|time| time.is_finite()) && times.windows(2).all(|pair| pair[0] < pair[1])
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 300,
        rng_seed: RngSeed::Fixed(2022),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn output_is_finite_increasing_and_repeatable(series in hostile_series(), seed: u64) {
        for (name, corrector) in correctors() {
            let run = || corrector.correct(Input::blind(&series), &mut Seed::new(seed).stream());
            let [result, again] = [run(), run()].map(|result| result.map_err(|e| e.to_string()));
            prop_assert_eq!(&result, &again, "{} is not repeatable", name);
            let output = match result {
                Ok(correction) => correction.output,
                Err(failure) => {
                    // A method may decline a series, but never by building a broken one.
                    prop_assert!(!failure.contains("not a series"), "{}: {}", name, failure);
                    continue;
                }
            };
            prop_assert_eq!(output.draws().is_empty(), !corrector.gives_intervals());
            for draw in output.draws() {
                prop_assert!(is_finite_and_increasing(&draw.beats()), "{}", name);
                prop_assert!(draw.len() <= 1000 * series.len(), "{} filled without limit", name);
            }
            match &output {
                Output::Joined { series, recorded_at } => {
                    prop_assert_eq!(series.len(), recorded_at.len());
                    prop_assert!(is_finite_and_increasing(recorded_at), "{}", name);
                }
                Output::BeatCount { times, counts } => {
                    prop_assert!(is_finite_and_increasing(times) && is_finite_and_increasing(counts));
                }
                _ => {}
            }
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 60,
        rng_seed: RngSeed::Fixed(2022),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn retimed_draws_are_series_of_the_same_stretch(series in hostile_series(), seed: u64) {
        let series = series.optical();
        for (_, corrector) in correctors().filter(|(_, corrector)| corrector.retimes()) {
            let correction = corrector.correct(Input::blind(&series), &mut Seed::new(seed).stream());
            for draw in correction.unwrap().output.draws().iter().filter(|draw| !draw.is_empty()) {
                prop_assert!(draw.span().start > series.span().start - 1e-5 && draw.span().end < series.span().end + 1e-5);
            }
        }
    }
}

#[test]
fn an_ordinary_series_is_never_declined() {
    let series = resting_series(200).keeping(|index| index != 120);
    for (name, corrector) in correctors() {
        let result = corrector.correct(Input::blind(&series), &mut Seed::new(1).stream());
        assert!(result.is_ok(), "{name}: {result:?}");
    }
}
