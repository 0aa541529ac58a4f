//! Phrases that several messages use.

/// "line 4", "lines 4 and 6", "lines 4, 6, 7, 8, 9 and 20 more".
pub(super) fn listed(lines: &[usize]) -> String {
    let mut lines = lines.to_vec();
    lines.dedup();
    let mut shown: Vec<String> = lines.iter().take(5).map(usize::to_string).collect();
    if lines.len() > shown.len() {
        shown.push(format!("{} more", lines.len() - shown.len()));
    }
    match shown.split_last() {
        Some((last, [])) => format!("line {last}"),
        Some((last, others)) => format!("lines {} and {last}", others.join(", ")),
        None => "no line".to_owned(),
    }
}

/// From the unit's length in seconds.
pub(super) fn unit_name(seconds: f64) -> String {
    let named = [
        (86_400.0, "days"),
        (60.0, "minutes"),
        (1.0, "seconds"),
        (1e-3, "ms"),
        (1e-6, "µs"),
        (1e-9, "ns"),
    ];
    match named.iter().find(|(unit, _)| *unit == seconds) {
        Some((_, name)) => (*name).to_owned(),
        None => format!("samples at {} Hz", (1e6 / seconds).round() / 1e6),
    }
}

/// The first few titles of columns.
pub(super) fn some(titles: &[String]) -> String {
    titles[..titles.len().min(12)].join(", ")
}

/// The first few of some files or sheets, and how many more there are.
pub(super) fn first_few(names: &[String]) -> String {
    let shown: Vec<String> =
        names.iter().take(6).map(|name| crate::wording::shortened(name)).collect();
    let more = names.len() - shown.len();
    shown.join(", ") + &if more > 0 { format!(" and {more} more") } else { String::new() }
}

/// Apple Health records, by the line on which each starts.
pub(super) fn bad_records(lines: &[usize]) -> String {
    let count = crate::wording::counted(lines.len(), "record");
    format!("{count} whose beats overlap in time or cannot be read, from {}", listed(lines))
}
