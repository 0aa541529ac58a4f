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

/// The files of `experiments/`, by their paths from there. Papers are listed in this order.
pub(crate) fn experiments() -> impl Iterator<Item = (&'static str, &'static str)> {
    embedded!(
        "../experiments/",
        [
            "benchekroun2022_dvc/paper.toml",
            "benchekroun2022_dvc/items.toml",
            "benchekroun2022_dvc/imputation.toml",
            "benchekroun2021_interpolation/paper.toml",
            "benchekroun2021_interpolation/items.toml",
            "benchekroun2021_interpolation/interpolation.toml",
            "kamata2018_lwpls/paper.toml",
            "kamata2018_lwpls/items.toml",
            "kamata2018_lwpls/one_missed_beat.toml",
            "kamata2018_lwpls/missed_beats.toml",
            "mejia2022_ppg_outliers/paper.toml",
            "mejia2022_ppg_outliers/items.toml",
            "cajal2022_missing_data/paper.toml",
            "cajal2022_missing_data/items.toml",
            "cajal2022_missing_data/losses.toml",
            "cajal2022_apple_watch/paper.toml",
            "cajal2022_apple_watch/items.toml",
        ],
        ""
    )
}

/// Each `paper.toml`, by the name of its folder.
pub(crate) fn papers() -> impl Iterator<Item = (&'static str, &'static str)> {
    experiments().filter_map(|(path, text)| Some((path.strip_suffix("/paper.toml")?, text)))
}
