//! One running copy of the user's program, which ends when this is dropped or rrbench dies.

use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, ChildStderr, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use crate::correct::messages::{ProgramFailure, Silence};

/// A month of beats makes an answer of about 110 MB.
const LONGEST_ANSWER: u64 = 512 << 20;

/// Bytes of standard error that are kept, to explain a crash.
const TAIL: usize = 2000;

/// How long a program gets to exit by itself.
const GRACE: Duration = Duration::from_millis(500);

#[derive(Debug)]
pub(super) struct Worker {
    child: Child,
    guard: Option<Child>,
    requests: Option<Sender<String>>,
    answers: Receiver<Vec<u8>>,
    errors: Arc<Mutex<Vec<u8>>>,
    error_reader: JoinHandle<()>,
}

impl Worker {
    pub fn start(
        program: &Path,
        arguments: &[String],
        folder: &Path,
    ) -> Result<Self, ProgramFailure> {
        let mut command = Command::new(program);
        command.args(arguments).current_dir(folder).env("PYTHONUNBUFFERED", "1");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut guard = guard(&mut command);
        let mut child = command.spawn().map_err(|error| {
            guard.as_mut().map(Child::wait);
            ProgramFailure::DidNotStart { program: program.to_owned(), error }
        })?;
        let pipes = (child.stdin.take(), child.stdout.take(), child.stderr.take());
        let (Some(mut stdin), Some(stdout), Some(stderr)) = pipes else {
            unreachable!("all three are piped");
        };

        // Each pipe has a thread, so that a program that neither reads nor writes cannot block us.
        let (requests, to_write) = mpsc::channel::<String>();
        thread::spawn(move || {
            to_write.iter().try_for_each(|line| stdin.write_all(line.as_bytes()))
        });
        let (read, answers) = mpsc::sync_channel(0);
        thread::spawn(move || {
            let mut stdout = BufReader::new(stdout);
            loop {
                let mut line = Vec::new();
                let length = stdout.by_ref().take(LONGEST_ANSWER).read_until(b'\n', &mut line);
                if !length.is_ok_and(|length| length > 0) || read.send(line).is_err() {
                    break;
                }
            }
        });
        let errors = Arc::new(Mutex::new(Vec::new()));
        let tail = Arc::clone(&errors);
        let error_reader = thread::spawn(move || keep_tail(stderr, &tail));
        Ok(Self { child, guard, requests: Some(requests), answers, errors, error_reader })
    }

    /// Sends one line and waits for one.
    pub fn exchange(
        &mut self,
        request: String,
        timeout: Duration,
    ) -> Result<Vec<u8>, ProgramFailure> {
        self.errors.lock().unwrap_or_else(PoisonError::into_inner).clear();
        // A program that has died shows below, as the end of its output.
        let _ = self.requests.as_ref().map(|requests| requests.send(request));
        let silence = match self.answers.recv_timeout(timeout) {
            Ok(line) => return Ok(line),
            Err(RecvTimeoutError::Timeout) => {
                let _ = self.child.kill();
                Silence::TimedOut { seconds: timeout.as_secs_f64() }
            }
            Err(RecvTimeoutError::Disconnected) => {
                self.exit_status().map_or(Silence::ClosedOutput, Silence::Ended)
            }
        };
        Err(ProgramFailure::NoAnswer { silence, last_words: self.last_words() })
    }

    fn exit_status(&mut self) -> Option<ExitStatus> {
        within_grace(|| self.child.try_wait().ok().flatten())
    }

    fn last_words(&self) -> Option<String> {
        within_grace(|| self.error_reader.is_finished().then_some(()));
        let errors = self.errors.lock().unwrap_or_else(PoisonError::into_inner);
        let text = String::from_utf8_lossy(&errors);
        text.lines().map(str::trim).rfind(|line| !line.is_empty()).map(str::to_owned)
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.requests = None;
        self.exit_status();
        let _ = self.child.kill();
        let _ = self.child.wait();
        // Waiting closes the guard's input, which is its signal.
        self.guard.as_mut().map(Child::wait);
    }
}

fn within_grace<T>(mut poll: impl FnMut() -> Option<T>) -> Option<T> {
    let deadline = Instant::now() + GRACE;
    loop {
        match poll() {
            None if Instant::now() < deadline => thread::sleep(Duration::from_millis(2)),
            result => return result,
        }
    }
}

fn keep_tail(mut stderr: ChildStderr, tail: &Mutex<Vec<u8>>) {
    let mut chunk = [0; 4096];
    while let Ok(length @ 1..) = stderr.read(&mut chunk) {
        let mut tail = tail.lock().unwrap_or_else(PoisonError::into_inner);
        tail.extend_from_slice(&chunk[..length]);
        let excess = tail.len().saturating_sub(TAIL);
        tail.drain(..excess);
    }
}

/// Starts the leader of a new process group for `command`. It waits for the end of a pipe that
/// only rrbench holds, then kills that group: the program and all that it started. The system
/// closes the pipe even after `kill -9`. The script is fixed, and sees none of the user's text.
#[cfg(unix)]
fn guard(command: &mut Command) -> Option<Child> {
    use std::os::unix::process::CommandExt;
    let mut guard = Command::new("/bin/sh");
    guard.args(["-c", "trap '' HUP INT TERM; read -r line; kill -s KILL 0"]).process_group(0);
    let guard =
        guard.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().ok()?;
    command.process_group(guard.id().cast_signed());
    Some(guard)
}

#[cfg(not(unix))]
fn guard(_: &mut Command) -> Option<Child> {
    None
}
