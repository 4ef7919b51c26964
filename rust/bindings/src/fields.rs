//! How the fields of typed Python settings become the core's values, and arrays go back.

use hiddenpop_core::{Matrix, Message};
use numpy::{Element, IntoPyArray, PyArray1, PyArrayMethods, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;

use crate::errors::{DataError, exception};

/// A NumPy array in a named result.
pub type Array<T = f64> = Py<PyArray1<T>>;

pub fn array<T: Element>(py: Python<'_>, values: Vec<T>) -> Array<T> {
    values.into_pyarray(py).unbind()
}

/// A copy of a NumPy array, for `from_py_with`.
pub fn owned<T: Element + Copy>(object: &Bound<'_, PyAny>) -> PyResult<Vec<T>> {
    Ok(object.extract::<PyReadonlyArray1<T>>()?.to_vec()?)
}

pub fn matrix(table: &PyReadonlyArray2<'_, f64>) -> Matrix<f64> {
    let view = table.as_array();
    Matrix::from_fn(view.nrows(), view.ncols(), |row, column| view[[row, column]])
}

/// The option that some text names. Any other text is an error.
pub fn one_of<T: Copy>(object: &Bound<'_, PyAny>, options: &[(&str, T)]) -> PyResult<T> {
    let name: String = object.extract()?;
    let chosen = options.iter().find(|(known, _)| *known == name);
    chosen.map(|&(_, value)| value).ok_or_else(|| no_such_option(&name))
}

pub fn no_such_option(name: &str) -> PyErr {
    exception::<DataError>(Message::from("core.no_such_option").text("name", name))
}
