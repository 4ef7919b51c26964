//! Who in a later survey had taken part before, and how much those answers cluster in the tree.

use super::Survey;
use crate::variance::{TreeModel, standard_grid};

/// How much of the finite-population correction applies. The unknown degrees of the people never
/// seen add a variance that it does not shrink.
const FINITE: f64 = 0.5;

#[derive(Debug, Clone)]
pub struct Recaptures {
    /// The number of distinct people in the earlier surveys.
    pub earlier: f64,
    pub recaptured: Vec<bool>,
    pub count: f64,
    /// A person in both surveys recruits the same friends twice, so recaptures come in clumps.
    pub design_effect: f64,
    /// How many standard errors the recaptures rise over the survey, beyond what degrees explain.
    pub trend: f64,
}

impl Recaptures {
    pub fn new(survey: &Survey, logs: &[f64], earlier: f64) -> Self {
        let logs = centred(logs.iter().map(|log| if log.is_nan() { 0.0 } else { *log }));
        let flags = survey.recaptured.iter().map(|&again| f64::from(again));
        let residuals = residuals(&centred(flags.clone()), &logs);
        let order = self::residuals(&centred((0..logs.len()).map(|rank| rank as f64)), &logs);
        let count: f64 = flags.sum();
        // The count of recaptures takes no account of who recruited whom.
        let design_effect = TreeModel::new(&survey.recruiter, standard_grid())
            .clustering(&residuals)
            .ignoring_links(1.0 - count / earlier);
        let variance = dot(&order, &order) * dot(&residuals, &residuals) / logs.len() as f64;
        Self {
            earlier,
            recaptured: survey.recaptured.clone(),
            count,
            design_effect,
            trend: dot(&order, &residuals) / (design_effect * variance).sqrt().max(1e-6),
        }
    }

    /// The share of the earlier surveys' people who were found again.
    pub fn overlap(&self) -> f64 {
        self.count / self.earlier
    }

    /// The variance of the recaptures over that of independent answers.
    pub fn variance_ratio(&self) -> f64 {
        self.design_effect * (1.0 - FINITE * self.overlap())
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn centred(values: impl ExactSizeIterator<Item = f64> + Clone) -> Vec<f64> {
    let mean = values.clone().sum::<f64>() / values.len() as f64;
    values.map(|value| value - mean).collect()
}

/// Of the least-squares line, for centred values.
fn residuals(values: &[f64], predictor: &[f64]) -> Vec<f64> {
    let slope = dot(values, predictor) / dot(predictor, predictor).max(1e-12);
    values.iter().zip(predictor).map(|(value, x)| value - slope * x).collect()
}
