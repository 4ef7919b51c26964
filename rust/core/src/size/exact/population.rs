//! The posterior mean of the population's distribution of unit sizes.

use super::hazard::{Hazard, coordinate, hazard_at};
use super::slices::Slices;
use crate::numeric::chebyshev::{lagrange_weights, node};
use crate::size::Surveys;
use crate::size::degrees::DegreeModel;
use crate::{Control, Error, Result};

/// The largest change in total variation at which refinement stops.
const TOLERANCE: f64 = 2e-4;
const LAST_DEGREE: usize = 128;

/// Shares of each size, from 1 to the cap.
#[derive(Debug, Clone)]
pub struct Population {
    /// Among all N people, seen and unseen.
    pub everyone: Vec<f64>,
    /// What the model expects among the people seen.
    pub expected_seen: Vec<f64>,
}

/// `unseen` lists values of `m` with their posterior probabilities.
pub fn population(
    surveys: &Surveys,
    model: DegreeModel,
    unseen: &[(f64, f64)],
    control: &Control,
) -> Result<Population> {
    let mut hazard = Hazard::new(surveys, model, control)?;
    // Each point is a coordinate, its probability, and the unseen share of the population there.
    let mut points = Vec::new();
    for &(m, probability) in unseen {
        control.check()?;
        let rule = hazard.given(m)?;
        let kept = rule.points.iter().filter(|point| point.1 > 1e-7);
        let share = m / (m + surveys.people);
        points.extend(kept.map(|&(log_s, w)| (coordinate(log_s.exp()), probability * w, share)));
    }
    let low = points.iter().fold(f64::INFINITY, |low, point| low.min(point.0));
    let high = points.iter().fold(0.0_f64, |high, point| high.max(point.0));

    let mut known: Vec<[Vec<f64>; 2]> = Vec::new();
    let mut previous: Option<Population> = None;
    let mut degree = 4;
    while degree <= LAST_DEGREE {
        let nodes: Vec<f64> = (0..=degree).map(|i| node(low, high, i, degree)).collect();
        known = (nodes.iter().enumerate())
            .map(|(index, &x)| match known.get(index / 2) {
                Some(shares) if index % 2 == 0 => Ok(shares.clone()),
                _ => unseen_and_seen(&mut hazard.slices, x),
            })
            .collect::<Result<_>>()?;
        let current = average(surveys, &points, &nodes, &known);
        if previous.is_some_and(|previous| distance(&previous, &current) < TOLERANCE) {
            return Ok(current);
        }
        previous = Some(current);
        degree *= 2;
    }
    Err(Error::estimation("core.degrees_inexact"))
}

/// The expected shares of each size among the unseen and the seen, at one hazard.
fn unseen_and_seen(slices: &mut Slices, x: f64) -> Result<[Vec<f64>; 2]> {
    let hazard = hazard_at(x);
    let rule = slices.integrate(x)?;
    let degrees = &mut slices.degrees;
    let [mut unseen, mut seen] = [0; 2].map(|_| vec![0.0; degrees.mass().len()]);
    let (per_unseen, per_seen) = (hazard.exp(), -(-hazard).exp_m1().recip());
    for (theta, weight) in rule.points.iter().filter(|point| point.1 > 1e-12) {
        degrees.set(theta);
        let Some(tilt) = degrees.tilt_to(hazard, 0.0) else { continue };
        for (index, left) in degrees.unseen(tilt.time).enumerate() {
            let drawn = -(-tilt.time * (index + 1) as f64).exp_m1();
            unseen[index] += weight * left * per_unseen;
            seen[index] += weight * degrees.mass()[index] * drawn * per_seen;
        }
    }
    Ok([unseen, seen])
}

fn average(
    surveys: &Surveys,
    points: &[(f64, f64, f64)],
    nodes: &[f64],
    shares: &[[Vec<f64>; 2]],
) -> Population {
    let mut weights = vec![[0.0; 2]; nodes.len()];
    let mut seen_share = 0.0;
    for &(x, probability, unseen_share) in points {
        seen_share += probability * (1.0 - unseen_share);
        for (sum, weight) in weights.iter_mut().zip(lagrange_weights(nodes, x)) {
            sum[0] += weight * probability * unseen_share;
            sum[1] += weight * probability;
        }
    }
    let mix = |which: usize, observed: f64| {
        let mixed: Vec<f64> = (surveys.counts.iter().enumerate())
            .map(|(size, count)| {
                let terms = weights.iter().zip(shares);
                let modelled: f64 = terms.map(|(w, share)| w[which] * share[which][size]).sum();
                modelled.max(0.0) + observed * count / surveys.people
            })
            .collect();
        let total: f64 = mixed.iter().sum();
        mixed.iter().map(|share| share / total).collect()
    };
    Population { everyone: mix(0, seen_share), expected_seen: mix(1, 0.0) }
}

fn distance(a: &Population, b: &Population) -> f64 {
    let gap = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(x, y)| 0.5 * (x - y).abs()).sum::<f64>();
    gap(&a.everyone, &b.everyone).max(gap(&a.expected_seen, &b.expected_seen))
}
