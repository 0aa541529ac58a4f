//! svg2pdf lists a page's resources in an order that changes from one call to the next.

/// Such as `/gs12 19 0 R`: a name that svg2pdf gave, and the object that it stands for.
fn is_resource(line: &[u8]) -> bool {
    let words: Vec<&str> = str::from_utf8(line).unwrap_or_default().split_whitespace().collect();
    let is_given = |name: &str| {
        ["/xo", "/gs", "/po", "/sh", "/fo", "/cs"]
            .contains(&name.trim_end_matches(char::is_numeric))
    };
    matches!(words[..], [name, _, "0", "R"] if is_given(name))
}

/// The same `pdf` with each list sorted, so that equal figures give equal bytes. No object moves.
pub(super) fn in_order(pdf: &[u8]) -> Vec<u8> {
    let mut lines: Vec<&[u8]> = pdf.split_inclusive(|&byte| byte == b'\n').collect();
    lines.chunk_by_mut(|a, b| is_resource(a) && is_resource(b)).for_each(<[_]>::sort_unstable);
    lines.concat()
}
