//! The log posterior of the parameters, given the exponentials behind the interview times.

use std::ops::Range;

use super::kernel::{recruit_row, solve_times, weighted_sum};
use super::overlap::{self, Span};
use super::reports::Reports;
use super::{Model, Person, Precision, Survey};
use crate::numeric::lanes::{exp, vectorised};
use crate::numeric::special::normal_cdf;
use crate::size::degrees::Degrees;

/// The prior deviations of the recruits' intercept, and of the effects of time left and of size.
const RECRUIT_PRIOR: [f64; 3] = [2.0, 1.0, 1.0];

#[derive(Debug, Clone, Copy)]
pub struct Parameters {
    /// The logit of the unseen people's place in the prior's range.
    pub place: f64,
    pub log_precision: f64,
    pub log_optimism: f64,
    pub theta: [f64; 2],
    pub recruits: [f64; 3],
}

/// One person's terms, for whoever wants more than their sum.
pub struct Terms<'a> {
    /// Among the people of all surveys.
    pub index: usize,
    pub person: &'a Person,
    /// The posterior of the size `u` is in proportion to the product of these and `qᵘ`.
    pub factors: [&'a [f64]; 3],
    pub q: f64,
    pub reports: &'a Reports,
}

#[derive(Clone)]
pub struct Target<'a> {
    pub model: &'a Model,
    pub degrees: Degrees,
    pub reports: Reports,
    /// Each survey's people, so ordered that those who share a row of recruits come together.
    orders: Vec<Vec<usize>>,
    log_sizes: Vec<f64>,
    hazards: Vec<f64>,
    times: Vec<[f64; 2]>,
    /// Each person's rate of recruiting at the typical size.
    scales: Vec<f64>,
    /// Over the sizes: the effect on recruiting, the recruits' probability, and `f(u)·u` for a new
    /// person and for a recaptured one.
    effects: Vec<f64>,
    recruits: Vec<f64>,
    weights: [Vec<f64>; 2],
    /// How long the first survey lasted.
    pub first_time: f64,
}

impl<'a> Target<'a> {
    pub fn new(model: &'a Model) -> Self {
        let reports = Reports::new(
            model.degrees.cap,
            model.largest_report,
            model.outliers,
            model.optimism.is_some(),
        );
        let order = |survey: &Survey| {
            let mut order: Vec<usize> = (0..survey.people.len()).collect();
            order.sort_by_key(|&person| survey.people[person].recruits);
            order
        };
        let zeros = vec![0.0; reports.width];
        Self {
            model,
            degrees: Degrees::new(model.degrees, (model.degrees.mean, model.degrees.sd)),
            orders: model.surveys.iter().map(order).collect(),
            log_sizes: (1..=reports.width).map(|u| (u as f64 / model.typical_size).ln()).collect(),
            reports,
            hazards: Vec::new(),
            times: Vec::new(),
            scales: Vec::new(),
            effects: zeros.clone(),
            recruits: zeros.clone(),
            weights: [zeros.clone(), zeros],
            first_time: 0.0,
        }
    }

    pub fn interviews(&self) -> usize {
        self.orders.iter().map(Vec::len).sum()
    }

    /// Which of the place, the precision, the optimism, θ and the three recruit terms are free.
    fn free(&self) -> [bool; 8] {
        let (place, optimism) = (self.model.known_size.is_none(), self.model.optimism.is_some());
        let precision = !matches!(self.model.precision, Precision::Fixed(_));
        let recruits = self.model.surveys.iter().any(|survey| survey.coupons > 0);
        [place, precision, optimism, true, true, recruits, recruits, recruits]
    }

    /// Where a point holds the logs of the precision and the optimism, if they are free.
    pub fn report_coordinates(&self) -> Range<usize> {
        let among = |first: usize| self.free()[..first].iter().filter(|&&free| free).count();
        among(1)..among(3)
    }

    /// The free coordinates of a rough guess, with this many people unseen.
    pub fn start(&self, unseen: f64) -> Vec<f64> {
        let range = self.model.prior.max_size - self.model.prior.people + 1.0;
        let place = ((unseen + 0.5) / (range - unseen - 0.5)).ln();
        let log_optimism = self.model.optimism.map_or(0.0, f64::ln);
        let [first, second] = self.degrees.start;
        let all = [place, -1.0 - log_optimism, log_optimism, first, second, 0.0, 0.0, 0.0];
        all.into_iter().zip(self.free()).filter(|pair| pair.1).map(|pair| pair.0).collect()
    }

    pub fn parameters(&self, point: &[f64]) -> Parameters {
        let mut given = point.iter().copied();
        let [place, free_log_precision, log_optimism, first, second, recruits @ ..] =
            self.free().map(|free| if free { given.next().unwrap_or(0.0) } else { 0.0 });
        let log_precision = match self.model.precision {
            Precision::Fixed(precision) => precision.ln(),
            Precision::ScaledInverseChiSquared { .. } => free_log_precision,
        };
        Parameters { place, log_precision, log_optimism, theta: [first, second], recruits }
    }

    /// N, and the log prior density of its place. `smooth` does not round it, for finding a mode.
    pub fn size(&self, place: f64, smooth: bool) -> (f64, f64) {
        let prior = &self.model.prior;
        if let Some(size) = self.model.known_size {
            return (size, 0.0);
        }
        let unseen = (prior.max_size - prior.people + 1.0) / (1.0 + (-place).exp());
        let size = prior.people + if smooth { unseen - 0.5 } else { unseen.floor() };
        let size = size.clamp(prior.people, prior.max_size);
        (size, prior.log_mass(size, size) - place.abs() - 2.0 * (-place.abs()).exp().ln_1p())
    }

