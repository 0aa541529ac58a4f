//! The configs and papers that ship inside the binary. They are listed by name, so that a user's
//! own file in `configs/` is not built in, and editing it starts no rebuild.

macro_rules! embedded {
    ($prefix:literal, [$($name:literal),* $(,)?], $suffix:literal) => {
        [$(($name, include_str!(concat!($prefix, $name, $suffix)))),*].into_iter()
    };
}

/// Names and texts, in the order of an index of reports: within a group, the main study first.
pub(crate) fn configs() -> impl Iterator<Item = (&'static str, &'static str)> {
    embedded!(
        "../configs/",
        [
            "shootout",
            "real_devices",
            "real_ectopics",
            "ppg_noise",
            "posterior_targets",
            "cohort_check",
            "realtime_interpolation",
            "realtime_spectra",
            "dvc_vs_interp",
            "dvc_readings",
            "dvc_grid_search",
            "gap_filling",
            "wearable_gaps",
            "lwpls",
            "ppg_outliers"
        ],
        ".toml"
    )
}

pub(crate) fn papers() -> impl Iterator<Item = (&'static str, &'static str)> {
    embedded!(
        "../experiments/",
        [
            "benchekroun2021_interpolation",
            "benchekroun2022_dvc",
            "cajal2022_apple_watch",
            "cajal2022_missing_data",
            "kamata2018_lwpls",
            "mejia2022_ppg_outliers"
        ],
        "/paper.toml"
    )
}
