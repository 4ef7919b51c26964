//! The bootstraps that resample the respondents along their own tree.

use crate::prevalence::{Analysis, Draw, Respondents};
use crate::random::{Generator, below};

/// Where some people lie in `Forest::sorted`: the first, and how many.
pub type Span = (u32, u32);

pub struct Forest {
    /// The respondents' kinds in the order of their recruiters, each with their own recruits.
    sorted: Vec<(Draw, Span)>,
    roots: Span,
    /// The recruits of each person who has any.
    families: Vec<Span>,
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
            families: spans[..count].iter().copied().filter(|span| span.1 > 0).collect(),
        }
    }

    /// Resamples the roots, then each chosen person's recruits (Baraff, McCormick and Raftery 2016).
    ///
    /// `queue` has an entry for each draw still to make. Entries are written four at a time and
    /// only the right number kept, which spares the loop a branch that it could not predict.
    pub fn by_tree(&self, rng: &mut Generator, queue: &mut Vec<Span>, draws: &mut Vec<Draw>) {
        let (mut next, mut end) = (0, self.roots.1 as usize);
        queue.resize(queue.len().max(end), self.roots);
        queue[..end].fill(self.roots);
        draws.clear();
        while next < end {
            let (first, count) = queue[next];
            let (draw, recruits) = self.sorted[first as usize + below(rng, count as usize)];
            let added = recruits.1 as usize;
            if queue.len() < end + added + 4 {
                queue.resize(2 * (end + added + 4), recruits);
            }
            queue[end..end + 4].fill(recruits);
            if added > 4 {
                queue[end..end + added].fill(recruits);
            }
            draws.push(draw);
            (next, end) = (next + 1, end + added);
        }
    }

    /// Resamples the recruiters, and takes all of their recruits (Yauck and others 2022).
    pub fn by_neighbourhood(&self, rng: &mut Generator, draws: &mut Vec<Draw>) {
        draws.clear();
        for _ in &self.families {
            let (first, count) = self.families[below(rng, self.families.len())];
            draws.extend(self.sorted[first as usize..][..count as usize].iter().map(|p| p.0));
        }
    }
}
