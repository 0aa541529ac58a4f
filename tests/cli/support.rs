//! Runs the program in a scratch folder, and reads its CSV.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

/// `RRBENCH_PROGRAM` lets the studies on real data use a release build, which is ten times as fast.
pub fn program() -> String {
    std::env::var("RRBENCH_PROGRAM").unwrap_or_else(|_| env!("CARGO_BIN_EXE_rrbench").to_owned())
}

/// An empty working folder, removed at the end of the test.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
        self
    }

    /// Copies a folder of `tests/stored` to `to`.
    pub fn stored(&self, folder: &str, to: &str) -> &Self {
        for entry in std::fs::read_dir(in_repository(&format!("tests/stored/{folder}"))).unwrap() {
            let path = entry.unwrap().path();
            let [from, to] =
                [folder, to].map(|own| format!("{own}/{}", path.file_name().unwrap().display()));
            match path.is_dir() {
                true => self.stored(&from, &to),
                false => self.write(&to, std::fs::read(path).unwrap()),
            };
        }
        self
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// The data folder is `data` in the scratch folder, and no proxy stands before loopback.
    pub fn command(&self, arguments: &[&str]) -> assert_cmd::Command {
        let mut command = assert_cmd::Command::new(program());
        command.args(arguments).current_dir(self.0.path()).env_remove("RRBENCH_DATA");
        for proxy in ["all_proxy", "http_proxy", "https_proxy"] {
            command.env_remove(proxy).env_remove(proxy.to_uppercase());
        }
        command
    }

    pub fn run(&self, arguments: &[&str]) -> Ran {
        Ran::of(&mut self.command(arguments))
    }
}

/// Runs the program with `input` on standard input. `arguments` are split at spaces.
pub fn piped(arguments: &str, input: &str) -> Ran {
    let arguments: Vec<&str> = arguments.split(' ').collect();
    Ran::of(Scratch::new().command(&arguments).write_stdin(input))
}

/// A file of the repository.
pub fn in_repository(name: &str) -> String {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(name).display().to_string()
}

/// The value of a variable that an ignored test needs.
pub fn required(variable: &str) -> String {
    std::env::var(variable).unwrap_or_else(|_| panic!("set {variable}"))
}

pub type Row = HashMap<String, String>;

pub fn rows(csv: &str) -> Vec<Row> {
    csv::Reader::from_reader(csv.as_bytes()).deserialize().map(Result::unwrap).collect()
}

#[derive(Debug)]
pub struct Ran {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Ran {
    pub fn of(command: &mut assert_cmd::Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            code: output.status.code(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }

    #[track_caller]
    pub fn ok(self) -> Self {
        assert_eq!(self.code, Some(0), "{}", self.stderr);
        self
    }

    /// It ended with an error, and not with a panic.
    #[track_caller]
    pub fn fails(self) -> Self {
        assert!(matches!(self.code, Some(1 | 2)), "{self:?}");
        self
    }

    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(self.stderr.contains(text), "`{text}` is not in:\n{}", self.stderr);
        self
    }

    pub fn rows(&self) -> Vec<Row> {
        rows(&self.stdout)
    }

    pub fn numbers(&self, column: &str) -> Vec<f64> {
        self.rows().iter().map(|row| row[column].parse().unwrap()).collect()
    }

    /// The first row of `features` output for a feature.
    pub fn row(&self, feature: &str) -> Row {
        self.rows().into_iter().find(|row| row["feature"] == feature).unwrap()
    }

    pub fn value(&self, feature: &str) -> f64 {
        self.row(feature)["value"].parse().unwrap()
    }

    /// Positions of the rows of `correct` output that follow a gap.
    pub fn gaps(&self) -> Vec<usize> {
        let (time, ms) = (self.numbers("time_s"), self.numbers("rr_ms"));
        (1..time.len()).filter(|&k| time[k] - time[k - 1] - ms[k] / 1e3 > 1e-4).collect()
    }
}

#[track_caller]
pub fn assert_near(actual: f64, expected: f64, tolerance: f64) {
    assert!((actual - expected).abs() <= tolerance, "{actual} is not {expected} ± {tolerance}");
}

/// One value a line, where `B` stands for 800 810 790 805 ten times over.
pub fn lines(values: &str) -> String {
    let values = values.replace('B', &"800 810 790 805 ".repeat(10));
    values.split_whitespace().map(|value| format!("{value}\n")).collect()
}

/// `count` intervals in ms of a resting heart that differs with `seed`.
pub fn heart(count: usize, seed: u64) -> Vec<f64> {
    use rand::{RngExt, SeedableRng};
    let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(seed);
    let mut interval = |k: f64| {
        820.0 + 30.0 * (0.5 * k).sin() + 20.0 * (1.3 * k).sin() + rng.random_range(-15.0..15.0)
    };
    (0..count).map(|k| interval(k as f64).round()).collect()
}

pub fn listed(values: &[f64]) -> String {
    values.iter().map(|value| format!("{value}\n")).collect()
}
