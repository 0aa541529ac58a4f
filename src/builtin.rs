//! The configs and papers that ship inside the binary. They are listed by name, so that a user's
//! own file in `configs/` is not built in, and editing it starts no rebuild.

macro_rules! embedded {
    ($prefix:literal, [$($name:literal),* $(,)?], $suffix:literal) => {
        [$(($name, include_str!(concat!($prefix, $name, $suffix)))),*].into_iter()
    };
}

/// Names and texts.
pub(crate) fn configs() -> impl Iterator<Item = (&'static str, &'static str)> {
    embedded!(
        "../configs/",
        [
            "cohort_check",
            "dvc_grid_search",
            "dvc_readings",
            "dvc_vs_interp",
            "gap_filling",
            "lwpls",
            "posterior_targets",
            "ppg_noise",
            "ppg_outliers",
            "real_devices",
            "real_ectopics",
            "realtime_interpolation",
            "realtime_spectra",
            "shootout",
            "wearable_gaps"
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
