//! Priors from what a user states about them.

use hiddenpop_core::size::prior::elicit::{self, Statement};
use hiddenpop_core::size::prior::{Prior, Shape};
use pyo3::prelude::*;

use crate::errors::to_python;
use crate::fields::no_such_option;

/// A prior's two parameters, by name, and its largest size.
#[pyclass(frozen, get_all, module = "hiddenpop._core.size")]
pub struct Elicited {
    parameters: std::collections::HashMap<&'static str, f64>,
    max_size: u64,
}

impl From<Prior> for Elicited {
    fn from(prior: Prior) -> Self {
        let parameters = match prior.shape {
            Shape::Beta { alpha, beta } => [("alpha", alpha), ("beta", beta)].into(),
            Shape::Lognormal { location, scale } => {
                [("location", location), ("scale", scale)].into()
            }
            Shape::Inverse { .. } | Shape::Table { .. } => [].into(),
        };
        Self { parameters, max_size: prior.max_size as u64 }
    }
}

#[pyfunction]
pub fn beta_prior(
    py: Python<'_>,
    people: f64,
    alpha: f64,
    stated: &str,
    values: Vec<f64>,
    max_size: Option<f64>,
) -> PyResult<Elicited> {
    let statement = match (stated, values.as_slice()) {
        ("beta", &[value]) => Statement::Beta(value),
        ("median", &[value]) => Statement::Median(value),
        ("mean", &[value]) => Statement::Mean(value),
        ("mode", &[value]) => Statement::Mode(value),
        ("quartiles", &[lower, upper]) => Statement::Quartiles(lower, upper),
        _ => return Err(no_such_option(stated)),
    };
    let found = py.detach(|| elicit::beta(people, alpha, statement, max_size));
    found.map(Elicited::from).map_err(to_python)
}

#[pyfunction]
pub fn lognormal_prior(people: f64, median: f64, upper: f64) -> PyResult<Elicited> {
    elicit::lognormal(people, median, upper).map(Elicited::from).map_err(to_python)
}
