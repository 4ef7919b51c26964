//! `h(s)`, the weight of each hazard `s = −log γ` once θ is integrated out.

use super::duration::Duration;
use crate::numeric::chebyshev::Interpolant;
use crate::numeric::hermite;
use crate::numeric::lattice::{self, Rule};
use crate::numeric::mode::Peak;
use crate::numeric::nested;
use crate::size::Surveys;
use crate::size::degrees::{DegreeModel, Degrees};
use crate::{Control, Error, Result};

const TOLERANCE: f64 = 3e-4;
/// `h` is followed until the log of its mass lies this far below its highest value.
const DEPTH: f64 = 11.0;
const LARGEST_HAZARD: f64 = 600.0;
const SCALE: f64 = 0.5;
/// With this many people the posterior of θ may be normal enough for a few nodes.
const MANY_PEOPLE: f64 = 100.0;
const AGREEMENT: f64 = 1e-4;
/// Between slices this close, such a posterior's peak can be interpolated.
const CLOSE: f64 = 0.3;

/// The variable in which functions of the hazard are interpolated. They are smooth at 0.
pub fn coordinate(hazard: f64) -> f64 {
    (hazard / SCALE).ln_1p()
}

pub fn hazard_at(coordinate: f64) -> f64 {
    SCALE * coordinate.exp_m1().max(1e-14)
}

/// The posterior of θ at a given hazard.
pub struct Slices<'a> {
    surveys: &'a Surveys,
    counts: Vec<(usize, f64)>,
    control: &'a Control,
    duration: Duration,
    pub degrees: Degrees,
    /// The coordinate, peak and lattice steps of each slice so far, in order. New ones start there.
    solved: Vec<(f64, Peak, [f64; 2])>,
    /// Gauss-Hermite rules, which replace the lattice wherever two in a row agree. They cannot see
    /// a far tail, so they are given up unless the lattice confirms them on the first slice.
    hermite: Vec<Vec<(f64, f64)>>,
}

fn agree(a: &Rule<[f64; 2]>, b: &Rule<[f64; 2]>) -> bool {
    (a.log_integral - b.log_integral).abs() < AGREEMENT
}

impl Slices<'_> {
    fn interpolated_peak(&self, coordinate: f64) -> Option<Peak> {
        let after = self.solved.partition_point(|slice| slice.0 < coordinate);
        let (left, right) = (&self.solved[after.checked_sub(1)?], self.solved.get(after)?);
        let gap = Some(right.0 - left.0).filter(|&gap| gap < CLOSE && !self.hermite.is_empty())?;
        left.1.toward(&right.1, (coordinate - left.0) / gap)
    }

    /// A rule for θ at this coordinate. Its integral is `h(s)`.
    pub fn integrate(&mut self, coordinate: f64) -> Result<Rule<[f64; 2]>> {
        let hazard = hazard_at(coordinate);
        let distance = |slice: &&(f64, Peak, [f64; 2])| (slice.0 - coordinate).abs();
        let nearest = self.solved.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)));
        let (start, mut steps) = match nearest {
            // Slightly longer steps let the lattice coarsen again after a hard slice.
            Some((_, peak, steps)) => {
                (peak.clone(), steps.map(|step| (1.1 * step).min(lattice::FIRST_STEPS[0])))
            }
            None => {
                let scale = self.surveys.people.sqrt().recip();
                (Peak::guess(&self.degrees.start, scale), lattice::FIRST_STEPS)
            }
        };
        let (interpolated, mut time) = (self.interpolated_peak(coordinate), 0.0);
        let mut log_density = |theta: &[f64]| {
            let log_prior = self.degrees.set(theta);
            if log_prior == f64::NEG_INFINITY {
                return f64::NEG_INFINITY;
            }
            let Some(tilt) = self.degrees.tilt_to(hazard, time) else {
                return f64::NEG_INFINITY;
            };
            time = tilt.time;
            let sizes = self.degrees.log_likelihood(self.counts.iter().copied());
            log_prior + sizes + self.duration.log_density(time) - tilt.mean.ln()
        };
        let peak = interpolated.unwrap_or_else(|| start.climb(&mut log_density));
        let mut rough = None;
        let quick = self.hermite.iter().find_map(|nodes| {
            let fine = hermite::plane(&mut log_density, &peak, nodes).ok()?;
            let before = rough.replace(fine.log_integral)?;
            ((fine.log_integral - before).abs() < AGREEMENT).then_some(fine)
        });
        let rule = match quick {
            Some(rule) if !self.solved.is_empty() => Ok(rule),
            quick => {
                let rule = lattice::plane(&mut log_density, &peak, &mut steps, self.control)
                    .or_else(|_| nested::plane(&mut log_density, &peak, self.control));
                let confirmed =
                    rule.as_ref().is_ok_and(|rule| quick.is_some_and(|quick| agree(&quick, rule)));
                if self.solved.is_empty() && !confirmed {
                    self.hermite.clear();
                }
                rule
            }
        };
        self.control.check()?;
        let place = self.solved.partition_point(|slice| slice.0 < coordinate);
        self.solved.insert(place, (coordinate, peak, steps));
        rule
    }
}

