//! The mode of a log density and its normal approximation, by Newton's method on differences.

use nalgebra::{DMatrix, DVector};

/// Differences are taken this many standard deviations from the centre.
const STEP: f64 = 0.25;
/// Precision added in every direction, so that a flat one gets a finite scale.
const RIDGE: f64 = 0.4;
const MOST_ITERATIONS: usize = 200;

/// A normal approximation: `centre + basis · z` for a standard normal `z`.
#[derive(Debug, Clone)]
pub struct Peak {
    pub centre: DVector<f64>,
    pub basis: DMatrix<f64>,
}

impl Peak {
    pub fn guess(centre: &[f64], scale: f64) -> Self {
        Self {
            centre: DVector::from_column_slice(centre),
            basis: DMatrix::from_diagonal_element(centre.len(), centre.len(), scale),
        }
    }

    /// The approximation whose centre and covariance lie this share of the way to another's.
    pub fn toward(&self, other: &Self, share: f64) -> Option<Self> {
        let [own, others] = [self, other].map(|peak| &peak.basis * peak.basis.transpose());
        let basis = (own * (1.0 - share) + others * share).cholesky()?.unpack();
        Some(Self { centre: self.centre.lerp(&other.centre, share), basis })
    }

    /// Climbs `f` from here. Its coordinates should have scales of 1 or less.
    ///
    /// The result only places nodes or proposals, so a rough one is returned too.
    pub fn climb(mut self, f: &mut impl FnMut(&[f64]) -> f64) -> Self {
        let mut value = f(self.centre.as_slice());
        for _ in 0..MOST_ITERATIONS {
            let Some((gradient, curvature)) = self.differences(f, value) else {
                self.basis *= 0.25;
                continue;
            };
            let eigen = (curvature + RIDGE * self.basis.tr_mul(&self.basis)).symmetric_eigen();
            let stretch = eigen.eigenvalues.map(|v| v.abs().clamp(0.06, 1e4).sqrt().recip());
            let turn = eigen.eigenvectors * DMatrix::from_diagonal(&stretch);
            let newton = turn.tr_mul(&gradient);
            self.basis *= turn;
            let mut step = &self.basis * &newton;
            step /= (0.5 * step.amax()).max(1.0);
            let gain = self.advance(f, step, &mut value);
            let scaled = stretch.iter().all(|s| (0.6..1.6).contains(s));
            if scaled && (newton.norm() < 1.0 || gain < 0.01) {
                break;
            }
        }
        self
    }

    /// Takes the longest halving of `step` that raises `f`, and returns the gain.
    fn advance(
        &mut self,
        f: &mut impl FnMut(&[f64]) -> f64,
        mut step: DVector<f64>,
        value: &mut f64,
    ) -> f64 {
        for _ in 0..12 {
            let trial = &self.centre + &step;
            let gain = f(trial.as_slice()) - *value;
            if gain > -1e-3 {
                self.centre = trial;
                *value += gain;
                return gain;
            }
            step *= 0.5;
        }
        0.0
    }

    /// The gradient and the negated Hessian along the basis, unless a value is not finite.
    fn differences(
        &self,
        f: &mut impl FnMut(&[f64]) -> f64,
        value: f64,
    ) -> Option<(DVector<f64>, DMatrix<f64>)> {
        let size = self.centre.len();
        let mut point = vec![0.0; size];
        let mut along = |i: usize, j: usize, length: f64| {
            for (row, x) in point.iter_mut().enumerate() {
                *x = self.centre[row] + length * (self.basis[(row, i)] + self.basis[(row, j)]);
            }
            f(&point) - value
        };
        let mut gradient = DVector::zeros(size);
        let mut curvature = DMatrix::zeros(size, size);
        for i in 0..size {
            let (up, down) = (along(i, i, 0.5 * STEP), along(i, i, -0.5 * STEP));
            gradient[i] = (up - down) / (2.0 * STEP);
            curvature[(i, i)] = -(up + down) / (STEP * STEP);
            for j in 0..i {
                let both = -(along(i, j, STEP) + along(i, j, -STEP)) / (STEP * STEP);
                curvature[(i, j)] = 0.5 * (both - curvature[(i, i)] - curvature[(j, j)]);
                curvature[(j, i)] = curvature[(i, j)];
            }
        }
        let finite = curvature.iter().all(|entry: &f64| entry.abs() < 1e100);
        finite.then_some((gradient, curvature))
    }
}

#[test]
fn recovers_a_narrow_correlated_normal() {
    let mut f = |p: &[f64]| -0.5 * (1e6 * (p[0] - p[1] - 1.0).powi(2) + 1e2 * (p[1] - 3.0).powi(2));
    let peak = Peak::guess(&[0.0, 0.0], 1.0).climb(&mut f);
    let covariance = &peak.basis * peak.basis.transpose();
    assert!((peak.centre[0] - 4.0).abs() < 1e-2 && (peak.centre[1] - 3.0).abs() < 1e-2);
    assert!((covariance[(0, 1)] - 0.01).abs() < 1e-4);
}
