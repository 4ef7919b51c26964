//! The bootstraps that resample the respondents along their own tree.

use crate::prevalence::{Analysis, Draw, Respondents};
use crate::random::{Generator, below};

/// The tree bootstrap makes room for about this many recruits at once.
const ROOM: usize = 1024;

/// Where some people lie in `Forest::sorted`: the first, and how many.
pub type Span = (u32, u32);

pub struct Forest {
    /// The respondents' kinds in the order of their recruiters, each with their own recruits.
    sorted: Vec<(Draw, Span)>,
    roots: Span,
    /// The recruits of each person who has any.
    families: Vec<Span>,
    most_recruits: usize,
}

impl Forest {
    pub fn new(people: &Respondents, analysis: &Analysis) -> Self {
        let count = people.draws.len();
        let recruiter = |row: &usize| people.draws[*row].link().unwrap_or(count);
        let mut rows: Vec<usize> = (0..count).collect();
        rows.sort_by_key(recruiter);
        let mut spans = vec![(0, 0); count + 1];
        for (place, row) in rows.iter().enumerate().rev() {
            spans[recruiter(row)] = (place as u32, spans[recruiter(row)].1 + 1);
        }
        let mut kinds = Vec::new();
        analysis.translate(&people.draws, &mut kinds);
        Self {
            sorted: rows.iter().map(|&row| (kinds[row], spans[row])).collect(),
            roots: spans[count],
            most_recruits: spans[..count].iter().map(|span| span.1 as usize).max().unwrap_or(0),
            families: spans[..count].iter().copied().filter(|span| span.1 > 0).collect(),
        }
    }

    /// Resamples the roots, then each chosen person's recruits (Baraff, McCormick and Raftery 2016).
    ///
    /// `queue` has an entry for each draw still to make. Entries are written four at a time and
    /// only the right number kept, which spares the loop a branch that it could not predict.
    pub fn by_tree(&self, mut rng: Generator, queue: &mut Vec<Span>, draws: &mut Vec<Draw>) {
        let longest_step = ROOM.div_ceil(self.most_recruits.max(1));
        let (mut next, mut end) = (0, self.roots.1 as usize);
        queue.resize(queue.len().max(end), self.roots);
        queue[..end].fill(self.roots);
        draws.clear();
        while next < end {
            // A step takes the draws that are known already, so there is room for their recruits.
            let step = (end - next).min(longest_step);
            queue.resize(queue.len().max(end + step * self.most_recruits + 4), self.roots);
            let (known, free) = queue.split_at_mut(end);
            draws.resize(next + step, Draw::default());
            let mut added = 0;
            for (draw, &(first, count)) in draws[next..].iter_mut().zip(&known[next..]) {
                let recruits;
                (*draw, recruits) = self.sorted[first as usize + below(&mut rng, count as usize)];
                free[added..added + 4].fill(recruits);
                if recruits.1 > 4 {
                    free[added..added + recruits.1 as usize].fill(recruits);
                }
                added += recruits.1 as usize;
            }
            (next, end) = (next + step, end + added);
        }
    }

    /// Resamples the recruiters, and takes all of their recruits (Yauck and others 2022).
    pub fn by_neighbourhood(&self, mut rng: Generator, draws: &mut Vec<Draw>) {
        draws.clear();
        for _ in &self.families {
            let (first, count) = self.families[below(&mut rng, self.families.len())];
            draws.extend(self.sorted[first as usize..][..count as usize].iter().map(|p| p.0));
        }
    }
}