    /// `waits` holds a unit exponential for each interview.
    pub fn log_density(&mut self, point: &[f64], waits: &[f64], smooth: bool) -> f64 {
        let parameters = self.parameters(point);
        let (size, log_prior) = self.size(parameters.place, smooth);
        log_prior + self.given_size(&parameters, size, waits, |_| {})
    }

    /// The log likelihood, plus the log prior of everything but N. It is −∞ out of range.
    pub fn given_size(
        &mut self,
        parameters: &Parameters,
        size: f64,
        waits: &[f64],
        visit: impl FnMut(Terms),
    ) -> f64 {
        let log_prior = self.degrees.set(&parameters.theta) + self.log_prior(parameters);
        if !log_prior.is_finite() || parameters.recruits.iter().any(|value| value.abs() > 20.0) {
            return f64::NEG_INFINITY;
        }
        let log_likelihood = if self.model.vectorised {
            vectorised(
                #[inline(always)]
                || self.log_likelihood(parameters, size, waits, visit),
            )
        } else {
            self.log_likelihood(parameters, size, waits, visit)
        };
        if log_likelihood.is_finite() { log_prior + log_likelihood } else { f64::NEG_INFINITY }
    }

    /// Of everything but N and θ.
    fn log_prior(&self, parameters: &Parameters) -> f64 {
        let Parameters { log_precision, log_optimism, recruits, .. } = *parameters;
        let precision = log_precision.exp();
        let scores = recruits.iter().zip(RECRUIT_PRIOR).map(|(value, sd)| (value / sd).powi(2));
        let mut log_prior = -0.5 * scores.sum::<f64>();
        if let Precision::ScaledInverseChiSquared { df, scale } = self.model.precision {
            log_prior -= 0.5 * df * (log_precision + scale / precision);
        }
        if let Some(centre) = self.model.optimism {
            log_prior += log_optimism + log_precision
                - 0.5 * ((log_optimism.exp() - centre) * precision).powi(2)
                - normal_cdf(centre * precision).ln();
        }
        log_prior
    }

    #[inline(always)]
    fn log_likelihood(
        &mut self,
        parameters: &Parameters,
        size: f64,
        waits: &[f64],
        mut visit: impl FnMut(Terms),
    ) -> f64 {
        let [intercept, by_time, by_size] = parameters.recruits;
        let precision = parameters.log_precision.exp();
        match self.model.optimism {
            Some(_) => self.reports.set_with_optimism(parameters.log_optimism.exp(), precision),
            None => self.reports.set(precision),
        }
        self.effects.iter_mut().zip(&self.log_sizes).for_each(|(e, log)| *e = exp(by_size * log));
        let (mut total, mut product) = (0.0, 1.0);
        let (mut earlier, mut offset) = (Span::default(), 0);
        for (number, survey) in self.model.surveys.iter().enumerate() {
            let Some(time) = self.set_times(size, &waits[offset..][..survey.people.len()]) else {
                return f64::NEG_INFINITY;
            };
            self.set_weights(earlier.time);
            self.scales.clear();
            self.scales.extend(
                survey.people.iter().map(|person| exp(intercept + by_time * person.time_left)),
            );
            self.recruits.fill(1.0);
            let mut row_of = (usize::MAX, 0.0);
            for &at in &self.orders[number] {
                let (person, [q, per_density]) = (&survey.people[at], self.times[at]);
                if survey.coupons > 0 && row_of != (person.recruits, person.time_left) {
                    row_of = (person.recruits, person.time_left);
                    let censored = person.recruits >= survey.coupons;
                    recruit_row(
                        self.scales[at],
                        &self.effects,
                        person.recruits,
                        censored,
                        &mut self.recruits,
                    );
                }
                let weights = &self.weights[usize::from(person.recaptured)];
                let factors = [weights.as_slice(), self.reports.row(person.report), &self.recruits];
                product *= weighted_sum(factors, q) * per_density;
                if !(1e-60..1e60).contains(&product) {
                    (total, product) = (total + product.ln(), 1.0);
                }
                visit(Terms { index: offset + at, person, factors, q, reports: &self.reports });
            }
            let this = Span { people: survey.people.len() as f64, time };
            let recaptured = survey.people.iter().filter(|person| person.recaptured).count() as f64;
            if number == 0 {
                self.first_time = time;
            } else {
                total += overlap::log_factor(&self.degrees, size, earlier, this, recaptured);
            }
            earlier = Span {
                people: earlier.people + this.people - recaptured,
                time: earlier.time + time,
            };
            offset += survey.people.len();
        }
        total + product.ln()
    }

    /// Solves for one survey's interview times, and gives the last.
    #[inline(always)]
    fn set_times(&mut self, size: f64, waits: &[f64]) -> Option<f64> {
        let mut hazard = 0.0;
        self.hazards.clear();
        self.hazards.extend(waits.iter().zip(0..).map(|(wait, before)| {
            hazard += wait / (size - f64::from(before));
            hazard
        }));
        self.times.resize(waits.len(), [0.0; 2]);
        solve_times(self.degrees.mass(), self.degrees.mean, &self.hazards, &mut self.times);
        Some(self.degrees.tilt_to(hazard, -self.times.last()?[0].ln())?.time)
    }

    /// For a survey that follows others of this length.
    fn set_weights(&mut self, earlier: f64) {
        let (first, [new, again]) = (-(-earlier).exp_m1(), &mut self.weights);
        let (mut missed, mut seen) = (1.0, 0.0);
        for (index, mass) in self.degrees.mass().iter().enumerate() {
            (missed, seen) = (missed * (1.0 - first), seen + missed * first);
            let weight = mass.max(1e-100) * (index + 1) as f64;
            (new[index], again[index]) = (weight * missed, weight * seen);
        }
    }
}
