//! When the people of one survey are found, at one reliability.
//!
//! Given the log report `x`, a person's rate of being found is gamma, with the mean `w = exp(κx)`
//! and the squared coefficient of variation `e = exp(κ(1 − κ + c)·var x) − 1`. So they are found by
//! the time `t` with probability `F(t | x) = 1 − (1 + e·w·t)^(−1/e)`, whose density is `f`. The term
//! `c` is there because people of one degree still differ in their position in the network.

use super::recaptures::Recaptures;
use super::reports::{POINTS, Reports};

/// The step of the grid of times, in `log(1 + t / scale)`.
const STEP: f64 = 0.3;
const MOST_STEPS: usize = 2000;
/// The share of each person's chance of recapture that is the mean chance.
const MIXED: f64 = 0.02;

type ByPoint = [f64; POINTS];

/// `F`, `f` and the slope of `f` at one time, for each point of the rule.
struct Column {
    time: f64,
    curves: [ByPoint; 3],
}

/// The share of the sample found by a time, its density, and the log of that with its slope.
#[derive(Clone, Copy)]
struct Knot {
    time: f64,
    found: f64,
    density: f64,
    log_density: f64,
    slope: f64,
}

pub struct Timeline<'a> {
    reports: &'a Reports,
    reliability: f64,
    /// `e`, kept just above 0 so that one formula serves equal reports too.
    dispersion: f64,
    /// `w` for each point of the rule, and for each person used.
    rates: ByPoint,
    own_rates: Vec<f64>,
    columns: Vec<Column>,
    /// The last duration solved for, which starts the next search.
    duration: f64,
    knots: Vec<Knot>,
    times: Vec<f64>,
}

/// The cubic with these values and slopes at 0 and at 1.
#[inline(always)]
fn hermite([from, to]: [f64; 2], [start, end]: [f64; 2]) -> impl Fn(f64) -> f64 {
    let (square, cube) = (3.0 * (to - from) - 2.0 * start - end, start + end - 2.0 * (to - from));
    move |x| from + x * (start + x * (square + x * cube))
}

/// The share of the way from one knot's time to the next at which `found` is reached.
#[inline(always)]
fn inverse(a: &Knot, b: &Knot) -> impl Fn(f64) -> f64 {
    let (rise, first) = ((b.found - a.found).max(1e-300), a.found);
    let slope = |knot: &Knot| (rise / (knot.density * (b.time - a.time))).min(3.0);
    let (cubic, scale) = (hermite([0.0, 1.0], [slope(a), slope(b)]), rise.recip());
    move |found| cubic(((found - first) * scale).min(1.0))
}

/// The sum of the logs of some positive numbers, with one logarithm for many of them.
fn log_product(factors: impl Iterator<Item = f64>) -> f64 {
    let (mut total, mut product) = (0.0, 1.0_f64);
    for factor in factors {
        product *= factor;
        if !(1e-100..1e100).contains(&product) {
            (total, product) = (total + product.ln(), 1.0);
        }
    }
    total + product.ln()
}

impl<'a> Timeline<'a> {
    /// `position` is `c`.
    pub fn new(reports: &'a Reports, reliability: f64, position: f64) -> Self {
        let rates: Vec<f64> = reports.distinct.iter().map(|x| (reliability * x).exp()).collect();
        let log_variance = reliability * (1.0 - reliability + position) * reports.variance;
        Self {
            reports,
            reliability,
            dispersion: log_variance.min(2.0).exp_m1().max(1e-4),
            rates: reports.rule.map(|(x, _)| (reliability * x).exp()),
            own_rates: reports.place.iter().map(|&place| rates[place]).collect(),
            columns: Vec::new(),
            duration: f64::INFINITY,
            knots: Vec::new(),
            times: Vec::new(),
        }
    }

    /// `F`, `1 − F` and `f`.
    fn chances(&self, rate: f64, time: f64) -> [f64; 3] {
        let growth = 1.0 + self.dispersion * rate * time;
        let missed = (-growth.ln() / self.dispersion).max(-600.0).exp();
        [1.0 - missed, missed, missed * rate / growth]
    }

    /// The duration `T` at which `n · mean 1/F` is the size, and each point's weight over its `F`.
    fn solve(&mut self, size: f64) -> ByPoint {
        let excess = (size + 0.5) / self.reports.people - 1.0;
        let shares = self.reports.rule.map(|point| point.1);
        let inverses: f64 = shares.iter().zip(self.rates).map(|(share, rate)| share / rate).sum();
        if !(self.duration * excess).is_finite() || excess > 2.0 {
            self.duration = inverses / (excess + 0.5);
        }
        let mut weights = shares;
        for _ in 0..MOST_STEPS {
            let at = self.rates.map(|rate| self.chances(rate, self.duration));
            weights = std::array::from_fn(|j| shares[j] / at[j][0]);
            let odds: f64 = (0..POINTS).map(|j| weights[j] * at[j][1]).sum();
            let fall: f64 = (0..POINTS).map(|j| weights[j] * at[j][2] / at[j][0]).sum();
            let step = ((odds / excess).ln() * odds / (fall * self.duration)).clamp(-1.0, 1.0);
            if step.abs() < 1e-5 {
                break;
            }
            self.duration *= step.exp();
        }
        weights
    }

