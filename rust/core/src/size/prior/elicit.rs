//! Finds the prior that has a stated median, mean, mode or quartiles once it is truncated.

use super::{Prior, Shape};
use crate::numeric::roots::bracketed;
use crate::numeric::special::normal_quantile;
use crate::size::MAX_SIZE;
use crate::size::posterior::Blocks;
use crate::{Error, Message, Result};

/// Without a stated maximum, a beta prior ends at this quantile.
const KEPT: f64 = 0.99;
/// The range searched for `log β`, and for `log α`.
const LOG_BETA: (f64, f64) = (-7.0, 25.0);
const LOG_ALPHA: (f64, f64) = (-4.0, 9.0);

/// What is stated about a beta prior. Each but the last comes with α.
#[derive(Debug, Clone, Copy)]
pub enum Statement {
    Beta(f64),
    Median(f64),
    Mean(f64),
    Mode(f64),
    Quartiles(f64, f64),
}

pub fn beta(people: f64, alpha: f64, statement: Statement, max_size: Option<f64>) -> Result<Prior> {
    let family = Family { people, max_size };
    let found = match statement {
        Statement::Beta(beta) => Some((alpha, beta)),
        Statement::Mode(mode) => Some((alpha, (alpha + 1.0) * mode / people - alpha)),
        Statement::Median(median) => family.with_quantile(alpha, median, 0.5).map(|b| (alpha, b)),
        Statement::Mean(mean) => family.with_mean(alpha, mean).map(|b| (alpha, b)),
        Statement::Quartiles(lower, upper) => family.with_quartiles(lower, upper),
    };
    let (alpha, beta) = found.ok_or_else(|| Error::data("core.no_beta_prior"))?;
    let prior = family.truncated(alpha, beta);
    if max_size.is_none() && prior.max_size >= MAX_SIZE {
        return Err(Error::data(
            Message::from("core.beta_prior_too_wide").number("limit", MAX_SIZE),
        ));
    }
    Ok(prior)
}

/// The prior on the unseen people whose N has this median and this 97.5th percentile.
pub fn lognormal(people: f64, median: f64, upper: f64) -> Result<Prior> {
    let location = (median - people + 0.5).ln();
    let scale = ((upper - people + 0.5).ln() - location) / normal_quantile(0.975);
    if location + 3.5 * scale > MAX_SIZE.ln() {
        return Err(Error::data(
            Message::from("core.lognormal_prior_too_wide").number("limit", MAX_SIZE),
        ));
    }
    let max_size = (people + (location + 5.0 * scale).exp()).ceil().min(MAX_SIZE);
    Ok(Prior { shape: Shape::Lognormal { location, scale }, people, max_size })
}

struct Family {
    people: f64,
    max_size: Option<f64>,
}

impl Family {
    fn whole(&self, alpha: f64, beta: f64) -> Prior {
        Prior { shape: Shape::Beta { alpha, beta }, people: self.people, max_size: MAX_SIZE }
    }

    fn truncated(&self, alpha: f64, beta: f64) -> Prior {
        let whole = self.whole(alpha, beta);
        let max_size = self.max_size.unwrap_or_else(|| {
            let miss = |log_size: f64| whole.tails(log_size.exp()).0 - KEPT;
            let root = bracketed(miss, self.people.ln() - 0.1, MAX_SIZE.ln());
            root.map_or(MAX_SIZE, |x| x.exp().round().max(self.people + 1.0))
        });
        Prior { max_size, ..whole }
    }

    /// The probability below `size` after truncation. It is 0 where both tails underflow.
    fn below(&self, alpha: f64, beta: f64, size: f64) -> f64 {
        let whole = self.whole(alpha, beta);
        let kept = self.max_size.map_or(KEPT, |max| whole.tails(max + 0.5).0);
        whole.tails(size).0 / kept.max(1e-290)
    }

    fn with_quantile(&self, alpha: f64, size: f64, level: f64) -> Option<f64> {
        let miss = |beta: f64| self.below(alpha, beta, size) - level;
        let beta = bracketed(|x| miss(x.exp()), LOG_BETA.0, LOG_BETA.1)?.exp();
        (miss(beta).abs() < 1e-6).then_some(beta)
    }

    fn with_mean(&self, alpha: f64, mean: f64) -> Option<f64> {
        let miss = |log_beta: f64| {
            let blocks = Blocks::of_prior(&self.truncated(alpha, log_beta.exp()));
            blocks.map_or(f64::NAN, |blocks| (blocks.mean() / mean).ln())
        };
        // The mean exceeds the mode unless the maximum is near, so the first bracket nearly always holds.
        let high = ((alpha + 1.0) * mean / self.people).ln();
        let root = bracketed(miss, LOG_BETA.0, high).or_else(|| bracketed(miss, high, LOG_BETA.1));
        root.filter(|&x| miss(x).abs() < 1e-3).map(f64::exp)
    }

    fn with_quartiles(&self, lower: f64, upper: f64) -> Option<(f64, f64)> {
        let miss = |log_alpha: f64| {
            let alpha = log_alpha.exp();
            let beta = self.with_quantile(alpha, lower, 0.25);
            beta.map_or(-1.0, |beta| self.below(alpha, beta, upper) - 0.75)
        };
        let log_alpha =
            bracketed(miss, LOG_ALPHA.0, LOG_ALPHA.1).filter(|&x| miss(x).abs() < 1e-5)?;
        Some((log_alpha.exp(), self.with_quantile(log_alpha.exp(), lower, 0.25)?))
    }
}
