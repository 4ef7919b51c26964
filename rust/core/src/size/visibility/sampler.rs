//! Metropolis-Hastings with proposals that it learns, run until the draws of N are enough.
//!
//! Whenever the proposals are learnt again, the draws so far are discarded. So the draws that are
//! kept all come from one fixed kernel.

use rayon::prelude::*;

use super::chain::{Chain, Run};
use super::modes::modes;
use super::target::Target;
use super::{Model, Summary};
use crate::numeric::convergence::{Convergence, LARGEST_RHAT, assess};
use crate::numeric::mode::Peak;
use crate::numeric::transport::Transport;
use crate::random::stream;
use crate::{Control, Error, Result};

/// The lengths of the rounds that only learn.
const WARMUP: [usize; 3] = [100, 150, 200];
/// The first proposals are this much wider than the normal approximation, to find the tails.
const WIDENING: f64 = 1.3;
/// In learning, a draw counts as this share of an independent one.
const DRAW_WEIGHT: f64 = 0.05;
const FIRST_BATCH: usize = 600;
/// After this many iterations, a sampler with fewer effective draws than this share learns again.
const FIRST_PATIENCE: usize = 1200;
const EFFICIENT: f64 = 0.08;
/// The most draws of each chain from which the proposals are learnt.
const LEARNT_FROM: usize = 2000;
/// Chains whose optimism has an R-hat above this, after so many iterations, are in separate modes.
const APART: f64 = 1.2;
const TIME_TO_MEET: usize = 6000;
const OPTIMISM: usize = 7;

#[derive(Debug, Clone, Copy)]
pub struct Settings {
    pub chains: usize,
    pub effective_draws: f64,
    /// The most iterations of each chain, after the warm-up.
    pub most_iterations: usize,
    pub seed: u64,
}

#[derive(Debug, Clone)]
pub struct Fit {
    /// Each chain's draws of N, the sizes' mean and deviation, ν, the three recruit terms, and
    /// the optimism, which is 1 unless it is sampled.
    pub draws: [Vec<Vec<f64>>; 8],
    /// Of N, or of the mean size if N is known. R-hat is that of a sampled optimism, if it is worse.
    pub convergence: Convergence,
    pub summary: Summary,
}

pub fn sample(model: &Model, settings: Settings, control: &Control) -> Result<Fit> {
    let target = Target::new(model);
    let maps = (modes(&target, control)?.into_iter())
        .map(|peak| Transport::of_peak(&Peak { basis: peak.basis * WIDENING, ..peak }))
        .collect::<Option<Vec<_>>>()
        .ok_or_else(|| Error::estimation("core.no_mode"))?;
    let chains = (maps.iter().cycle().zip(0..settings.chains as u64))
        .map(|(map, index)| Chain::new(target.clone(), map, stream(settings.seed, index)))
        .collect::<Result<_>>()?;
    let mut sampler = Sampler { chains, maps, weighted: Vec::new(), leap_share: 0.8, control };
    for length in WARMUP {
        sampler.run(length, false)?;
        sampler.learn();
    }
    let (mut left, mut patience) = (settings.most_iterations, FIRST_PATIENCE);
    let (mut kept, mut length) = (0, FIRST_BATCH);
    loop {
        length = length.min(left);
        sampler.run(length, true)?;
        (kept, left) = (kept + length, left - length);
        let mut convergence =
            assess(&sampler.draws(usize::from(model.known_size.is_some())), control)?;
        let mut is_stuck = false;
        if model.optimism.is_some() {
            let rhat = assess(&sampler.draws(OPTIMISM), control)?.rhat;
            convergence.rhat = convergence.rhat.max(rhat);
            is_stuck = rhat > APART && settings.most_iterations - left >= TIME_TO_MEET;
        }
        let shortfall = settings.effective_draws / convergence.ess.max(1.0);
        if (shortfall <= 1.0 && convergence.rhat < LARGEST_RHAT) || left == 0 || is_stuck {
            let summaries: Vec<_> = sampler.chains.iter().map(|chain| &chain.run.summary).collect();
            let draws = std::array::from_fn(|column| sampler.draws(column));
            return Ok(Fit { draws, convergence, summary: Summary::mean(&summaries) });
        }
        length = (kept as f64 * (1.05 * shortfall - 1.0).clamp(0.2, 1.0)) as usize;
        let is_slow = convergence.ess < EFFICIENT * (kept * settings.chains) as f64;
        if kept >= patience && shortfall > 2.0 && is_slow && left > 3 * kept {
            sampler.learn();
            (length, patience, kept) = (kept, 3 * kept, 0);
        }
    }
}

struct Sampler<'a> {
    chains: Vec<Chain<'a>>,
    /// The chains take these in turn: one for each mode at first, and then one for all.
    maps: Vec<Transport>,
    /// The leaps of the warm-up, with their importance weights.
    weighted: Vec<(Vec<f64>, f64)>,
    leap_share: f64,
    control: &'a Control,
}

impl Sampler<'_> {
    fn run(&mut self, length: usize, summarise: bool) -> Result<()> {
        self.control.plan(length * self.chains.len());
        (self.chains.par_iter_mut().enumerate()).try_for_each(|(index, chain)| {
            let map = &self.maps[index % self.maps.len()];
            chain.extend(map, length, self.leap_share, summarise, self.control)
        })
    }

    fn draws(&self, column: usize) -> Vec<Vec<f64>> {
        let of_chain =
            |chain: &Chain| chain.run.values.iter().map(|values| values[column]).collect();
        self.chains.iter().map(of_chain).collect()
    }

    /// Learns new proposals from the leaps and the draws so far, and discards those draws.
    fn learn(&mut self) {
        let mut runs: Vec<Run> = self.chains.iter_mut().map(Chain::restart).collect();
        add_weighted(
            runs.iter_mut().flat_map(|run| run.leaps.drain(..)).collect(),
            &mut self.weighted,
        );
        let draws = runs.iter().flat_map(|run| {
            let length = run.values.len();
            let points = run.points.chunks(run.points.len() / length);
            points.step_by(length.div_ceil(LEARNT_FROM)).map(|point| (point, DRAW_WEIGHT))
        });
        let weighted = self.weighted.iter().map(|(point, weight)| (point.as_slice(), *weight));
        if let Some(map) = Transport::learn(&draws.chain(weighted).collect::<Vec<_>>()) {
            self.maps = vec![map];
        }
        let leaps = runs.iter().map(|run| run.rates()[1]).sum::<f64>() / runs.len() as f64;
        self.leap_share = (0.4 + 1.5 * leaps).min(0.92);
    }
}

/// Turns log importance weights into weights that sum to their effective number, and appends them.
fn add_weighted(mut leaps: Vec<(Vec<f64>, f64)>, to: &mut Vec<(Vec<f64>, f64)>) {
    leaps.retain(|leap| leap.1.is_finite());
    let top = leaps.iter().fold(f64::NEG_INFINITY, |top, leap| top.max(leap.1));
    leaps.iter_mut().for_each(|leap| leap.1 = (leap.1 - top).exp());
    // Truncation keeps one far point from taking all the weight.
    let most = leaps.iter().map(|leap| leap.1).sum::<f64>() / (leaps.len() as f64).sqrt();
    let sum = |power: i32| leaps.iter().map(|leap| leap.1.min(most).powi(power)).sum::<f64>();
    let scale = sum(1) / sum(2);
    to.extend(leaps.into_iter().map(|(point, weight)| (point, scale * weight.min(most))));
}
