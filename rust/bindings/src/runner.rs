//! Runs a computation without the GIL, while the calling thread watches for Ctrl-C.

use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use hiddenpop_core::{Control, Message, Result};
use pyo3::prelude::*;

use crate::errors::{HiddenPopError, exception, to_python};

const WAKE_EVERY: Duration = Duration::from_millis(100);

/// Runs `job` on a pool of `threads` threads, and reports to `progress(done, total)` meanwhile.
///
/// The pool lives for this call only. A lasting one would have no threads in a forked child.
pub fn run<T: Send>(
    py: Python<'_>,
    threads: usize,
    progress: Option<Py<PyAny>>,
    job: impl FnOnce(&Control) -> Result<T> + Send,
) -> PyResult<T> {
    py.detach(|| {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads.max(1))
            .thread_name(|index| format!("hiddenpop-{index}"))
            .build()
            .map_err(|error| Message::from("core.no_threads").text("reason", error))
            .map_err(exception::<HiddenPopError>)?;
        let control = &Control::default();
        let (sender, receiver) = channel();
        pool.in_place_scope(|scope| {
            // Sending fails only after an interrupt, when nobody wants the result.
            scope.spawn(move |_| drop(sender.send(job(control))));
            watch(&receiver, control, progress.as_ref()).inspect_err(|_| control.cancel())
        })
    })
}

/// The same for a job that never uses `rayon`. It runs on the calling thread, which is quicker to
/// start, and watches for Ctrl-C whenever the job checks its [`Control`].
pub fn run_serial<T: Send>(
    py: Python<'_>,
    progress: Option<Py<PyAny>>,
    job: impl FnOnce(&Control) -> Result<T> + Send,
) -> PyResult<T> {
    let state = Arc::new(Mutex::new((Instant::now(), Ok(()))));
    let shared = Arc::clone(&state);
    let control = Control::watched_by(move |control| {
        let (last, outcome) = &mut *shared.lock().unwrap_or_else(PoisonError::into_inner);
        if last.elapsed() >= WAKE_EVERY && outcome.is_ok() {
            *outcome =
                check_and_report(control, progress.as_ref()).inspect_err(|_| control.cancel());
            *last = Instant::now();
        }
    });
    let result = py.detach(|| job(&control));
    std::mem::replace(&mut state.lock().unwrap_or_else(PoisonError::into_inner).1, Ok(()))?;
    result.map_err(to_python)
}

/// Fails on Ctrl-C, and otherwise reports progress.
fn check_and_report(control: &Control, progress: Option<&Py<PyAny>>) -> PyResult<()> {
    Python::attach(|py| {
        py.check_signals()?;
        progress.map_or(Ok(()), |show| show.call1(py, control.progress()).map(drop))
    })
}

fn watch<T>(
    receiver: &Receiver<Result<T>>,
    control: &Control,
    progress: Option<&Py<PyAny>>,
) -> PyResult<T> {
    loop {
        match receiver.recv_timeout(WAKE_EVERY) {
            Ok(result) => return result.map_err(to_python),
            Err(RecvTimeoutError::Disconnected) => {
                return Err(exception::<HiddenPopError>(Message::from("core.thread_failed")));
            }
            Err(RecvTimeoutError::Timeout) => check_and_report(control, progress)?,
        }
    }
}
