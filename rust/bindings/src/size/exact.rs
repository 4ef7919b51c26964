//! The exact likelihood, and what follows from it.

use hiddenpop_core::numeric::chebyshev::{Interpolant, Panel};
use hiddenpop_core::size::exact::{self, Likelihood};
use hiddenpop_core::size::posterior::Blocks;
use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::prelude::*;

use super::inputs::{self, SurveyArrays};
use crate::Floats;
use crate::errors::to_python;
use crate::runner::run_serial;

fn restored(panels: Vec<Panel>) -> Likelihood {
    Likelihood { curve: Interpolant { panels } }
}

#[pyfunction]
pub fn likelihood(
    surveys: SurveyArrays<'_>,
    model: &Bound<'_, PyAny>,
    progress: Option<Py<PyAny>>,
) -> PyResult<Vec<Panel>> {
    let (py, model) = (model.py(), inputs::degree_model(model)?);
    let surveys = inputs::surveys(&surveys, model.cap)?;
    let found = run_serial(py, progress, |control| Likelihood::new(&surveys, model, control))?;
    Ok(found.curve.panels)
}

#[pyfunction]
pub fn log_likelihood<'py>(panels: Vec<Panel>, unseen: PyReadonlyArray1<'py, f64>) -> Floats<'py> {
    let likelihood = restored(panels);
    unseen.as_array().mapv(|m| likelihood.at(m)).into_pyarray(unseen.py())
}

/// The edges and masses of the posterior's blocks, and its mode. No panels give the prior.
#[pyfunction]
pub fn posterior<'py>(
    prior: &Bound<'py, PyAny>,
    panels: Option<Vec<Panel>>,
    singles: f64,
) -> PyResult<(Floats<'py>, Floats<'py>, u64)> {
    let (py, prior) = (prior.py(), inputs::prior(prior)?);
    let likelihood = panels.map(restored);
    let log_likelihood = |m| likelihood.as_ref().map_or(0.0, |curve| curve.at(m));
    let blocks = py.detach(|| Blocks::new(&prior, log_likelihood, singles)).map_err(to_python)?;
    Ok((blocks.edges.into_pyarray(py), blocks.masses.into_pyarray(py), blocks.mode as u64))
}

/// The shares of each unit size among everyone, and as expected among the seen.
#[pyfunction]
pub fn population<'py>(
    surveys: SurveyArrays<'py>,
    model: &Bound<'py, PyAny>,
    unseen: Vec<(f64, f64)>,
) -> PyResult<(Floats<'py>, Floats<'py>)> {
    let (py, model) = (model.py(), inputs::degree_model(model)?);
    let surveys = inputs::surveys(&surveys, model.cap)?;
    let found =
        run_serial(py, None, |control| exact::population(&surveys, model, &unseen, control))?;
    Ok((found.everyone.into_pyarray(py), found.expected_seen.into_pyarray(py)))
}
