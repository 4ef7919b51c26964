//! The Poisson-lognormal family: Poisson with a log rate `z ~ Normal(a, v)`.
//!
//! θ₁ is `log v`, and `a = log(centre) + θ₀ · (v + 1 / centre) · scale`. So θ₀ settles both in the
//! Poisson limit `v → 0` and in the power-law limit `v → ∞`.
//!
//! Each mass is an integral. Its log is smooth in `log u`, so the larger sizes are interpolated.

use super::Terms;
use super::mixing::Mixing;
use crate::numeric::chebyshev::{lagrange_weights, node};
use crate::numeric::lanes::{LANES, Lanes};
use crate::numeric::special::ln_gamma;

/// The sizes up to this are integrated one by one. Each panel then reaches three times as far.
const DIRECT: usize = 16;
const NODES: usize = 10;

/// Neighbouring sizes that one polynomial in `log u` serves.
#[derive(Debug, Clone)]
struct Panel {
    /// Each node's size and log factorial.
    nodes: [(f64, f64); NODES],
    /// For each vector of sizes, the weight of each node.
    weights: Vec<[Lanes; NODES]>,
}

fn with_log_factorial(size: f64) -> (f64, f64) {
    (size, ln_gamma(size + 1.0))
}

impl Panel {
    /// The sizes above `low`, up to `high`.
    fn new(low: usize, high: usize) -> Self {
        let logs: [f64; NODES] =
            std::array::from_fn(|i| node((low as f64).ln(), (high as f64).ln(), i, NODES - 1));
        let vector = |first: usize| {
            let rows: [_; LANES] =
                std::array::from_fn(|lane| lagrange_weights(&logs, ((first + lane) as f64).ln()));
            std::array::from_fn(|node| Lanes::from_fn(|lane| rows[lane][node]))
        };
        let weights = (low + 1..=high).step_by(LANES).map(vector).collect();
        Self { nodes: logs.map(|log| with_log_factorial(log.exp())), weights }
    }
}

#[derive(Debug, Clone)]
pub struct PoissonLognormal {
    centre: f64,
    scale: f64,
    mixing: Mixing,
    direct: Vec<(f64, f64)>,
    panels: Vec<Panel>,
}

impl PoissonLognormal {
    /// Also returns a starting θ.
    pub fn new(centre: f64, sd: f64, cap: usize) -> (Self, [f64; 2]) {
        let v = ((sd * sd / centre - 1.0).max(0.05) / centre).ln_1p();
        let scale = (v + centre.recip()).sqrt().recip();
        let direct = (1..=cap.min(DIRECT)).map(|size| with_log_factorial(size as f64)).collect();
        let lows = std::iter::successors(Some(DIRECT), |low| Some(3 * low));
        let panel = |low: usize| Panel::new(low, cap.next_multiple_of(LANES).min(3 * low));
        let panels = lows.take_while(|&low| low < cap).map(panel).collect();
        (Self { centre, scale, mixing: Mixing::new(), direct, panels }, [-0.5 * v * scale, v.ln()])
    }

    #[inline(always)]
    pub fn fill(&self, theta: &[f64], terms: &mut Terms) -> f64 {
        let v = theta[1].exp();
        let stretch = (v + self.centre.recip()) * self.scale;
        let a = self.centre.ln() + theta[0] * stretch;
        let mut mode = a.min(((1.0 + a.max(0.0) / v).ln()).max(0.0));
        let mut at = |(size, log_factorial): (f64, f64)| {
            let [log_mass, by_a, by_v] = self.mixing.integrate(size, a, v, &mut mode);
            [log_mass - log_factorial, by_a, by_v]
        };
        let (weights, [first, second]) = (&mut terms.log_weight, &mut terms.scores);
        for (index, &size) in self.direct.iter().enumerate() {
            [weights[index], first[index], second[index]] = at(size);
        }
        let mut done = DIRECT;
        for panel in &self.panels {
            let values = panel.nodes.map(&mut at);
            for (column, all) in [&mut *weights, &mut *first, &mut *second].into_iter().enumerate()
            {
                for (sizes, shares) in all[done..].as_chunks_mut().0.iter_mut().zip(&panel.weights)
                {
                    let terms = shares.iter().zip(&values);
                    *sizes =
                        terms.fold(Lanes::ZERO, |sum, (&share, at)| sum + share * at[column]).0;
                }
            }
            done += LANES * panel.weights.len();
        }
        weights[terms.cap..].fill(f64::NEG_INFINITY);
        stretch
    }
}

#[test]
fn the_interpolated_masses_match_their_integrals() {
    let (cap, mut terms) = (1501, Terms::new(1501));
    for centre in [2.0, 30.0, 700.0] {
        let shape = PoissonLognormal::new(centre, centre, cap).0;
        for theta in (-20..12).flat_map(|y| [-3.0, 0.0, 2.0].map(|x| [x, f64::from(y)])) {
            let a = centre.ln() + theta[0] * shape.fill(&theta, &mut terms);
            let top = terms.log_weight.iter().copied().fold(f64::NEG_INFINITY, f64::max);
            for (found, size) in terms.log_weight[..cap].iter().zip(1..) {
                let (size, log_factorial) = with_log_factorial(f64::from(size));
                let [exact, ..] = shape.mixing.integrate(size, a, theta[1].exp(), &mut size.ln());
                let (error, depth) = (found - (exact - log_factorial), top - found);
                // Only an error in a mass too small for any survey to show may be larger.
                let tolerance = if depth < 30.0 { 5e-5 } else { 1e-4 * depth };
                assert!(error.abs() < tolerance, "{centre} {theta:?} {size}: {error} {depth}");
            }
        }
    }
}
