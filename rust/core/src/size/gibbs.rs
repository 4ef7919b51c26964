//! The four-component Gibbs sampler of Handcock, Gile and Mar (2014, appendix B).
//!
//! It departs from the appendix in two misprints: a draw `d` of an unseen size is accepted with
//! probability `exp(−t·d)`, and equation 2.13 has `(N − n)!`.

use rand::RngExt;
use rand_distr::{Binomial, Exp1, StandardNormal};
use rayon::prelude::*;

use super::Surveys;
use super::degrees::{DegreeModel, Degrees};
use super::posterior::Blocks;
use super::prior::Prior;
use crate::numeric::mode::Peak;
use crate::random::{Generator, accept, negative_binomial, stream};
use crate::{Control, Error, Result};

/// Metropolis steps for θ in each sweep.
const THETA_STEPS: usize = 2;

/// How the sizes of the unseen people are drawn. Both give the same law.
#[derive(Debug, Clone, Copy)]
pub enum Unseen {
    /// One at a time, as published, in O(N).
    Rejection,
    /// As counts of each size, in O(cap).
    Multinomial,
}

#[derive(Debug, Clone, Copy)]
pub struct Settings {
    pub draws: usize,
    pub warmup: usize,
    pub chains: usize,
    pub thin: usize,
    pub unseen: Unseen,
    pub seed: u64,
}

/// The kept draws of one chain.
#[derive(Debug, Clone, Default)]
pub struct Draws {
    pub size: Vec<f64>,
    pub degree_mean: Vec<f64>,
    pub degree_sd: Vec<f64>,
    /// The mean share of each unit size among all N people.
    pub population: Vec<f64>,
}

pub fn sample(
    surveys: &Surveys,
    model: DegreeModel,
    prior: &Prior,
    settings: Settings,
    control: &Control,
) -> Result<Vec<Draws>> {
    control.plan(settings.chains * (settings.warmup + settings.draws * settings.thin));
    let sizes = Blocks::of_prior(prior)?;
    (0..settings.chains)
        .into_par_iter()
        .map(|index| {
            let start = sizes.rough_quantile((index as f64 + 0.5) / settings.chains as f64);
            let rng = stream(settings.seed, index as u64);
            Chain::new(surveys, model, prior, start, rng).run(settings, control)
        })
        .collect()
}

struct Chain<'a> {
    surveys: &'a Surveys,
    prior: &'a Prior,
    rng: Generator,
    /// The distribution at θ, its log prior density, and space for a proposed one.
    degrees: Degrees,
    log_prior: f64,
    proposed: Degrees,
    theta: [f64; 2],
    /// The posterior of θ from the seen people alone, which shapes the proposals.
    peak: Peak,
    size: f64,
    log_size_prior: f64,
    /// How many of all N people have each unit size, and the total size of the unseen.
    counts: Vec<f64>,
    unseen_total: f64,
    tails: Vec<f64>,
}

impl<'a> Chain<'a> {
    fn new(
        surveys: &'a Surveys,
        model: DegreeModel,
        prior: &'a Prior,
        size: f64,
        rng: Generator,
    ) -> Self {
        let mut degrees = Degrees::new(model, surveys.weighted_moments());
        let peak = Peak::guess(&degrees.start, surveys.people.sqrt().recip()).climb(&mut |theta| {
            degrees.set(theta) + degrees.log_likelihood(surveys.sparse_counts())
        });
        let theta = [peak.centre[0], peak.centre[1]];
        Self {
            surveys,
            prior,
            rng,
            log_prior: degrees.set(&theta),
            proposed: degrees.clone(),
            unseen_total: (size - surveys.people) * degrees.mean,
            degrees,
            theta,
            peak,
            size,
            log_size_prior: prior.log_mass(size, size),
            counts: surveys.counts.clone(),
            tails: vec![0.0; model.cap],
        }
    }

