//! Labels that an annotation file defines for itself, in notes at time 0.

use super::annotations::Annotation;
use crate::formats::messages::Assumption;
use crate::formats::text::names::{Label, label, words};

const NORMAL: u8 = 1;
const UNCLASSIFIED: u8 = 13;
const NOTE: u8 = 22;

/// Gives each annotation with such a label the standard code that means the same.
pub(super) fn standardise(annotations: &mut [Annotation], notes: &mut Vec<Assumption>) {
    let leading = annotations.iter().take_while(|own| own.time == 0.0).map(|own| own.note.as_str());
    let defined =
        leading.skip_while(|note| !note.starts_with("## annotation type definitions")).skip(1);
    let (mut codes, mut beats, mut others) = ([None; 64], Vec::new(), Vec::new());
    for note in defined.take_while(|note| !note.starts_with("##")) {
        let mut fields = note.splitn(3, [' ', '\t']);
        let (Some(Ok(code @ 0..64)), Some(symbol)) =
            (fields.next().map(str::parse::<usize>), fields.next())
        else {
            continue;
        };
        let standard = meaning(symbol, fields.next().unwrap_or_default());
        codes[code] = Some(standard);
        if standard == NOTE { &mut others } else { &mut beats }.push(symbol.to_owned());
    }
    annotations
        .iter_mut()
        .for_each(|own| own.code = codes[usize::from(own.code)].unwrap_or(own.code));
    if beats.len() + others.len() > 0 {
        notes.push(Assumption::CustomLabels { beats, others });
    }
}

fn meaning(symbol: &str, description: &str) -> u8 {
    let words = words(description);
    let has = |list: &str| words.iter().any(|word| list.split(' ').any(|known| known == word));
    let is_beat =
        has("beat qrs contraction pvc pac extrasystole") || has("peak") && has("r pulse systolic");
    let is_odd = has(
        "premature ectopic ventricular supraventricular atrial paced fusion escape aberrant abnormal unknown unclassifiable not",
    );
    match label(symbol) {
        _ if has("rhythm noise onset offset end start wave") && !is_beat => NOTE,
        _ if is_beat && !is_odd && (has("normal sinus peak qrs") || words.len() == 1) => NORMAL,
        _ if is_beat => UNCLASSIFIED,
        Some(Label::Normal) if words.is_empty() || has("normal sinus") => NORMAL,
        Some(Label::Abnormal) if words.is_empty() || is_odd => UNCLASSIFIED,
        _ if has("normal sinus") => NORMAL,
        _ => NOTE,
    }
}
