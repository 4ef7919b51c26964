//! The recruitment matrix, and Heckathorn's quantities. Matrices come row by row.

use hiddenpop_core::Control;
use hiddenpop_core::prevalence::markov::Groups;
use hiddenpop_core::prevalence::{Analysis, Tally, matrix};
use pyo3::prelude::*;

use super::inputs::{Outcome, Respondents, Subgroups, Variable};
use crate::fields::{Array, array};

fn with_tally<T>(people: Respondents, variable: Variable, job: impl FnOnce(&Tally) -> T) -> T {
    let people: hiddenpop_core::prevalence::Respondents = people.into();
    let everyone = Subgroups { codes: vec![0; people.draws.len()], labels: vec![String::new()] };
    let (analysis, mut draws) = (Analysis::new(&people, variable.within(&everyone)), Vec::new());
    analysis.translate(&people.draws, &mut draws);
    job(&Tally::new(&analysis, &draws, &Control::default()))
}

fn counts(tally: &Tally) -> matrix::Matrix {
    tally.recruitments(tally.analysis.groups, |kind| kind.group)
}

fn by_row(py: Python<'_>, cells: &matrix::Matrix) -> Array {
    array(py, cells.transpose().as_slice().to_vec())
}

#[pyclass(frozen, get_all, module = "hiddenpop._core.prevalence")]
pub struct Recruitments {
    counts: Array,
    transitions: Array,
}

#[pyfunction]
pub fn recruitments(py: Python<'_>, people: Respondents, variable: Variable) -> Recruitments {
    let counts = with_tally(people, variable, counts);
    let transitions = by_row(py, &matrix::transitions(&counts));
    Recruitments { counts: by_row(py, &counts), transitions }
}

#[pyclass(frozen, get_all, module = "hiddenpop._core.prevalence")]
pub struct Markov {
    adjusted: Array,
    smoothed: Array,
    sample_share: Array,
    equilibrium: Array,
    /// With one more entry, for everyone.
    mean_degree: Array,
    estimate: Array,
}

#[pyfunction]
pub fn markov(py: Python<'_>, people: Respondents, variable: Variable) -> Outcome<Markov> {
    let found = with_tally(people, variable, |tally| {
        let groups = Groups::new(tally, false, false)?;
        let adjusted = matrix::demographically_adjusted(&counts(tally), &groups.equilibrium);
        Ok(Markov {
            smoothed: by_row(py, &matrix::smoothed(&adjusted)),
            adjusted: by_row(py, &adjusted),
            sample_share: array(py, groups.sample_share),
            equilibrium: array(py, groups.equilibrium),
            mean_degree: array(py, groups.mean_degree),
            estimate: array(py, groups.estimate),
        })
    });
    found.into()
}

/// With the degrees adjusted for differential recruitment by degree.
#[pyclass(frozen, get_all, module = "hiddenpop._core.prevalence")]
pub struct Adjusted {
    mean_degree: Array,
    estimate: Array,
}

#[pyfunction]
pub fn adjusted_degrees(
    py: Python<'_>,
    people: Respondents,
    variable: Variable,
) -> Outcome<Adjusted> {
    let found = with_tally(people, variable, |t| Groups::new(t, false, false)?.adjusted(t));
    let named = |groups: Groups| Adjusted {
        mean_degree: array(py, groups.mean_degree),
        estimate: array(py, groups.estimate),
    };
    found.map(named).into()
}
