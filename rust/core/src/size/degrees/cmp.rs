//! The Conway-Maxwell-Poisson family, `f(u) ∝ λ^u / (u!)^ν` for any real ν.
//!
//! θ₀ is the slope of `log f` at the centre, per standard deviation. θ₁ sets the height of `log f`
//! at the end of the support that is farther from the centre, through a sinh. For a narrow `f`
//! that is its log precision. It also widens the thin band of negative ν in which a second bump
//! rises at the far end, and where the prior has real mass.

use statrs::function::gamma::digamma;

use super::Terms;
use crate::numeric::special::ln_gamma;

/// Heights within about this distance of 0 are left linear.
const LINEAR_HEIGHT: f64 = 4.0;

#[derive(Debug, Clone)]
pub struct Cmp {
    /// The far end's distance from the centre, in standard deviations.
    far: f64,
}

impl Cmp {
    /// Writes the two sufficient statistics into the scores, and also returns a starting θ.
    pub fn new(centre: f64, sd: f64, terms: &mut Terms) -> (Self, [f64; 2]) {
        let cap = terms.cap as f64;
        let far = if cap - centre >= centre - 1.0 { cap } else { 1.0 };
        let (level, slope) = (ln_gamma(centre + 1.0), digamma(centre + 1.0));
        let bend = |size: f64| ln_gamma(size + 1.0) - level - slope * (size - centre);
        let far_bend = bend(far);
        let [_, linear, curved] = terms.columns();
        for ((linear, curved), size) in linear.iter_mut().zip(curved).zip(1..) {
            *linear = (f64::from(size) - centre) / sd;
            *curved = bend(f64::from(size)) / far_bend;
        }
        let height = -far_bend * centre / (sd * sd);
        (Self { far: (far - centre) / sd }, [0.0, (height / LINEAR_HEIGHT).asinh()])
    }

    #[inline(always)]
    pub fn fill(&self, theta: &[f64], terms: &mut Terms) -> f64 {
        let growth = theta[1].exp();
        let curvature = 0.5 * LINEAR_HEIGHT * (growth - growth.recip()) - theta[0] * self.far;
        let [weights, linear, curved] = terms.columns();
        for ((weight, linear), curved) in weights.iter_mut().zip(&*linear).zip(&*curved) {
            *weight = theta[0] * linear + curvature * curved;
        }
        0.5 * LINEAR_HEIGHT * (growth + growth.recip())
    }
}
