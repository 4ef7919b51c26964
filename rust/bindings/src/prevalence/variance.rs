//! What standard errors and intervals need besides replicates.

use hiddenpop_core::dependence;
use hiddenpop_core::numeric::special::{student_quantile, wald_tail};
use numpy::{PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;

use crate::fields::{Array, array, matrix, owned};

/// Student's t for two-sided intervals at this level, at each number of degrees of freedom.
#[pyfunction]
pub fn critical_values(level: f64, df: PyReadonlyArray1<'_, f64>) -> Array {
    let critical = |&df: &f64| student_quantile(0.5 * (1.0 + level), df);
    array(df.py(), df.as_array().iter().map(critical).collect())
}

/// For a Wald statistic on `df` terms, whose variance has `variance_df` degrees of freedom.
#[pyfunction]
pub fn p_value(statistic: f64, df: f64, variance_df: f64) -> f64 {
    wald_tail(statistic, df, variance_df)
}

/// `influences` has a row for each person. The covariance matrix comes row by row.
#[pyfunction]
pub fn tree_sandwich(
    #[pyo3(from_py_with = owned)] recruiter: Vec<i64>,
    influences: PyReadonlyArray2<'_, f64>,
    reach: usize,
) -> Array {
    let (py, matrix) = (influences.py(), matrix(&influences));
    array(py, py.detach(|| dependence::sandwich(&recruiter, &matrix, reach)).as_slice().to_vec())
}

/// The part of the sandwich that comes from pairs of different people, without its floor.
#[pyfunction]
pub fn nearby_products(
    #[pyo3(from_py_with = owned)] recruiter: Vec<i64>,
    influences: PyReadonlyArray2<'_, f64>,
    reach: usize,
) -> Array {
    let (py, matrix) = (influences.py(), matrix(&influences));
    array(py, py.detach(|| dependence::nearby_products(&recruiter, &matrix, reach)).data.into())
}
