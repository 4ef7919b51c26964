//! The visibility model.

use hiddenpop_core::size::visibility::{
    Model, Person, Precision, Settings, Survey, profile, sample,
};
use pyo3::prelude::*;

use super::draws::Draws;
use super::inputs::{DegreeModel, ResolvedPrior};
use crate::fields::{Array, array, owned};
use crate::runner::run;

const NAMES: [&str; 8] = [
    "size",
    "degree_mean",
    "degree_sd",
    "precision",
    "recruit_intercept",
    "recruit_time",
    "recruit_visibility",
    "optimism",
];

#[derive(FromPyObject)]
struct Measured {
    #[pyo3(from_py_with = owned)]
    reports: Vec<i64>,
    #[pyo3(from_py_with = owned)]
    recruits: Vec<i64>,
    #[pyo3(from_py_with = owned)]
    time_left: Vec<f64>,
    #[pyo3(from_py_with = owned)]
    recaptured: Vec<i64>,
    coupons: usize,
}

impl From<Measured> for Survey {
    fn from(survey: Measured) -> Self {
        let people = (0..survey.reports.len()).map(|i| Person {
            report: survey.reports[i] as usize,
            recruits: survey.recruits[i] as usize,
            time_left: survey.time_left[i],
            recaptured: survey.recaptured[i] == 1,
        });
        Self { people: people.collect(), coupons: survey.coupons }
    }
}

#[derive(Clone, Copy, FromPyObject)]
struct Visibility {
    precision: Option<f64>,
    precision_df: f64,
    precision_scale: f64,
    outliers: f64,
    chains: usize,
    effective_draws: f64,
    max_iterations: usize,
}

#[derive(FromPyObject)]
pub struct Measurements {
    surveys: Vec<Measured>,
    model: DegreeModel,
    settings: Visibility,
    optimism_centre: Option<f64>,
    largest_report: usize,
    typical_size: f64,
    vectorised: bool,
}

impl Measurements {
    fn with_prior(self, prior: ResolvedPrior) -> Model {
        let (df, scale) = (self.settings.precision_df, self.settings.precision_scale);
        let estimated = Precision::ScaledInverseChiSquared { df, scale };
        Model {
            surveys: self.surveys.into_iter().map(Survey::from).collect(),
            degrees: self.model.into(),
            known_size: prior.known,
            prior: prior.into(),
            precision: self.settings.precision.map_or(estimated, Precision::Fixed),
            optimism: self.optimism_centre,
            largest_report: self.largest_report,
            outliers: self.settings.outliers,
            typical_size: self.typical_size,
            vectorised: self.vectorised,
        }
    }
}

/// The draws, and the averages over them that the core's `Summary` describes.
#[pyclass(frozen, get_all, module = "hiddenpop._core.size")]
pub struct Visibilities {
    draws: Py<Draws>,
    sizes: Array,
    p_values: Array,
    population: Array,
    expected_reports: Array,
}

#[pyfunction]
pub fn visibility(
    py: Python<'_>,
    data: Measurements,
    prior: ResolvedPrior,
    seed: u64,
    threads: usize,
    progress: Option<Py<PyAny>>,
) -> PyResult<Visibilities> {
    let Visibility { chains, effective_draws, max_iterations, .. } = data.settings;
    let settings = Settings { chains, effective_draws, most_iterations: max_iterations, seed };
    let model = data.with_prior(prior);
    let fit = run(py, threads, progress, |control| sample(&model, settings, control))?;
    Ok(Visibilities {
        draws: Py::new(py, Draws::new(py, NAMES.into_iter().zip(fit.draws), fit.convergence)?)?,
        sizes: array(py, fit.summary.sizes),
        p_values: array(py, fit.summary.p_values),
        population: array(py, fit.summary.population),
        expected_reports: array(py, fit.summary.expected_reports),
    })
}

#[pyfunction]
pub fn visibility_profile(
    py: Python<'_>,
    data: Measurements,
    prior: ResolvedPrior,
    sizes: Vec<f64>,
) -> PyResult<Array> {
    let model = data.with_prior(prior);
    Ok(array(py, run(py, 1, None, |control| profile(&model, &sizes, control))?))
}
