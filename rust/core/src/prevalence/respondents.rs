//! What is known of the respondents whatever the variable.

use super::Draw;
use crate::tree::{ORPHAN, SEED, recruiters_first};

/// A replicate merges neighbouring periods until there are about this many.
const REPLICATE_PERIODS: usize = 16;

#[derive(Debug, Clone)]
pub struct Respondents {
    /// Each person, their recruiter and their period. Here a "kind" is a person's own row.
    pub draws: Vec<Draw>,
    /// NaN where it is unknown.
    pub degree: Vec<f64>,
    /// For the adjusted degree of the dual-component estimator.
    pub degree_class: Vec<u32>,
    /// What each period counts as in the sample, and in a replicate, where they are fewer.
    pub periods: [Vec<u32>; 2],
}

impl Respondents {
    /// `period` numbers the distinct interview times, from 0.
    pub fn new(
        recruiter: &[i64],
        period: &[u32],
        degree: Vec<f64>,
        degree_class: Vec<u32>,
    ) -> Self {
        let draws = (recruiter.iter().zip(period).zip(0..))
            .map(|((&recruiter, &period), kind)| {
                let recruiter = match recruiter {
                    SEED => Draw::SEED,
                    ORPHAN => Draw::ORPHAN,
                    row => row as u32,
                };
                Draw { kind, recruiter, period }
            })
            .collect();
        let mut sizes = vec![0; period.iter().max().map_or(0, |&last| last as usize + 1)];
        period.iter().for_each(|&period| sizes[period as usize] += 1);
        let merged = sizes.iter().scan(0, |before, size| {
            *before += size;
            Some(((*before - size) * REPLICATE_PERIODS / period.len()) as u32)
        });
        let periods = [(0..sizes.len() as u32).collect(), merged.collect()];
        Self { draws, degree, degree_class, periods }
    }

    pub fn recruiters_first(&self) -> Vec<usize> {
        recruiters_first(self.draws.len(), |row| self.draws[row].link())
    }
}

#[test]
fn puts_a_recruiter_with_a_late_date_first() {
    let people = Respondents::new(&[SEED, 3, 0, 2], &[0; 4], vec![1.0; 4], vec![0; 4]);
    assert_eq!(people.recruiters_first(), [0, 2, 3, 1]);
}
