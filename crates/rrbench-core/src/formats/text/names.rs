//! What a column's name says about it.

/// The meaning of a column.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum ColumnRole {
    Intervals,
    /// Beat times, if it stands alone; else the clock of the intervals.
    Time,
    /// Beat times, whatever stands beside it.
    BeatTimes,
    /// True for a row that takes up time but is no interval.
    Unusable,
    Origin,
    /// The standard error of each beat's time, and its quality, as `rrbench beats` writes them.
    TimingError,
    Quality,
    /// The chance that each beat is of another shape, likewise.
    OtherShape,
    /// False for a row that was taken off the skin.
    Contact,
    /// Each value names a recording of its own.
    Subject,
    Recording,
    /// The same, unless its values are too many to be names.
    Source,
    Condition,
    /// Known to be neither intervals nor a clock, such as a heart rate.
    Other,
    Unknown,
}

/// The words of a name, in lower case: `phoneTimestamp [ms]` gives phone, timestamp and ms.
pub(in crate::formats) fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut previous = ' ';
    for c in name.chars().take(200) {
        if c.is_uppercase() && previous.is_lowercase() {
            spaced.push(' ');
        }
        spaced.push(if c.is_alphanumeric() { c } else { ' ' });
        previous = c;
    }
    let spaced = format!(" {} ", spaced.to_lowercase());
    let spaced = spaced.replace(" r r ", " rr ").replace(" p p ", " pp ").replace(" n n ", " nn ");
    spaced.split_whitespace().map(str::to_owned).collect()
}

pub(super) fn role(name: &str) -> ColumnRole {
    let words = words(name);
    let stems = || words.iter().map(|word| word.trim_end_matches(|c: char| c.is_ascii_digit()));
    let has = |list: &str| stems().any(|word| list.split(' ').any(|known| known == word));
    let starts =
        |list: &str| words.iter().any(|word| list.split(' ').any(|known| word.starts_with(known)));
    let whole = words.concat();
    let endings = ["id", "name", "label", "no", "nr", "number", "code"];
    match endings.iter().find_map(|ending| whole.strip_suffix(ending)).unwrap_or(&whole) {
        "offline" | "blocker" | "blockerbit" | "blockerflag" => return ColumnRole::Unusable,
        "contact" | "skincontact" | "contactstatus" | "skincontactstatus" => {
            return ColumnRole::Contact;
        }
        "origin" => return ColumnRole::Origin,
        "ecgerrorms" | "ppgerrorms" => return ColumnRole::TimingError,
        "othershape" => return ColumnRole::OtherShape,
        "quality" => return ColumnRole::Quality,
        "subject" | "participant" | "patient" => return ColumnRole::Subject,
        "draw" | "recording" | "record" | "file" => return ColumnRole::Recording,
        "" if whole == "id" || whole == "name" => return ColumnRole::Source,
        "user" | "person" | "subj" | "p" | "animal" | "device" | "sensor" | "channel"
        | "source"
            if whole != "p" =>
        {
            return ColumnRole::Source;
        }
        "condition" | "phase" | "session" | "task" | "trial" | "state" | "block" | "segment"
        | "posture" | "position" | "visit" | "period" => return ColumnRole::Condition,
        "sincestart" | "ppierrorestimate" | "pperrorestimate" | "errorestimate" => {
            return ColumnRole::Other;
        }
        "ppinms" | "rrsms" | "rrinms" => return ColumnRole::Intervals,
        _ => {}
    }
    if has("error bpm rmssd sdnn mean avg average quality status outlier available supported") {
        ColumnRole::Other
    } else if has("rr rri rrs rrms ibi ibis nn nni pp ppi interbeat duration")
        || starts("interval rrinterval ppinterval nninterval")
    {
        ColumnRole::Intervals
    } else if has("peak peaks rpeak rpeaks qrs") || has("beat beats") && starts("time") {
        ColumnRole::BeatTimes
    } else if starts("time datetime phonetime zeit")
        || has("t date elapsed seconds sample samples temps tiempo")
    {
        ColumnRole::Time
    } else if has("hr heartrate rate pulse ecg ekg ppg bvp hrv mv")
        || has("id no nr serial")
        || is_of_other_sensor(name)
    {
        ColumnRole::Other
    } else {
        ColumnRole::Unknown
    }
}

