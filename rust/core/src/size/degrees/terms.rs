//! What a family gives for each size.

use crate::numeric::lanes::{LANES, ln};

/// A family's unnormalised log masses, and their derivatives by two parameters.
///
/// They are padded to whole vectors with sizes that have no mass.
#[derive(Debug, Clone)]
pub struct Terms {
    pub cap: usize,
    pub log_weight: Vec<f64>,
    pub scores: [Vec<f64>; 2],
}

impl Terms {
    pub fn new(cap: usize) -> Self {
        let zeros = vec![0.0; cap.next_multiple_of(LANES)];
        let mut log_weight = zeros.clone();
        log_weight[cap..].fill(f64::NEG_INFINITY);
        Self { cap, log_weight, scores: [zeros.clone(), zeros] }
    }

    /// The log masses and the two scores, without the padding.
    #[inline(always)]
    pub fn columns(&mut self) -> [&mut [f64]; 3] {
        let [first, second] = &mut self.scores;
        [&mut self.log_weight[..self.cap], &mut first[..self.cap], &mut second[..self.cap]]
    }

    /// `step(u)` gives `f(u + 1) / f(u)`, and the two derivatives of its log.
    #[inline(always)]
    pub fn fill_by_ratios(&mut self, step: impl Fn(f64) -> [f64; 3]) {
        let [weights, first, second] = self.columns();
        for (index, ((weight, a), b)) in
            weights.iter_mut().zip(&mut *first).zip(&mut *second).enumerate()
        {
            let [ratio, by_first, by_second] = step(f64::from(index as i32 + 1));
            (*weight, *a, *b) = (ln(ratio), by_first, by_second);
        }
        let mut sums = [0.0; 3];
        for ((weight, a), b) in weights.iter_mut().zip(first).zip(second) {
            let next = [sums[0] + *weight, sums[1] + *a, sums[2] + *b];
            [*weight, *a, *b] = sums;
            sums = next;
        }
    }
}
