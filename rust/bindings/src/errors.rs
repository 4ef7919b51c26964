//! Core errors as Python exceptions.

use hiddenpop_core::{Error, Message};
use pyo3::PyTypeInfo;
use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;
use pyo3::types::IntoPyDict;

pyo3::import_exception!(hiddenpop.errors, HiddenPopError);
pyo3::import_exception!(hiddenpop.errors, DataError);
pyo3::import_exception!(hiddenpop.errors, EstimationError);

pub fn to_python(error: Error) -> PyErr {
    match error {
        Error::Data(message) => exception::<DataError>(message),
        Error::Estimation(message) => exception::<EstimationError>(message),
        Error::Cancelled => PyKeyboardInterrupt::new_err(()),
    }
}

/// An exception that carries Python's `Message`.
pub fn exception<E: PyTypeInfo>(message: Message) -> PyErr {
    Python::attach(|py| match python_message(py, message) {
        Ok(message) => PyErr::new::<E, _>((message,)),
        Err(error) => error,
    })
}

fn python_message(py: Python<'_>, message: Message) -> PyResult<Py<PyAny>> {
    let arguments = message.numbers.into_py_dict(py)?;
    for (name, text) in message.texts {
        arguments.set_item(name, text)?;
    }
    let class = py.import("hiddenpop.messages.message")?.getattr("Message")?;
    Ok(class.call((message.id,), Some(&arguments))?.unbind())
}
