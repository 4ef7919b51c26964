//! The configuration model, with the trait of Malmros and Rocha (2016, section 4).

use rand::RngExt;
use rand::seq::SliceRandom;
use rand_distr::weighted::WeightedAliasIndex;

use super::Network;
use crate::random::{below, stream};
use crate::{Control, Error, Result};

#[derive(Debug, Clone)]
pub struct Configuration {
    pub size: usize,
    /// The relative frequency of each degree, from 0.
    pub degree_weights: Vec<f64>,
    /// Ties stay within this many equal runs of people.
    pub components: usize,
    /// This many people of the highest degree get the trait.
    pub with_trait: usize,
    /// Then each person swaps their state with a random other, with this probability.
    pub swap: f64,
}

impl Configuration {
    /// Loops and repeated ties are erased, which takes a little from the highest degrees.
    pub fn generate(&self, seed: u64, control: &Control) -> Result<Network> {
        let rng = &mut stream(seed, 0);
        let degrees = WeightedAliasIndex::new(self.degree_weights.clone())
            .map_err(|_| Error::data("core.no_degrees"))?;
        let mut ties = Vec::new();
        for component in 0..self.components {
            let mut ends: Vec<u32> = Vec::new();
            let edge = |component: usize| (component * self.size).div_ceil(self.components) as u32;
            for person in edge(component)..edge(component + 1) {
                control.check()?;
                // Shuffled as it grows, so that a cancellation never waits on a long pass.
                for _ in 0..rng.sample(&degrees) {
                    ends.push(person);
                    let (last, other) = (ends.len() - 1, below(rng, ends.len()));
                    ends.swap(last, other);
                }
            }
            ties.extend_from_slice(ends.as_chunks::<2>().0);
        }
        let mut network = Network::from_ties(&ties, vec![false; self.size], control)?;
        let mut ranked: Vec<usize> = (0..self.size).collect();
        ranked.shuffle(rng);
        if self.with_trait < self.size {
            let degree = |&person: &usize| network.starts[person + 1] - network.starts[person];
            ranked.select_nth_unstable_by_key(self.with_trait, |p| std::cmp::Reverse(degree(p)));
        }
        ranked[..self.with_trait].iter().for_each(|&person| network.has_trait[person] = true);
        for person in 0..self.size {
            if rng.random::<f64>() < self.swap {
                network.has_trait.swap(person, below(rng, self.size));
            }
        }
        Ok(network)
    }
}
