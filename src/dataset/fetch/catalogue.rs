//! The public datasets, and where their sites keep each file.

use std::path::Path;

use rrbench_core::formats::files_in;

pub(crate) struct Public {
    pub name: &'static str,
    pub about: &'static str,
    pub credit: &'static str,
    /// How many records the source has.
    pub records: usize,
    pub(super) layout: Layout,
}

pub(super) enum Layout {
    /// The extensions of each record's annotation files.
    PhysioNet {
        annotations: &'static [&'static str],
        has_signals: bool,
    },
    Gudb,
}

pub(super) const PHYSIONET: &str = "https://physionet.org";
pub(super) const GUDB: &str = "https://berndporr.github.io";
pub(super) const GUDB_FILE: &str = "annotation_cs.tsv";
pub(super) const GUDB_TASKS: [&str; 2] = ["sitting", "maths"];

macro_rules! physionet {
    ($own:literal) => {
        concat!($own, "; PhysioNet: Goldberger et al., Circulation 101(23):e215, 2000; ODC-By 1.0")
    };
}

pub(crate) static CATALOGUE: &[Public] = &[
    Public {
        name: "nsr2db",
        about: "day-long recordings in normal sinus rhythm",
        credit: physionet!("Normal Sinus Rhythm RR Interval Database 1.0.0"),
        records: 54,
        layout: Layout::PhysioNet { annotations: &["ecg"], has_signals: false },
    },
    Public {
        name: "nsrdb",
        about: "day-long recordings in normal sinus rhythm",
        credit: physionet!("MIT-BIH Normal Sinus Rhythm Database 1.0.0"),
        records: 18,
        layout: Layout::PhysioNet { annotations: &["atr"], has_signals: true },
    },
    Public {
        name: "prcp",
        about: "an hour of tilts and stand-ups",
        credit: physionet!("Heldt et al., Comput. Cardiol. 30:263, 2003"),
        records: 10,
        layout: Layout::PhysioNet { annotations: &["wqrs", "anI"], has_signals: true },
    },
    Public {
        name: "mitdb",
        about: "half-hour records with labelled ectopic beats",
        credit: physionet!("Moody and Mark, IEEE Eng. Med. Biol. 20(3):45, 2001"),
        records: 48,
        layout: Layout::PhysioNet { annotations: &["atr"], has_signals: true },
    },
    Public {
        name: "gudb",
        about: "two minutes sitting and two doing maths",
        credit: "Howell and Porr, University of Glasgow; CC BY 3.0",
        records: 50,
        layout: Layout::Gudb,
    },
];

impl Public {
    /// How many whole records are in the data folder.
    pub fn records_in(&self, data: &Path) -> usize {
        let is_record = |file: &Path| match self.layout {
            Layout::Gudb => file.ends_with(GUDB_FILE),
            Layout::PhysioNet { annotations, .. } => {
                let mut parts = annotations.iter().chain(&["hea"]);
                file.extension().is_some_and(|extension| extension == annotations[0])
                    && parts.all(|extension| file.with_extension(extension).is_file())
                    || file.to_string_lossy().ends_with("_rr_secs.txt")
            }
        };
        let files = files_in(&data.join(self.name)).unwrap_or_default();
        files.iter().filter(|file| is_record(file)).count()
    }
}
