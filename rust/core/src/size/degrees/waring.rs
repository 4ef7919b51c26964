//! The Waring family, with `f(u + 1) / f(u) = (u − 1 + a) / (u − 1 + a + ρ)`, and the Yule family,
//! in which `a = 1`. The tail falls as `u^−ρ`. Under a cap, any positive ρ is proper.
//!
//! θ₁ is `log a`, and θ₀ is `log(ρ / (a + centre))`, which settles in the geometric limit `a → ∞`.

use super::Terms;

pub fn start(centre: f64) -> [f64; 2] {
    [-(centre - 0.5).ln(), centre.ln()]
}

pub fn yule_start(centre: f64) -> [f64; 2] {
    [(2.0 / (1.0 + centre)).ln(), 0.0]
}

#[inline(always)]
pub fn fill(theta: &[f64], centre: f64, terms: &mut Terms) -> f64 {
    let a = theta[1].exp();
    let exponent = theta[0].exp() * (a + centre);
    terms.fill_by_ratios(|u| {
        let rate = u - 1.0 + a;
        let inverse = (rate + exponent).recip();
        let by_a = a * (centre - (u - 1.0)) / (rate * (a + centre));
        [rate * inverse, -exponent * inverse, exponent * inverse * by_a]
    });
    1.0
}
