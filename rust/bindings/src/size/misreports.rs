//! The size when degrees are misreported.

use hiddenpop_core::numeric::chebyshev::Panel;
use hiddenpop_core::size::misreports::{self, Reliability, Surface, Survey};
use hiddenpop_core::{Control, Result};
use pyo3::prelude::*;

use crate::fields::{Array, array, owned};
use crate::runner::run_serial;

#[derive(FromPyObject)]
pub struct Interviews {
    #[pyo3(from_py_with = owned)]
    degree: Vec<f64>,
    #[pyo3(from_py_with = owned)]
    recruiter: Vec<i64>,
    #[pyo3(from_py_with = owned)]
    recaptured: Vec<bool>,
}

impl From<Interviews> for Survey {
    fn from(Interviews { degree, recruiter, recaptured }: Interviews) -> Self {
        Self { degree, recruiter, recaptured }
    }
}

/// A correlation of two questions, or the two ends of a range.
#[derive(FromPyObject)]
pub enum Stated {
    Correlation(f64),
    Between(f64, f64),
}

fn with_surface<T: Send>(
    py: Python<'_>,
    surveys: Vec<Interviews>,
    stated: Option<Stated>,
    job: impl FnOnce(Surface) -> Result<T> + Send,
) -> PyResult<T> {
    let surveys: Vec<Survey> = surveys.into_iter().map(Survey::from).collect();
    let reliability = match stated {
        None => Reliability::Unknown,
        Some(Stated::Correlation(value)) => Reliability::Correlation(value),
        Some(Stated::Between(low, high)) => Reliability::Between(low, high),
    };
    let job = |control: &Control| job(Surface::new(&surveys, reliability, control)?);
    run_serial(py, None, job)
}

/// The lists have an entry for each survey, or for each survey after the first.
#[pyclass(frozen, get_all, module = "hiddenpop._core.size")]
pub struct Misreported {
    panels: Vec<Panel>,
    used: Vec<usize>,
    wild: Vec<usize>,
    design_effects: Vec<f64>,
    trends: Vec<f64>,
}

#[pyfunction]
pub fn misreport_likelihood(
    py: Python<'_>,
    surveys: Vec<Interviews>,
    stated: Option<Stated>,
) -> PyResult<Misreported> {
    with_surface(py, surveys, stated, |surface| {
        let later = || surface.surveys.iter().filter_map(|survey| survey.recaptures.as_ref());
        Ok(Misreported {
            panels: surface.likelihood()?.curve.panels,
            used: surface.surveys.iter().map(|survey| survey.used.len()).collect(),
            wild: surface.surveys.iter().map(|survey| survey.wild).collect(),
            design_effects: later().map(|recaptures| recaptures.design_effect).collect(),
            trends: later().map(|recaptures| recaptures.trend).collect(),
        })
    })
}

/// Rising values of the reliability, and their probabilities before and after the data.
#[pyclass(frozen, get_all, module = "hiddenpop._core.size")]
pub struct Reliabilities {
    values: Array,
    prior: Array,
    posterior: Array,
}

#[pyfunction]
pub fn misreport_reliability(
    py: Python<'_>,
    surveys: Vec<Interviews>,
    stated: Option<Stated>,
    sizes: Vec<f64>,
) -> PyResult<Reliabilities> {
    let found = with_surface(py, surveys, stated, |surface| Ok(surface.reliability(&sizes)))?;
    let [values, prior, posterior] = found.map(|values| array(py, values));
    Ok(Reliabilities { values, prior, posterior })
}

#[pyfunction]
pub fn misreport_weights(py: Python<'_>, survey: Interviews, reliability: f64, size: f64) -> Array {
    array(py, py.detach(|| misreports::weights(&survey.into(), reliability, size)))
}
