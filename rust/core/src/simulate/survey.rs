//! Coupons passing through a network. The cost follows the sample, not the population.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rand::RngExt;
use rand::seq::IteratorRandom;
use rand_distr::Exp1;
use rustc_hash::FxHashSet;

use super::NetworkView;
use super::reports::Reporting;
use crate::random::{Generator, below, stream};
use crate::tree::SEED;
use crate::{Control, Result};

/// Blind draws before the eligible people are listed.
const TRIES: usize = 4096;
const HUB_CANDIDATES: usize = 20;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Seeding {
    Random,
    ByDegree,
    /// The best connected of several people drawn by degree.
    Hubs,
    /// By degree, among the people with the trait or among those without.
    Group(bool),
}

#[derive(Debug, Clone, Copy)]
pub struct Design {
    pub size: usize,
    pub seeds: usize,
    pub seeding: Seeding,
    pub coupons: usize,
    /// The chance that a coupon is passed on, by a person without the trait and by one with it.
    pub uptake: [f64; 2],
    /// The mean days until a coupon comes back.
    pub wait: f64,
    /// Whether every coupon takes exactly that long, so that the waves come one by one.
    pub by_wave: bool,
    /// Whether a new seed starts when every chain has died.
    pub reseed: bool,
    pub reporting: Reporting,
}

/// In the order of the interviews.
#[derive(Debug, Clone, Default)]
pub struct Interviews {
    pub person: Vec<i64>,
    /// An earlier interview, or `SEED`.
    pub recruiter: Vec<i64>,
    pub day: Vec<f64>,
    pub report: Vec<f64>,
}

struct Fieldwork<'a> {
    network: NetworkView<'a>,
    design: Design,
    rng: Generator,
    seen: FxHashSet<u32>,
    /// The coupons that are out: the bits of the day they return, and their holder's interview.
    coupons: BinaryHeap<Reverse<(u64, usize)>>,
    done: Interviews,
}

pub fn survey(
    network: NetworkView,
    design: Design,
    seed: u64,
    control: &Control,
) -> Result<Interviews> {
    let mut field = Fieldwork {
        network,
        design,
        rng: stream(seed, 1),
        seen: FxHashSet::default(),
        coupons: BinaryHeap::new(),
        done: Interviews::default(),
    };
    let mut today = 0.0;
    while field.seen.len() < design.size {
        control.check()?;
        if field.seen.len() < design.seeds || (field.coupons.is_empty() && design.reseed) {
            let Some(person) = field.find_seed() else { break };
            field.interview(person, SEED, today);
        } else {
            let Some(Reverse((day, holder))) = field.coupons.pop() else { break };
            today = f64::from_bits(day);
            if let Some(person) = field.find_recruit(field.done.person[holder] as usize) {
                field.interview(person, holder as i64, today);
            }
        }
    }
    Ok(field.done)
}

impl Fieldwork<'_> {
    fn interview(&mut self, person: u32, recruiter: i64, day: f64) {
        let (design, row) = (&self.design, self.done.person.len());
        let degree = self.network.known_by(person as usize).len();
        self.seen.insert(person);
        self.done.person.push(i64::from(person));
        self.done.recruiter.push(recruiter);
        self.done.day.push(day);
        self.done.report.push(design.reporting.report(degree, &mut self.rng));
        let uptake = design.uptake[usize::from(self.network.has_trait[person as usize])];
        for _ in 0..design.coupons {
            let wait = design.wait * if design.by_wave { 1.0 } else { self.rng.sample(Exp1) };
            if self.rng.random::<f64>() < uptake {
                self.coupons.push(Reverse(((day + wait).to_bits(), row)));
            }
        }
    }

    /// Someone whom the holder knows and who has not taken part, each equally likely.
    fn find_recruit(&mut self, holder: usize) -> Option<u32> {
        let (known, rng) = (self.network.known_by(holder), &mut self.rng);
        let is_new = |person: &u32| !self.seen.contains(person);
        let blind = (0..known.len().min(4)).map(|_| known[below(rng, known.len())]).find(is_new);
        blind.or_else(|| known.iter().copied().filter(is_new).choose(rng))
    }

    /// When nobody is left to be chosen as the design says, anyone will do.
    fn find_seed(&mut self) -> Option<u32> {
        let (network, seeding, rng) = (self.network, self.design.seeding, &mut self.rng);
        let (size, ends) = (network.has_trait.len(), network.neighbours);
        let is_new = |person: &u32| !self.seen.contains(person);
        let suits = |person: &u32| {
            seeding != Seeding::Group(!network.has_trait[*person as usize]) && is_new(person)
        };
        let mut found = None;
        if seeding != Seeding::Random && !ends.is_empty() {
            let candidates = (0..TRIES).map(|_| ends[below(rng, ends.len())]).filter(suits);
            found = candidates
                .take(if seeding == Seeding::Hubs { HUB_CANDIDATES } else { 1 })
                .max_by_key(|&person| network.known_by(person as usize).len());
            found = found.or_else(|| ends.iter().copied().filter(suits).choose(rng));
        }
        found = found.or_else(|| (0..TRIES).map(|_| below(rng, size) as u32).find(is_new));
        found.or_else(|| (0..size as u32).filter(is_new).choose(rng))
    }
}
