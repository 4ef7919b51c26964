//! One chain of the visibility sampler.

use rand::RngExt;
use rand_distr::{Exp1, StandardNormal};

use super::Summary;
use super::target::Target;
use crate::numeric::transport::Transport;
use crate::random::{Generator, accept, below};
use crate::{Control, Error, Result};

/// The degrees of freedom of the independent proposal, whose tails must outweigh the target's.
const DF: usize = 10;
/// One draw in this many enters the summary.
const SUMMARY_STRIDE: usize = 12;

/// A chain's draws under one set of proposals.
pub struct Run {
    pub points: Vec<f64>,
    pub values: Vec<[f64; 8]>,
    pub summary: Summary,
    /// Every leap tried, and the log of its importance weight.
    pub leaps: Vec<(Vec<f64>, f64)>,
    /// The moves tried and accepted: walks, then leaps.
    tally: [[f64; 2]; 2],
}

impl Run {
    fn new(target: &Target) -> Self {
        let summary = Summary::new(
            target.interviews(),
            target.model.degrees.cap,
            target.model.largest_report,
        );
        Self {
            points: Vec::new(),
            values: Vec::new(),
            summary,
            leaps: Vec::new(),
            tally: [[1.0, 0.25]; 2],
        }
    }

    /// The shares of walks and of leaps that were accepted.
    pub fn rates(&self) -> [f64; 2] {
        self.tally.map(|[tried, accepted]| accepted / tried)
    }
}

pub struct Chain<'a> {
    pub run: Run,
    target: Target<'a>,
    rng: Generator,
    point: Vec<f64>,
    waits: Vec<f64>,
    log_density: f64,
    /// The log density of the last point tried.
    tried: f64,
    /// The quantities that are reported, at `point`.
    values: [f64; 8],
    /// The length of a random-walk step, in scores.
    step: f64,
}

impl<'a> Chain<'a> {
    /// Starts at a draw from the first proposal, so that the chains start apart.
    pub fn new(target: Target<'a>, map: &Transport, rng: Generator) -> Result<Self> {
        let (point, waits) = (target.start(0.0), vec![1.0; target.interviews()]);
        let mut chain = Self {
            run: Run::new(&target),
            target,
            rng,
            point,
            waits,
            log_density: f64::NEG_INFINITY,
            tried: f64::NEG_INFINITY,
            values: [0.0; 8],
            step: 0.7,
        };
        for attempt in 0..100 {
            let scores: Vec<f64> =
                chain.heavy_scores().iter().map(|s| s * 0.9_f64.powi(attempt)).collect();
            if chain.try_move(map.point(&scores).0, None, 0.0) {
                return Ok(chain);
            }
        }
        Err(Error::estimation("core.impossible_reports"))
    }

    fn normal(&mut self) -> f64 {
        self.rng.sample(StandardNormal)
    }

    /// A draw from the multivariate t.
    fn heavy_scores(&mut self) -> Vec<f64> {
        let squares: f64 = (0..DF).map(|_| self.normal().powi(2)).sum();
        (0..self.point.len()).map(|_| self.normal() * (DF as f64 / squares).sqrt()).collect()
    }

    /// Accepts or refuses a point, with new waits if given. `log_ratio` is the proposal's part.
    fn try_move(&mut self, point: Vec<f64>, waits: Option<&mut Vec<f64>>, log_ratio: f64) -> bool {
        let log_density =
            self.target.log_density(&point, waits.as_deref().unwrap_or(&self.waits), false);
        self.tried = log_density;
        if !accept(&mut self.rng, log_density - self.log_density + log_ratio) {
            return false;
        }
        if let Some(waits) = waits {
            std::mem::swap(&mut self.waits, waits);
        }
        let (found, degrees) = (self.target.parameters(&point), &self.target.degrees);
        let ([intercept, by_time, by_size], size) =
            (found.recruits, self.target.size(found.place, false).0);
        let (precision, sd) = (found.log_precision.exp(), degrees.variance.sqrt());
        self.values = [
            size,
            degrees.mean,
            sd,
            precision,
            intercept,
            by_time,
            by_size,
            found.log_optimism.exp(),
        ];
        (self.point, self.log_density) = (point, log_density);
        true
    }

    /// Gives up the draws so far, and tunes the walk by them.
    pub fn restart(&mut self) -> Run {
        let longest = 2.4 / (self.point.len() as f64).sqrt();
        self.step = (self.step * (0.4 + 2.4 * self.run.rates()[0])).min(longest);
        std::mem::replace(&mut self.run, Run::new(&self.target))
    }

    /// Most moves leap to an independent point with fresh waits. The rest walk, or renew some waits.
    pub fn extend(
        &mut self,
        map: &Transport,
        length: usize,
        leap_share: f64,
        summarise: bool,
        control: &Control,
    ) -> Result<()> {
        let mut scores = map.scores(&self.point);
        let (mut log_volume, mut waits) = (map.point(&scores).1, self.waits.clone());
        for _ in 0..length {
            control.advance(1)?;
            let choice: f64 = self.rng.random();
            if choice > 1.0 - 0.25 * (1.0 - leap_share) {
                let ends = [0; 2].map(|_| below(&mut self.rng, waits.len()));
                waits.copy_from_slice(&self.waits);
                let start = if self.rng.random() { 0 } else { ends[0].min(ends[1]) };
                waits[start..=ends[0].max(ends[1])].fill_with(|| self.rng.sample(Exp1));
                self.try_move(self.point.clone(), Some(&mut waits), 0.0);
            } else {
                let leap = choice < leap_share;
                let (next, log_ratio) = if leap {
                    waits.fill_with(|| self.rng.sample(Exp1));
                    let next = self.heavy_scores();
                    let log_ratio = log_heavy_density(&scores) - log_heavy_density(&next);
                    (next, log_ratio)
                } else {
                    (scores.iter().map(|score| score + self.step * self.normal()).collect(), 0.0)
                };
                let (point, next_volume) = map.point(&next);
                self.run.tally[usize::from(leap)][0] += 1.0;
                let log_proposal = log_heavy_density(&next) - next_volume;
                if self.try_move(
                    point.clone(),
                    leap.then_some(&mut waits),
                    log_ratio + next_volume - log_volume,
                ) {
                    (scores, log_volume) = (next, next_volume);
                    self.run.tally[usize::from(leap)][1] += 1.0;
                }
                if leap && !summarise {
                    self.run.leaps.push((point, self.tried - log_proposal));
                }
            }
            if summarise && self.run.values.len().is_multiple_of(SUMMARY_STRIDE) {
                self.run.summary.add(&mut self.target, &self.point, &self.waits);
            }
            self.run.points.extend(&self.point);
            self.run.values.push(self.values);
        }
        Ok(())
    }
}

fn log_heavy_density(scores: &[f64]) -> f64 {
    let squares: f64 = scores.iter().map(|score| score * score).sum();
    -0.5 * (DF + scores.len()) as f64 * (squares / DF as f64).ln_1p()
}
