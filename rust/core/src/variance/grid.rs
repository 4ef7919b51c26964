//! The correlations that the variance is averaged over, with their prior weights.
//!
//! They were tuned on made-up schools, colleges, towns and online networks. `benches/networks.py`
//! checks them on real ones.

/// People who are `k` steps apart have the correlation `fast·fast_decayᵏ + slow·slow_decayᵏ`.
/// The fast part is homophily, and the slow part is community. Their sum is under 1.
#[derive(Debug, Clone, Copy, Default)]
pub struct Correlation {
    pub fast: f64,
    pub fast_decay: f64,
    pub slow: f64,
    pub slow_decay: f64,
    pub prior: f64,
}

/// The fast part of a trait that is nearly a Markov chain along the tree.
const WHOLE: f64 = 0.99;

impl Correlation {
    /// Whether people choose their friends by this trait, and by nothing that lies behind it.
    pub fn is_homophily_alone(&self) -> bool {
        self.fast >= WHOLE
    }
}

pub fn standard_grid() -> Vec<Correlation> {
    let fast_only =
        |fast, fast_decay| Correlation { fast, fast_decay, prior: 1.0, ..Correlation::default() };
    let mut communities = Vec::new();
    for (fast, fast_decay) in [(0.0, 0.0), (0.2, 0.3), (0.4, 0.6)] {
        for (slow_decay, prior) in [(0.8, 8.0), (0.9, 8.0), (0.96, 4.0), (0.99, 1.0)] {
            for slow in [0.02, 0.05, 0.1, 0.2, 0.5, 0.7, 0.9, 0.97] {
                if fast + slow < WHOLE {
                    communities.push(Correlation { fast, fast_decay, slow, slow_decay, prior });
                }
            }
        }
    }
    let partial = [0.08, 0.2, 0.4, 0.7].map(|fast| [fast_only(fast, 0.3), fast_only(fast, 0.6)]);
    let chains = [0.15, 0.3, 0.45, 0.6, 0.7, 0.8, 0.87, 0.93].map(|decay| fast_only(WHOLE, decay));
    [
        with_total(0.8, &communities),
        with_total(0.1, &[fast_only(0.0, 0.0)]),
        with_total(0.1, partial.as_flattened()),
        with_total(0.2, &chains),
    ]
    .concat()
}

fn with_total(total: f64, points: &[Correlation]) -> Vec<Correlation> {
    let scale = total / points.iter().map(|point| point.prior).sum::<f64>();
    points.iter().map(|&point| Correlation { prior: scale * point.prior, ..point }).collect()
}
