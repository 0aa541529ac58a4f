//! The figures of a study, and of one recording.

use rrbench_core::features::Feature;
use rrbench_core::numeric::stats::quantile;
use rrbench_core::series::{Interval, runs};

use super::in_words;
use super::summary::Lead;
use crate::cohort::{Findings, SubjectValues};
use crate::report::names;
use crate::report::palette;
use crate::report::plot::{
    Axis, Colour, Figure, Layer, Marker, Panel, Point, Scale, Style, Swatch,
};

/// These are plotted first, where the study has them.
const FAVOURITES: [&str; 4] = ["rmssd", "mean_hr", "sdnn", "hf"];

/// More points than this would only darken a cloud.
const MOST_POINTS: usize = 2500;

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

pub(super) fn paired(findings: &Findings) -> Figure {
    let mut order: Vec<usize> = (0..findings.features.len()).collect();
    order.sort_by_key(|&index| {
        FAVOURITES
            .iter()
            .position(|name| *name == findings.features[index].name)
            .unwrap_or(usize::MAX)
    });
    let conditions = &findings.conditions[..findings.conditions.len().min(12)];
    let panel = |index: usize| {
        let (values, feature) =
            (SubjectValues::new(&findings.rows, index), findings.features[index]);
        let (mut doubts, mut lines, mut columns) =
            (Vec::new(), Vec::new(), vec![Vec::new(); conditions.len()]);
        for (number, subject) in findings.subjects.iter().enumerate() {
            // Subjects stand a little apart, so that their intervals can be told from each other.
            let shift = 0.3 * ((number as f64 + 0.5) / findings.subjects.len() as f64 - 0.5);
            let mut points = Vec::new();
            for (place, own) in conditions
                .iter()
                .enumerate()
                .filter_map(|(place, name)| Some((place, values.get(name, subject)?)))
            {
                let x = place as f64 + shift;
                doubts.push(Layer::Line(
                    [0.05, 0.95].map(|share| (x, quantile(&mut own.draws.clone(), share))).into(),
                    DOUBT,
                ));
                points.push((x, own.value));
                columns[place].push(own.value);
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
        panels: order.into_iter().take(FAVOURITES.len()).map(panel).collect(),
        columns: 2,
        ..Figure::default()
    }
}

pub(super) fn correctors(
    findings: &Findings,
    Lead { position, own }: &Lead,
    method: &str,
) -> Figure {
    let all: Vec<_> = [(method, *own)]
        .into_iter()
        .chain(findings.rivals.iter().map(|(name, all)| (*name, &all[*position])))
        .collect();
    let mut layers = vec![Layer::Guide(0.0, Style::new(Colour::GREY, Marker::Dot).thin().dashed())];
    for (place, (name, own)) in all.iter().enumerate() {
        let (x, style) = (place as f64, palette::of_name(name).solid());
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
pub(super) struct Stretch<'a> {
    pub name: &'a str,
    pub intervals: &'a [Interval],
    pub density: Vec<Point>,
}

/// `edges` are those of the bands, in Hz.
pub(super) fn spectrum_and_poincare(stretches: &[Stretch], edges: [f64; 3]) -> Figure {
    let styled = || stretches.iter().enumerate().map(|(index, own)| (own, palette::spare(index)));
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
    let cloud = |(own, style): (&Stretch, Style)| {
        let pairs = runs(own.intervals)
            .flat_map(|run| run.windows(2))
            .map(|pair| (1e3 * pair[0].duration, 1e3 * pair[1].duration));
        Layer::Markers(
            pairs
                .step_by((own.intervals.len() * stretches.len()).div_ceil(MOST_POINTS).max(1))
                .collect(),
            Style { marker: Marker::Dot, ..style },
        )
    };
    let poincare = Panel {
        title: "Poincaré plot".to_owned(),
        x: Axis::labelled("Interval (ms)"),
        y: Axis::labelled("Next interval (ms)"),
        layers: styled().map(cloud).collect(),
        ..Panel::default()
    };
    let legend =
        styled().map(|(own, style)| (in_words(own.name).to_owned(), Swatch::Line(style))).collect();
    Figure { legend, panels: vec![spectrum, poincare], columns: 2, ..Figure::default() }
}
