//! The negative binomial family, with `f(u + 1) / f(u) = (a + p·u) / (u + 1)`.
//!
//! θ₁ is `logit p`, and θ₀ is `log(a / (1 − p + p / cap))`: the log of the mean, for as long as the
//! cap leaves that alone. The Poisson limit is `p → 0`, and the log-series limit is `a → 0`.

use super::Terms;

pub fn start(mean: f64, sd: f64) -> [f64; 2] {
    [mean.ln(), (sd * sd / mean - 1.0).max(0.05).ln()]
}

#[inline(always)]
pub fn fill(theta: &[f64], terms: &mut Terms) -> f64 {
    let odds = theta[1].exp();
    let (p, complement) = (odds / (1.0 + odds), (1.0 + odds).recip());
    let a = theta[0].exp() * (complement + p / terms.cap as f64);
    terms.fill_by_ratios(|u| {
        let rate = a + p * u;
        let inverse = rate.recip();
        [rate / (u + 1.0), a * inverse, p * u * inverse]
    });
    complement
}
