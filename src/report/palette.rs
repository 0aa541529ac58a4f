//! One look for each method, and no two alike in a figure, in colour or in grey.
//!
//! A look has a colour, a marker, and a pattern that dashes a line or hatches a bar. Each of the
//! three alone tells two series apart, as far as there are enough of it. The commonest methods
//! have Okabe and Ito's colours, which people with any common colour blindness can tell apart.

use std::sync::LazyLock;

use super::plot::Marker::{
    self, Circle, Diamond, DownTriangle, LeftTriangle, RightTriangle, Square, Star, Triangle,
};
use super::plot::Pattern::{
    self, DashDot, DashDotDot, Dashes, Dots, LongDashes, LongShort, ShortDashes, Solid,
    SparseDashes, SparseDots,
};
use super::plot::{Colour, Style};
use crate::experiment::StudyMethod;

const fn filled(colour: u32, marker: Marker, pattern: Pattern) -> Style {
    Style { pattern, ..Style::new(Colour(colour), marker) }
}

const fn hollow(colour: u32, marker: Marker, pattern: Pattern) -> Style {
    Style { is_hollow: true, ..filled(colour, marker, pattern) }
}

/// Markers and patterns recur, but seldom among the methods of one study.
const METHODS: &[(&str, Style)] = &[
    ("none", hollow(0x99_9999, Square, Dots)),
    ("concatenate", filled(0x88_2255, DownTriangle, Dots)),
    ("remove", filled(0xbb_5566, DownTriangle, ShortDashes)),
    ("nearest", filled(0x56_b4e9, Circle, LongDashes)),
    ("linear", filled(0xe6_9f00, Square, Dashes)),
    ("pchip", filled(0x00_9e73, Triangle, DashDot)),
    ("spline", hollow(0xcc_79a7, Diamond, ShortDashes)),
    ("makima", hollow(0x66_6644, DownTriangle, SparseDashes)),
    ("dvc", filled(0x00_72b2, Circle, LongDashes)),
    ("mean", filled(0x99_9933, Square, Dashes)),
    ("equal-division", filled(0x99_ccdd, Triangle, DashDot)),
    ("pls", hollow(0xaa_4499, Diamond, ShortDashes)),
    ("lwpls", hollow(0x11_7733, Circle, LongDashes)),
    ("gap-linear", filled(0x22_bbaa, Square, Dashes)),
    ("gap-hermite", filled(0x33_2288, Triangle, LongDashes)),
    ("heart-timing", filled(0x99_7744, Circle, DashDot)),
    ("outlier", filled(0x66_88cc, RightTriangle, Dashes)),
    ("outlier-median", hollow(0xaa_99dd, LeftTriangle, DashDot)),
    ("outlier-gesd", filled(0x88_ddaa, RightTriangle, LongDashes)),
    ("outlier-moving", hollow(0x77_cc44, Star, DashDotDot)),
    ("malik", hollow(0xee_8877, Circle, LongShort)),
    ("kamath", hollow(0xcc_bb88, RightTriangle, SparseDots)),
    ("karlsson", hollow(0x44_aa22, Triangle, SparseDashes)),
    ("acar", filled(0xff_aabb, Star, ShortDashes)),
    ("berntson", hollow(0x00_44bb, LeftTriangle, DashDotDot)),
    ("kubios-threshold", filled(0xee_3377, LeftTriangle, DashDot)),
    ("lipponen", filled(0xcc_cc33, Triangle, Dashes)),
    ("lipponen-neurokit", hollow(0x66_3322, Triangle, SparseDots)),
    ("point-process", filled(0x77_0099, Square, SparseDashes)),
    ("textbook", filled(0x77_55cc, Star, DashDotDot)),
    ("posterior", filled(0xd5_5e00, Diamond, Solid)),
    ("command", hollow(0x22_5555, Square, LongShort)),
    ("function", hollow(0x55_3366, DownTriangle, LongShort)),
];

/// The truth.
pub(crate) const CLEAN: Style = Style::new(Colour::INK, Circle);

/// The first choices for what is no method, and for a method's further variants.
const SPARE: [u32; 8] =
    [0x44_77aa, 0xee_6677, 0x22_8833, 0xcc_bb44, 0x66_ccee, 0xaa_3377, 0x55_5555, 0xee_9944];
const MARKERS: [Marker; 8] =
    [Circle, Square, Triangle, Diamond, DownTriangle, Star, LeftTriangle, RightTriangle];
const PATTERNS: [Pattern; 10] = [
    Solid,
    Dashes,
    Dots,
    DashDot,
    LongDashes,
    ShortDashes,
    DashDotDot,
    SparseDots,
    LongShort,
    SparseDashes,
];

/// In Oklab, where 0.02 can just be seen and black to white is 1: the distance between two
/// colours, and the difference of lightness that tells like shapes apart in grey.
const COLOURS_APART: f64 = 0.1;
const GREYS_APART: f64 = 0.25;

