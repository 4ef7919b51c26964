//! A prior times a likelihood, summed in blocks so that the cost does not grow with N.

use super::prior::Prior;
use crate::{Error, Result};

/// A block of several sizes is split while it holds more of the mass than this.
const HEAVIEST: f64 = 2e-3;
const MOST_PARTS: f64 = 16.0;

/// A distribution of N. Block `i` holds the sizes from `edges[i]` up to but not `edges[i + 1]`.
#[derive(Debug, Clone)]
pub struct Blocks {
    pub edges: Vec<f64>,
    pub masses: Vec<f64>,
    pub mode: f64,
}

#[derive(Debug, Clone, Copy)]
struct Block {
    first: f64,
    last: f64,
    log_mass: f64,
}

impl Blocks {
    pub fn of_prior(prior: &Prior) -> Result<Self> {
        Self::new(prior, |_| 0.0, 0.0)
    }

    /// `log_likelihood` takes the number unseen. The first `singles` sizes each get their own block.
    pub fn new(prior: &Prior, log_likelihood: impl Fn(f64) -> f64, singles: f64) -> Result<Self> {
        let mut edge = None;
        let mut block = |first: f64, last: f64| {
            let unseen = 0.5 * (first + last) - prior.people;
            let log_prior = prior.log_mass_after(&mut edge, first, last);
            Block { first, last, log_mass: log_prior + log_likelihood(unseen) }
        };
        // No likelihood is narrower in log m than about 1 / √n.
        let growth = (0.2 / prior.people.sqrt()).min(0.01);
        let mut blocks = Vec::new();
        let mut first = prior.people;
        while first <= prior.max_size {
            let unseen = first - prior.people;
            let extra = if unseen < singles { 0.0 } else { (growth * unseen).floor() };
            let last = (first + extra).min(prior.max_size);
            blocks.push(block(first, last));
            first = last + 1.0;
        }
        loop {
            let masses = normalised(&blocks)?;
            let mut finer = Vec::with_capacity(2 * blocks.len());
            for (&whole, mass) in blocks.iter().zip(&masses) {
                let width = whole.last - whole.first + 1.0;
                let parts = (mass / HEAVIEST).ceil().min(MOST_PARTS).min(width);
                if parts <= 1.0 {
                    finer.push(whole);
                    continue;
                }
                let edge = |part: u32| whole.first + (width * f64::from(part) / parts).round();
                finer.extend((0..parts as u32).map(|part| block(edge(part), edge(part + 1) - 1.0)));
            }
            if finer.len() == blocks.len() {
                let mode = mode(&blocks, |size| block(size, size).log_mass);
                let edges = blocks.iter().map(|b| b.first).chain([prior.max_size + 1.0]).collect();
                return Ok(Self { edges, masses, mode });
            }
            blocks = finer;
        }
    }

    pub fn mean(&self) -> f64 {
        let blocks = self.edges.windows(2).zip(&self.masses);
        blocks.map(|(ends, mass)| 0.5 * (ends[0] + ends[1] - 1.0) * mass).sum()
    }

    /// The first size of the block in which the cumulative probability reaches `level`.
    pub fn rough_quantile(&self, level: f64) -> f64 {
        let mut below = 0.0;
        let reached = self.masses.iter().position(|mass| {
            below += mass;
            below >= level
        });
        self.edges[reached.unwrap_or(self.masses.len() - 1)]
    }
}

fn normalised(blocks: &[Block]) -> Result<Vec<f64>> {
    let top = blocks.iter().fold(f64::NEG_INFINITY, |top, block| top.max(block.log_mass));
    let weights: Vec<f64> = blocks.iter().map(|block| (block.log_mass - top).exp()).collect();
    let total: f64 = weights.iter().sum();
    if !(total.is_finite() && total > 0.0) {
        return Err(Error::data("core.prior_below_sample"));
    }
    Ok(weights.iter().map(|weight| weight / total).collect())
}

/// The likeliest single size, searched for around the densest block.
fn mode(blocks: &[Block], mut log_mass: impl FnMut(f64) -> f64) -> f64 {
    let mut densest = (0, f64::NEG_INFINITY);
    for (index, block) in blocks.iter().enumerate() {
        let density = block.log_mass - (block.last - block.first + 1.0).ln();
        if density > densest.1 + 1e-12 {
            densest = (index, density);
        }
    }
    let mut low = blocks[densest.0.saturating_sub(1)].first;
    let mut high = blocks[(densest.0 + 1).min(blocks.len() - 1)].last;
    while low < high {
        let third = ((high - low) / 3.0).floor();
        if log_mass(low + third) < log_mass(high - third) {
            low += third + 1.0;
        } else {
            high -= third + 1.0;
        }
    }
    low
}
