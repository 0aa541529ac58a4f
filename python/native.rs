//! The bridge to Python. The package around it turns arrays into bytes, and columns into tables.

use std::ffi::OsString;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyOSError, PyRuntimeError};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};
use rayon::{ThreadPool, ThreadPoolBuilder};
use rrbench::jobs::host::{self, Call, Column, Error, Hosted, Reply};

pyo3::import_exception!(rrbench._errors, FileError);
pyo3::import_exception!(rrbench._errors, InputError);

/// How long Ctrl-C may wait to be seen.
const POLL: Duration = Duration::from_millis(40);

/// Threads that one call has to itself, so that stopping it stops no other.
struct Workers {
    pool: ThreadPool,
    stop: Arc<AtomicBool>,
    /// A fork has the pool of its parent without its threads.
    process: u32,
    threads: usize,
}

static IDLE: Mutex<Option<Workers>> = Mutex::new(None);

impl Workers {
    /// `threads` is 0 for one on each core.
    fn take(threads: usize) -> PyResult<Self> {
        match IDLE.try_lock().ok().and_then(|mut idle| idle.take()) {
            Some(workers) if workers.process != std::process::id() => std::mem::forget(workers),
            Some(workers) if workers.threads == threads => return Ok(workers),
            _ => {}
        }
        let stop = Arc::new(AtomicBool::new(false));
        let own = stop.clone();
        let pool = ThreadPoolBuilder::new()
            .num_threads(threads)
            .start_handler(move |_| host::obey(own.clone()))
            .build();
        Ok(Self {
            pool: pool.map_err(|error| PyRuntimeError::new_err(error.to_string()))?,
            stop,
            process: std::process::id(),
            threads,
        })
    }

    /// Call without the interpreter. It is taken now and then, to see whether a signal has come.
    fn run<T: Send>(self, work: impl FnOnce() -> T + Send) -> PyResult<T> {
        let (sender, receiver) = channel();
        let result = self.pool.in_place_scope(|scope| {
            scope.spawn(move |_| drop(sender.send(catch_unwind(AssertUnwindSafe(work)))));
            loop {
                match receiver.recv_timeout(POLL) {
                    Ok(Ok(result)) => return Ok(result),
                    Err(RecvTimeoutError::Timeout) => {
                        Python::attach(|py| py.check_signals())
                            .inspect_err(|_| self.stop.store(true, Ordering::Relaxed))?;
                    }
                    _ => {
                        return Err(PyRuntimeError::new_err(
                            "rrbench failed inside; please report this, with the input",
                        ));
                    }
                }
            }
        });
        if let (Ok(_), Ok(mut idle)) = (&result, IDLE.try_lock()) {
            *idle = Some(self);
        }
        result
    }
}

fn numbers(bytes: &[u8]) -> Vec<f64> {
    bytes.as_chunks().0.iter().map(|&eight| f64::from_ne_bytes(eight)).collect()
}

fn hosted(function: Py<PyAny>) -> Hosted {
    Arc::new(move |time_s, rr_ms, other_shape| {
        let answer = |py: Python| function.call1(py, (time_s, rr_ms, other_shape))?.extract(py);
        Python::attach(answer).map_err(|error: PyErr| error.to_string())
    })
}

fn raised(error: Error) -> PyErr {
    let message = host::message(&error);
    match error {
        // Python picks the subclass, such as FileNotFoundError, by the number.
        Error::Io { path, source, .. } => match source.raw_os_error() {
            Some(number) => {
                PyOSError::new_err((number, source.kind().to_string(), path.into_os_string()))
            }
            None => PyOSError::new_err(message),
        },
        Error::File(file) => FileError::new_err((message, file.line())),
        _ => InputError::new_err(message),
    }
}

fn in_python(py: Python, Reply { tables, facts }: Reply) -> PyResult<Py<PyDict>> {
    let all = PyDict::new(py);
    for (name, columns) in tables {
        let table = PyDict::new(py);
        for (name, column) in columns {
            let column = match column {
                Column::Numbers(own) => PyBytes::new(
                    py,
                    &own.iter().flat_map(|number| number.to_ne_bytes()).collect::<Vec<_>>(),
                )
                .into_py_any(py)?,
                Column::Texts(own) => own.into_py_any(py)?,
            };
            table.set_item(name, column)?;
        }
        all.set_item(name, table)?;
    }
    facts.into_iter().try_for_each(|(name, fact)| all.set_item(name, fact))?;
    Ok(all.unbind())
}

/// What a job works on: see `Data` in the package.
#[derive(FromPyObject)]
struct Data<'py> {
    paths: Vec<PathBuf>,
    text: Option<String>,
    values: Option<Bound<'py, PyBytes>>,
    name: String,
    functions: Vec<(String, Py<PyAny>)>,
}

/// Does one job. Its notes are added to `notes`, also where it fails.
#[pyfunction]
fn call(
    job: &str,
    keywords: &str,
    data: Data,
    threads: usize,
    notes: &Bound<PyAny>,
) -> PyResult<Py<PyDict>> {
    let mut call = Call::default();
    (call.paths, call.text) = (data.paths, data.text);
    call.values = data.values.map(|bytes| (numbers(bytes.as_bytes()), data.name));
    call.functions =
        data.functions.into_iter().map(|(label, function)| (label, hosted(function))).collect();
    let reply = notes.py().detach(|| Workers::take(threads)?.run(|| call.make(job, keywords)))?;
    notes.call_method1("extend", (call.notes(),))?;
    in_python(notes.py(), reply.map_err(raised)?)
}

/// The program. It gives the exit status.
#[pyfunction]
fn main(py: Python, arguments: Vec<OsString>) -> u8 {
    py.detach(|| rrbench::cli::run(arguments))
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(call, module)?)?;
    module.add_function(wrap_pyfunction!(main, module)?)?;
    module.add("VERSION", env!("CARGO_PKG_VERSION"))
}
