//! The homophily configuration graph estimator (Fellows 2019).
//!
//! A recruit from group `a` falls in group `b` with probability in proportion to `Sₐᵦ` times the
//! share of `b`'s tie ends still unsampled. The mixing `S`, the groups' mean degrees and their
//! sizes each depend on the others, and are updated in turn.

mod history;
mod solve;

use history::History;

use super::matrix::{equilibrium, normalised};
use super::successive::{self, Solver};
use super::{Strata, Tally, Undefined, Weights};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Definition {
    /// `S` maximises the likelihood at fixed sizes, and the sizes follow from its equilibrium.
    Iterated,
    /// Fellows's own: the sizes are a function of `S` inside the likelihood.
    Joint,
}

pub fn weights(tally: &Tally, size: f64, definition: Definition) -> Result<Weights, Undefined> {
    among(tally, size, definition, |_| true)
}

/// Rare groups keep their successive-sampling weights.
pub fn between_common_groups(tally: &Tally, size: f64) -> Result<Weights, Undefined> {
    let common = &tally.analysis.common;
    if common.iter().filter(|&&is_common| is_common).count() < 2 {
        return Err(Undefined::NoSolution);
    }
    among(tally, size, Definition::Iterated, |group| common[group])
}

fn among(
    tally: &Tally,
    size: f64,
    definition: Definition,
    takes_part: impl Fn(usize) -> bool,
) -> Result<Weights, Undefined> {
    let degrees = tally.degrees()?;
    let strata = tally.strata(&degrees);
    let mut people = tally.people(tally.analysis.groups, |kind| kind.group);
    (0..people.len()).filter(|&g| !takes_part(g)).for_each(|g| people[g] = 0.0);
    let present: Vec<usize> = (0..people.len()).filter(|&g| people[g] > 0.0).collect();
    let history = History::new(tally, &present, &degrees);
    let balance =
        equilibrium(&history.recruitments, &present.iter().map(|&g| people[g]).collect::<Vec<_>>())
            .map_err(|fault| fault.renumbered(&present))?;
    let mut groups: Vec<Group> =
        present.iter().map(|&g| Group::of(g, tally, &strata, definition)).collect();

    // Other people keep their successive-sampling weights, and the groups share the rest.
    let mut weights = successive::weights(&strata.degrees, &strata.people, size, tally.tolerance());
    let mass =
        |group: &Group| group.strata.iter().map(|&s| weights[s] * strata.people[s]).sum::<f64>();
    let mut sizes: Vec<f64> = groups.iter().map(mass).collect();
    if size.is_finite() || definition == Definition::Joint {
        sizes = solve::sizes(&history, &mut groups, sizes, size.is_finite(), definition, tally)?;
    } else {
        let means = tally.mean_degrees(|_, [recruits, seeds]| recruits + seeds)?;
        let shares = normalised(balance.iter().zip(&present).map(|(b, &g)| b / means[g]).collect());
        let total: f64 = sizes.iter().sum();
        sizes = shares.iter().map(|share| share * total).collect();
    }
    for (group, &group_size) in groups.iter_mut().zip(&sizes) {
        group.weigh(if size.is_finite() { group_size } else { size }, tally.tolerance());
        let within = &group.solver.weights;
        let total: f64 = within.iter().zip(&group.counts).map(|(w, count)| w * count).sum();
        group.strata.iter().zip(within).for_each(|(&s, w)| weights[s] = w * group_size / total);
    }
    Ok(tally.spread(&weights))
}

/// The strata in one group.
struct Group {
    strata: Vec<usize>,
    degrees: Vec<f64>,
    counts: Vec<f64>,
    /// How many of each count toward the mean degree.
    averaged: Vec<f64>,
    solver: Solver,
}

impl Group {
    fn of(group: usize, tally: &Tally, all: &Strata, by: Definition) -> Self {
        let group_of = |s: usize| tally.analysis.kinds[tally.analysis.strata[s]].group as usize;
        let mut strata = Vec::with_capacity(all.people.len());
        strata
            .extend((0..all.people.len()).filter(|&s| group_of(s) == group && all.people[s] > 0.0));
        let pick = |values: &[f64]| strata.iter().map(|&s| values[s]).collect();
        Self {
            degrees: pick(&all.degrees),
            counts: pick(&all.people),
            averaged: pick(if by == Definition::Joint { &all.recruits } else { &all.people }),
            solver: Solver::default(),
            strata,
        }
    }

    fn weigh(&mut self, size: f64, tolerance: f64) {
        self.solver.solve(&self.degrees, &self.counts, size, tolerance);
    }

    fn mean_degree(&mut self, size: f64, tolerance: f64) -> f64 {
        self.solver.solve(&self.degrees, &self.averaged, size, tolerance);
        let masses = || self.solver.weights.iter().zip(&self.averaged).map(|(w, count)| w * count);
        masses().zip(&self.degrees).map(|(mass, d)| mass * d).sum::<f64>() / masses().sum::<f64>()
    }
}