/// Those that show on white paper without glare, the spare ones first.
static COLOURS: LazyLock<Vec<(Colour, [f64; 3])>> = LazyLock::new(|| {
    let cube = (0..4096).map(|k| 0x11 * ((k & 0xf00) << 8 | (k & 0xf0) << 4 | k & 0xf));
    let all = SPARE.into_iter().chain(cube).map(|code| (Colour(code), Colour(code).oklab()));
    all.filter(|(_, [light, a, b])| (0.34..0.83).contains(light) && a.hypot(*b) < 0.21).collect()
});

fn known(name: &str) -> Option<Style> {
    METHODS.iter().find(|method| method.0 == name).map(|method| method.1)
}

/// By its name in the registry.
pub(crate) fn of_name(name: &str) -> Style {
    of_names(&[name])[0]
}

/// For the series of one figure, by their names in the registry if they have one.
pub(crate) fn of_names(names: &[&str]) -> Vec<Style> {
    set_apart(&names.iter().map(|name| known(name)).collect::<Vec<_>>())
}

/// The first method of a name has that name's look, and a later one a look unlike all the others.
fn of_study(methods: &[StudyMethod]) -> Vec<Style> {
    let own = |(index, method): (usize, &StudyMethod)| {
        known(&method.name).filter(|_| methods[..index].iter().all(|m| m.name != method.name))
    };
    let wanted: Vec<Option<Style>> = methods.iter().enumerate().map(own).collect();
    // The truth may join any of them.
    let apart = set_apart(&[&[Some(CLEAN)], &wanted[..]].concat());
    wanted.iter().zip(&apart[1..]).map(|(own, spare)| own.unwrap_or(*spare)).collect()
}

pub(super) fn of_method(methods: &[StudyMethod], label: &str) -> Option<Style> {
    methods.iter().position(|method| method.label == label).map(|index| of_study(methods)[index])
}

/// A look for each series of one figure. Of two methods that are alike, the later in the study
/// changes, whatever their order in the figure.
pub(super) fn of_series(methods: &[StudyMethod], names: &[String]) -> Vec<Style> {
    let labels = ["clean"].into_iter().chain(methods.iter().map(|method| method.label.as_str()));
    let looks: Vec<(&str, Style)> =
        labels.zip([CLEAN].into_iter().chain(of_study(methods))).collect();
    let rank = |index: usize| looks.iter().position(|look| look.0 == names[index]);
    let mut order: Vec<usize> = (0..names.len()).collect();
    order.sort_by_key(|&index| rank(index).unwrap_or(usize::MAX));
    let wanted: Vec<_> = order.iter().map(|&index| Some(looks[rank(index)?].1)).collect();
    let mut styles: Vec<(usize, Style)> = order.into_iter().zip(set_apart(&wanted)).collect();
    styles.sort_by_key(|style| style.0);
    styles.into_iter().map(|style| style.1).collect()
}

/// No eye tells more series apart, so further ones repeat these.
const MOST_LOOKS: usize = 80;

/// Each keeps as much of the look that it wants as no earlier one has.
fn set_apart(wanted: &[Option<Style>]) -> Vec<Style> {
    let (count, wanted) = (wanted.len(), &wanted[..wanted.len().min(MOST_LOOKS)]);
    let colours = settle(
        wanted,
        |own| (own.colour, own.colour.oklab()),
        &COLOURS,
        |(_, a), (_, b)| {
            (0..3).map(|k| (a.1[k] - b.1[k]).powi(2)).sum::<f64>().sqrt() / COLOURS_APART
        },
    );
    let in_grey = |a: usize, b: usize| (colours[a].1[0] - colours[b].1[0]).abs() / GREYS_APART;
    let patterns = settle(
        wanted,
        |own| own.pattern,
        &PATTERNS,
        |(a, first), (b, second)| {
            if first == second { in_grey(a, b) } else { 1.0 }
        },
    );
    let shapes = [false, true].map(|is_hollow| MARKERS.map(|marker| (marker, is_hollow))).concat();
    let markers = settle(
        wanted,
        |own| (own.marker, own.is_hollow),
        &shapes,
        |(a, first), (b, second)| match (first == second, patterns[a] == patterns[b]) {
            (false, _) => 1.0,
            (true, false) => in_grey(a, b),
            (true, true) => -1.0,
        },
    );
    let look = |k: usize| Style {
        is_hollow: markers[k].1,
        ..filled(colours[k].0.0, markers[k].0, patterns[k])
    };
    (0..wanted.len()).map(look).cycle().take(count).collect()
}

