//! Cancellation and progress, shared between a computation and the thread that watches it.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use crate::{Error, Result};

/// A long computation calls [`Control::check`] or [`Control::advance`] every few milliseconds.
#[derive(Default)]
pub struct Control {
    cancelled: AtomicBool,
    done: AtomicU64,
    total: AtomicU64,
    watcher: Option<Watcher>,
}

type Watcher = Box<dyn Fn(&Control) + Send + Sync>;

impl Control {
    /// For a computation that no other thread watches: each check first calls `watcher`.
    pub fn watched_by(watcher: impl Fn(&Self) + Send + Sync + 'static) -> Self {
        Self { watcher: Some(Box::new(watcher)), ..Self::default() }
    }

    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    /// Fails once the computation has been cancelled.
    pub fn check(&self) -> Result<()> {
        if let Some(watcher) = &self.watcher {
            watcher(self);
        }
        if self.cancelled.load(Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
    }

    /// Announces `steps` more steps of work.
    pub fn plan(&self, steps: usize) {
        self.total.fetch_add(steps as u64, Relaxed);
    }

    /// Records `steps` finished steps, and checks for cancellation.
    pub fn advance(&self, steps: usize) -> Result<()> {
        self.done.fetch_add(steps as u64, Relaxed);
        self.check()
    }

    /// The steps finished and the steps planned.
    pub fn progress(&self) -> (u64, u64) {
        (self.done.load(Relaxed), self.total.load(Relaxed))
    }
}
