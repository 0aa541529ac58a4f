//! The figures of a study, and of one recording.

use std::collections::HashMap;

use rrbench_core::features::Feature;
use rrbench_core::numeric::stats::quantile;
use serde::{Deserialize, Serialize};

use super::in_words;
use crate::cohort::{Comparison, Findings, SubjectValue};
use crate::record::Bounded;
use crate::report::names;
use crate::report::palette;
use crate::report::plot::{
    Axis, Colour, Figure, Layer, Marker, Panel, Point, Scale, Style, Swatch,
};

/// These are plotted first, where the study has them.
const FAVOURITES: [&str; 4] = ["rmssd", "mean_hr", "sdnn", "hf"];

const MOST_CONDITIONS: usize = 12;

const SUBJECT: Style = Style::new(Colour(0x99_9999), Marker::Dot).thin();
const DOUBT: Style = Style::new(Colour(0xd5_d5d5), Marker::Dot).thin();
const MEAN: Style = Style::new(Colour(0x00_72b2), Marker::Circle);

pub(super) fn labelled(feature: &Feature) -> String {
    if feature.unit.is_empty() {
        feature.label.clone()
    } else {
        format!("{} ({})", feature.label, feature.unit)
    }
}

fn categories(names: Vec<String>) -> Axis {
    Axis { scale: Scale::Categories(names), ..Axis::default() }
}

/// The features and the conditions of [`paired`].
pub(super) fn plotted(findings: &Findings) -> (Vec<&'static Feature>, &[String]) {
    let (mut features, conditions) = (findings.features.clone(), &findings.remarks.conditions);
    features.sort_by_key(|own| {
        FAVOURITES.iter().position(|name| *name == own.name).unwrap_or(usize::MAX)
    });
    features.truncate(FAVOURITES.len());
    (features, &conditions[..conditions.len().min(MOST_CONDITIONS)])
}

pub(super) fn paired(findings: &Findings, values: &[SubjectValue]) -> Figure {
    let (features, conditions) = plotted(findings);
    let panel = |feature: &Feature| {
        let own = values.iter().filter(|own| own.feature == feature.name);
        let values: HashMap<_, _> =
            own.map(|own| ((&own.condition, &own.subject), own.value)).collect();
        let (mut doubts, mut lines, mut columns) =
            (Vec::new(), Vec::new(), vec![Vec::new(); conditions.len()]);
        for (number, subject) in findings.subjects.iter().enumerate() {
            // Subjects stand a little apart, so that their intervals can be told from each other.
            let shift = 0.3 * ((number as f64 + 0.5) / findings.subjects.len() as f64 - 0.5);
            let mut points = Vec::new();
            for (place, &Bounded(value, interval)) in conditions
                .iter()
                .enumerate()
                .filter_map(|(place, name)| Some((place, values.get(&(name, subject))?)))
            {
                let x = place as f64 + shift;
                doubts.push(Layer::Line(interval.map(|y| (x, y)).into(), DOUBT));
                points.push((x, value));
                columns[place].push(value);
            }
            lines.extend([
                Layer::Line(points.clone(), SUBJECT),
                Layer::Markers(points, Style { colour: Colour::INK, ..SUBJECT }),
            ]);
        }
        let medians = columns
            .iter_mut()
            .enumerate()
            .map(|(place, own)| (place as f64, quantile(own, 0.5)))
            .collect();
        let is_power = feature.unit == "ms²" && columns.iter().flatten().all(|&value| value > 0.0);
        Panel {
            x: categories(conditions.iter().map(|name| in_words(name).to_owned()).collect()),
            y: Axis {
                scale: if is_power { Scale::Log } else { Scale::Linear },
                ..Axis::labelled(labelled(feature))
            },
            layers: doubts
                .into_iter()
                .chain(lines)
                .chain([Layer::Markers(medians, MEAN)])
                .collect(),
            ..Panel::default()
        }
    };
    let legend = vec![
        ("A subject".to_owned(), Swatch::Line(SUBJECT)),
        ("Median".to_owned(), Swatch::Marker(MEAN)),
    ];
    Figure {
        legend,
        panels: features.into_iter().map(panel).collect(),
        columns: 2,
        ..Figure::default()
    }
}

/// `all` holds the comparison `own` under each method.
pub(super) fn correctors(own: &Comparison, all: &[(&str, &Comparison)]) -> Figure {
    let mut layers = vec![Layer::Guide(0.0, Style::new(Colour::GREY, Marker::Dot).thin().dashed())];
    let looks = palette::of_names(&all.iter().map(|method| method.0).collect::<Vec<_>>());
    for (place, ((_, own), style)) in all.iter().zip(looks).enumerate() {
        let (x, style) = (place as f64, style.solid());
        layers.extend([
            Layer::Line(vec![(x, own.low), (x, own.high)], style),
            Layer::Markers(vec![(x, own.difference)], style),
        ]);
    }
    let in_words = |name: &str| {
        names::known("method", name).map_or_else(|| names::in_words(name), str::to_owned)
    };
    let feature = Feature::named(&own.feature).map_or(own.feature.clone(), labelled);
    let panel = Panel {
        title: format!("{} less {}", own.b, own.a),
        x: categories(all.iter().map(|(name, _)| in_words(name)).collect()),
        y: Axis::labelled(format!("Difference in {feature}")),
        layers,
        ..Panel::default()
    };
    Figure { panels: vec![panel], columns: 1, ..Figure::default() }
}

/// One stretch of a recording, after correction.
#[derive(Serialize, Deserialize)]
pub(super) struct Stretch {
    pub name: String,
    /// Successive intervals, in ms.
    pub pairs: Vec<Point>,
    pub density: Vec<Point>,
}

/// `edges` are those of the bands, in Hz.
pub(super) fn spectrum_and_poincare(stretches: &[Stretch], edges: [f64; 3]) -> Figure {
    let looks =
        palette::of_series(&[], &stretches.iter().map(|own| own.name.clone()).collect::<Vec<_>>());
    let styled = || stretches.iter().zip(looks.iter().copied());
    let top =
        stretches.iter().flat_map(|own| &own.density).map(|point| point.1).fold(0.0, f64::max);
    let bands = [(Colour(0xf0_f0f0), "LF"), (Colour(0xe2_e2e2), "HF")]
        .into_iter()
        .zip(edges.windows(2))
        .flat_map(|((colour, name), ends)| {
            [
                Layer::Block([(ends[0], 0.0), (ends[1], 1.1 * top)], colour),
                Layer::Text((ends[0].midpoint(ends[1]), 1.04 * top), name.to_owned(), Colour::GREY),
            ]
        });
    let spectrum = Panel {
        title: "Spectrum".to_owned(),
        x: Axis::labelled("Frequency (Hz)"),
        y: Axis::labelled("Power (ms²/Hz)"),
        layers: bands
            .chain(styled().map(|(own, style)| Layer::Line(own.density.clone(), style)))
            .collect(),
        ..Panel::default()
    };
    let cloud = |(own, style): (&Stretch, Style)| Layer::Markers(own.pairs.clone(), style.faint());
    let poincare = Panel {
        title: "Poincaré plot".to_owned(),
        x: Axis::labelled("Interval (ms)"),
        y: Axis::labelled("Next interval (ms)"),
        layers: styled().map(cloud).collect(),
        ..Panel::default()
    };
    let legend = styled()
        .map(|(own, style)| (in_words(&own.name).to_owned(), Swatch::MarkedLine(style)))
        .collect();
    Figure { legend, panels: vec![spectrum, poincare], columns: 2, ..Figure::default() }
}
