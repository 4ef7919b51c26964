//! Communities within communities, with a trait that follows them.
//!
//! At a level that has `count` communities in all, person `i` belongs to number `i % count`.

use rand::RngExt;
use rand_distr::weighted::WeightedAliasIndex;
use rand_distr::{Beta, StandardNormal};
use rustc_hash::FxHashSet;

use super::Network;
use super::two_groups::TwoGroups;
use crate::random::{Generator, stream};
use crate::{Control, Error, Result};

/// A community's prevalence stays this far from 0 and 1, so that its odds exist.
const MARGIN: f64 = 1e-12;
/// The search for a partner ends after this many tries for each member of the community.
const TRIES_PER_MEMBER: usize = 10;

/// How each community of the level above is divided.
#[derive(Debug, Clone, Copy)]
pub struct Level {
    pub parts: usize,
    /// The proportion of its ties that stay inside one part.
    pub ties_inside: f64,
    /// The expected proportion of its variance in the trait that lies between the parts.
    pub trait_clustering: f64,
}

#[derive(Debug, Clone)]
pub struct Communities {
    /// Its homophilies, which must be 1 or more, act within communities.
    pub population: TwoGroups,
    /// The widest is first.
    pub levels: Vec<Level>,
}

impl Communities {
    pub fn generate(&self, seed: u64, control: &Control) -> Result<Network> {
        let rng = &mut stream(seed, 0);
        let people = People::new(self.population, self.traits(rng), rng);
        let mut ties = Vec::new();
        let mut left = (self.population.size as f64 * self.population.mean_degree / 2.0).round();
        let mut count = 1;
        for level in &self.levels {
            let between = (left * (1.0 - level.ties_inside)).round();
            let reach = Reach { count, parts: Some(level.parts) };
            people.join(reach, between as usize, rng, &mut ties, control)?;
            left -= between;
            count *= level.parts;
        }
        people.join(Reach { count, parts: None }, left as usize, rng, &mut ties, control)?;
        Network::from_ties(&ties, people.has_trait, control)
    }

    /// Each part draws its prevalence from a beta distribution about that of its whole. All the odds
    /// are then scaled alike, so that exactly the number asked for have the trait.
    fn traits(&self, rng: &mut Generator) -> Vec<bool> {
        let TwoGroups { size, with_trait, .. } = self.population;
        let mut prevalences = vec![(with_trait as f64 / size as f64).clamp(MARGIN, 1.0 - MARGIN)];
        for level in &self.levels {
            prevalences = prevalences.repeat(level.parts);
            if level.trait_clustering > 0.0 {
                let weight = 1.0 / level.trait_clustering - 1.0;
                for p in &mut prevalences {
                    let law = Beta::new(weight * *p, weight * (1.0 - *p));
                    *p = law.map_or(*p, |law| rng.sample(law)).clamp(MARGIN, 1.0 - MARGIN);
                }
            }
        }
        let odds = |p: f64| p / (1.0 - p);
        let mut ranked: Vec<(f64, usize)> = (0..size)
            .map(|i| (odds(rng.random()) / odds(prevalences[i % prevalences.len()]), i))
            .collect();
        if with_trait < size {
            ranked.select_nth_unstable_by(with_trait, |a, b| a.0.total_cmp(&b.0));
        }
        let mut has_trait = vec![false; size];
        ranked[..with_trait].iter().for_each(|&(_, person)| has_trait[person] = true);
        has_trait
    }
}

/// Ties that stay inside one of `count` communities, and join two of its `parts` if it has any.
#[derive(Clone, Copy)]
struct Reach {
    count: usize,
    parts: Option<usize>,
}

impl Reach {
    fn can_join(self, a: usize, b: usize) -> bool {
        match self.parts {
            Some(parts) => a % (self.count * parts) != b % (self.count * parts),
            None => a != b,
        }
    }
}

struct People {
    model: TwoGroups,
    has_trait: Vec<bool>,
    /// In proportion to each person's expected degree.
    activity: Vec<f64>,
}

impl People {
    fn new(model: TwoGroups, has_trait: Vec<bool>, rng: &mut Generator) -> Self {
        let activity = has_trait.iter().map(|&has| {
            let factor = if has { model.differential_activity } else { 1.0 };
            factor * (model.degree_spread * rng.sample::<f64, _>(StandardNormal)).exp()
        });
        Self { model, activity: activity.collect(), has_trait }
    }

    /// For each of `count` communities, a way to draw a member's rank in it by activity.
    fn lotteries(&self, count: usize) -> Result<Vec<WeightedAliasIndex<f64>>> {
        let lottery = |first: usize| {
            let activities = self.activity[first..].iter().step_by(count).copied().collect();
            WeightedAliasIndex::new(activities).map_err(|_| Error::data("core.no_degrees"))
        };
        (0..count).map(lottery).collect()
    }

    /// Adds `wanted` different ties. Of each, one end is anybody, and the other is their partner.
    fn join(
        &self,
        reach: Reach,
        wanted: usize,
        rng: &mut Generator,
        ties: &mut Vec<[u32; 2]>,
        control: &Control,
    ) -> Result<()> {
        let (everyone, communities) = (self.lotteries(1)?, self.lotteries(reach.count)?);
        let mut known = FxHashSet::default();
        for _ in 0..100 * wanted + 1000 {
            if known.len() == wanted {
                return Ok(());
            }
            control.check()?;
            let from = rng.sample(&everyone[0]);
            let Some(to) = self.partner(from, reach, &communities[from % reach.count], rng) else {
                continue;
            };
            let tie = [from.min(to) as u32, from.max(to) as u32];
            if known.insert(tie) {
                ties.push(tie);
            }
        }
        Err(Error::data("core.communities_too_dense"))
    }

    /// A homophily of `h` leaves one tie in `h` to chance, and keeps the others within the group.
    fn partner(
        &self,
        from: usize,
        reach: Reach,
        community: &WeightedAliasIndex<f64>,
        rng: &mut Generator,
    ) -> Option<usize> {
        let TwoGroups { size, with_second, homophily, second_homophily, .. } = self.model;
        let ignores_trait = rng.random_bool(homophily.recip());
        let ignores_second = rng.random_bool(second_homophily.recip());
        (0..TRIES_PER_MEMBER * size.div_ceil(reach.count))
            .map(|_| from % reach.count + reach.count * rng.sample(community))
            .find(|&to| {
                reach.can_join(from, to)
                    && (ignores_trait || self.has_trait[from] == self.has_trait[to])
                    && (ignores_second || (from < with_second) == (to < with_second))
            })
    }
}
