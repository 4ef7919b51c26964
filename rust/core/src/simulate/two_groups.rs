//! The network model of Handcock, Gile and Mar (2014, section 4): two groups, independent ties.

use rand::RngExt;
use rand::seq::SliceRandom;
use rand_distr::weighted::WeightedAliasIndex;
use rand_distr::{Binomial, StandardNormal};
use rustc_hash::FxHashSet;

use super::Network;
use crate::random::{Generator, below, stream};
use crate::{Control, Error, Result};

#[derive(Debug, Clone, Copy)]
pub struct TwoGroups {
    pub size: usize,
    pub with_trait: usize,
    pub mean_degree: f64,
    /// The ties between the groups that chance would give, over those that there are.
    pub homophily: f64,
    /// The mean degree of people with the trait over that of the others.
    pub differential_activity: f64,
    /// The standard deviation of the log of each person's own expected degree.
    pub degree_spread: f64,
    /// The people numbered below this have a second trait, which is unrelated to the first.
    pub with_second: usize,
    pub second_homophily: f64,
}

impl TwoGroups {
    pub fn generate(&self, seed: u64, control: &Control) -> Result<Network> {
        let rng = &mut stream(seed, 0);
        let mut people: Vec<u32> = (0..self.size as u32).collect();
        people.shuffle(rng);
        let (with, without) = people.split_at(self.with_trait);
        let mut has_trait = vec![false; self.size];
        with.iter().for_each(|&person| has_trait[person as usize] = true);
        let parts = [without, with].map(|members| -> [Vec<u32>; 2] {
            members.iter().partition::<Vec<u32>, _>(|&&p| p as usize >= self.with_second).into()
        });
        let groups = (parts.each_ref()).map(|pair| {
            pair.each_ref().map(|members| Group::new(members, self.degree_spread, rng))
        });
        let share = |a: usize, c: usize| parts[a][c].len() as f64 / [without, with][a].len() as f64;
        let affinity = self.second_affinity()?;
        let mut ties = Vec::new();
        for ((a, b), expected) in [(0, 0), (0, 1), (1, 1)].into_iter().zip(self.expected_ties()?) {
            for (c, d) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                let part = expected * share(a, c) * share(b, d) * affinity[c + d];
                join(&groups[a][c], &groups[b][d], part, rng, &mut ties, control)?;
            }
        }
        Network::from_ties(&ties, has_trait, control)
    }

    /// Ties over those that chance would give, where 0, 1 and 2 of the pair have the second trait.
    fn second_affinity(&self) -> Result<[f64; 3]> {
        if self.with_second == 0 || self.with_second == self.size {
            return Ok([1.0; 3]);
        }
        let odds = self.with_second as f64 / (self.size - self.with_second) as f64;
        let kept = 1.0 - 1.0 / self.second_homophily;
        let affinity = [1.0 + kept * odds, 1.0 - kept, 1.0 + kept / odds];
        if affinity.iter().any(|&factor| factor < 0.0) {
            return Err(Error::data("core.homophily_too_low"));
        }
        Ok(affinity)
    }

    /// Among those without the trait, between the groups, and among those with it.
    fn expected_ties(&self) -> Result<[f64; 3]> {
        let ends = self.size as f64 * self.mean_degree;
        let active = self.with_trait as f64 * self.differential_activity;
        let with = ends * active / (active + (self.size - self.with_trait) as f64);
        let between = with * (ends - with) / ends / self.homophily;
        if between > with.min(ends - with) * (1.0 + 1e-12) {
            return Err(Error::data("core.homophily_too_low"));
        }
        Ok([(ends - with - between) / 2.0, between, (with - between) / 2.0])
    }
}

struct Group<'a> {
    members: &'a [u32],
    /// None where everyone is equally active.
    activity: Option<WeightedAliasIndex<f64>>,
}

impl<'a> Group<'a> {
    fn new(members: &'a [u32], spread: f64, rng: &mut Generator) -> Self {
        let levels = members.iter().map(|_| (spread * rng.sample::<f64, _>(StandardNormal)).exp());
        let activity = (spread > 0.0).then(|| WeightedAliasIndex::new(levels.collect()).ok());
        Self { members, activity: activity.flatten() }
    }

    fn pick(&self, rng: &mut Generator) -> u32 {
        self.members[match &self.activity {
            Some(activity) => rng.sample(activity),
            None => below(rng, self.members.len()),
        }]
    }
}

/// Draws how many pairs are tied, and then which.
fn join(
    a: &Group,
    b: &Group,
    expected: f64,
    rng: &mut Generator,
    ties: &mut Vec<[u32; 2]>,
    control: &Control,
) -> Result<()> {
    let (rows, columns) = (a.members.len() as u64, b.members.len() as u64);
    let pairs = if std::ptr::eq(a, b) { rows * rows.saturating_sub(1) / 2 } else { rows * columns };
    if pairs == 0 || expected <= 0.0 {
        return Ok(());
    }
    let too_dense = || Error::data("core.too_dense");
    let count = rng.sample(Binomial::new(pairs, expected / pairs as f64).map_err(|_| too_dense())?);
    let mut known = FxHashSet::with_capacity_and_hasher(count as usize, rustc_hash::FxBuildHasher);
    for _ in 0..100 * count + 1000 {
        if known.len() as u64 == count {
            return Ok(());
        }
        control.check()?;
        let (from, to) = (a.pick(rng), b.pick(rng));
        if from != to && known.insert(u64::from(from.min(to)) << 32 | u64::from(from.max(to))) {
            ties.push([from, to]);
        }
    }
    Err(too_dense())
}
