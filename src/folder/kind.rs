//! The kinds of folder that rrbench writes, and the little in which they differ.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Run,
    Analysis,
    /// A paper's figures and tables.
    Figures,
}

pub(super) struct Traits {
    /// The manifest's `kind`.
    pub name: &'static str,
    /// Raise it, and migrate where the manifest is read, when an older folder would be misread.
    pub format: u64,
    /// What such a folder holds, and the command that makes it, for messages.
    pub contents: &'static str,
    pub command: &'static str,
    /// Whether the manifest's `files` gives each one's size, or is a list of names.
    pub lists_sizes: bool,
    /// Subfolders that hold folders of their own, and are never touched.
    pub nested: &'static [&'static str],
}

impl Kind {
    pub(super) const ALL: [Self; 3] = [Self::Run, Self::Analysis, Self::Figures];

    pub(super) fn traits(self) -> Traits {
        match self {
            Self::Run => Traits {
                name: "run",
                format: 1,
                contents: "a run's results",
                command: "rrbench run",
                lists_sizes: true,
                nested: &[],
            },
            Self::Analysis => Traits {
                name: "analysis",
                format: 1,
                contents: "an analysis's results",
                command: "rrbench analyse",
                lists_sizes: false,
                nested: &[],
            },
            Self::Figures => Traits {
                name: "figures",
                format: 1,
                contents: "a paper's figures",
                command: "rrbench figure",
                lists_sizes: true,
                nested: &["runs"],
            },
        }
    }

    pub fn format(self) -> u64 {
        self.traits().format
    }

    /// What to do about a folder of this kind that has lost a file or has a damaged one.
    pub fn remedy(self) -> String {
        format!("restore it from a copy, or give `{}` a new folder", self.traits().command)
    }
}
