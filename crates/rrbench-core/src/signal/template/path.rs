//! The likeliest row of beats among the candidates, by their evidence and their rhythm together.

use super::candidates::Candidate;
use crate::numeric::moving::{moving_sorted, sorted_quantile};
use crate::timing::Sensor;

/// In seconds: the shortest and longest time between two beats.
const INTERVALS: [f64; 2] = [0.22, 3.0];

/// Hum or tremor, and not a heart, keeps up an interval under this many seconds.
const SHORTEST_PERIOD: f64 = 0.24;

/// What it costs, in evidence, to pass over a stretch, and the most that an odd interval can.
const RESTART: f64 = 4.0;
const ODD_INTERVAL: f64 = 2.8;

/// A pause is longer than the interval before it by this much, as a logarithm.
const PAUSE: f64 = 0.4;

/// The least and the greatest spread of the logarithm of an interval around its forecast.
const SPREADS: [f64; 2] = [0.06, 0.25];

/// The weight of the latest interval in that forecast; the rest is the local period's.
const MEMORY: f64 = 0.6;

/// Intervals on each side that set the local period, and the spread.
const PERIOD_REACH: usize = 12;
const SPREAD_REACH: usize = 60;

/// Noise also gives beats of another shape, so they set the rhythm only with this much evidence.
const SURE_ODD: f64 = 4.0;

/// The further cost of each e-fold by which an interval is shorter than about half the period.
const TOO_EARLY: f64 = 6.0;

/// Ways into a candidate that are followed up.
const BEAM: usize = 4;

/// The rhythm of the surest candidates, from `time` on.
#[derive(Debug, Clone, Copy)]
struct Pace {
    time: f64,
    log_period: f64,
    spread: f64,
}

/// The best path that ends with one interval, or with a fresh start.
#[derive(Debug, Clone, Copy)]
struct Way {
    candidate: usize,
    total: f64,
    /// The way that it extends.
    earlier: Option<usize>,
    /// The logarithm of its interval; none at a fresh start.
    log_interval: Option<f64>,
}

/// The unbroken runs of beats.
pub(super) fn best(candidates: &[Candidate], sensor: Sensor) -> Vec<Vec<Candidate>> {
    let paces = paces(candidates);
    if paces.is_empty() {
        return Vec::new();
    }
    let (mut ways, mut offers): (Vec<Way>, Vec<Way>) = (Vec::new(), Vec::new());
    // The ways before `ended` lie far enough back to be followed, and `leader` is their best.
    let (mut oldest, mut ended, mut leader) = (0, 0, None::<usize>);
    for (index, own) in candidates.iter().enumerate() {
        let pace = paces[paces.partition_point(|pace| pace.time < own.time).min(paces.len() - 1)];
        let age = |way: &Way| own.time - candidates[way.candidate].time;
        while ways.get(ended).is_some_and(|way| age(way) >= INTERVALS[0]) {
            if ways[ended].total > leader.map_or(0.0, |leader| ways[leader].total) {
                leader = Some(ended);
            }
            ended += 1;
        }
        // A pulse cannot show a pause from a beat that it missed; an ECG can.
        let longest =
            if sensor == Sensor::Ppg { 2.6 * pace.log_period.exp() } else { INTERVALS[1] };
        oldest += ways[oldest..ended].iter().take_while(|way| age(way) > INTERVALS[1]).count();
        let before = leader.map_or(0.0, |leader| ways[leader].total);
        offers.clear();
        offers.push(Way {
            candidate: index,
            total: before - RESTART + own.evidence,
            earlier: leader,
            log_interval: None,
        });
        for (earlier, way) in ways.iter().enumerate().take(ended).skip(oldest) {
            if way.total + 1e-9 < before - RESTART || age(way) > longest {
                continue;
            }
            let latest = way.log_interval.map_or(0.0, |latest| latest - pace.log_period);
            let forecast =
                pace.log_period + if latest.abs() < 0.45 { MEMORY * latest } else { 0.0 };
            let log_interval = age(way).ln();
            let surprise = |log_ratio: f64| 2.5 * ((log_ratio / pace.spread).powi(2) / 4.0).ln_1p();
            // The pause after a premature beat makes up for it.
            let pair = way
                .log_interval
                .filter(|&early| log_interval - early > PAUSE)
                .map(|early| early.exp().midpoint(age(way)));
            let as_pause = pair.map_or(ODD_INTERVAL, |mean| surprise(mean.ln() - pace.log_period));
            let cost = surprise(log_interval - forecast).min(as_pause).min(ODD_INTERVAL)
                + TOO_EARLY * (pace.log_period - 0.6 - log_interval).max(0.0);
            let total = way.total + own.evidence - cost;
            offers.push(Way {
                candidate: index,
                total,
                earlier: Some(earlier),
                log_interval: Some(log_interval),
            });
        }
        offers.sort_by(|a, b| b.total.total_cmp(&a.total));
        ways.extend(offers.iter().take(BEAM));
    }
    let last = (0..ways.len())
        .filter(|&k| ways[k].total > 0.0)
        .max_by(|&a, &b| ways[a].total.total_cmp(&ways[b].total));
    let mut path: Vec<Way> =
        std::iter::successors(last, |&k| ways[k].earlier).map(|k| ways[k]).collect();
    path.reverse();
    let runs = path.chunk_by(|_, next| next.log_interval.is_some());
    runs.map(|run| run.iter().map(|way| candidates[way.candidate]).collect()).collect()
}

fn paces(candidates: &[Candidate]) -> Vec<Pace> {
    let likely = candidates
        .iter()
        .filter(|one| one.evidence > if one.is_odd { SURE_ODD } else { 0.0 } && one.size > 0.6);
    let (mut sure, mut crowded): (Vec<&Candidate>, usize) = (Vec::new(), 0);
    for one in likely {
        match sure.last_mut().filter(|last| one.time - last.time < SHORTEST_PERIOD) {
            Some(last) => {
                crowded += 1;
                *last = if one.evidence > last.evidence { one } else { *last };
            }
            None => sure.push(one),
        }
    }
    let steps = sure.windows(2).map(|pair| (pair[1].time, pair[1].time - pair[0].time));
    let (times, logs): (Vec<f64>, Vec<f64>) =
        steps.filter(|step| step.1 < INTERVALS[1]).map(|(time, step)| (time, step.ln())).unzip();
    if logs.len() < 2 || crowded > 2 * sure.len() {
        return Vec::new();
    }
    // Low quantiles, since beats that are not sure leave long steps.
    let periods =
        moving_sorted(&logs, PERIOD_REACH, PERIOD_REACH, |sorted| sorted_quantile(sorted, 0.4));
    let changes: Vec<f64> = (0..logs.len()).map(|k| (logs[k] - logs[k.max(1) - 1]).abs()).collect();
    let spreads = moving_sorted(&changes, SPREAD_REACH, SPREAD_REACH, |sorted| {
        (2.0 * sorted_quantile(sorted, 0.3)).clamp(SPREADS[0], SPREADS[1])
    });
    let pace = |((time, log_period), spread)| Pace { time, log_period, spread };
    times.into_iter().zip(periods).zip(spreads).map(pace).collect()
}
