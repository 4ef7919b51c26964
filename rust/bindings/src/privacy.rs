//! `hiddenpop._core.privacy`.

use hiddenpop_core::suppression::{self, Vector};
use numpy::PyReadonlyArray2;
use pyo3::prelude::*;

/// Vectors are numbered in the order in which they are added.
#[pyclass(module = "hiddenpop._core.privacy")]
#[derive(Default)]
pub struct Suppression {
    vectors: Vec<Vector>,
    rule: suppression::Suppression,
}

#[pymethods]
impl Suppression {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    /// A vector for each row, and their numbers. Each column has a coordinate, and these must rise.
    fn add(&mut self, rows: PyReadonlyArray2<'_, i8>, coordinates: Vec<u32>) -> Vec<usize> {
        let first = self.vectors.len();
        for row in rows.as_array().rows() {
            let entries = coordinates.iter().zip(row).filter(|&(_, &value)| value != 0);
            self.vectors.push(Vector::new(entries.map(|(&at, &value)| (at, i64::from(value)))));
        }
        (first..self.vectors.len()).collect()
    }

    fn protect(&mut self, numbers: Vec<usize>) {
        for number in numbers {
            self.rule.protect(&self.vectors[number]);
        }
    }

    fn show(&mut self, py: Python<'_>, numbers: Vec<usize>) -> bool {
        py.detach(|| self.rule.show(numbers.iter().map(|&number| &self.vectors[number])))
    }
}
