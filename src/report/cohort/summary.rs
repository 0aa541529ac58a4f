//! What was found and how much could be used, in sentences.

use std::collections::BTreeMap;

use rrbench_core::Quality;
use rrbench_core::features::Feature;
use rrbench_core::numeric::stats::{mean, median};
use rrbench_core::wording::counted;

use super::in_words;
use crate::cohort::{Comparison, Fibrillation, Findings, WindowRow, distinct};
use crate::table::short_number;

pub(super) const LEVEL: f64 = 0.05;

/// Differences that the opening spells out.
const MOST_TOLD: usize = 3;

/// Fewer subjects than this say little.
const FEW: usize = 10;

/// The comparison that the report follows under other correctors: of RMSSD if it is there, the clearest.
pub(super) fn lead(findings: &Findings) -> Option<&Comparison> {
    let rank = |own: &Comparison| own.p + f64::from(own.feature != "rmssd");
    let tested = findings.comparisons.iter().filter(|own| !own.p.is_nan());
    tested.min_by(|a, b| rank(a).total_cmp(&rank(b)))
}

pub(super) fn p_value(p: f64) -> String {
    match p {
        ..0.001 => "< 0.001".to_owned(),
        ..0.1 => format!("{p:.3}"),
        0.1.. => format!("{p:.2}"),
        _ => String::new(),
    }
}

pub(crate) fn title(findings: &Findings) -> String {
    let subjects = counted(findings.subjects.len(), "subject");
    match findings.remarks.conditions.iter().filter(|name| !name.is_empty()).count() {
        0 => subjects,
        count => format!("{subjects} in {}", counted(count, "condition")),
    }
}

fn amount(value: f64, feature: &str) -> String {
    let unit = Feature::named(feature).map_or("", |feature| feature.unit).replace('%', "points");
    format!("{} {unit}", short_number(value)).trim_end().to_owned()
}

fn sentence(own: &Comparison) -> String {
    let label = Feature::named(&own.feature).map_or(&own.feature, |feature| &feature.label);
    let way = |value: f64| if value < 0.0 { "lower" } else { "higher" };
    let [near, far] = if own.difference < 0.0 { [own.high, own.low] } else { [own.low, own.high] };
    let interval = match [near, far].map(|end| short_number(end.abs())) {
        [from, to] if near * far < 0.0 => format!("{to} {} to {from} {}", way(far), way(near)),
        [from, to] => format!("{from} to {to}"),
    };
    let p = p_value(own.p_adjusted);
    format!(
        "{label} was {} {} in {} than in {} (95% interval {interval}; {}; adjusted p {}{p}).",
        amount(own.difference.abs(), &own.feature),
        way(own.difference),
        own.b,
        own.a,
        counted(own.n, "subject"),
        if p.starts_with('<') { "" } else { "= " }
    )
}

/// The paragraphs that a report opens with.
pub(crate) fn opening(findings: &Findings) -> Vec<String> {
    vec![found(findings), usable(findings)]
}

