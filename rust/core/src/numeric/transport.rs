//! A triangular map, learnt from draws, that makes a distribution nearly standard normal.
//!
//! Each coordinate is regressed on the ones before it, and its residual is turned into a normal
//! score. Proposals made in those scores follow bent ridges and long tails.

use nalgebra::{DMatrix, DVector};

use super::mode::Peak;
use super::special::normal_cdf;

/// The normal scores at which each residual's quantiles are matched.
const KNOTS: [f64; 5] = [-2.0, -1.0, 0.0, 1.0, 2.0];
/// The others may depend on this many leading coordinates along a curve, not just a line.
const BENDING: usize = 2;

#[derive(Debug, Clone)]
struct Layer {
    coefficients: Vec<f64>,
    quantiles: [f64; 5],
}

#[derive(Debug, Clone)]
pub struct Transport {
    layers: Vec<Layer>,
}

/// Adds the regressors that a coordinate's score brings.
fn push_features(features: &mut Vec<f64>, coordinate: usize, score: f64) {
    features.push(score);
    if coordinate < BENDING {
        let bounded = score / (1.0 + 0.25 * score * score).sqrt();
        features.extend([bounded, bounded * bounded]);
    }
}

/// The broken line through the knots, continued straight at both ends; and its slope.
fn broken_line(from: &[f64; 5], to: &[f64; 5], x: f64) -> (f64, f64) {
    let piece = from[1..4].iter().filter(|&&knot| knot < x).count();
    let slope = (to[piece + 1] - to[piece]) / (from[piece + 1] - from[piece]);
    (to[piece] + slope * (x - from[piece]), slope)
}

impl Layer {
    fn mean(&self, features: &[f64]) -> f64 {
        self.coefficients.iter().zip(features).map(|(a, b)| a * b).sum()
    }
}

impl Transport {
    /// The linear map of a normal approximation.
    pub fn of_peak(peak: &Peak) -> Option<Self> {
        let root = (&peak.basis * peak.basis.transpose()).cholesky()?.unpack();
        let layer = |row: usize| {
            let mut coefficients = vec![peak.centre[row]];
            for column in 0..row {
                coefficients.push(root[(row, column)]);
                coefficients.extend(std::iter::repeat_n(0.0, if column < BENDING { 2 } else { 0 }));
            }
            Layer { coefficients, quantiles: KNOTS.map(|score| score * root[(row, row)]) }
        };
        Some(Self { layers: (0..root.nrows()).map(layer).collect() })
    }

    /// From points and their weights, which should sum to about their effective number.
    ///
    /// None if the points are too much alike to vary in every direction.
    pub fn learn(points: &[(&[f64], f64)]) -> Option<Self> {
        let weights: Vec<f64> = points.iter().map(|point| point.1).collect();
        let mut features = vec![vec![1.0]; points.len()];
        let mut layers = Vec::new();
        for coordinate in 0..points.first()?.0.len() {
            let width = features[0].len();
            let design = DMatrix::from_fn(points.len(), width, |row, column| features[row][column]);
            let values = DVector::from_fn(points.len(), |row, _| points[row].0[coordinate]);
            let weighted = design.map_with_location(|row, _, feature| weights[row] * feature);
            let mut normal = weighted.tr_mul(&design);
            (1..width).for_each(|column| normal[(column, column)] += 1.0);
            let coefficients = normal.cholesky()?.solve(&weighted.tr_mul(&values));
            let residuals = values - design * &coefficients;
            let quantiles = knot_quantiles(residuals.as_slice(), &weights)?;
            for (features, &residual) in features.iter_mut().zip(&residuals) {
                push_features(features, coordinate, broken_line(&quantiles, &KNOTS, residual).0);
            }
            layers.push(Layer { coefficients: coefficients.as_slice().to_vec(), quantiles });
        }
        Some(Self { layers })
    }

    /// The point with these scores, and the log of the volume that a unit of scores has there.
    pub fn point(&self, scores: &[f64]) -> (Vec<f64>, f64) {
        let (mut features, mut volume) = (vec![1.0], 1.0);
        let coordinates =
            self.layers.iter().zip(scores).enumerate().map(|(at, (layer, &score))| {
                let (residual, slope) = broken_line(&KNOTS, &layer.quantiles, score);
                let value = layer.mean(&features) + residual;
                volume *= slope;
                push_features(&mut features, at, score);
                value
            });
        (coordinates.collect(), volume.ln())
    }

    pub fn scores(&self, point: &[f64]) -> Vec<f64> {
        let mut features = vec![1.0];
        let scores = self.layers.iter().zip(point).enumerate().map(|(at, (layer, value))| {
            let score = broken_line(&layer.quantiles, &KNOTS, value - layer.mean(&features)).0;
            push_features(&mut features, at, score);
            score
        });
        scores.collect()
    }
}

/// No piece is let be much narrower than the whole, as repeated draws could make it.
fn knot_quantiles(values: &[f64], weights: &[f64]) -> Option<[f64; 5]> {
    let mut sorted: Vec<(f64, f64)> = values.iter().copied().zip(weights.iter().copied()).collect();
    sorted.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let mut total = 0.0;
    for (_, weight) in &mut sorted {
        total += *weight;
        *weight = total;
    }
    let quantile = |level: f64| sorted[sorted.partition_point(|point| point.1 < level * total)].0;
    let mut found = KNOTS.map(|score| quantile(normal_cdf(score)));
    let least = 0.12 * (found[4] - found[0]);
    for (inner, outer) in [(2, 3), (3, 4)] {
        found[outer] = found[outer].max(found[inner] + least);
        found[4 - outer] = found[4 - outer].min(found[4 - inner] - least);
    }
    (least > 1e-9).then_some(found)
}

#[test]
fn straightens_a_bent_ridge_and_maps_back() {
    use rand::RngExt;
    let mut rng = crate::random::stream(1, 0);
    let mut normal = || rng.sample::<f64, _>(rand_distr::StandardNormal);
    let bent = |(a, b): (f64, f64)| [a, 3.0 * (0.5 * a).tanh().powi(2) + 0.2 * b];
    let points: Vec<[f64; 2]> = (0..4000).map(|_| bent((normal(), normal()))).collect();
    let map = Transport::learn(&points.iter().map(|p| (&p[..], 1.0)).collect::<Vec<_>>()).unwrap();
    let (back, log_volume) = map.point(&map.scores(&[0.3, 0.1]));
    assert!((back[0] - 0.3).abs() < 1e-12 && (back[1] - 0.1).abs() < 1e-12);
    // A linear map would leave the second coordinate a deviation of 0.6, not 0.2.
    assert!((log_volume.exp() - 0.2).abs() < 0.03);
}
