//! `hiddenpop._core.simulate`.

use hiddenpop_core::simulate::communities::{Communities, Level};
use hiddenpop_core::simulate::reports::Reporting;
use hiddenpop_core::simulate::survey::{self, Design, Seeding};
use hiddenpop_core::simulate::{
    Network, NetworkView, configuration as pairing, two_groups as groups,
};
use hiddenpop_core::{Control, Result};
use numpy::PyReadonlyArray1;
use pyo3::prelude::*;

use crate::fields::{Array, array, one_of, owned};
use crate::runner::run;

#[pymodule(name = "simulate")]
pub mod module {
    #[pymodule_export]
    use super::{
        Fieldwork, Generated, communities, configuration, from_ties, interviews, two_groups,
    };
}

/// Person `i` knows `neighbours[starts[i]:starts[i + 1]]`.
#[pyclass(frozen, get_all, module = "hiddenpop._core.simulate")]
pub struct Generated {
    starts: Array<u32>,
    neighbours: Array<u32>,
    has_trait: Array<bool>,
}

fn built(
    py: Python<'_>,
    job: impl FnOnce(&Control) -> Result<Network> + Send,
) -> PyResult<Generated> {
    let Network { starts, neighbours, has_trait } = run(py, 1, None, job)?;
    let (starts, neighbours) = (array(py, starts), array(py, neighbours));
    Ok(Generated { starts, neighbours, has_trait: array(py, has_trait) })
}

#[derive(FromPyObject)]
struct TwoGroups {
    size: usize,
    with_trait: usize,
    mean_degree: f64,
    homophily: f64,
    differential_activity: f64,
    degree_spread: f64,
    with_second: usize,
    second_homophily: f64,
}

fn population(model: &Bound<'_, PyAny>) -> PyResult<groups::TwoGroups> {
    let model: TwoGroups = model.extract()?;
    Ok(groups::TwoGroups {
        size: model.size,
        with_trait: model.with_trait,
        mean_degree: model.mean_degree,
        homophily: model.homophily,
        differential_activity: model.differential_activity,
        degree_spread: model.degree_spread,
        with_second: model.with_second,
        second_homophily: model.second_homophily,
    })
}

#[pyfunction]
fn two_groups(
    py: Python<'_>,
    #[pyo3(from_py_with = population)] model: groups::TwoGroups,
    seed: u64,
) -> PyResult<Generated> {
    built(py, |control| model.generate(seed, control))
}

#[derive(FromPyObject)]
struct Nesting {
    communities: Vec<usize>,
    ties_inside: Vec<f64>,
    trait_clustering: Vec<f64>,
}

#[pyfunction]
fn communities(
    py: Python<'_>,
    #[pyo3(from_py_with = population)] model: groups::TwoGroups,
    nesting: Nesting,
    seed: u64,
) -> PyResult<Generated> {
    let levels = (nesting.communities.into_iter())
        .zip(nesting.ties_inside)
        .zip(nesting.trait_clustering)
        .map(|((parts, ties_inside), trait_clustering)| Level {
            parts,
            ties_inside,
            trait_clustering,
        })
        .collect();
    let model = Communities { population: model, levels };
    built(py, |control| model.generate(seed, control))
}

#[derive(FromPyObject)]
struct Configuration {
    size: usize,
    components: usize,
    with_trait: usize,
    swap: f64,
}

#[pyfunction]
fn configuration(
    py: Python<'_>,
    model: Configuration,
    #[pyo3(from_py_with = owned)] degree_weights: Vec<f64>,
    seed: u64,
) -> PyResult<Generated> {
    let Configuration { size, components, with_trait, swap } = model;
    let model = pairing::Configuration { size, degree_weights, components, with_trait, swap };
    built(py, |control| model.generate(seed, control))
}

/// `ends` holds the two people of the first tie, then of the second, and so on.
#[pyfunction]
fn from_ties(
    ends: PyReadonlyArray1<'_, u32>,
    #[pyo3(from_py_with = owned)] has_trait: Vec<bool>,
) -> PyResult<Generated> {
    let ties = ends.as_slice()?.as_chunks::<2>().0;
    built(ends.py(), |control| Network::from_ties(ties, has_trait, control))
}

#[derive(FromPyObject)]
struct Ties<'py> {
    starts: PyReadonlyArray1<'py, u32>,
    neighbours: PyReadonlyArray1<'py, u32>,
    has_trait: PyReadonlyArray1<'py, bool>,
}

fn seeding(name: &Bound<'_, PyAny>) -> PyResult<Seeding> {
    let options = [
        ("random", Seeding::Random),
        ("degree", Seeding::ByDegree),
        ("hubs", Seeding::Hubs),
        ("with_trait", Seeding::Group(true)),
        ("without_trait", Seeding::Group(false)),
    ];
    one_of(name, &options)
}

#[derive(FromPyObject)]
struct Protocol {
    size: usize,
    seeds: usize,
    #[pyo3(from_py_with = seeding)]
    seeding: Seeding,
    coupons: usize,
    uptake: [f64; 2],
    wait: f64,
    by_wave: bool,
    reseed: bool,
    noise: f64,
    heaping: f64,
    outliers: f64,
}

/// An entry for each interview, in their order.
#[pyclass(frozen, get_all, module = "hiddenpop._core.simulate")]
pub struct Fieldwork {
    person: Array<i64>,
    recruiter: Array<i64>,
    day: Array,
    report: Array,
}

#[pyfunction]
fn interviews(py: Python<'_>, ties: Ties, protocol: Protocol, seed: u64) -> PyResult<Fieldwork> {
    let network = NetworkView {
        starts: ties.starts.as_slice()?,
        neighbours: ties.neighbours.as_slice()?,
        has_trait: ties.has_trait.as_slice()?,
    };
    let Protocol { size, seeds, seeding, coupons, uptake, wait, by_wave, reseed, .. } = protocol;
    let Protocol { noise, heaping, outliers, .. } = protocol;
    let reporting = Reporting { noise, heaping, outliers };
    let design = Design { size, seeds, seeding, coupons, uptake, wait, by_wave, reseed, reporting };
    let done = run(py, 1, None, |control| survey::survey(network, design, seed, control))?;
    Ok(Fieldwork {
        person: array(py, done.person),
        recruiter: array(py, done.recruiter),
        day: array(py, done.day),
        report: array(py, done.report),
    })
}