    fn run(mut self, settings: Settings, control: &Control) -> Result<Draws> {
        let mut draws = Draws { population: vec![0.0; self.counts.len()], ..Draws::default() };
        let sweeps = settings.warmup + settings.draws * settings.thin;
        for sweep in 1..=sweeps {
            let time = self.draw_time();
            self.draw_size(time);
            // N's conditional has the unseen sizes summed out, so they must be drawn next.
            self.counts.copy_from_slice(&self.surveys.counts);
            self.unseen_total = 0.0;
            match settings.unseen {
                Unseen::Rejection => self.draw_unseen_singly(time, control)?,
                Unseen::Multinomial => self.draw_unseen_counts(time)?,
            }
            self.draw_theta();
            if sweep > settings.warmup && (sweep - settings.warmup).is_multiple_of(settings.thin) {
                draws.size.push(self.size);
                draws.degree_mean.push(self.degrees.mean);
                draws.degree_sd.push(self.degrees.variance.sqrt());
                let scale = (self.size * settings.draws as f64).recip();
                draws
                    .population
                    .iter_mut()
                    .zip(&self.counts)
                    .for_each(|(sum, c)| *sum += c * scale);
            }
            control.advance(if sweep % 64 == 0 { 64 } else { 0 })?;
        }
        Ok(draws)
    }

    /// Draws the waits ψ, of which only the sum matters.
    fn draw_time(&mut self) -> f64 {
        let rates = self.surveys.remaining.iter().map(|seen| seen + self.unseen_total);
        rates.map(|rate| self.rng.sample::<f64, _>(Exp1) / rate).sum()
    }

    /// The conditional of `m` is the prior times a negative binomial. That is proposed, and the
    /// prior's ratio accepts it, so the cost does not grow with the prior's range.
    fn draw_size(&mut self, time: f64) {
        let odds = self.degrees.tilt(time).hazard.exp_m1().recip();
        let size =
            self.surveys.people + negative_binomial(&mut self.rng, self.surveys.people + 1.0, odds);
        let log_prior = self.prior.log_mass(size, size);
        if accept(&mut self.rng, log_prior - self.log_size_prior) {
            (self.size, self.log_size_prior) = (size, log_prior);
        }
    }

    fn draw_unseen_singly(&mut self, time: f64, control: &Control) -> Result<()> {
        let mut below = 0.0;
        for (cumulative, mass) in self.tails.iter_mut().zip(self.degrees.mass()) {
            below += mass;
            *cumulative = below;
        }
        let mut wanted = self.size - self.surveys.people;
        while wanted > 0.0 {
            control.check()?;
            let level = self.rng.random::<f64>() * below;
            let index = self.tails.partition_point(|&c| c < level);
            if accept(&mut self.rng, -time * (index + 1) as f64) {
                self.add_unseen(index, 1.0);
                wanted -= 1.0;
            }
        }
        Ok(())
    }

    fn draw_unseen_counts(&mut self, time: f64) -> Result<()> {
        self.tails.clear();
        self.tails.extend(self.degrees.unseen(time));
        for index in (1..self.tails.len()).rev() {
            self.tails[index - 1] += self.tails[index];
        }
        let mut wanted = (self.size - self.surveys.people) as u64;
        let mut index = 0;
        while wanted > 0 {
            let larger = self.tails.get(index + 1).map_or(0.0, |rest| rest / self.tails[index]);
            let binomial = Binomial::new(wanted, 1.0 - larger)
                .map_err(|_| Error::estimation("core.out_of_range"))?;
            let count = self.rng.sample(binomial);
            self.add_unseen(index, count as f64);
            wanted -= count;
            index += 1;
        }
        Ok(())
    }

    fn add_unseen(&mut self, index: usize, count: f64) {
        self.counts[index] += count;
        self.unseen_total += count * (index + 1) as f64;
    }

    fn draw_theta(&mut self) {
        let mut current =
            self.log_prior + self.degrees.log_likelihood(self.counts.iter().copied().enumerate());
        for _ in 0..THETA_STEPS {
            // A random length copes with a conditional that is wider or narrower than the peak.
            let stretch = (2.0 * self.rng.random::<f64>() - 0.6).exp();
            let length = stretch * (self.surveys.people / self.size).sqrt();
            let z: [f64; 2] = [0; 2].map(|_| self.rng.sample(StandardNormal));
            let basis = &self.peak.basis;
            let theta = [0, 1]
                .map(|i| self.theta[i] + length * (basis[(i, 0)] * z[0] + basis[(i, 1)] * z[1]));
            let log_prior = self.proposed.set(&theta);
            let target =
                log_prior + self.proposed.log_likelihood(self.counts.iter().copied().enumerate());
            if accept(&mut self.rng, target - current) {
                std::mem::swap(&mut self.degrees, &mut self.proposed);
                (self.theta, self.log_prior, current) = (theta, log_prior, target);
            }
        }
    }
}
