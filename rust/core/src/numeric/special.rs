//! Special functions that `statrs` lacks, or loses digits in.

use std::f64::consts::SQRT_2;

use statrs::distribution::{ContinuousCDF, StudentsT};
use statrs::function::beta::checked_beta_reg;
use statrs::function::erf::{erfc, erfc_inv};
use statrs::function::gamma::checked_gamma_ur;
pub use statrs::function::gamma::ln_gamma;

/// `ln((m + n)! / m!)`, accurate also where `m` dwarfs `n`.
pub fn ln_rising(m: f64, n: f64) -> f64 {
    if m < 100.0 {
        return ln_gamma(m + n + 1.0) - ln_gamma(m + 1.0);
    }
    let remainder = |x: f64| (1.0 - 1.0 / (30.0 * x * x)) / (12.0 * x);
    (m + 0.5) * (n / m).ln_1p() + n * ((m + n).ln() - 1.0) + remainder(m + n) - remainder(m)
}

pub fn normal_cdf(z: f64) -> f64 {
    0.5 * erfc(-z / SQRT_2)
}

pub fn normal_quantile(p: f64) -> f64 {
    -SQRT_2 * erfc_inv(2.0 * p)
}

/// NaN unless `df` is positive.
pub fn student_quantile(p: f64, df: f64) -> f64 {
    if df > 200.0 {
        // Fisher's expansion. The inverse beta function stalls at huge degrees of freedom.
        let (z, square) = (normal_quantile(p), normal_quantile(p).powi(2));
        let second = (5.0 * square * square + 16.0 * square + 3.0) / (96.0 * df);
        return z * (1.0 + ((square + 1.0) / 4.0 + second) / df);
    }
    StudentsT::new(0.0, 1.0, df).map_or(f64::NAN, |law| law.inverse_cdf(p))
}

/// The chance that `df` times an F variable exceeds `statistic`. It is χ² at a huge `variance_df`.
pub fn wald_tail(statistic: f64, df: f64, variance_df: f64) -> f64 {
    if statistic <= 0.0 {
        return 1.0;
    }
    if variance_df > 1e5 {
        return checked_gamma_ur(df / 2.0, statistic.min(1e300) / 2.0).unwrap_or(f64::NAN);
    }
    checked_beta_reg(variance_df / 2.0, df / 2.0, variance_df / (variance_df + statistic))
        .unwrap_or(f64::NAN)
}

#[test]
fn student_quantiles_match_the_tables() {
    for (df, expected) in [(1.0, 12.7062), (10.0, 2.2281), (500.0, 1.9647), (1e12, 1.96)] {
        assert!((student_quantile(0.975, df) - expected).abs() < 1e-4);
    }
}

#[test]
fn rising_factorials_match_their_products() {
    for m in [0.0, 7.0, 100.0, 1e4, 1e10] {
        let direct: f64 = (1..=50).map(|k| (m + f64::from(k)).ln()).sum();
        assert!((ln_rising(m, 50.0) - direct).abs() < 1e-10);
    }
}
