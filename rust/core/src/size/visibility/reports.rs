//! `P(d | u) ∝ Poisson(d; o·u) · exp(−ν·|d − o·u|)` for `d ≥ 1`, mixed with a uniform report.
//!
//! A fixed optimism `o` has been divided out of the reports, so here it is 1.

use crate::numeric::lanes::{LANES, exp};
use crate::numeric::special::ln_gamma;

/// Past this precision, reports are exact.
const EXACT: f64 = 100.0;

/// A Poisson variable with this mean is all but surely below the result.
fn reach(mean: usize) -> usize {
    mean + 8 * mean.isqrt() + 16
}

#[derive(Debug, Clone)]
pub struct Reports {
    /// A report this large stands for any larger one too.
    pub largest: usize,
    pub width: usize,
    outliers: f64,
    log_factorials: Vec<f64>,
    /// `Poisson(d; u)`, with a row for each `d` from 1 until it is negligible.
    poisson: Vec<f64>,
    /// `exp(−ν·|k|)` for `k` from minus the number of those rows.
    falls: Vec<f64>,
    totals: Vec<f64>,
    /// A row of ones for no report, then a row for each report.
    table: Vec<f64>,
}

impl Reports {
    pub fn new(cap: usize, largest: usize, outliers: f64, sampled_optimism: bool) -> Self {
        let width = cap.next_multiple_of(LANES);
        let rows = reach(if sampled_optimism { reach(largest) } else { cap });
        let mut reports = Self {
            largest,
            width,
            outliers,
            log_factorials: (1..=rows).map(|d| ln_gamma(d as f64 + 1.0)).collect(),
            poisson: vec![0.0; rows * width],
            falls: vec![0.0; rows + width],
            totals: vec![0.0; width],
            table: vec![1.0; (largest + 1) * width],
        };
        reports.locate(1.0, 0.0);
        reports
    }

    /// For a sampled optimism. The falls then differ between sizes, so the Poisson terms take them.
    #[inline(always)]
    pub fn set_with_optimism(&mut self, optimism: f64, precision: f64) {
        self.locate(optimism, precision.min(EXACT));
        self.set(0.0);
    }

    /// Fills `poisson` with the unnormalised law of each size's report, which peaks near 1.
    #[inline(always)]
    fn locate(&mut self, optimism: f64, precision: f64) {
        // From the farthest location on, every report is the largest.
        let farthest = reach(self.largest).min(self.log_factorials.len()) as f64;
        let locations: Vec<f64> =
            (1..=self.width).map(|u| (optimism * u as f64).min(farthest)).collect();
        let logs: Vec<f64> = locations.iter().map(|location| location.ln()).collect();
        let log_weight = |d: f64, log_factorial: f64, location: f64, log: f64| {
            d * log - log_factorial - precision * (d - location).abs()
        };
        for ((peak, &location), &log) in self.totals.iter_mut().zip(&locations).zip(&logs) {
            let nearest = location.round().max(1.0);
            *peak = log_weight(nearest, self.log_factorials[nearest as usize - 1], location, log);
        }
        let rows = self.poisson.chunks_exact_mut(self.width).zip(&self.log_factorials);
        for ((cells, &log_factorial), d) in rows.zip(1..) {
            let columns = locations.iter().zip(&logs).zip(&self.totals);
            for (cell, ((&location, &log), peak)) in cells.iter_mut().zip(columns) {
                // Raising the negligible ones keeps slow subnormal numbers out of the sums.
                *cell = exp(log_weight(f64::from(d), log_factorial, location, log) - peak) + 1e-60;
            }
        }
    }

    #[inline(always)]
    pub fn set(&mut self, precision: f64) {
        let (width, rows) = (self.width, self.poisson.len() / self.width);
        let (ratio, mut fall) = ((-precision.min(EXACT)).exp(), 1.0_f64);
        for gap in 0..rows {
            self.falls[rows - 1 - gap] = fall;
            self.falls[rows - 1 + gap.min(width)] = fall;
            fall = (fall * ratio).max(1e-100);
        }
        self.table[width..].fill(0.0);
        self.totals.fill(0.0);
        for (row, poisson) in self.poisson.chunks_exact(width).enumerate() {
            let cells = &mut self.table[(row + 1).min(self.largest) * width..][..width];
            let terms = poisson.iter().zip(&self.falls[rows - 1 - row..]);
            for ((cell, total), (poisson, fall)) in
                cells.iter_mut().zip(&mut self.totals).zip(terms)
            {
                *cell += poisson * fall;
                *total += poisson * fall;
            }
        }
        self.totals.iter_mut().for_each(|total| *total = (1.0 - self.outliers) / *total);
        let uniform = self.outliers / self.largest as f64;
        for cells in self.table[width..].chunks_exact_mut(width) {
            cells
                .iter_mut()
                .zip(&self.totals)
                .for_each(|(cell, scale)| *cell = *cell * scale + uniform);
        }
    }

    /// The probability of this report for each size.
    #[inline(always)]
    pub fn row(&self, report: usize) -> &[f64] {
        &self.table[report * self.width..][..self.width]
    }
}

#[test]
fn matches_the_formula() {
    for (optimism, largest) in [(1.0, 10), (0.3, 10), (4.3, 30), (25.0, 12)] {
        let mut reports = Reports::new(10, largest, 0.01, optimism != 1.0);
        if optimism == 1.0 {
            reports.set(0.4)
        } else {
            reports.set_with_optimism(optimism, 0.4)
        }
        for u in 1..=10 {
            let location = optimism * u as f64;
            let term = |d: usize| {
                let d = d as f64;
                (d * location.ln() - ln_gamma(d + 1.0) - 0.4 * (d - location).abs()).exp()
            };
            let total: f64 = (1..900).map(term).sum();
            for (report, mass) in [(3, term(3)), (largest, (largest..900).map(term).sum())] {
                let expected = 0.99 * mass / total + 0.01 / largest as f64;
                assert!((reports.row(report)[u - 1] - expected).abs() < 1e-11, "{optimism} {u}");
            }
        }
    }
}
