//! The published Gibbs sampler.

use hiddenpop_core::numeric::convergence::assess;
use hiddenpop_core::size::gibbs::{self as sampler, Settings, Unseen};
use pyo3::prelude::*;

use super::draws::Draws;
use super::inputs::{ResolvedPrior, UnitSizes};
use crate::fields::one_of;
use crate::runner::run;

fn unseen(name: &Bound<'_, PyAny>) -> PyResult<Unseen> {
    one_of(name, &[("rejection", Unseen::Rejection), ("multinomial", Unseen::Multinomial)])
}

#[derive(FromPyObject)]
pub struct Gibbs {
    draws: usize,
    warmup: usize,
    chains: usize,
    thin: usize,
    #[pyo3(from_py_with = unseen)]
    unseen: Unseen,
}

#[pyfunction]
pub fn gibbs(
    py: Python<'_>,
    data: UnitSizes,
    prior: ResolvedPrior,
    settings: Gibbs,
    seed: u64,
    threads: usize,
    progress: Option<Py<PyAny>>,
) -> PyResult<Draws> {
    let ((surveys, model), prior) = (data.checked()?, prior.into());
    let Gibbs { draws, warmup, chains, thin, unseen } = settings;
    let settings = Settings { draws, warmup, chains, thin, unseen, seed };
    let (arrays, found) = run(py, threads, progress, |control| {
        let mut chains = sampler::sample(&surveys, model, &prior, settings, control)?;
        let mut take = |field: fn(&mut sampler::Draws) -> &mut Vec<f64>| -> Vec<Vec<f64>> {
            chains.iter_mut().map(|chain| std::mem::take(field(chain))).collect()
        };
        let arrays = [
            ("size", take(|draws| &mut draws.size)),
            ("degree_mean", take(|draws| &mut draws.degree_mean)),
            ("degree_sd", take(|draws| &mut draws.degree_sd)),
            ("population", take(|draws| &mut draws.population)),
        ];
        let found = assess(&arrays[0].1, control)?;
        Ok((arrays, found))
    })?;
    Draws::new(py, arrays, found)
}
