//! The latent classes' parameters, and moves on them with the people summed out.
//!
//! Given each person's class, the parameters can hardly move, because the unseen are many. Under
//! the prior 1 / N the classes and N sum out, and leave the likelihood `Π (pₓ / (1 − p₀))^nₓ`.

use std::array::from_fn;

use rand::RngExt;
use rand_distr::StandardNormal;

use super::latent_class::Pattern;
use crate::numeric::lanes::{exp, vectorised};
use crate::random::{Generator, accept, below, log_gamma};

pub const CLASSES: usize = 10;
/// The shape and the rate of the concentration's gamma prior.
pub const CONCENTRATION_PRIOR: f64 = 0.25;
pub const LEAST_CONCENTRATION: f64 = 1e-100;
const LEAPFROGS: usize = 24;

pub type ByClass = [f64; CLASSES];

#[derive(Debug, Clone)]
pub struct Mixture {
    pub concentration: f64,
    /// For each list, the chance that a person of each class is on it.
    pub chances: Vec<ByClass>,
    /// Each class leaves `exp(−stick)` of what the earlier ones left. The last takes all, so its
    /// stick is idle. A priori they are exponential, at the rate of the concentration.
    sticks: ByClass,
    leaves: ByClass,
    shares: ByClass,
}

/// The people of each class, and those of them on each list.
pub struct Tally {
    pub members: ByClass,
    pub listed: Vec<ByClass>,
}

impl Tally {
    pub fn new(lists: usize) -> Self {
        Self { members: [0.0; CLASSES], listed: vec![[0.0; CLASSES]; lists] }
    }

    #[inline(always)]
    pub fn add(&mut self, pattern: u64, counts: ByClass) {
        let on = self.listed.iter_mut().enumerate().filter(|(list, _)| pattern >> list & 1 == 1);
        for sums in on.map(|(_, listed)| listed).chain([&mut self.members]) {
            sums.iter_mut().zip(counts).for_each(|(sum, count)| *sum += count);
        }
    }
}

impl Mixture {
    pub fn new(lists: usize) -> Self {
        let [sticks, leaves, shares] = [[0.0; CLASSES]; 3];
        let chances = vec![[0.3; CLASSES]; lists];
        let mut mixture = Self { concentration: 1.0, chances, sticks, leaves, shares };
        mixture.set_sticks([0.3; CLASSES]);
        mixture
    }

    #[inline(always)]
    pub fn set_sticks(&mut self, sticks: ByClass) {
        self.sticks = sticks;
        self.leaves.iter_mut().zip(sticks).for_each(|(leaves, stick)| *leaves = exp(-stick));
        self.leaves[CLASSES - 1] = 0.0;
        let mut rest = 1.0;
        for (share, leaves) in self.shares.iter_mut().zip(self.leaves) {
            (*share, rest) = (rest * (1.0 - leaves), rest * leaves);
        }
    }

    /// The probability of being in each class and having this pattern.
    #[inline(always)]
    pub fn joint(&self, pattern: u64) -> ByClass {
        let mut joint = self.shares;
        for (list, chances) in self.chances.iter().enumerate() {
            let on = pattern >> list & 1 == 1;
            joint.iter_mut().zip(chances).for_each(|(j, &c)| *j *= if on { c } else { 1.0 - c });
        }
        joint
    }

    pub fn probability(&self, pattern: u64) -> f64 {
        self.joint(pattern).iter().sum()
    }

    fn log_likelihood(&self, patterns: &[Pattern]) -> f64 {
        let seen = 1.0 - self.probability(0);
        let term =
            |&(pattern, count): &Pattern| count as f64 * (self.probability(pattern) / seen).ln();
        if seen > 0.0 { patterns.iter().map(term).sum() } else { f64::NEG_INFINITY }
    }

    /// One Hamiltonian move amid cheaper ones. The order is a palindrome, so the whole is reversible.
    pub fn explore(&mut self, patterns: &[Pattern], rng: &mut Generator) {
        self.stretch_sticks(patterns, rng);
        self.swap_neighbours(rng);
        vectorised(
            #[inline(always)]
            || self.glide(patterns, rng),
        );
        self.swap_neighbours(rng);
        self.stretch_sticks(patterns, rng);
    }

    /// Proposes a concentration from its prior, with each stick kept at its own prior quantile.
    fn stretch_sticks(&mut self, patterns: &[Pattern], rng: &mut Generator) {
        let drawn = log_gamma(rng, CONCENTRATION_PRIOR).exp() / CONCENTRATION_PRIOR;
        let mut proposed = Self { concentration: drawn.max(LEAST_CONCENTRATION), ..self.clone() };
        proposed.set_sticks(
            self.sticks.map(|stick| stick * self.concentration / proposed.concentration),
        );
        if accept(rng, proposed.log_likelihood(patterns) - self.log_likelihood(patterns)) {
            *self = proposed;
        }
    }

