//! Estimates and their bootstrap replicates.

use hiddenpop_core::bootstrap::{self, Plan, Scheme};
use hiddenpop_core::prevalence::{Analysis, Estimator};
use hiddenpop_core::{Control, Result};
use pyo3::prelude::*;
use rayon::prelude::*;

use super::inputs::{Outcome, Respondents, Subgroups, Variable, estimator};
use crate::fields::{Array, array, one_of};
use crate::runner::{run, run_serial};

fn scheme(name: &Bound<'_, PyAny>) -> PyResult<Scheme> {
    let schemes = [
        ("gile", Scheme::Gile),
        ("salganik", Scheme::Salganik),
        ("tree", Scheme::Tree),
        ("neighbourhood", Scheme::Neighbourhood),
    ];
    one_of(name, &schemes)
}

#[derive(FromPyObject)]
pub struct Bootstrap {
    #[pyo3(attribute("interval"), from_py_with = scheme)]
    scheme: Scheme,
    replicates: usize,
    seed: u64,
    threads: usize,
}

#[derive(FromPyObject)]
pub struct Size {
    value: f64,
    draws: Vec<f64>,
}

/// `cells` holds each subgroup's figures, and then each subgroup's share of the weight.
#[pyclass(frozen, get_all, module = "hiddenpop._core.prevalence")]
pub struct Figures {
    weights: Array,
    cells: Array,
    /// The same cells for one replicate after another.
    replicates: Array,
    /// Whether "auto" fell back on successive sampling.
    fell_back: bool,
}

/// Without a bootstrap, an uncertain size has a replicate for each of its draws.
#[pyfunction]
pub fn estimate(
    people: Respondents,
    variables: Vec<Variable>,
    subgroups: Subgroups,
    method: &Bound<'_, PyAny>,
    size: Size,
    bootstrap: Option<Bootstrap>,
    progress: Option<Py<PyAny>>,
) -> PyResult<Vec<Outcome<Figures>>> {
    let (py, estimator, people) = (method.py(), estimator(method)?, &people.into());
    let threads = bootstrap.as_ref().map(|settings| settings.threads);
    let sizes = size.draws;
    let plan = match bootstrap {
        Some(Bootstrap { scheme, replicates, seed, .. }) => {
            Some(Plan { scheme, sizes, replicates, seed })
        }
        None if sizes.len() > 1 => {
            Some(Plan { scheme: Scheme::Sizes, replicates: sizes.len(), sizes, seed: 0 })
        }
        None => None,
    };
    let job = |control: &Control| -> Result<Vec<_>> {
        control.plan(plan.as_ref().map_or(0, |plan| plan.replicates * variables.len()));
        let one = |variable: Variable| {
            control.check()?;
            let analysis = Analysis::new(people, variable.within(&subgroups));
            let point = bootstrap::point(people, analysis, estimator, size.value, control);
            let table = match (&point, &plan) {
                (Ok(point), Some(plan)) => bootstrap::replicates(people, point, plan, control)?,
                _ => Vec::new(),
            };
            Ok(point.map(|point| (point.weights, point.cells, point.estimator, table)))
        };
        match threads {
            Some(_) => variables.into_par_iter().map(one).collect(),
            None => variables.into_iter().map(one).collect(),
        }
    };
    let found = match threads {
        Some(threads) => run(py, threads, progress, job)?,
        None => run_serial(py, None, job)?,
    };
    let named = |(weights, cells, used, table): (_, _, Estimator, _)| Figures {
        weights: array(py, weights),
        cells: array(py, cells),
        replicates: array(py, table),
        fell_back: used != estimator,
    };
    Ok(found.into_iter().map(|point| point.map(named).into()).collect())
}