fn found(findings: &Findings) -> String {
    let Some(lead) = lead(findings) else {
        let named = findings.remarks.conditions.iter().filter(|name| !name.is_empty()).count();
        return match (findings.comparisons.is_empty(), named) {
            (true, ..2) => "Nothing was compared, as that takes two conditions. features.csv has the values.",
            (true, _) => "Nothing was compared, as there are too many conditions. features.csv has the values.",
            (false, _) => "No conditions could be compared: that takes two subjects who each have a usable value in both, and whose differences are not all the same.",
        }
        .to_owned();
    };
    let tests = findings.comparisons.iter().filter(|own| !own.p.is_nan()).count();
    let mut holding: Vec<&Comparison> =
        findings.comparisons.iter().filter(|own| own.p_adjusted < LEVEL).collect();
    holding.sort_by(|a, b| a.p.total_cmp(&b.p));
    let mut text = match holding.len() {
        0 if tests == 1 => {
            "The one comparison shows no difference, which does not show that there is none."
                .to_owned()
        }
        1 if tests == 1 => "The one comparison shows a difference.".to_owned(),
        0 => format!(
            "None of the {} shows a difference once their number is allowed for, which does not show that there is none.",
            counted(tests, "comparison")
        ),
        1 => format!(
            "One of {} shows a difference once their number is allowed for.",
            counted(tests, "comparison")
        ),
        count => format!(
            "{count} of {tests} comparisons show a difference once their number is allowed for."
        ),
    };
    // The mean interval and the mean rate tell one story.
    let has_rate = holding.iter().any(|own| own.feature == "mean_hr");
    holding.retain(|own| !(std::ptr::eq(*own, lead) || has_rate && own.feature == "mean_rr"));
    for own in holding.into_iter().take(MOST_TOLD - 1) {
        text += &format!(" {}", sentence(own));
    }
    if lead.p_adjusted >= LEVEL {
        let pairs = findings.comparisons.iter().filter(|own| own.feature == lead.feature).count();
        let label = Feature::named(&lead.feature).map_or(&lead.feature, |feature| &feature.label);
        text += &format!(
            " {} may be chance:",
            if pairs > 1 {
                format!("Even the clearest difference in {label}")
            } else {
                format!("The difference in {label}")
            }
        );
    }
    format!("{text} {}", sentence(lead))
}

/// A share that is small is not rounded to none.
pub(super) fn percent(share: f64) -> String {
    match share {
        _ if share == 0.0 || share >= 9.95 => format!("{share:.0}"),
        ..0.05 => "< 0.1".to_owned(),
        _ => format!("{share:.1}"),
    }
}

/// From each window's corrected and ectopic share, in %; none if no window has them.
pub(super) fn changed(windows: impl Iterator<Item = [f64; 2]> + Clone) -> Option<String> {
    let [corrected, ectopic] = [0, 1].map(|which| {
        let mut all: Vec<f64> =
            windows.clone().map(|own| own[which]).filter(|share| !share.is_nan()).collect();
        let most = percent(all.iter().copied().reduce(f64::max)?);
        let typical = percent(median(&mut all));
        let most = if most == typical { String::new() } else { format!(" (at most {most}%)") };
        Some(format!("{typical}%{most}"))
    });
    // The two medians are then of different windows.
    let is_partial = windows.clone().any(|[a, b]| !a.is_nan() && b.is_nan());
    let join = if is_partial { ". Where ectopic beats could be told, it" } else { ", and" };
    Some(format!(
        "In the median window, the corrector changed or left out {} of the recorded intervals{}.",
        corrected?,
        ectopic.map(|own| format!("{join} took {own} of the beats as ectopic")).unwrap_or_default()
    ))
}