    /// Proposes that classes change places, which only the prior notices.
    fn swap_neighbours(&mut self, rng: &mut Generator) {
        let mut sticks = self.sticks;
        for _ in 0..CLASSES {
            let first = below(rng, CLASSES - 2);
            let (one, other) = (sticks[first], sticks[first + 1]);
            let moved = -((-one).exp() * (-other).exp_m1()).ln_1p();
            if moved > 0.0 && moved < one + other && accept(rng, moved - one) {
                (sticks[first], sticks[first + 1]) = (moved, one + other - moved);
                self.chances.iter_mut().for_each(|chances| chances.swap(first, first + 1));
            }
        }
        self.set_sticks(sticks);
    }

    /// Hamiltonian Monte Carlo in the logs of the sticks, and the logits of the chances.
    #[inline(always)]
    fn glide(&mut self, patterns: &[Pattern], rng: &mut Generator) {
        let people: f64 = patterns.iter().map(|pattern| pattern.1 as f64).sum();
        // The likelihood is about 1 / √n wide. A random step copes with one that is not.
        let step = (0.5 + 2.0 * rng.random::<f64>()) / (people + 10.0).sqrt();
        let mut momenta: Vec<ByClass> =
            (0..=self.chances.len()).map(|_| from_fn(|_| rng.sample(StandardNormal))).collect();
        let before = self.log_density(patterns, &momenta);
        let (mut moved, mut tally) = (self.clone(), Tally::new(self.chances.len()));
        moved.push(patterns, people, &mut tally, 0.5 * step, &mut momenta);
        for left in (0..LEAPFROGS).rev() {
            let mut sticks = moved.sticks;
            sticks
                .iter_mut()
                .zip(&momenta[0])
                .for_each(|(stick, p)| *stick *= exp((step * p).min(50.0)));
            moved.set_sticks(sticks);
            for (chance, p) in
                moved.chances.as_flattened_mut().iter_mut().zip(momenta[1..].as_flattened())
            {
                let raised = *chance * exp((step * p).min(50.0));
                *chance = raised / (raised + (1.0 - *chance));
            }
            moved.push(
                patterns,
                people,
                &mut tally,
                if left == 0 { 0.5 * step } else { step },
                &mut momenta,
            );
        }
        if accept(rng, moved.log_density(patterns, &momenta) - before) {
            *self = moved;
        }
    }

    /// In those coordinates, with their momenta.
    fn log_density(&self, patterns: &[Pattern], momenta: &[ByClass]) -> f64 {
        let sticks = self.sticks.iter().map(|stick| stick.ln() - self.concentration * stick);
        let chances =
            self.chances.as_flattened().iter().map(|chance| (chance * (1.0 - chance)).ln());
        let kinetic = momenta.as_flattened().iter().map(|p| -0.5 * p * p);
        self.log_likelihood(patterns) + sticks.chain(chances).chain(kinetic).sum::<f64>()
    }

    /// Adds `time` times the gradient to the momenta. It follows from the expected tally.
    #[inline(always)]
    fn push(
        &self,
        patterns: &[Pattern],
        people: f64,
        tally: &mut Tally,
        time: f64,
        momenta: &mut [ByClass],
    ) {
        tally.members.fill(0.0);
        tally.listed.fill([0.0; CLASSES]);
        for &(pattern, count) in patterns.iter().chain(&[(0, 0)]) {
            let joint = self.joint(pattern);
            let whole: f64 = joint.iter().sum();
            let scale = if pattern == 0 { people / (1.0 - whole) } else { count as f64 / whole };
            tally.add(pattern, joint.map(|joint| scale * joint));
        }
        let mut later = 0.0;
        for class in (0..CLASSES).rev() {
            let (members, leaves) = (tally.members[class], self.leaves[class]);
            let slope = members * leaves / (1.0 - leaves) - later - self.concentration;
            momenta[0][class] += time * (1.0 + self.sticks[class] * slope);
            later += members;
        }
        for ((momenta, chances), listed) in
            momenta[1..].iter_mut().zip(&self.chances).zip(&tally.listed)
        {
            for class in 0..CLASSES {
                momenta[class] +=
                    time * (listed[class] + 1.0 - (tally.members[class] + 2.0) * chances[class]);
            }
        }
    }
}
