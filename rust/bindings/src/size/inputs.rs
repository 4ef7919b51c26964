//! The Python settings that describe a size model, as the core's types.

use hiddenpop_core::size::Surveys;
use hiddenpop_core::size::degrees::{self, Family};
use hiddenpop_core::size::prior::{Prior, Shape};
use pyo3::prelude::*;

use crate::errors::to_python;
use crate::fields::{one_of, owned};

#[derive(FromPyObject)]
struct SurveySizes {
    #[pyo3(from_py_with = owned)]
    sizes: Vec<u32>,
    #[pyo3(from_py_with = owned)]
    recaptured: Vec<bool>,
}

#[derive(FromPyObject)]
pub struct UnitSizes {
    surveys: Vec<SurveySizes>,
    model: DegreeModel,
}

impl UnitSizes {
    pub fn checked(self) -> PyResult<(Surveys, degrees::DegreeModel)> {
        let surveys: Vec<_> = self.surveys.into_iter().map(|s| (s.sizes, s.recaptured)).collect();
        Ok((Surveys::new(&surveys, self.model.cap).map_err(to_python)?, self.model.into()))
    }
}

fn family(name: &Bound<'_, PyAny>) -> PyResult<Family> {
    let families = [
        ("cmp", Family::Cmp),
        ("negbin", Family::NegativeBinomial),
        ("poisson_lognormal", Family::PoissonLognormal),
        ("waring", Family::Waring),
        ("yule", Family::Yule),
    ];
    one_of(name, &families)
}

/// With every default filled in.
#[derive(FromPyObject)]
pub struct DegreeModel {
    #[pyo3(from_py_with = family)]
    family: Family,
    cap: usize,
    mean: f64,
    sd: f64,
    df_mean: f64,
    df_sd: f64,
}

impl From<DegreeModel> for degrees::DegreeModel {
    fn from(DegreeModel { family, cap, mean, sd, df_mean, df_sd }: DegreeModel) -> Self {
        Self { family, cap, mean, sd, df_mean, df_sd }
    }
}

#[derive(FromPyObject)]
enum PriorShape {
    Beta {
        alpha: f64,
        beta: f64,
    },
    Inverse {
        order: f64,
    },
    Lognormal {
        location: f64,
        scale: f64,
    },
    Table {
        #[pyo3(from_py_with = owned)]
        edges: Vec<f64>,
        #[pyo3(from_py_with = owned)]
        masses: Vec<f64>,
    },
}

#[derive(FromPyObject)]
pub struct ResolvedPrior {
    shape: PriorShape,
    people: f64,
    max_size: f64,
    pub known: Option<f64>,
}

impl From<ResolvedPrior> for Prior {
    fn from(prior: ResolvedPrior) -> Self {
        let shape = match prior.shape {
            PriorShape::Beta { alpha, beta } => Shape::Beta { alpha, beta },
            PriorShape::Inverse { order } => Shape::Inverse { order },
            PriorShape::Lognormal { location, scale } => Shape::Lognormal { location, scale },
            PriorShape::Table { edges, masses } => Shape::Table { edges, masses },
        };
        Self { shape, people: prior.people, max_size: prior.max_size }
    }
}
