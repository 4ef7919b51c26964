//! The integral that mixes a Poisson law over a normal log rate.

use std::f64::consts::TAU;

use crate::numeric::hermite;
use crate::numeric::lanes::{LANES, Lanes, vectorised};

/// The Gauss-Hermite nodes used up to each size. The integrand nears a normal as the size grows.
const NODES: [(f64, usize); 4] = [(2.0, 32), (8.0, 16), (16.0, 12), (f64::INFINITY, 8)];
/// An integrand wider than this is far from normal if it reaches the cliff that `e^z` makes at 0.
const WIDE: f64 = 0.6;

/// Nodes, and the logs of their weights.
type Rule = Vec<[Lanes; 2]>;

fn packed(pairs: Vec<[f64; 2]>) -> Rule {
    let vector = |four: &[[f64; 2]]| [0, 1].map(|part| Lanes::from_fn(|lane| four[lane][part]));
    pairs.chunks_exact(LANES).map(vector).collect()
}

#[derive(Debug, Clone)]
pub struct Mixing {
    hermite: [Rule; 4],
    /// The trapezoid rule in `asinh(z / 3)`, from the foot of the cliff leftward.
    cliff: Rule,
}

impl Mixing {
    pub fn new() -> Self {
        let hermite = NODES.map(|(_, count)| {
            let plain = |(x, weight): (f64, f64)| [x, (weight * TAU.sqrt()).ln() + 0.5 * x * x];
            packed(hermite::rule(count).into_iter().map(plain).collect())
        });
        let angles = (0..200).map(|step| 1.1 - 0.1 * f64::from(step));
        let cliff = packed(angles.map(|x| [3.0 * x.sinh(), (0.3 * x.cosh()).ln()]).collect());
        Self { hermite, cliff }
    }

    /// The log of `∫ exp(u·z − e^z − (z − a)² / 2v) dz`, and its derivatives by `a` and `log v`, up
    /// to terms that do not depend on `u`, and a multiple of the first derivative in the second.
    /// `mode` is a guess at the integrand's, and is corrected.
    pub fn integrate(&self, u: f64, a: f64, v: f64, mode: &mut f64) -> [f64; 3] {
        let rate = find_mode(u, a, v, mode);
        let (mode, offset, width) = (*mode, *mode - a, (v / (v * rate + 1.0)).sqrt());
        let at_cliff = width > WIDE && mode > -8.0 * width;
        let (rule, origin, unit) = if at_cliff {
            let reach = self.cliff.partition_point(|[z, _]| z.0[0] > mode - 8.0 * v.sqrt());
            (&self.cliff[..reach], -mode, 1.0)
        } else {
            (&self.hermite[NODES.partition_point(|nodes| nodes.0 < u)][..], 0.0, width)
        };
        // At a large v, `a` is huge. Measuring z from 0 then keeps the digits that depend on `u`.
        let pivot = if v > 1.0 { 0.0 } else { a };
        let (precision, by_rates) = (v.recip(), v <= 1.0 && v * rate < 0.1 && !at_cliff);
        let [total, first, second] = vectorised(
            #[inline(always)]
            || {
                let [mut total, mut first, mut second] = [Lanes::ZERO; 3];
                for &[node, log_weight] in rule {
                    let shift = node * unit + origin;
                    let rates = Lanes::from_fn(|lane| (shift.0[lane] + mode).min(100.0)).exp();
                    let pull = (shift * 0.5 + offset) * precision - u;
                    let share = (log_weight - (rates - rate) - shift * pull).exp();
                    // The two forms agree, by parts. Each cancels badly where the other does not.
                    let (gap, less) = if by_rates {
                        (rates - u, rates)
                    } else {
                        (shift + (mode - pivot), Lanes([v; LANES]))
                    };
                    total += share;
                    first += share * gap;
                    second += share * (gap * gap - less);
                }
                [total.sum(), first.sum(), second.sum()]
            },
        );
        let [by_a, by_v] = if by_rates { [-1.0, 0.5 * v] } else { [precision, 0.5 * precision] };
        let at_mode = u * mode - rate - (mode - pivot) * (0.5 * (mode + pivot) - a) * precision;
        [at_mode + (unit * total).ln(), by_a * first / total, by_v * second / total]
    }
}

/// Moves `mode` to the integrand's by Newton's method, and returns its exponential.
fn find_mode(u: f64, a: f64, v: f64, mode: &mut f64) -> f64 {
    let mut rate = mode.exp();
    for _ in 0..100 {
        let step = (v * (u - rate) - (*mode - a)) / (v * rate + 1.0);
        if step * step * (v * rate + 1.0) < 1e-6 * v.min(1.0) {
            break;
        }
        // A long step upward overshoots the exponential, so it stops where the rate passes `u`.
        *mode = if step < 1.0 { *mode + step } else { (*mode + step).min(mode.max(u.ln()) + 1.0) };
        rate = mode.exp();
    }
    rate
}

#[test]
fn matches_a_fine_riemann_sum() {
    let wide = [(-2.0, 9.0), (-130.0, 100.0), (-2600.0, 2500.0), (-290.0, 100.0)];
    for (a, v) in [(2.0, 0.01), (1.0, 0.5), (3.0, 2.0)].into_iter().chain(wide) {
        for size in [1.0, 2.0, 3.0, 9.0, 17.0, 65.0] {
            let [found, ..] = Mixing::new().integrate(size, a, v, &mut 0.0);
            let found = found - if v > 1.0 { 0.5 * a * a / v } else { 0.0 };
            let exponent = |z: f64| size * z - z.exp() - 0.5 * (z - a) * (z - a) / v - found;
            let terms = (-60_000..800).map(|i| exponent(f64::from(i) * 0.01).exp() * 0.01);
            let error = terms.sum::<f64>().ln();
            assert!(error.abs() < 5e-5, "{a} {v} {size}: {error}");
        }
    }
}