/// One `part` of each look. A series keeps its own if that is `apart` by 1 or more from all that
/// were kept before it. The rest take the first of `choices` that is, or else the farthest.
fn settle<T: Copy>(
    wanted: &[Option<Style>],
    part: impl Fn(Style) -> T,
    choices: &[T],
    apart: impl Fn((usize, T), (usize, T)) -> f64,
) -> Vec<T> {
    let mut settled: Vec<(usize, T)> = Vec::new();
    let clearance = |own: (usize, T), settled: &[(usize, T)]| {
        settled.iter().map(|&other| apart(own, other)).fold(1.0, f64::min)
    };
    let mut rest = Vec::new();
    for (index, own) in wanted.iter().map(|own| own.map(&part)).enumerate() {
        match own.filter(|&own| clearance((index, own), &settled) >= 1.0) {
            Some(own) => settled.push((index, own)),
            None => rest.push((index, own)),
        }
    }
    for (index, own) in rest {
        let mut best = (f64::NEG_INFINITY, choices[0]);
        for &choice in own.iter().chain(choices) {
            let clear = clearance((index, choice), &settled);
            best = if clear > best.0 { (clear, choice) } else { best };
            if clear >= 1.0 {
                break;
            }
        }
        settled.push((index, best.1));
    }
    settled.sort_by_key(|own| own.0);
    settled.into_iter().map(|own| own.1).collect()
}

#[cfg(test)]
mod tests {
    use rand::seq::SliceRandom;
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;
    use rrbench_core::correct::REGISTRY;

    use super::*;

    /// CIELAB, so that the palette is not judged by its own measure.
    fn cielab(Colour(code): Colour) -> [f64; 3] {
        let [r, g, b] = [16, 8, 0].map(|shift| match f64::from(code >> shift & 255) / 255.0 {
            v if v > 0.04045 => ((v + 0.055) / 1.055).powf(2.4),
            v => v / 12.92,
        });
        let [x, y, z] =
            [[0.4339, 0.3762, 0.1899], [0.2126, 0.7152, 0.0722], [0.0178, 0.1095, 0.8727]]
                .map(|[p, q, s]| p * r + q * g + s * b)
                .map(|t| if t > 0.008856 { t.cbrt() } else { 7.787 * t + 16.0 / 116.0 });
        [116.0 * y - 16.0, 500.0 * (x - y), 200.0 * (y - z)]
    }

    fn difference(a: Colour, b: Colour) -> f64 {
        (0..3).map(|k| (cielab(a)[k] - cielab(b)[k]).powi(2)).sum::<f64>().sqrt()
    }

    fn method(label: &str, name: &str) -> StudyMethod {
        let fields = serde_json::json!({"label": label, "name": name, "role": "variant",
            "knows_positions": false, "is_causal": false, "parameters": {}});
        serde_json::from_value(fields).unwrap()
    }

    fn labels(methods: &[StudyMethod]) -> Vec<String> {
        methods.iter().map(|method| method.label.clone()).collect()
    }

    #[test]
    fn every_method_has_a_colour_of_its_own_and_keeps_it_beside_all_others() {
        let names: Vec<&str> = REGISTRY.iter().map(|entry| entry.name).collect();
        for (name, together) in names.iter().zip(of_names(&names)) {
            assert_eq!(known(name).map(|own| own.colour), Some(together.colour), "{name}");
        }
        assert!(difference(of_name("textbook").colour, of_name("pchip").colour) > 50.0);
    }

    #[test]
    fn no_two_series_of_any_figure_look_alike_in_colour_or_in_grey() {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        for round in 0..200 {
            // Every other study has few names, and so many variants.
            let names = if round % 2 == 0 { REGISTRY.len() } else { 3 };
            let methods: Vec<StudyMethod> = (0..rng.random_range(1..=38))
                .map(|k| method(&format!("mine {k}"), REGISTRY[rng.random_range(0..names)].name))
                .collect();
            let mut series = [labels(&methods), vec!["clean".into(), "damaged".into()]].concat();
            series.shuffle(&mut rng);
            series.truncate(rng.random_range(2..=40));
            let looks = of_series(&methods, &series);
            for (index, a) in looks.iter().enumerate() {
                for b in &looks[..index] {
                    let pair = format!("{a:x?} and {b:x?} among {}", looks.len());
                    assert!(difference(a.colour, b.colour) > 10.0, "{pair}");
                    let greys_differ = (cielab(a.colour)[0] - cielab(b.colour)[0]).abs() > 20.0;
                    let markers_differ = (a.marker, a.is_hollow) != (b.marker, b.is_hollow);
                    assert!(markers_differ || a.pattern != b.pattern, "{pair}");
                    // Bars and long lines have no marker, and points have no pattern.
                    assert!(looks.len() > 10 || greys_differ || a.pattern != b.pattern, "{pair}");
                    assert!(looks.len() > 16 || greys_differ || markers_differ, "{pair}");
                }
            }
        }
    }

    #[test]
    fn a_method_and_its_variant_keep_their_looks_from_figure_to_figure() {
        let names = ["dvc", "pchip", "linear", "spline", "textbook", "posterior"];
        let mut methods: Vec<_> = names.iter().map(|name| method(name, name)).collect();
        methods.push(method("strict", "dvc"));
        let all = of_series(&methods, &labels(&methods));
        assert_eq!(all[..6], names.map(of_name));
        assert_eq!(of_series(&methods, &["strict".into(), "linear".into()]), [all[6], all[2]]);
    }
}
