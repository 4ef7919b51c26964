//! What every sampler gives back.

use hiddenpop_core::numeric::convergence::Convergence;
use numpy::PyArray2;
use pyo3::prelude::*;
use pyo3::types::PyDict;

/// Each parameter's draws by name, with a row for each chain; and the convergence of the size.
#[pyclass(frozen, get_all, module = "hiddenpop._core.size")]
pub struct Draws {
    arrays: Py<PyDict>,
    rhat: f64,
    ess: f64,
    mcse: f64,
}

impl Draws {
    pub fn new<'a>(
        py: Python<'_>,
        parameters: impl IntoIterator<Item = (&'a str, Vec<Vec<f64>>)>,
        Convergence { rhat, ess, mcse }: Convergence,
    ) -> PyResult<Self> {
        let arrays = PyDict::new(py);
        for (name, rows) in parameters {
            arrays.set_item(name, PyArray2::from_vec2(py, &rows)?)?;
        }
        Ok(Self { arrays: arrays.unbind(), rhat, ess, mcse })
    }
}