    /// One over the chance that each person of the survey had of being found. NaN without a report.
    pub fn weights(mut self, size: f64) -> Vec<f64> {
        self.solve(size);
        let rates = self.reports.logs.iter().map(|x| (self.reliability * x).exp());
        let weight = |rate: f64| self.chances(rate, self.duration)[0].recip();
        rates.map(|rate| if rate.is_nan() { rate } else { weight(rate) }).collect()
    }

    fn add_column(&mut self) {
        let scale = 0.5 / self.rates.iter().copied().fold(0.0, f64::max);
        let time = scale * (STEP * self.columns.len() as f64).exp_m1();
        let at = self.rates.map(|rate| self.chances(rate, time));
        let slopes = std::array::from_fn(|j| {
            -at[j][2] * (1.0 + self.dispersion) / (self.rates[j].recip() + self.dispersion * time)
        });
        self.columns.push(Column { time, curves: [at.map(|a| a[0]), at.map(|a| a[2]), slopes] });
    }

    /// Knots from time 0 until this multiple of the sample has been found.
    fn set_knots(&mut self, weights: &ByPoint, reach: f64) {
        self.knots.clear();
        for step in 0..MOST_STEPS {
            if step == self.columns.len() {
                self.add_column();
            }
            let Column { time, curves } = self.columns[step];
            let [found, density, slope] =
                curves.map(|curve| curve.iter().zip(weights).map(|(a, b)| a * b).sum::<f64>());
            let (log_density, slope) = (density.ln(), slope / density);
            self.knots.push(Knot { time, found, density, log_density, slope });
            if found >= reach {
                return;
            }
        }
    }

    /// The log likelihood of which report came at which rank, and of the recaptures.
    pub fn log_likelihood(&mut self, size: f64) -> f64 {
        let (reports, weights) = (self.reports, self.solve(size));
        let earlier = reports.recaptures.as_ref().map_or(0.0, |r| r.earlier / reports.people);
        self.set_knots(&weights, earlier.max(1.0));
        let used = self.own_rates.len() as f64;
        let mut total = 0.0;
        self.times.clear();
        for pair in self.knots.windows(2) {
            let (a, b, width) = (&pair[0], &pair[1], pair[1].time - pair[0].time);
            let ranks = self.times.len()..(b.found * used + 0.5).min(used) as usize;
            let (along, slopes) = (inverse(a, b), [a.slope * width, b.slope * width]);
            let log_density = hermite([a.log_density, b.log_density], slopes);
            self.times.extend(ranks.map(|rank| {
                let share = along((rank as f64 + 0.5) * used.recip());
                total -= log_density(share);
                a.time + share * width
            }));
        }
        let growths = self.own_rates.iter().zip(&self.times).map(|(w, t)| self.dispersion * w * t);
        total -= (1.0 + self.dispersion.recip()) * log_product(growths.map(|growth| 1.0 + growth));
        // The mean of log(w / F), which is smooth in the report.
        for ((&(_, share), weight), rate) in reports.rule.iter().zip(weights).zip(self.rates) {
            total += if share > 0.0 { used * share * (rate * weight / share).ln() } else { 0.0 };
        }
        total + reports.recaptures.as_ref().map_or(0.0, |r| self.of_recaptures(r, earlier, size))
    }

    /// `earlier` is the earlier surveys' people over this one's.
    fn of_recaptures(&self, recaptures: &Recaptures, earlier: f64, size: f64) -> f64 {
        let next = self.knots.partition_point(|k| k.found < earlier).min(self.knots.len() - 1);
        let (a, b) = (&self.knots[next - 1], &self.knots[next]);
        let lasted = a.time + inverse(a, b)(earlier) * (b.time - a.time);
        let chances: Vec<f64> = (self.own_rates.iter().zip(&self.times))
            .map(|(rate, time)| {
                let growth = lasted / ((self.dispersion * rate).recip() + time);
                1.0 - (-(1.0 + self.dispersion.recip()) * (1.0 + growth).ln()).exp()
            })
            .collect();
        let mean = match chances.len() {
            0 => recaptures.earlier / (size + 0.5),
            count => (chances.iter().sum::<f64>() / count as f64).min(1.0 - 1e-12),
        };
        let mut everyone = vec![mean; recaptures.recaptured.len()];
        for (&person, chance) in self.reports.used.iter().zip(chances) {
            everyone[person] += (1.0 - MIXED) * (chance - mean);
        }
        let outcomes = everyone.iter().zip(&recaptures.recaptured);
        log_product(outcomes.map(|(&p, &again)| if again { p } else { 1.0 - p }))
            / recaptures.variance_ratio()
    }
}
