//! The integral of an awkward density over the plane, as an integral of integrals along rows.
//!
//! Each row finds its own centre and scale, so it follows the funnels and thin bent ridges that
//! defeat one lattice. That takes several times the work on an easy density. Unlike the lattice, it
//! cannot follow a ridge that forks.

use std::collections::VecDeque;

use super::lattice::{self, Rule};
use super::mode::Peak;
use crate::{Control, Error, Result};

/// Nodes spread out from this many standard deviations on, so that long tails are cheap.
const EVEN_REACH: f64 = 4.0;
const FIRST_STEP: f64 = 0.8;
const DEPTH: f64 = lattice::PLANE_DEPTH + 2.0;
const MOST_NODES: usize = 2000;

/// Integrates `exp(f)` over the plane. Rows run along the first coordinate.
pub fn plane(
    f: &mut impl FnMut(&[f64]) -> f64,
    peak: &Peak,
    control: &Control,
) -> Result<Rule<[f64; 2]>> {
    let across = peak.basis.row(1).norm();
    let first = Peak::guess(&[peak.centre[0]], peak.basis.determinant().abs() / across);
    let (mut solved, mut heaviest) = (vec![(peak.centre[1], first)], f64::NEG_INFINITY);
    let mut row = |y: f64| {
        control.check()?;
        let nearest = solved.iter().min_by(|a, b| (a.0 - y).abs().total_cmp(&(b.0 - y).abs()));
        let start = &nearest.unwrap_or(&solved[0]).1;
        if f(&[start.centre[0], y]) == f64::NEG_INFINITY {
            return Ok((Vec::new(), f64::NEG_INFINITY));
        }
        let peak = start.clone().climb(&mut |x| f(&[x[0], y]));
        let mut at = |x: f64| Ok(([x, y], f(&[x, y])));
        let row = trapezoid(&mut at, peak.centre[0], peak.basis[(0, 0)].abs(), heaviest)?;
        solved.push((y, peak));
        heaviest = heaviest.max(row.log_integral);
        Ok((row.points, row.log_integral))
    };
    let rows = trapezoid(&mut row, peak.centre[1], across, f64::NEG_INFINITY)?;
    let points = rows.points.into_iter().flat_map(|(row, share)| {
        row.into_iter().map(move |(point, within)| (point, share * within))
    });
    Ok(Rule { points: points.collect(), log_integral: rows.log_integral })
}

/// Halves the step until the rule passes the lattice's check. `f` gives a point and its log density.
///
/// The check is eased for an integral that will be added to a far larger one, whose log is `beside`.
fn trapezoid<P: Clone>(
    f: &mut impl FnMut(f64) -> Result<(P, f64)>,
    centre: f64,
    scale: f64,
    beside: f64,
) -> Result<Rule<P>> {
    let mut at = |t: f64| -> Result<(P, f64)> {
        let angle = t / EVEN_REACH;
        let (point, log_density) = f(centre + scale * EVEN_REACH * angle.sinh())?;
        Ok((point, log_density + angle.cosh().ln()))
    };
    let (mut nodes, mut first, mut step) = (VecDeque::from([at(0.0)?]), 0.0, FIRST_STEP);
    while nodes.len() < MOST_NODES {
        let floor = nodes.iter().fold(f64::NEG_INFINITY, |top, node| top.max(node.1)) - DEPTH;
        let last = nodes.len() - 1;
        let goes_on = |end: usize, inner: usize| nodes[end].1 > floor.min(nodes[inner].1);
        if goes_on(last, last.saturating_sub(1)) {
            nodes.push_back(at(first + step * nodes.len() as f64)?);
        } else if goes_on(0, last.min(1)) {
            first -= step;
            nodes.push_front(at(first)?);
        } else {
            let rule = Rule::new(nodes.iter().cloned().collect(), step * scale)?;
            let ease = (0.5 * (beside - rule.log_integral)).exp().max(1.0);
            if rule.alternating_sum(|node| node as i64) < ease * lattice::PLANE_TOLERANCE {
                return Ok(rule);
            }
            step *= 0.5;
            for index in (1..2 * last).step_by(2) {
                nodes.insert(index, at(first + step * index as f64)?);
            }
        }
    }
    Err(Error::estimation("core.integral_inexact"))
}

#[test]
fn integrates_a_bent_funnel_that_defeats_the_lattice() {
    let mut f =
        |p: &[f64]| p[1] - 0.1 * p[1] * p[1] - 0.5 * ((p[0] - p[1].sin()) * p[1].exp()).powi(2);
    let (peak, control) = (Peak::guess(&[0.0, 0.0], 0.5).climb(&mut f), Control::default());
    assert!(
        lattice::plane(&mut f, &peak, &[], &mut lattice::FIRST_STEPS.clone(), 60_000, &control)
            .is_err()
    );
    let expected = (std::f64::consts::TAU * 5.0_f64.sqrt()).ln();
    assert!((plane(&mut f, &peak, &control).unwrap().log_integral - expected).abs() < 1e-4);
}
