//! Regression on a matrix of terms.

use hiddenpop_core::regression::{self, Link, Solution};
use numpy::PyReadonlyArray2;
use pyo3::prelude::*;

use crate::fields::{Array, array, matrix, one_of, owned};
use crate::runner::run_serial;

#[pyclass(frozen, get_all, module = "hiddenpop._core.prevalence")]
pub struct Solved {
    coefficients: Array,
    fitted: Array,
    /// Term by term, a value for each person.
    sensitivities: Array,
}

#[pyclass(frozen, get_all, module = "hiddenpop._core.prevalence")]
pub struct Diverged {
    direction: Array,
}

#[derive(IntoPyObject)]
pub enum Outcome {
    Solved(Solved),
    Diverged(Diverged),
}

fn link_of(name: &Bound<'_, PyAny>) -> PyResult<Link> {
    one_of(name, &[("identity", Link::Identity), ("log", Link::Log), ("logit", Link::Logit)])
}

/// `terms` has a row for each person.
#[pyfunction]
pub fn regress(
    terms: PyReadonlyArray2<'_, f64>,
    #[pyo3(from_py_with = owned)] outcome: Vec<f64>,
    #[pyo3(from_py_with = owned)] weights: Vec<f64>,
    #[pyo3(from_py_with = link_of)] link: Link,
) -> PyResult<Outcome> {
    let (py, x) = (terms.py(), matrix(&terms));
    let (y, weights) = (outcome.into(), weights.into());
    let solution =
        run_serial(py, None, |control| regression::solve(&x, &y, &weights, link, control))?;
    Ok(match solution {
        Solution::Found { coefficients, fitted, sensitivities } => Outcome::Solved(Solved {
            coefficients: array(py, coefficients.data.into()),
            fitted: array(py, fitted.data.into()),
            sensitivities: array(py, sensitivities.data.into()),
        }),
        Solution::Diverged(step) => {
            Outcome::Diverged(Diverged { direction: array(py, step.data.into()) })
        }
    })
}
