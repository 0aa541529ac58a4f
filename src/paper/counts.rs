//! How many of a paper's claims hold, and how many of its figures agree with ours.

use super::judged::Judged;
use super::rows::{CountsRow, Statement, Verdict};

pub(super) fn count(judged: &[Judged], reading: Option<&str>) -> Vec<CountsRow> {
    let tested = || judged.iter().filter(|one| one.verdict.is_counted());
    let mut tables: Vec<Option<&str>> = vec![None];
    for one in tested().filter(|one| one.kind == Statement::Figure) {
        if !tables.contains(&Some(one.item)) {
            tables.push(Some(one.item));
        }
    }
    let of_table = |table: Option<&str>| {
        let (mut claims, mut numbers, mut others, mut near) = ([0; 2], [0; 2], [0; 2], 0);
        for one in tested() {
            let [total, holding] = match one.kind {
                Statement::Claim if table.is_none() => &mut claims,
                Statement::Figure if table.is_none_or(|table| table == one.item) => {
                    near += usize::from(one.is_within_factor_2() == Some(true));
                    if one.comparison.ratio.is_some() { &mut numbers } else { &mut others }
                }
                _ => continue,
            };
            *total += 1;
            *holding += usize::from(one.verdict == Verdict::Holds);
        }
        CountsRow {
            degradation: reading.unwrap_or_default().to_owned(),
            item: table.unwrap_or("all").to_owned(),
            claims: claims[0],
            claims_holding: claims[1],
            numbers: numbers[0],
            numbers_agreeing: numbers[1],
            numbers_within_factor_2: near,
            others: others[0],
            others_agreeing: others[1],
        }
    };
    // Where nothing can be tested, "0 of 0" would read as a finding.
    tested().next().map_or(Vec::new(), |_| tables.into_iter().map(of_table).collect())
}
