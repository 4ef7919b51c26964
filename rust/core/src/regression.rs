//! Regression by estimating equations: `Σ wᵢ xᵢ (yᵢ − μᵢ) = 0`.

use nalgebra::{DMatrix, DVector};

use crate::{Control, Result};

/// Under separation each step moves the predictor by about 1. Many more would lose it in rounding.
const MOST_STEPS: usize = 30;
const MOST_HALVINGS: usize = 40;
/// The fit has settled when a step moves nobody's linear predictor by more than this.
const SETTLED: f64 = 1e-7;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Link {
    Identity,
    Log,
    Logit,
}

impl Link {
    /// The mean, its slope, and the function whose slope is the mean.
    fn at(self, predictor: f64) -> [f64; 3] {
        match self {
            Self::Identity => [predictor, 1.0, 0.5 * predictor * predictor],
            Self::Log => [predictor.exp(); 3],
            Self::Logit => {
                let odds = (-predictor.abs()).exp();
                let (less, more) = (odds / (1.0 + odds), 1.0 / (1.0 + odds));
                let mean = if predictor < 0.0 { less } else { more };
                [mean, less * more, predictor.max(0.0) + odds.ln_1p()]
            }
        }
    }
}

pub enum Solution {
    Found {
        coefficients: DVector<f64>,
        fitted: DVector<f64>,
        /// Row `i` times person `i`'s residual is their influence on the coefficients.
        sensitivities: DMatrix<f64>,
    },
    /// The coefficients run off without end, in this direction.
    Diverged(DVector<f64>),
}

/// Newton's method with step halving. The columns of `x`, and `y`, should be of about unit size.
pub fn solve(
    x: &DMatrix<f64>,
    y: &DVector<f64>,
    weights: &DVector<f64>,
    link: Link,
    control: &Control,
) -> Result<Solution> {
    let state = |coefficients: &DVector<f64>| {
        let predictors = x * coefficients;
        let values: Vec<[f64; 3]> = predictors.iter().map(|&p| link.at(p)).collect();
        let terms = (0..y.len()).map(|i| weights[i] * (y[i] * predictors[i] - values[i][2]));
        (terms.sum::<f64>(), values)
    };
    let by_row = |factors: &DVector<f64>| {
        let mut scaled = x.clone();
        scaled.column_iter_mut().for_each(|mut column| column.component_mul_assign(factors));
        scaled
    };
    let (mut coefficients, mut step) = (DVector::zeros(x.ncols()), DVector::zeros(x.ncols()));
    let ((mut objective, mut values), mut has_settled) = (state(&coefficients), false);
    for _ in 0..MOST_STEPS {
        control.check()?;
        let part = |k: usize| DVector::from_iterator(y.len(), values.iter().map(|v| v[k]));
        let information = x.tr_mul(&by_row(&weights.component_mul(&part(1))));
        let Some(factor) = information.cholesky() else { break };
        let fitted = part(0);
        if has_settled {
            let sensitivities = by_row(weights) * factor.inverse();
            return Ok(Solution::Found { coefficients, fitted, sensitivities });
        }
        step = factor.solve(&x.tr_mul(&weights.component_mul(&(y - fitted))));
        has_settled = (x * &step).amax() < SETTLED;
        let least = objective - 1e-10 * (objective.abs() + weights.sum());
        for _ in 0..MOST_HALVINGS {
            (objective, values) = state(&(&coefficients + &step));
            if objective >= least {
                break;
            }
            step /= 2.0;
        }
        coefficients += &step;
    }
    Ok(Solution::Diverged(step))
}