/// Whether a name is that of a measurement with no heart beats in it.
pub(super) fn is_of_other_sensor(name: &str) -> bool {
    let others = "eda gsr temp temperature acc accel acceleration gyro gyroscope mg dps steps latitude longitude altitude";
    words(name).iter().any(|word| others.split(' ').any(|known| known == word))
}

pub(in crate::formats) fn is_of_beats(name: &str) -> bool {
    matches!(role(name), ColumnRole::Intervals | ColumnRole::BeatTimes | ColumnRole::TimingError)
}

/// Whether a name says that the intervals are from pulse to pulse.
pub(super) fn is_optical(name: &str) -> bool {
    let is_pulse = |word: &String| {
        ["pp", "ppinms", "ppi", "ppis", "ppinterval", "ppg", "bvp", "pulse", "prv"]
            .contains(&word.as_str())
    };
    words(name).iter().any(is_pulse)
}

/// Whether a name is that of a sampled signal, such as `ECG (mV)`, and not a title.
pub(in crate::formats) fn is_signal(name: &str) -> bool {
    let signals = ["ecg", "ekg", "ppg", "bvp", "pleth", "eda"];
    matches!(&words(name)[..], [first] | [first, _] if signals.contains(&first.as_str()))
}

/// The unit that ends a name.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(in crate::formats) enum NamedUnit {
    Seconds(f64),
    Samples,
}

pub(in crate::formats) fn unit(name: &str) -> Option<NamedUnit> {
    let words = words(name);
    let seconds = match words.last()?.as_str() {
        _ if words.iter().any(|word| word == "1024") => 1.0 / 1024.0,
        "s" | "sec" | "secs" | "second" | "seconds" => 1.0,
        "ms" | "msec" | "millis" | "milliseconds" | "rrms" | "ppinms" | "rrsms" => 1e-3,
        "us" | "µs" | "μs" | "usec" | "microseconds" => 1e-6,
        "ns" | "nanoseconds" => 1e-9,
        "min" | "minutes" => 60.0,
        "sample" | "samples" => return Some(NamedUnit::Samples),
        _ if words[0] == "sample" && !name.to_lowercase().contains("time") => {
            return Some(NamedUnit::Samples);
        }
        _ => return None,
    };
    Some(NamedUnit::Seconds(seconds))
}

/// What a beat label of WFDB, or a word for one, stands for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::formats) enum Label {
    Normal,
    Abnormal,
    NoBeat,
}

pub(in crate::formats) fn label(cell: &str) -> Option<Label> {
    // Letter case is ignored, so WFDB's rare n and r count as N and R.
    match cell.to_uppercase().as_str() {
        "N" | "L" | "R" | "B" | "NORMAL" | "SINUS" => Some(Label::Normal),
        "A" | "J" | "S" | "V" | "F" | "E" | "Q" | "/" | "?" | "!" | "PVC" | "PAC" | "ECTOPIC"
        | "ARTIFACT" | "ARTEFACT" | "ABNORMAL" => Some(Label::Abnormal),
        "+" | "~" | "|" | "X" | "[" | "]" => Some(Label::NoBeat),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_known_in_any_case_and_spelling() {
        for name in ["rr", "R-R (ms)", "RR-INTERVAL [MS]", "rrIntervals", "IBI", "heart_rate_rr"] {
            assert_eq!(role(name), ColumnRole::Intervals, "{name}");
        }
        for name in ["Phone timestamp", "PHONETIMESTAMP", "time_s", "t"] {
            assert_eq!(role(name), ColumnRole::Time, "{name}");
        }
        for name in ["hr [bpm]", "Heart Rate", "error estimate [ms]", "mean RR", "since_start"] {
            assert_eq!(role(name), ColumnRole::Other, "{name}");
        }
        assert_eq!(unit("RR (1/1024 s)"), Some(NamedUnit::Seconds(1.0 / 1024.0)));
    }
}
