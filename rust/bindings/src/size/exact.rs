//! The exact likelihood, and what follows from any likelihood.

use hiddenpop_core::numeric::chebyshev::{Interpolant, Panel};
use hiddenpop_core::size::exact::{self, Likelihood};
use hiddenpop_core::size::posterior;
use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::prelude::*;

use super::inputs::{ResolvedPrior, UnitSizes};
use crate::Floats;
use crate::errors::to_python;
use crate::fields::{Array, array};
use crate::runner::run_serial;

fn restored(panels: Vec<Panel>) -> Likelihood {
    Likelihood { curve: Interpolant { panels } }
}

#[pyfunction]
pub fn likelihood(
    py: Python<'_>,
    data: UnitSizes,
    progress: Option<Py<PyAny>>,
) -> PyResult<Vec<Panel>> {
    let (surveys, model) = data.checked()?;
    let found = run_serial(py, progress, |control| Likelihood::new(&surveys, model, control))?;
    Ok(found.curve.panels)
}

#[pyfunction]
pub fn log_likelihood<'py>(panels: Vec<Panel>, unseen: PyReadonlyArray1<'py, f64>) -> Floats<'py> {
    let likelihood = restored(panels);
    unseen.as_array().mapv(|m| likelihood.at(m)).into_pyarray(unseen.py())
}

/// A distribution of the size, in blocks of neighbouring sizes.
#[pyclass(frozen, get_all, module = "hiddenpop._core.size")]
pub struct Blocks {
    edges: Array,
    masses: Array,
    mode: u64,
}

/// Without panels, this gives the prior.
#[pyfunction]
pub fn posterior_blocks(
    py: Python<'_>,
    prior: ResolvedPrior,
    panels: Option<Vec<Panel>>,
    singles: f64,
) -> PyResult<Blocks> {
    let (prior, likelihood) = (prior.into(), panels.map(restored));
    let log_likelihood = |m| likelihood.as_ref().map_or(0.0, |curve| curve.at(m));
    let found = py.detach(|| posterior::Blocks::new(&prior, log_likelihood, singles));
    let posterior::Blocks { edges, masses, mode } = found.map_err(to_python)?;
    Ok(Blocks { edges: array(py, edges), masses: array(py, masses), mode: mode as u64 })
}

/// The shares of each unit size among everyone, and as expected among the people seen.
#[pyclass(frozen, get_all, module = "hiddenpop._core.size")]
pub struct Population {
    everyone: Array,
    expected_seen: Array,
}

#[pyfunction]
pub fn population(py: Python<'_>, data: UnitSizes, sizes: Vec<f64>) -> PyResult<Population> {
    let (surveys, model) = data.checked()?;
    let unseen: Vec<_> =
        sizes.iter().map(|size| (size - surveys.people, (sizes.len() as f64).recip())).collect();
    let found =
        run_serial(py, None, |control| exact::population(&surveys, model, &unseen, control))?;
    let (everyone, expected_seen) = (array(py, found.everyone), array(py, found.expected_seen));
    Ok(Population { everyone, expected_seen })
}
