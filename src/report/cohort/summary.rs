//! What was found and how much could be used, in sentences.

use std::collections::BTreeMap;

use rrbench_core::Quality;
use rrbench_core::features::Feature;
use rrbench_core::numeric::stats::{mean, median};
use rrbench_core::wording::counted;

use super::in_words;
use crate::cohort::{Comparison, Findings, Row};
use crate::table::short_number;

const LEVEL: f64 = 0.05;

/// Differences that the opening spells out.
const MOST_TOLD: usize = 3;

/// Fewer subjects than this say little.
const FEW: usize = 10;

/// The comparison that the report follows under other correctors: of RMSSD if it is there, the clearest.
pub(super) struct Lead<'a> {
    pub position: usize,
    pub own: &'a Comparison,
}

impl<'a> Lead<'a> {
    pub fn of(findings: &'a Findings) -> Option<Self> {
        let tested = findings.comparisons.iter().enumerate().filter(|(_, own)| !own.p.is_nan());
        let rank = |own: &Comparison| own.p + f64::from(own.feature != "rmssd");
        tested
            .min_by(|a, b| rank(a.1).total_cmp(&rank(b.1)))
            .map(|(position, own)| Self { position, own })
    }
}

pub(super) fn p_value(p: f64) -> String {
    match p {
        ..0.001 => "< 0.001".to_owned(),
        ..0.1 => format!("{p:.3}"),
        0.1.. => format!("{p:.2}"),
        _ => String::new(),
    }
}

pub(super) fn title(findings: &Findings) -> String {
    let subjects = counted(findings.subjects.len(), "subject");
    match findings.conditions.iter().filter(|name| !name.is_empty()).count() {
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
    let (way, [low, high]) = if own.difference < 0.0 {
        ("lower", [-own.high, -own.low])
    } else {
        ("higher", [own.low, own.high])
    };
    let p = p_value(own.p_adjusted);
    format!(
        "{label} was {} {way} in {} than in {} (95% interval {} to {}; {}; adjusted p {}{p}).",
        amount(own.difference.abs(), &own.feature),
        own.b,
        own.a,
        short_number(low),
        short_number(high),
        counted(own.n, "subject"),
        if p.starts_with('<') { "" } else { "= " }
    )
}

pub(super) fn paragraphs(findings: &Findings, lead: Option<&Lead>) -> Vec<String> {
    vec![found(findings, lead), usable(findings)]
}

fn found(findings: &Findings, lead: Option<&Lead>) -> String {
    let Some(lead) = lead else {
        return match findings.comparisons.is_empty() {
            true => "Nothing was compared, as that takes two conditions. features.csv has the values.",
            false => "No conditions could be compared: that takes two subjects who each have a usable value in both, and whose differences are not all the same.",
        }
        .to_owned();
    };
    let tests = findings.comparisons.iter().filter(|own| !own.p.is_nan()).count();
    let mut holding: Vec<&Comparison> =
        findings.comparisons.iter().filter(|own| own.p_adjusted < LEVEL).collect();
    holding.sort_by(|a, b| a.p.total_cmp(&b.p));
    let mut text = match holding.len() {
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
    holding.retain(|own| !(std::ptr::eq(*own, lead.own) || has_rate && own.feature == "mean_rr"));
    for own in holding.into_iter().take(MOST_TOLD - 1) {
        text += &format!(" {}", sentence(own));
    }
    if lead.own.p_adjusted >= LEVEL {
        let pairs =
            findings.comparisons.iter().filter(|own| own.feature == lead.own.feature).count();
        let label =
            Feature::named(&lead.own.feature).map_or(&lead.own.feature, |feature| &feature.label);
        text += &format!(
            " {} may be chance:",
            if pairs > 1 {
                format!("Even the clearest difference in {label}")
            } else {
                format!("The difference in {label}")
            }
        );
    }
    format!("{text} {}", sentence(lead.own))
}

fn usable(findings: &Findings) -> String {
    let count = |quality| findings.rows.iter().filter(|row| row.quality() == quality).count();
    let [good, doubtful, unusable] =
        [Quality::Good, Quality::Doubtful, Quality::Unusable].map(count);
    let missing =
        |row: &Row| 100.0 * row.window.as_ref().map_or(1.0, |window| window.missing.share);
    let mut text = format!(
        "{} of {} could be used: {good} good and {doubtful} doubtful, with {unusable} unusable. A typical window lacks {:.0}% of its beats.",
        good + doubtful,
        counted(findings.rows.len(), "window"),
        median(&mut findings.rows.iter().map(missing).collect::<Vec<_>>())
    );
    let mut by_condition: BTreeMap<&str, Vec<&Row>> = BTreeMap::new();
    findings
        .rows
        .iter()
        .for_each(|row| by_condition.entry(in_words(&row.condition)).or_default().push(row));
    let extremes = |of: &dyn Fn(&Row) -> Option<f64>| {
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
        extremes(&|row| row.window.as_ref().map(|window| (window.end - window.start) / 60.0));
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
    if !findings.problems.is_empty() {
        let failed =
            findings.problems.iter().filter(|problem| problem.starts_with("error")).count();
        text += &if failed > 0 {
            format!(" {} could not be read.", counted(failed, "file"))
        } else {
            String::new()
        };
        text += " The end of the report lists what was left out.";
    }
    text
}

pub(super) fn under_rivals(findings: &Findings, Lead { position, own }: &Lead) -> String {
    let others = || {
        findings
            .rivals
            .iter()
            .map(|(name, all)| (name, &all[*position]))
            .filter(|(_, other)| !other.difference.is_nan())
    };
    let [least, most] = [f64::min, f64::max]
        .map(|pick| others().map(|(_, other)| other.difference).fold(f64::NAN, pick));
    let verdict = |own: &Comparison| (own.p_adjusted < LEVEL).then_some(own.difference > 0.0);
    let changes = |(name, all): &(&str, Vec<Comparison>)| {
        format!(
            "{} under {name}",
            all.iter().zip(&findings.comparisons).filter(|(a, b)| verdict(a) != verdict(b)).count()
        )
    };
    format!(
        "The difference in {} between {} and {} is {} here, and lies between {} and {} under the other correctors{}. \
         Of all {} comparisons, the verdict changes for {}. Only posterior takes out an optical sensor's timing noise.",
        Feature::named(&own.feature).map_or(&own.feature, |feature| &feature.label),
        own.b,
        own.a,
        amount(own.difference, &own.feature),
        short_number(least),
        amount(most, &own.feature),
        if others().any(|(_, other)| other.difference * own.difference < 0.0) {
            ", so even its direction depends on the corrector"
        } else {
            ""
        },
        findings.comparisons.len(),
        findings.rivals.iter().map(changes).collect::<Vec<_>>().join(", ")
    )
}