/// The coordinate by which the mass has probably ended, and how far to go on each time it has not.
///
/// The hazard is greatest when nobody is unseen. One survey then ran until its last person, but
/// several each stopped well before that, and their mass ends abruptly.
fn first_reach(surveys: &Surveys) -> (f64, f64) {
    let people = surveys.people;
    let longest = 1.0 + (surveys.remaining.len() as f64).ln();
    let each = surveys.lengths.iter().map(|length| -(-length.min(people) / (people + 1.0)).ln_1p());
    let reach = each.sum::<f64>() * (1.0 + 6.0 / people.sqrt());
    if surveys.lengths.len() > 1 && reach < longest {
        (coordinate(reach), 0.2)
    } else {
        (coordinate(longest), (4.0 / people.sqrt()).clamp(0.25, 0.7))
    }
}

pub struct Hazard<'a> {
    pub slices: Slices<'a>,
    /// `log h(s) − (draws − 1) · log s`, as a function of the coordinate.
    curve: Interpolant,
    draws: f64,
}

impl<'a> Hazard<'a> {
    pub fn new(surveys: &'a Surveys, model: DegreeModel, control: &'a Control) -> Result<Self> {
        let mut slices = Slices {
            surveys,
            counts: surveys.sparse_counts(),
            control,
            duration: Duration::new(&surveys.remaining, control)?,
            degrees: Degrees::new(model, surveys.weighted_moments()),
            solved: Vec::new(),
            hermite: (4..=6).filter(|_| surveys.people >= MANY_PEOPLE).map(hermite::rule).collect(),
        };
        let draws = surveys.remaining.len() as f64;
        let mut smooth_part =
            |x: f64| Ok(slices.integrate(x)?.log_integral - (draws - 1.0) * hazard_at(x).ln());
        let mut curve = Interpolant::default();
        let (mut end, step) = first_reach(surveys);
        // Far past the mass, θ can have a second mode that no interpolant follows. So stop early.
        let has_the_mass = |curve: &Interpolant| {
            let log_mass = |x: f64| curve.at(x) + draws * hazard_at(x).ln();
            let on_the_way = (1..=40).map(|step| log_mass(curve.end() * f64::from(step) / 40.0));
            log_mass(curve.end()) < on_the_way.fold(f64::NEG_INFINITY, f64::max) - DEPTH
        };
        loop {
            curve.extend_until(&mut smooth_part, curve.end(), end, TOLERANCE, has_the_mass)?;
            if has_the_mass(&curve) {
                return Ok(Self { slices, curve, draws });
            }
            if end >= coordinate(LARGEST_HAZARD) {
                return Err(Error::estimation("the hazard left the floating-point range"));
            }
            end = (end + step).min(coordinate(LARGEST_HAZARD));
        }
    }

    /// A rule for `log s` when `unseen` people were missed. Its integral is `∫ e^(−m·s) h(s) ds`.
    pub fn given(&self, unseen: f64) -> Result<Rule<f64>> {
        let last = hazard_at(self.curve.end());
        let mut log_density = |log_hazard: f64| {
            let hazard = log_hazard.exp();
            let within = hazard.min(last);
            // Past the end, where the mass is negligible, it is let fall away steeply.
            let log_within = if hazard < last { log_hazard } else { last.ln() };
            self.curve.at(coordinate(within)) + self.draws * log_within
                - unseen * hazard
                - (hazard - within)
        };
        let guess = (self.draws / (unseen + 1.0)).ln_1p().ln();
        let peak =
            Peak::guess(&[guess], self.draws.sqrt().recip()).climb(&mut |p| log_density(p[0]));
        lattice::line(&mut log_density, &peak)
    }
}
