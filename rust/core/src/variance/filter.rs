//! One pass from the leaves to the seeds, as in a Kalman filter, for four correlations at once.
//!
//! Each person has two hidden numbers, a fast and a slow one. Each is their recruiter's times its
//! decay, plus noise. An answer is `√fast` and `√slow` times these, plus noise of its own. With
//! `K` the correlation matrix of the answers `r`, the pass gives `log |K|`, `1ᵀK⁻¹1`, `1ᵀK⁻¹r`
//! and `rᵀK⁻¹r`.

use super::grid::Correlation;
use super::shapes::Shapes;
use crate::numeric::lanes::{Lanes, ln, vectorised};

type Pair = [Lanes; 2];

/// A symmetric matrix over the two hidden numbers.
#[derive(Clone, Copy, Default)]
struct Symmetric {
    fast: Lanes,
    both: Lanes,
    slow: Lanes,
}

impl Symmetric {
    #[inline(always)]
    fn times(&self, [fast, slow]: Pair) -> Pair {
        [self.fast * fast + self.both * slow, self.both * fast + self.slow * slow]
    }
}

#[inline(always)]
fn dot(a: Pair, b: Pair) -> Lanes {
    a[0] * b[0] + a[1] * b[1]
}

/// What the head of one shape knows of their own hidden numbers, given their recruiter's.
struct Step {
    covariance: Symmetric,
    /// The evidence of their subtree if every answer in it is 1.
    ones: Pair,
}

pub struct Filter {
    steps: Vec<Step>,
    /// The precision of an answer's own noise.
    precision: Lanes,
    /// The evidence in an answer of 1.
    loading: Pair,
    /// How a person's expected hidden numbers become evidence on their recruiter's.
    upward: Pair,
    pub log_determinant: Lanes,
    /// `1ᵀK⁻¹1`: how many independent people the sample is worth.
    pub information: Lanes,
}

pub struct Sums {
    pub cross: Lanes,
    pub square: Lanes,
}

impl Filter {
    pub fn new(shapes: &Shapes, points: &[Correlation]) -> Self {
        vectorised(
            #[inline(always)]
            || Self::made(shapes, points),
        )
    }

    #[inline(always)]
    fn made(shapes: &Shapes, points: &[Correlation]) -> Self {
        let of = |part: fn(&Correlation) -> f64| Lanes::from_fn(|lane| part(&points[lane]));
        let (one, people) = (of(|_| 1.0), shapes.people.len() as f64);
        let precision = of(|point| (1.0 - point.fast - point.slow).recip());
        let roots = [of(|point| point.fast.sqrt()), of(|point| point.slow.sqrt())];
        let decay = [of(|point| point.fast_decay), of(|point| point.slow_decay)];
        let loading = roots.map(|root| root * precision);
        // The precision of a recruit's hidden numbers, given their recruiter's.
        let linked = decay.map(|decay| one / (one - decay * decay));
        let upward = [decay[0] * linked[0], decay[1] * linked[1]];

        let mut log_determinant = Lanes::from_fn(|lane| -people * ln(precision.0[lane]));
        let mut information = precision * people;
        let mut steps: Vec<Step> = Vec::with_capacity(shapes.recruits.len());
        for (shape, recruits) in shapes.recruits.iter().enumerate() {
            let own = if shapes.is_root[shape] { [one; 2] } else { linked };
            let mut fast = own[0] + roots[0] * loading[0];
            let mut both = roots[0] * loading[1];
            let mut slow = own[1] + roots[1] * loading[1];
            let mut ones = loading;
            for recruit in recruits.iter().map(|&recruit| &steps[recruit as usize]) {
                fast += upward[0] * (decay[0] - upward[0] * recruit.covariance.fast);
                both = both - upward[0] * upward[1] * recruit.covariance.both;
                slow += upward[1] * (decay[1] - upward[1] * recruit.covariance.slow);
                let expected = recruit.covariance.times(recruit.ones);
                ones = [ones[0] + upward[0] * expected[0], ones[1] + upward[1] * expected[1]];
            }
            let determinant = fast * slow - both * both;
            let scale = one / determinant;
            let covariance =
                Symmetric { fast: slow * scale, both: both * scale * -1.0, slow: fast * scale };
            let ratio = determinant / (own[0] * own[1]);
            log_determinant += Lanes::from_fn(|lane| ln(ratio.0[lane])) * shapes.counts[shape];
            information = information - dot(ones, covariance.times(ones)) * shapes.counts[shape];
            steps.push(Step { covariance, ones });
        }
        Self { steps, precision, loading, upward, log_determinant, information }
    }

    /// `scores` follow `shapes.people`, and have a mean of 0 and a mean square of 1.
    pub fn sums(&self, shapes: &Shapes, scores: &[f64], evidence: &mut Vec<Pair>) -> Sums {
        evidence.resize(scores.len() + 1, [Lanes::ZERO; 2]);
        vectorised(
            #[inline(always)]
            || {
                let (mut cross, mut square) = (Lanes::ZERO, self.precision * scores.len() as f64);
                for (position, (person, &score)) in shapes.people.iter().zip(scores).enumerate() {
                    let step = &self.steps[person.shape as usize];
                    // Taking it leaves zeros for the next pass.
                    let [fast, slow] = std::mem::take(&mut evidence[position]);
                    let own = [fast + self.loading[0] * score, slow + self.loading[1] * score];
                    let expected = step.covariance.times(own);
                    square = square - dot(expected, own);
                    cross = cross - dot(expected, step.ones);
                    let above = &mut evidence[person.recruiter as usize];
                    above[0] += self.upward[0] * expected[0];
                    above[1] += self.upward[1] * expected[1];
                }
                Sums { cross, square }
            },
        )
    }
}
