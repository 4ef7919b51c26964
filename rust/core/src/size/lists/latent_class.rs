//! Manrique-Vallier's (2016) mixture of classes within which the lists are independent.
//!
//! The classes' shares have a stick-breaking prior with concentration `α ~ Gamma(¼, ¼)`, and each
//! class's chance of being on each list is uniform.

use rand::RngExt;
use rand_distr::Binomial;
use rayon::prelude::*;

use super::mixture::{ByClass, CLASSES, CONCENTRATION_PRIOR, LEAST_CONCENTRATION, Mixture, Tally};
use crate::numeric::convergence::{Convergence, LARGEST_RHAT, assess};
use crate::random::{Generator, accept, gamma, log_gamma, negative_binomial, stream};
use crate::size::posterior::Blocks;
use crate::size::prior::Prior;
use crate::{Control, Result};

const CHAINS: usize = 4;
const DRAWS: usize = 5000;
const EFFECTIVE_DRAWS: f64 = 1000.0;

/// The lists that some people are on, as bits, and how many such people there are.
pub type Pattern = (u64, u64);

/// Each chain's draws of N, and how far they can be trusted.
///
/// Rounds are thinned as listed until the draws are enough. Each is the warm-up of the next.
pub fn sample(
    patterns: &[Pattern],
    lists: usize,
    prior: &Prior,
    thinning: &[usize],
    seed: u64,
    control: &Control,
) -> Result<(Vec<Vec<f64>>, Convergence)> {
    let sizes = Blocks::of_prior(prior)?;
    let chain = |index: usize| Chain {
        patterns,
        prior,
        rng: stream(seed, index as u64),
        size: sizes.rough_quantile((index as f64 + 0.5) / CHAINS as f64),
        mixture: Mixture::new(lists),
    };
    let mut chains: Vec<Chain> = (0..CHAINS).map(chain).collect();
    let mut round = 0;
    loop {
        control.plan(CHAINS * DRAWS * thinning[round]);
        let run = |chain: &mut Chain| {
            (0..DRAWS).map(|_| chain.advance(thinning[round], control)).collect()
        };
        let draws: Vec<Vec<f64>> = chains.par_iter_mut().map(run).collect::<Result<_>>()?;
        let found = assess(&draws, control)?;
        round += 1;
        if round == thinning.len()
            || (round > 1 && found.rhat < LARGEST_RHAT && found.ess >= EFFECTIVE_DRAWS)
        {
            return Ok((draws, found));
        }
    }
}

struct Chain<'a> {
    patterns: &'a [Pattern],
    prior: &'a Prior,
    rng: Generator,
    size: f64,
    mixture: Mixture,
}

impl Chain<'_> {
    fn advance(&mut self, sweeps: usize, control: &Control) -> Result<f64> {
        for _ in 0..sweeps {
            control.advance(1)?;
            let mut explored = self.mixture.clone();
            explored.explore(self.patterns, &mut self.rng);
            if self.draw_size(explored.probability(0)) {
                self.mixture = explored;
            }
            self.draw_size(self.mixture.probability(0));
            self.draw_given_classes();
        }
        Ok(self.size)
    }

    /// Under the paper's prior, 1 / N, the unseen are negative binomial. That is proposed, given
    /// the chance of being missed, and the result is whether the real prior accepted it.
    fn draw_size(&mut self, missed: f64) -> bool {
        let size = self.prior.people
            + negative_binomial(&mut self.rng, self.prior.people, missed / (1.0 - missed));
        let excess = |size: f64| self.prior.log_mass(size, size) + size.ln();
        let log_ratio = excess(size) - excess(self.size);
        let accepted = accept(&mut self.rng, log_ratio);
        if accepted {
            self.size = size;
        }
        accepted
    }

    /// The paper's Gibbs steps: everyone's class, and then the parameters.
    fn draw_given_classes(&mut self) {
        let mut tally = Tally::new(self.mixture.chances.len());
        let unseen = (0, (self.size - self.prior.people) as u64);
        for &(pattern, count) in self.patterns.iter().chain([&unseen]) {
            tally.add(pattern, self.allot(pattern, count));
        }
        let Tally { members, listed } = tally;
        for (chances, listed) in self.mixture.chances.iter_mut().zip(&listed) {
            *chances = std::array::from_fn(|class| {
                let on = gamma(&mut self.rng, 1.0 + listed[class]);
                on / (on + gamma(&mut self.rng, 1.0 + members[class] - listed[class]))
            });
        }
        self.draw_shares(&members);
    }

    /// Divides the people of one pattern among the classes.
    fn allot(&mut self, pattern: u64, mut count: u64) -> ByClass {
        let joint = self.mixture.joint(pattern);
        std::array::from_fn(|class| {
            if count == 0 {
                return 0.0;
            }
            let share = (joint[class] / joint[class..].iter().sum::<f64>()).min(1.0);
            let taken = Binomial::new(count, share).map_or(count, |law| self.rng.sample(law));
            count -= taken;
            taken as f64
        })
    }

    fn draw_shares(&mut self, members: &ByClass) {
        let mut sticks = [0.0; CLASSES];
        for class in 0..CLASSES - 1 {
            let later: f64 = members[class + 1..].iter().sum();
            let shapes = [1.0 + members[class], self.mixture.concentration + later];
            let [taken, left] = shapes.map(|shape| log_gamma(&mut self.rng, shape));
            sticks[class] = (taken - left).max(0.0) + (-(taken - left).abs()).exp().ln_1p();
        }
        let rate = CONCENTRATION_PRIOR + sticks.iter().sum::<f64>();
        let drawn = gamma(&mut self.rng, CONCENTRATION_PRIOR + (CLASSES - 1) as f64);
        self.mixture.concentration = (drawn / rate).max(LEAST_CONCENTRATION);
        sticks[CLASSES - 1] = gamma(&mut self.rng, 1.0) / self.mixture.concentration;
        self.mixture.set_sticks(sticks);
    }
}
