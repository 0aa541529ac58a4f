//! Holds a process at a known point, so that no test depends on the speed of the machine.

use std::fs::File;
use std::io::Write;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use crate::support::{Scratch, program};

/// The longest `timeout` of a `command` method, so that a slow start is never taken for a hang.
pub const NO_TIMEOUT: &str = "timeout=86400";

/// Turns the hang of a broken program into a failure. No passing test waits for it to run out.
const PATIENCE: Duration = Duration::from_secs(1800);

/// A named pipe, `gate`. A script that reads it stands still until this is opened or dropped.
pub struct Gate(File);

impl Gate {
    /// In place of any earlier gate, and of the file `held` that a script made on reaching it.
    pub fn new(scratch: &Scratch) -> Self {
        for name in ["gate", "held"] {
            let _ = std::fs::remove_file(scratch.path(name));
        }
        make_pipe(&scratch.path("gate"));
        // For reading too, since opening one end alone would wait for the other.
        Self(File::options().read(true).write(true).open(scratch.path("gate")).unwrap())
    }

    pub fn open(&mut self) {
        self.0.write_all(b"\n").unwrap();
    }
}

/// Whoever opens it to write stands still for as long as nobody reads.
pub fn make_pipe(path: &Path) {
    std::fs::create_dir_all(path.parent().unwrap()).unwrap();
    assert!(Command::new("mkfifo").arg(path).status().unwrap().success());
}

/// Only for a state that lasts once it is reached, which cannot be missed by looking late.
#[track_caller]
pub fn wait_until(mut is_reached: impl FnMut() -> bool) {
    let started = Instant::now();
    while !is_reached() {
        assert!(started.elapsed() < PATIENCE, "it hangs");
        std::thread::sleep(Duration::from_millis(5));
    }
}

/// The program in the background. A test that fails does not leave it behind.
pub struct Running(Child);

impl Scratch {
    pub fn start(&self, arguments: &[&str]) -> Running {
        let mut command = Command::new(program());
        command.args(arguments).current_dir(self.path("")).stdout(Stdio::null());
        Running(command.stderr(Stdio::null()).spawn().unwrap())
    }
}

impl Running {
    #[track_caller]
    pub fn wait_for(&mut self, file: &Path) {
        wait_until(|| {
            assert_eq!(self.0.try_wait().unwrap(), None, "it ended before {}", file.display());
            file.exists()
        });
    }

    #[track_caller]
    pub fn kill(mut self, signal: &str) {
        let kill = format!("kill -{signal} {}", self.0.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        // Tests that a shell starts in the background ignore INT, and so does all that they start.
        if signal == "INT" {
            self.0.kill().unwrap();
        }
        assert_eq!(self.0.wait().unwrap().code(), None, "it ended by itself");
    }

    #[track_caller]
    pub fn succeeds(mut self) {
        assert!(self.0.wait().unwrap().success());
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}
