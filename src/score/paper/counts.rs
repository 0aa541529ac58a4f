//! How many of a paper's claims hold, and how many of its figures agree with ours.

use super::{Judged, Kind, Verdict};
use crate::score::Schema;
use crate::table::{Cell, row};

/// One row for the whole paper, whose `item` is `all`, and one for each of its tables. Only what
/// can be tested is counted. `others` are p-values and names.
pub(crate) const COUNTS: Schema = Schema {
    name: "paper_counts",
    columns: "degradation,item,claims,claims_holding,numbers,numbers_agreeing,\
              numbers_within_factor_2,others,others_agreeing",
};

/// The cells from `item` on.
pub(super) fn count(judged: &[Judged]) -> Vec<Vec<Cell>> {
    let tested = || judged.iter().filter(|one| one.verdict != Verdict::NotTestable);
    let mut tables: Vec<Option<&str>> = vec![None];
    for one in tested().filter(|one| one.kind == Kind::Figure) {
        if !tables.contains(&Some(one.item)) {
            tables.push(Some(one.item));
        }
    }
    let of_table = |table: Option<&str>| {
        let (mut claims, mut numbers, mut others, mut near) = ([0; 2], [0; 2], [0; 2], 0);
        for one in tested() {
            let [total, holding] = match one.kind {
                Kind::Claim if table.is_none() => &mut claims,
                Kind::Figure if table.is_none_or(|table| table == one.item) => {
                    near += usize::from(one.is_within_factor_2() == Some(true));
                    if one.comparison.ratio.is_some() { &mut numbers } else { &mut others }
                }
                _ => continue,
            };
            *total += 1;
            *holding += usize::from(one.verdict == Verdict::Holds);
        }
        let item = table.unwrap_or("all");
        row![item, claims[0], claims[1], numbers[0], numbers[1], near, others[0], others[1]]
    };
    // Where nothing can be tested, "0 of 0" would read as a finding.
    tested().next().map_or(Vec::new(), |_| tables.into_iter().map(of_table).collect())
}
