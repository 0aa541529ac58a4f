//! The ranking, the leaderboard and `rivals`, on errors that are given outright.

use std::ops::Range;

use rrbench_core::correct::Correction;
use rrbench_core::error::Result;
use rrbench_core::seed::Seed;
use rrbench_core::series::RrSeries;
use rrbench_core::testing::{assert_close, series_ms};

use super::leaderboard::Leaderboard;
use super::rivals::Rivals;
use crate::dataset::SubjectRecording;
use crate::experiment::{
    Condition, CorrectionTotals, Design, FailureCount, Measure, Role, Statistic, StoredColumn,
    Study, StudyMethod, TrialWindow, Trials,
};
use crate::score::{Score, score_all};
use crate::table::Table;

const FAILS: f64 = f64::NAN;
const METHODS: [&str; 3] = ["posterior", "b", "c"];

/// For each condition: its degradation, and each method's error in %. The truth is 100, and each
/// subject's error is the given one times its factor. Only `clean` is undamaged.
struct Given<'a> {
    errors: &'a [(&'a str, [f64; 3])],
    factors: [[f64; 6]; 3],
    statistic: Statistic,
    /// Whether a trial without a value is a breakdown. If not, it was declined.
    breaks_down: bool,
}

impl Trials for Given<'_> {
    fn read(
        &self,
        at: usize,
        method: usize,
        column: StoredColumn,
        _: Range<usize>,
    ) -> Result<Vec<f64>> {
        let values = self.factors[method].map(|factor| 100.0 + factor * self.errors[at].1[method]);
        let mut outcomes = Vec::new();
        for value in values {
            let broke_down = f64::from(self.breaks_down && value.is_nan());
            CorrectionTotals { broke_down, ..Default::default() }.pack(&mut outcomes);
        }
        Ok(if column == StoredColumn::Outcomes { outcomes } else { values.into() })
    }

    fn failures(&self, _: usize, _: usize) -> Result<Vec<FailureCount>> {
        Ok(Vec::new())
    }

    fn is_undamaged(&self, condition: usize, _: usize) -> bool {
        self.errors[condition].0 == "clean"
    }

    fn damaged(&self, _: usize, _: usize, _: usize) -> Option<RrSeries> {
        None
    }

    fn replay(&self, _: usize, _: usize, _: usize) -> Option<(RrSeries, Correction)> {
        None
    }
}

impl<'a> Given<'a> {
    fn new(errors: &'a [(&'a str, [f64; 3])]) -> Self {
        Self { errors, factors: [[1.0; 6]; 3], statistic: Statistic::Median, breaks_down: false }
    }

    fn score(&self) -> Scored {
        let method = |label: &str| StudyMethod {
            label: label.into(),
            name: label.into(),
            role: Role::Main,
            knows_positions: false,
            is_causal: false,
            parameters: Default::default(),
            most_repeats: None,
            detector: None,
            is_calibrated: false,
            measures: vec![0],
        };
        let conditions = self.errors.iter().zip(0..).map(|((name, _), level)| Condition {
            degradation: name.to_string(),
            level: f64::from(level),
        });
        let design = Design {
            seed: Seed::new(1),
            statistic: self.statistic,
            conditions: conditions.collect(),
            methods: METHODS.map(method).into(),
            measures: vec![Measure::named("rmssd").unwrap()],
        };
        let (everyone, series) = ([0, 1, 2, 3, 4, 5], series_ms(&[800.0]));
        let study = Study {
            design: &design,
            dataset: "given",
            is_synthetic: true,
            repeats: 1,
            states: &[],
            subjects: &everyone.map(|subject| subject.to_string()),
            recordings: &everyone.map(|_| SubjectRecording::new("", "", "", series.clone())),
            subject_of: &everyone,
            windows: &everyone.map(|recording| TrialWindow { recording, span: series.span() }),
            reference: &[vec![100.0; 6]],
            trials: self,
        };
        let scores: [&dyn Score; 2] = [&Leaderboard {}, &Rivals::default()];
        Scored(score_all(&study, scores.into_iter()).unwrap().into_tables())
    }
}

