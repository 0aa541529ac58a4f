//! One look for each method, in every figure of every study.
//!
//! The colours are Okabe and Ito's and Paul Tol's, which people with any common colour blindness
//! can tell apart. Thirty methods outnumber such colours, so the marker differs too, and methods
//! that meet in one study have the most distinct ones.

use super::plot::Marker::{self, Circle, Diamond, DownTriangle, Square, Triangle};
use super::plot::{Colour, Style};
use crate::experiment::StudyMethod;

const METHODS: &[(&str, u32, Marker)] = &[
    ("none", 0x99_9999, Square),
    ("concatenate", 0x88_2255, DownTriangle),
    ("remove", 0xcc_6677, DownTriangle),
    ("nearest", 0x56_b4e9, Circle),
    ("linear", 0xe6_9f00, Square),
    ("pchip", 0x00_9e73, Triangle),
    ("spline", 0xcc_79a7, Diamond),
    ("makima", 0x66_6633, DownTriangle),
    ("dvc", 0x00_72b2, Circle),
    ("mean", 0x99_9933, Square),
    ("equal-division", 0x88_ccee, Triangle),
    ("pls", 0xaa_4499, Diamond),
    ("lwpls", 0x11_7733, Circle),
    ("gap-linear", 0x44_aa99, Square),
    ("gap-hermite", 0x33_2288, Triangle),
    ("heart-timing", 0xdd_aa33, Diamond),
    ("outlier", 0x66_99cc, Diamond),
    ("outlier-median", 0x77_aadd, Square),
    ("outlier-gesd", 0x99_ddff, DownTriangle),
    ("outlier-moving", 0xbb_cc33, Circle),
    ("malik", 0xee_8866, Circle),
    ("kamath", 0x99_7700, Triangle),
    ("karlsson", 0x44_bb99, Diamond),
    ("acar", 0xff_aabb, Square),
    ("berntson", 0x00_4488, DownTriangle),
    ("kubios-threshold", 0xee_3377, DownTriangle),
    ("lipponen", 0xcc_bb44, Triangle),
    ("lipponen-neurokit", 0x66_3333, Triangle),
    ("textbook", 0x00_9988, Square),
    ("posterior", 0xd5_5e00, Diamond),
    ("command", 0x22_5555, Square),
    ("function", 0x55_3377, Diamond),
];

/// For what is no method, and for a method's further variants.
const SPARE: [u32; 8] =
    [0x44_77aa, 0xee_6677, 0x22_8833, 0xcc_bb44, 0x66_ccee, 0xaa_3377, 0x55_5555, 0xee_9944];
const MARKERS: [Marker; 5] = [Circle, Square, Triangle, Diamond, DownTriangle];

/// The truth.
pub(crate) const CLEAN: Style = Style::new(Colour::INK, Circle);

pub(crate) fn spare(index: usize) -> Style {
    Style::new(Colour(SPARE[index % SPARE.len()]), MARKERS[index % MARKERS.len()])
}

/// By its name in the registry.
pub(crate) fn of_name(name: &str) -> Style {
    let known = METHODS.iter().find(|(known, ..)| *known == name);
    known.map_or(spare(0), |&(_, colour, marker)| Style::new(Colour(colour), marker))
}

/// The first method of a name has that name's look, and later ones a spare look.
pub(super) fn of_method(methods: &[StudyMethod], label: &str) -> Option<Style> {
    let is_first =
        |index: usize| methods[..index].iter().all(|earlier| earlier.name != methods[index].name);
    let index = methods.iter().position(|method| method.label == label)?;
    Some(if is_first(index) {
        of_name(&methods[index].name)
    } else {
        spare((0..index).filter(|&k| !is_first(k)).count()).dashed()
    })
}

/// A look for each series of one figure. Among methods, whatever else there is is dashed.
pub(super) fn of_series(methods: &[StudyMethod], names: &[String]) -> Vec<Style> {
    let own = |name: &String| if name == "clean" { Some(CLEAN) } else { of_method(methods, name) };
    let has_methods = names.iter().any(|name| own(name).is_some());
    let mut spares =
        (0..).map(
            |index| {
                if has_methods { spare(SPARE.len() - 2 + index).dashed() } else { spare(index) }
            },
        );
    names.iter().filter_map(|name| own(name).or_else(|| spares.next())).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_method_has_a_colour_of_its_own() {
        for entry in rrbench_core::correct::REGISTRY {
            let colour = of_name(entry.name).colour;
            assert_eq!(
                METHODS.iter().filter(|method| Colour(method.1) == colour).count(),
                1,
                "{}",
                entry.name
            );
        }
    }
}
