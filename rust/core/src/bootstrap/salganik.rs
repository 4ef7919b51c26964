//! Salganik's (2006) bootstrap: one chain, which steps among the recruits of each group.

use crate::prevalence::{Analysis, Draw, Respondents};
use crate::random::{Generator, below};

/// A kind, and the range of `Pools::recruits` from which the next step draws.
#[derive(Debug, Clone, Copy)]
#[repr(align(16))]
struct Step {
    kind: u32,
    start: u32,
    length: u32,
}

pub struct Pools {
    everyone: Vec<Step>,
    /// The people recruited by each group, and last everyone who was recruited at all.
    recruits: Vec<Step>,
}

impl Pools {
    /// People with no answer are a group of their own. A group that recruited nobody draws among
    /// all recruits.
    pub fn new(people: &Respondents, analysis: &Analysis) -> Self {
        let kind = |row: usize| analysis.kind_of[row];
        let group = |kind: u32| (analysis.kinds[kind as usize].group as usize).min(analysis.groups);
        let mut pools = vec![Vec::new(); analysis.groups + 2];
        for (row, draw) in people.draws.iter().enumerate() {
            if let Some(recruiter) = draw.link() {
                pools[group(kind(recruiter))].push(kind(row));
                pools[analysis.groups + 1].push(kind(row));
            }
        }
        let mut starts = vec![0; pools.len()];
        (1..pools.len()).for_each(|pool| starts[pool] = starts[pool - 1] + pools[pool - 1].len());
        let step = |&kind: &u32| {
            let pool = if pools[group(kind)].is_empty() { pools.len() - 1 } else { group(kind) };
            Step { kind, start: starts[pool] as u32, length: pools[pool].len() as u32 }
        };
        let everyone = analysis.kind_of.iter().map(step).collect();
        Self { everyone, recruits: pools.iter().flatten().map(step).collect() }
    }

    pub fn walk(&self, people: &Respondents, mut rng: Generator, draws: &mut Vec<Draw>) {
        let Step { mut kind, mut start, mut length } =
            self.everyone[below(&mut rng, self.everyone.len())];
        let mut recruiter = Draw::SEED;
        draws.clone_from(&people.draws);
        for draw in draws {
            (draw.kind, draw.recruiter, recruiter) = (kind, recruiter, kind);
            let next = start as usize + below(&mut rng, length as usize);
            if let Some(step) = self.recruits.get(next) {
                Step { kind, start, length } = *step;
            }
        }
    }
}
