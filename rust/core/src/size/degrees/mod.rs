//! The distribution of unit sizes on `1..=cap`, and the prior on its two parameters.
//!
//! Each family has unbounded coordinates θ in which its posterior is roughly normal, and in which
//! any long tail runs along an axis.

mod cmp;
mod mixing;
mod negbin;
mod poisson_lognormal;
mod terms;
mod tilt;
mod waring;

use crate::numeric::lanes::{LANES, Lanes, vectorised};
use terms::Terms;
pub use tilt::Tilt;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Family {
    Cmp,
    NegativeBinomial,
    PoissonLognormal,
    Waring,
    Yule,
}

/// `μ | σ ~ Normal(mean, σ² / df_mean)` and `σ² ~ scaled inverse χ²(df_sd, sd²)`, where μ and σ²
/// are the mean and variance of the distribution as truncated. In the Yule family μ settles σ², and
/// the prior density of μ is this joint one.
#[derive(Debug, Clone, Copy)]
pub struct DegreeModel {
    pub family: Family,
    pub cap: usize,
    pub mean: f64,
    pub sd: f64,
    pub df_mean: f64,
    pub df_sd: f64,
}

impl DegreeModel {
    fn log_prior(&self, mean: f64, variance: f64) -> f64 {
        let squares = self.df_sd * self.sd * self.sd + self.df_mean * (mean - self.mean).powi(2);
        -0.5 * ((self.df_sd + 3.0) * variance.ln() + squares / variance)
    }
}

#[derive(Debug, Clone)]
enum Shape {
    Cmp(cmp::Cmp),
    NegativeBinomial,
    PoissonLognormal(poisson_lognormal::PoissonLognormal),
    Waring {
        centre: f64,
    },
    /// Its θ₁ is an idle standard normal variable, so that every family has two coordinates.
    Yule {
        centre: f64,
    },
}

/// The distribution at the θ last given to [`Degrees::set`].
#[derive(Debug, Clone)]
pub struct Degrees {
    model: DegreeModel,
    shape: Shape,
    terms: Terms,
    log_total: f64,
    /// The probability of each size, padded as the terms are.
    mass: Vec<f64>,
    pub mean: f64,
    pub variance: f64,
    /// A θ whose distribution is near the moments given to [`Degrees::new`].
    pub start: [f64; 2],
}

impl Degrees {
    /// `mean` and `sd` are rough moments of the sizes. They only centre the coordinates.
    pub fn new(model: DegreeModel, (mean, sd): (f64, f64)) -> Self {
        let mut terms = Terms::new(model.cap);
        let sd = sd.max(0.7);
        let (shape, start) = match model.family {
            Family::Cmp => {
                let (shape, start) = cmp::Cmp::new(mean, sd, &mut terms);
                (Shape::Cmp(shape), start)
            }
            Family::NegativeBinomial => (Shape::NegativeBinomial, negbin::start(mean, sd)),
            Family::PoissonLognormal => {
                let (shape, start) = poisson_lognormal::PoissonLognormal::new(mean, sd, model.cap);
                (Shape::PoissonLognormal(shape), start)
            }
            Family::Waring => (Shape::Waring { centre: mean }, waring::start(mean)),
            Family::Yule => (Shape::Yule { centre: mean }, waring::yule_start(mean)),
        };
        let mass = vec![0.0; terms.log_weight.len()];
        Self { model, shape, terms, log_total: 0.0, mass, mean, variance: sd * sd, start }
    }

    /// The probability of each size, from 1 to the cap.
    pub fn mass(&self) -> &[f64] {
        &self.mass[..self.model.cap]
    }

    /// Whether the posterior's ridge can fork. A law that is nearly all at one size may put the rest
    /// on either side of it, and only one family is ever so narrow.
    pub fn can_fork(&self) -> bool {
        self.model.family == Family::Cmp
    }

    /// Moves to `theta` and returns the log prior density there, which is −∞ out of range.
    pub fn set(&mut self, theta: &[f64]) -> f64 {
        if !(theta[0].abs() < 1e4 && theta[1].abs() < 30.0) {
            return f64::NEG_INFINITY;
        }
        let jacobian = vectorised(
            #[inline(always)]
            || self.fill(theta),
        );
        let log_prior = self.model.log_prior(self.mean, self.variance) + jacobian.abs().ln();
        if log_prior.is_finite() { log_prior } else { f64::NEG_INFINITY }
    }

    /// The log probability of people with these sizes: each size less 1, and how many have it.
    pub fn log_likelihood(&self, counts: impl IntoIterator<Item = (usize, f64)>) -> f64 {
        let term =
            |(index, count): (usize, f64)| count * (self.terms.log_weight[index] - self.log_total);
        counts.into_iter().map(term).sum()
    }

