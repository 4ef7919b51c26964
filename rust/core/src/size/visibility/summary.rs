//! Averages over the draws of what each says about the people and the population.

use super::target::{Target, Terms};

#[derive(Debug, Clone)]
pub struct Summary {
    /// The probability of each size, for one person after another.
    pub sizes: Vec<f64>,
    /// For each person, the chance that a new report would be below theirs, counting half of a tie.
    pub p_values: Vec<f64>,
    /// The share of the population with each size.
    pub population: Vec<f64>,
    /// The share of the first survey that is expected to give each report.
    pub expected_reports: Vec<f64>,
    count: f64,
}

impl Summary {
    pub(super) fn new(people: usize, cap: usize, largest_report: usize) -> Self {
        let (sizes, p_values) = (vec![0.0; people * cap], vec![0.0; people]);
        Self {
            sizes,
            p_values,
            population: vec![0.0; cap],
            expected_reports: vec![0.0; largest_report],
            count: 0.0,
        }
    }

    /// Adds the exact conditional laws at one draw, which is less noisy than drawing the sizes.
    pub(super) fn add(&mut self, target: &mut Target, point: &[f64], waits: &[f64]) {
        let (parameters, cap) = (target.parameters(point), self.population.len());
        let (mut posterior, mut ranks) = (vec![0.0; cap], Vec::new());
        let size = target.size(parameters.place, false).0;
        target.given_size(&parameters, size, waits, |terms: Terms| {
            if ranks.is_empty() {
                ranks = mid_ranks(&terms, cap);
            }
            let ([a, b, c], mut power) = (terms.factors, 1.0);
            for (u, mass) in posterior.iter_mut().enumerate() {
                power *= terms.q;
                *mass = a[u] * b[u] * c[u] * power;
            }
            let scale = posterior.iter().sum::<f64>().recip();
            let sums = &mut self.sizes[terms.index * cap..][..cap];
            sums.iter_mut().zip(&posterior).for_each(|(sum, mass)| *sum += scale * mass);
            let ranked = posterior.iter().zip(&ranks[terms.person.report * cap..]);
            self.p_values[terms.index] +=
                scale * ranked.map(|(mass, rank)| mass * rank).sum::<f64>();
        });
        let mass = target.degrees.mass();
        let unseen = target.degrees.unseen(target.first_time);
        let seen: Vec<f64> = mass.iter().zip(unseen).map(|(all, unseen)| all - unseen).collect();
        let scale = seen.iter().sum::<f64>().recip();
        for (expected, report) in self.expected_reports.iter_mut().zip(1..) {
            let terms = seen.iter().zip(target.reports.row(report));
            *expected += scale * terms.map(|(a, b)| a * b).sum::<f64>();
        }
        self.population.iter_mut().zip(mass).for_each(|(sum, mass)| *sum += mass);
        self.count += 1.0;
    }

    /// The mean over every draw that these hold.
    pub(super) fn mean(parts: &[&Self]) -> Self {
        let count: f64 = parts.iter().map(|part| part.count).sum();
        let mean = |field: fn(&Self) -> &Vec<f64>| -> Vec<f64> {
            let sum = |at: usize| parts.iter().map(|part| field(part)[at]).sum::<f64>();
            (0..field(parts[0]).len()).map(|at| sum(at) / count).collect()
        };
        Self {
            sizes: mean(|part| &part.sizes),
            p_values: mean(|part| &part.p_values),
            population: mean(|part| &part.population),
            expected_reports: mean(|part| &part.expected_reports),
            count,
        }
    }
}

/// For each report and each size, the chance of a lower report and half that of the same one.
fn mid_ranks(terms: &Terms, cap: usize) -> Vec<f64> {
    let (mut ranks, mut below) = (vec![f64::NAN; cap], vec![0.0; cap]);
    for report in 1..=terms.reports.largest {
        for (below, chance) in below.iter_mut().zip(terms.reports.row(report)) {
            ranks.push(*below + 0.5 * chance);
            *below += chance;
        }
    }
    ranks
}
