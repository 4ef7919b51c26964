//! The Python objects that describe a size model, as the core's types.

use hiddenpop_core::size::Surveys;
use hiddenpop_core::size::degrees::{DegreeModel, Family};
use hiddenpop_core::size::prior::{Prior, Shape};
use numpy::{PyArrayMethods, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::errors::{DataError, to_python};
use crate::fields::{attribute, item};

/// Each survey's unit sizes, and whether each person took part in an earlier survey.
pub type SurveyArrays<'py> = Vec<(PyReadonlyArray1<'py, u32>, PyReadonlyArray1<'py, bool>)>;

pub fn surveys(arrays: &SurveyArrays<'_>, cap: usize) -> PyResult<Surveys> {
    let owned = (arrays.iter())
        .map(|(sizes, recaptured)| Ok((sizes.to_vec()?, recaptured.to_vec()?)))
        .collect::<PyResult<Vec<_>>>()?;
    Surveys::new(&owned, cap).map_err(to_python)
}

/// From a `DegreeModel` with every field filled in.
pub fn degree_model(object: &Bound<'_, PyAny>) -> PyResult<DegreeModel> {
    let family = match attribute::<String>(object, "family")?.as_str() {
        "cmp" => Family::Cmp,
        "negbin" => Family::NegativeBinomial,
        "poisson_lognormal" => Family::PoissonLognormal,
        "waring" => Family::Waring,
        "yule" => Family::Yule,
        other => return Err(DataError::new_err(format!("unknown degree family {other}"))),
    };
    Ok(DegreeModel {
        family,
        cap: attribute(object, "cap")?,
        mean: attribute(object, "mean")?,
        sd: attribute(object, "sd")?,
        df_mean: attribute(object, "df_mean")?,
        df_sd: attribute(object, "df_sd")?,
    })
}

/// From a `ResolvedPrior`.
pub fn prior(object: &Bound<'_, PyAny>) -> PyResult<Prior> {
    let parameters = object.getattr("parameters")?;
    let shape = match attribute::<String>(object, "family")?.as_str() {
        "beta" => {
            Shape::Beta { alpha: item(&parameters, "alpha")?, beta: item(&parameters, "beta")? }
        }
        "inverse" => Shape::Inverse { order: item(&parameters, "order")? },
        "lognormal" => Shape::Lognormal {
            location: item(&parameters, "location")?,
            scale: item(&parameters, "scale")?,
        },
        "table" => Shape::Table {
            edges: item(&parameters, "edges")?,
            masses: item(&parameters, "masses")?,
        },
        other => return Err(DataError::new_err(format!("unknown prior {other}"))),
    };
    Ok(Prior {
        shape,
        people: attribute(object, "people")?,
        max_size: attribute(object, "max_size")?,
    })
}