    /// Sets the masses and their moments, and returns the determinant of ∂(μ, σ²) / ∂θ.
    #[inline(always)]
    fn fill(&mut self, theta: &[f64]) -> f64 {
        // The determinant of the map from θ to the parameters that the scores belong to.
        let stretch = match &self.shape {
            Shape::Cmp(shape) => shape.fill(theta, &mut self.terms),
            Shape::NegativeBinomial => negbin::fill(theta, &mut self.terms),
            Shape::PoissonLognormal(shape) => shape.fill(theta, &mut self.terms),
            Shape::Waring { centre } => waring::fill(theta, *centre, &mut self.terms),
            Shape::Yule { centre } => waring::fill(&[theta[0], 0.0], *centre, &mut self.terms),
        };
        self.normalise();
        let [by_first, by_second] = self.moment_derivatives();
        match self.shape {
            Shape::Yule { .. } => stretch * by_first[0] * (-0.5 * theta[1] * theta[1]).exp(),
            _ => stretch * (by_first[0] * by_second[1] - by_second[0] * by_first[1]),
        }
    }

    #[inline(always)]
    fn normalise(&mut self) {
        let log_weight = &self.terms.log_weight;
        let top =
            Lanes::of(log_weight).fold(Lanes([f64::NEG_INFINITY; LANES]), Lanes::max).largest();
        let (mut total, mut first, mut size) = (Lanes::ZERO, Lanes::ZERO, Lanes::ONE_TO_FOUR);
        for (kept, weight) in self.mass.as_chunks_mut().0.iter_mut().zip(Lanes::of(log_weight)) {
            let mass = (weight - top).exp();
            *kept = mass.0;
            total += mass;
            first += mass * size;
            size = size + LANES as f64;
        }
        let total = total.sum();
        let scale = total.recip();
        self.mass.iter_mut().for_each(|mass| *mass *= scale);
        self.mean = first.sum() * scale;
        self.log_total = top + total.ln();
    }

    /// Sets the variance, and returns the derivatives of (μ, σ²) by each score's parameter.
    /// They are the covariances of the score with `u − μ` and with `(u − μ)²`.
    #[inline(always)]
    fn moment_derivatives(&mut self) -> [[f64; 2]; 2] {
        let [first, second] = &self.terms.scores;
        let middle = ((self.mean + 0.5) as usize).clamp(1, self.model.cap) - 1;
        let centres = [first[middle], second[middle]];
        let (mut variance, mut gap) = (Lanes::ZERO, Lanes::ONE_TO_FOUR - self.mean);
        let mut sums = [[Lanes::ZERO; 3]; 2];
        for ((mass, a), b) in Lanes::of(&self.mass).zip(Lanes::of(first)).zip(Lanes::of(second)) {
            let powers = [mass, mass * gap, mass * gap * gap];
            let scores = [a - centres[0], b - centres[1]];
            variance += powers[2];
            for power in 0..3 {
                sums[0][power] += powers[power] * scores[0];
                sums[1][power] += powers[power] * scores[1];
            }
            gap = gap + LANES as f64;
        }
        self.variance = variance.sum();
        let [a, b] = sums;
        [
            [a[1].sum(), (a[2] - a[0] * self.variance).sum()],
            [b[1].sum(), (b[2] - b[0] * self.variance).sum()],
        ]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_jacobian_matches_differences_of_the_moments() {
        for family in
            [Family::Cmp, Family::NegativeBinomial, Family::PoissonLognormal, Family::Waring]
        {
            let model =
                DegreeModel { family, cap: 80, mean: 7.0, sd: 3.0, df_mean: 1.0, df_sd: 5.0 };
            let mut degrees = Degrees::new(model, (9.0, 5.0));
            for shift in [-3.0, 0.0, 1.0, 3.0] {
                let theta = [degrees.start[0] + 0.1, degrees.start[1] + shift];
                let mut moments = |x: f64, y: f64| {
                    degrees.set(&[theta[0] + x, theta[1] + y]);
                    [degrees.mean, degrees.variance]
                };
                let step = 1e-4;
                let (right, left) = (moments(step, 0.0), moments(-step, 0.0));
                let (up, down) = (moments(0.0, step), moments(0.0, -step));
                let area = (right[0] - left[0]) * (up[1] - down[1])
                    - (right[1] - left[1]) * (up[0] - down[0]);
                let found = degrees.set(&theta) - model.log_prior(degrees.mean, degrees.variance);
                let expected = (area.abs() / (4.0 * step * step)).ln();
                assert!((found - expected).abs() < 1e-3, "{family:?} {shift}: {found} {expected}");
            }
        }
    }
}
