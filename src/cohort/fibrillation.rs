//! How many windows of a study held fibrillation, and what became of them.

use rrbench_core::Quality;
use rrbench_core::wording::counted;
use serde::{Deserialize, Serialize};

use super::Row;

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Fibrillation {
    windows: usize,
    /// How many of those count; none unless the user asked for them.
    kept: Option<usize>,
}

impl Fibrillation {
    pub fn of(rows: &[Row], is_kept: bool) -> Self {
        let own = rows.iter().filter(|row| row.has_fibrillation());
        let usable = own.clone().filter(|row| row.quality() != Quality::Unusable);
        Self { windows: own.count(), kept: is_kept.then(|| usable.count()) }
    }

    /// None if there was no such window.
    pub fn sentence(self) -> Option<String> {
        let fate = match self.kept {
            None => format!(
                "{} rated unusable and left out, as --keep-fibrillation was not given",
                was(self.windows)
            ),
            Some(kept) if kept == self.windows => {
                format!("{} kept as recorded, without intervals, by --keep-fibrillation", was(kept))
            }
            Some(kept) => format!(
                "{kept} of them {} kept as recorded, without intervals, by --keep-fibrillation; \
                 the rest had too few beats",
                was(kept)
            ),
        };
        let windows = counted(self.windows, "window");
        (self.windows > 0).then(|| {
            format!("{windows} had an irregular rhythm, as in atrial fibrillation, and {fate}.")
        })
    }
}

fn was(count: usize) -> &'static str {
    if count == 1 { "was" } else { "were" }
}