fn usable(findings: &Findings) -> String {
    let count = |quality| findings.windows.iter().filter(|row| row.quality() == quality).count();
    let [good, doubtful, unusable] =
        [Quality::Good, Quality::Doubtful, Quality::Unusable].map(count);
    let mut text = format!(
        "{} of {} could be used: {good} good and {doubtful} doubtful, with {unusable} unusable. A typical window lacks {:.0}% of its beats.",
        good + doubtful,
        counted(findings.windows.len(), "window"),
        median(&mut findings.windows.iter().map(|row| row.missing_share).collect::<Vec<_>>())
    );
    let shares = findings.windows.iter().map(|row| [row.corrected_share, row.ectopic_share]);
    let fibrillation = findings.remarks.fibrillation.and_then(Fibrillation::sentence);
    for sentence in changed(shares).into_iter().chain(fibrillation) {
        text += &format!(" {sentence}");
    }
    let mut by_condition: BTreeMap<&str, Vec<&WindowRow>> = BTreeMap::new();
    findings
        .windows
        .iter()
        .for_each(|row| by_condition.entry(in_words(&row.condition)).or_default().push(row));
    let extremes = |of: &dyn Fn(&WindowRow) -> Option<f64>| {
        let each = by_condition.iter().map(|(name, rows)| {
            (mean(&rows.iter().filter_map(|row| of(row)).collect::<Vec<_>>()), *name)
        });
        let each = each.filter(|own| !own.0.is_nan());
        each.clone().min_by(|a, b| a.0.total_cmp(&b.0)).zip(each.max_by(|a, b| a.0.total_cmp(&b.0)))
    };
    let shares = extremes(&|row| Some(100.0 * f64::from(row.quality() != Quality::Unusable)));
    if let Some((least, most)) = shares.filter(|(least, most)| most.0 - least.0 > 20.0) {
        text += &format!(
            " The usable share runs from {:.0}% in {} to {:.0}% in {}, so the subjects who remain may not be typical.",
            least.0, least.1, most.0, most.1
        );
    }
    let lengths =
        extremes(&|row| Some((row.end_s - row.start_s) / 60.0).filter(|length| !length.is_nan()));
    if let Some((least, most)) = lengths.filter(|(least, most)| most.0 > 1.5 * least.0) {
        text += &format!(
            " Windows last {} minutes in {} and {} in {}, and SDNN and NN50 grow with length; set a window to make them equal.",
            short_number(least.0),
            least.1,
            short_number(most.0),
            most.1
        );
    }
    let of_rmssd = findings.comparisons.iter().filter(|own| own.feature == "rmssd");
    if let Some(most @ 1..FEW) = of_rmssd.map(|own| own.n).max() {
        text += &format!(" No comparison of RMSSD has more than {}.", counted(most, "subject"));
    }
    if findings.failed > 0 {
        text += &format!(" {} could not be analysed.", counted(findings.failed, "file"));
    }
    if !findings.remarks.problems.is_empty() {
        text += " The end of the report lists what was left out.";
    }
    text
}

pub(super) fn under_rivals(findings: &Findings, own: &Comparison) -> String {
    let others = findings.rivals_on(own).map(|(_, other)| other.difference).filter(|d| !d.is_nan());
    let [least, most] = [f64::min, f64::max].map(|pick| others.clone().fold(f64::NAN, pick));
    let mut text = format!(
        "The difference in {}, {} less {}, is {} after {}",
        Feature::named(&own.feature).map_or(&own.feature, |feature| &feature.label),
        own.b,
        own.a,
        amount(own.difference, &own.feature),
        findings.method
    );
    if !least.is_nan() {
        let (least, most) = (short_number(least), amount(most, &own.feature));
        text += &format!(", and lies between {least} and {most} under the other correctors");
    }
    if others.clone().any(|other| other * own.difference < 0.0) {
        text += ", so even its direction depends on the corrector";
    }
    text += &format!(". {}", changed_verdicts(findings));
    if findings.remarks.has_noise {
        text += " Of these correctors, only posterior takes out the sensor's timing noise.";
    }
    text
}

fn changed_verdicts(findings: &Findings) -> String {
    let verdict = |own: &Comparison| (own.p_adjusted < LEVEL).then_some(own.difference > 0.0);
    let tested = findings.comparisons.iter().filter(|own| !own.p.is_nan());
    let verdicts: BTreeMap<_, _> = tested.map(|own| (own.key(), verdict(own))).collect();
    let changes = |name: String| {
        let all =
            findings.rivals.iter().filter(|own| own.method == name).map(|own| &own.comparison);
        let count = all
            .filter(|own| verdicts.get(&own.key()).is_some_and(|ours| *ours != verdict(own)))
            .count();
        let name =
            if name == "none" { "without correction".to_owned() } else { format!("under {name}") };
        (count > 0).then(|| format!("{count} {name}"))
    };
    let rivals = distinct(findings.rivals.iter().map(|own| &own.method));
    let changes: Vec<String> = rivals.into_iter().filter_map(changes).collect();
    let comparisons = counted(verdicts.len(), "comparison");
    match changes.is_empty() {
        true => format!("In {comparisons}, no corrector changes whether a difference is found."),
        false => format!("Of {comparisons}, the verdict changes for {}.", changes.join(", ")),
    }
}
