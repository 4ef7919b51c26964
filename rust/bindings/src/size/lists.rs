//! Capture-recapture from lists.

use hiddenpop_core::numeric::chebyshev::Panel;
use hiddenpop_core::size::lists::{self, latent_class::Pattern, latent_class::sample};
use pyo3::prelude::*;

use super::draws::Draws;
use super::inputs::ResolvedPrior;
use crate::errors::to_python;
use crate::fields::owned;
use crate::runner::run;

#[derive(FromPyObject)]
pub struct Histories {
    #[pyo3(from_py_with = owned)]
    patterns: Vec<i64>,
    #[pyo3(from_py_with = owned)]
    counts: Vec<i64>,
    people: f64,
    lengths: Vec<f64>,
}

#[pyfunction]
pub fn hypergeometric(histories: Histories) -> PyResult<Vec<Panel>> {
    let found = lists::hypergeometric(histories.people, &histories.lengths);
    Ok(found.map_err(to_python)?.curve.panels)
}

#[pyfunction]
pub fn latent_class(
    py: Python<'_>,
    histories: Histories,
    prior: ResolvedPrior,
    thinning: Vec<usize>,
    seed: u64,
    threads: usize,
    progress: Option<Py<PyAny>>,
) -> PyResult<Draws> {
    let pairs = histories.patterns.iter().zip(&histories.counts);
    let patterns: Vec<Pattern> = pairs.map(|(&bits, &count)| (bits as u64, count as u64)).collect();
    let (lists, prior) = (histories.lengths.len(), prior.into());
    let (draws, found) = run(py, threads, progress, |control| {
        sample(&patterns, lists, &prior, &thinning, seed, control)
    })?;
    Draws::new(py, [("size", draws)], found)
}