struct Scored(Vec<(&'static str, Table)>);

impl Scored {
    /// Some columns of the rows, with spaces between the cells and `-` for an empty one.
    fn rows(&self, table: &str, columns: &str) -> Vec<String> {
        let (_, table) = self.0.iter().find(|(name, _)| *name == table).unwrap();
        assert!(columns.split(' ').all(|column| table.has(column)));
        let cell = |text: String| if text.is_empty() { "-".to_owned() } else { text };
        let line = |row: crate::table::Row| {
            columns.split(' ').map(|column| cell(row.text(column))).collect::<Vec<_>>().join(" ")
        };
        table.rows().map(line).collect()
    }
}

/// The three cells of `loss` and `burst` count.
const STUDY: [(&str, [f64; 3]); 5] = [
    ("clean", [0.5, 3.0, 0.25]),
    ("loss", [1.0, 2.0, 4.0]),
    ("loss", [1.0, 8.0, 16.0]),
    ("burst", [8.0, 4.0, 64.0]),
    ("false", [5.0, 0.0, FAILS]),
];

#[test]
fn each_method_meets_the_best_of_the_others() {
    let scored = Given::new(&STUDY).score();
    // The ratios are 1/2, 1/8 and 2; then 2, 8 and 1/2; then 4, 16 and 16.
    assert_eq!(
        scored
            .rows("leaderboard", "rank method times_rival error cells wins exact exact_cells harm"),
        ["1 posterior 0.5 2 3 2 0 1 0.5", "2 b 2 4 3 1 1 1 3", "3 c 10.0793684 16 3 0 0 1 0.25"]
    );
    assert_eq!(
        scored.rows("rivals_overall", "cells wins times_rival worst_cell cells_apart"),
        ["3 2 0.5 2 2"]
    );
    assert_eq!(
        scored.rows("rivals", "rival times_rival apart"),
        ["c - undamaged", "b 0.5 -", "b 0.125 -", "b 2 -", "b - exact"]
    );
    // Against the best of all, the ratios are 1, 1 and 2; then 2, 8 and 1.
    assert_eq!(
        scored.rows("ranking", "method cells wins ratio error cells_apart")[..2],
        ["posterior 3 2 1.25992105 2 2", "b 3 1 2.5198421 4 2"]
    );
    let findings = scored.rows("findings", "text").join(" ");
    for words in [
        "posterior ranks first, with the lowest median error in 2 of 3 cells",
        "is 50% lower than that of b, which comes second",
        "leave out 1 cell without damage and 1 cell that at least one method repairs exactly",
        "(a ratio of 0.50, 95% interval 0.50 to 0.50)",
    ] {
        assert!(findings.contains(words), "{findings}");
    }
}

#[test]
fn every_kind_of_damage_and_every_cell_apart_is_shown() {
    let scored = Given::new(&STUDY).score();
    assert_eq!(
        scored
            .rows("leaderboard_by_damage", "degradation rank cells error times_rival median_error")
            [..8],
        [
            "clean 2 0 - - 0.5",
            "loss 1 2 1 0.25 1",
            "burst 2 1 8 2 8",
            "false 2 0 - - 5",
            "clean 3 0 - - 3",
            "loss 2 2 4 4 5",
            "burst 1 1 4 0.5 4",
            "false 1 0 - - 0"
        ]
    );
    assert_eq!(
        scored.rows("cells_apart", "method reason result error"),
        [
            "posterior undamaged inexact 0.5",
            "posterior exact inexact 5",
            "b undamaged inexact 3",
            "b exact exact 0",
            "c undamaged inexact 0.25",
            "c exact forfeit -"
        ]
    );
}

#[test]
fn a_forfeit_takes_the_worst_error_of_the_others() {
    let scored = Given::new(&[("loss", [1.0, 2.0, 4.0]), ("loss", [FAILS, 2.0, 16.0])]).score();
    // The ratios of posterior are 1/2 and 16/2, and those of b are 2 and 2/16.
    assert_eq!(
        scored.rows("leaderboard", "method times_rival error cells forfeits")[..2],
        ["b 0.5 2 2 0", "posterior 2 4 2 1"]
    );
    assert!(scored.0.iter().all(|(name, _)| *name != "rivals_overall"));
}

/// The last two subjects are hard, and `posterior` answers neither. On the rest, `b` is the best.
fn without_the_hard_subjects(breaks_down: bool) -> Scored {
    let hard = [1.0, 1.0, 1.0, 1.0, 10.0, 10.0];
    let given = Given {
        factors: [[1.0, 1.0, 1.0, 1.0, FAILS, FAILS], hard, hard],
        statistic: Statistic::Mape,
        breaks_down,
        ..Given::new(&[("loss", [2.0, 1.0, 4.0])])
    };
    given.score()
}

#[test]
fn declining_neither_helps_nor_harms() {
    let scored = without_the_hard_subjects(false);
    assert_eq!(
        scored.rows("summary", "method mape shared_error failed declined breakdowns"),
        ["posterior 2 2 2 2 0", "b 4 1 0 0 0", "c 16 4 0 0 0"]
    );
    assert_eq!(
        scored.rows("ranking", "rank method ratio answered shared"),
        ["1 b 1 100 66.6666667", "2 posterior 2 66.6666667 66.6666667", "3 c 4 100 66.6666667"]
    );
    assert_eq!(scored.rows("leaderboard", "method times_rival forfeits")[1], "posterior 2 0");
    assert_eq!(scored.rows("rivals", "own_error rival_error"), ["2 1"]);
}

#[test]
fn a_method_that_breaks_down_has_no_rank_and_costs_the_others_no_trial() {
    let scored = without_the_hard_subjects(true);
    assert_eq!(
        scored.rows("ranking", "rank method error cells breakdowns shared"),
        ["1 b 4 1 0 100", "2 c 16 1 0 100", "- posterior - 0 2 -"]
    );
    assert_eq!(scored.rows("leaderboard", "rank method error")[2], "- posterior -");
}

#[test]
fn a_method_cannot_win_by_entering_only_the_cells_that_suit_it() {
    let scored = Given::new(&[("loss", [1.0, 2.0, 4.0]), ("loss", [FAILS, 2.0, 16.0])]).score();
    assert_eq!(
        scored.rows("ranking", "method error cells forfeits")[..2],
        ["b 2 2 0", "posterior 4 1 1"]
    );
}

#[test]
fn without_a_cell_that_counts_the_least_beaten_comes_first() {
    let scored = Given::new(&[("clean", [2.0, 0.0, 0.005]), ("false", [0.0, 3.0, 0.0])]).score();
    assert_eq!(
        scored.rows("ranking", "method cells wins ratio"),
        ["c 2 2 -", "posterior 2 1 -", "b 2 1 -"]
    );
    assert_eq!(scored.rows("leaderboard", "method cells times_rival")[0], "c 0 -");
    assert_eq!(scored.rows("rivals_overall", "cells times_rival cells_apart"), ["0 - 2"]);
    assert!(scored.rows("findings", "text").iter().all(|text| !text.contains("NaN")));
}

#[test]
fn the_interval_resamples_the_same_subjects_for_both_sides() {
    let interval = |rivals: [f64; 6]| -> Vec<f64> {
        let given = Given {
            factors: [[1.0, 1.0, 1.0, 3.0, 3.0, 3.0], rivals, rivals],
            statistic: Statistic::Mape,
            ..Given::new(&[("loss", [1.0, 4.0, 8.0])])
        };
        let rows =
            given.score().rows("leaderboard", "times_rival_low times_rival times_rival_high");
        rows[0].split(' ').map(|number| number.parse().unwrap()).collect()
    };
    // Where hard subjects are hard for both, the ratio is the same in every resample.
    assert_close(&interval([1.0, 1.0, 1.0, 3.0, 3.0, 3.0]), &[0.25; 3], 1e-8);
    // The log of the mean of three 1s and three 3s has a standard error of 0.235, by listing every
    // resample. Student's t for six subjects makes that 0.605, and the unknown tail adds 0.719.
    let logs: Vec<f64> = interval([1.0; 6]).iter().map(|ratio| (2.0 * ratio).ln()).collect();
    assert_close(&logs, &[-0.939, 0.0, 0.939], 0.08);
}
