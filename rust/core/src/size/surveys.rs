//! What the likelihood needs to know of one survey or several.

use crate::{Error, Result};

#[derive(Debug, Clone)]
pub struct Surveys {
    /// How many distinct people have each unit size, from 1 to the cap.
    pub counts: Vec<f64>,
    /// For each draw of each survey, the total size of the seen people whom it had yet to draw.
    pub remaining: Vec<f64>,
    /// The number of distinct people.
    pub people: f64,
    /// How many people each survey drew.
    pub lengths: Vec<f64>,
}

impl Surveys {
    /// From each survey's unit sizes in the order drawn, and whether each person was seen before.
    pub fn new(surveys: &[(Vec<u32>, Vec<bool>)], cap: usize) -> Result<Self> {
        let mut counts = vec![0.0; cap];
        let mut seen_total = 0.0;
        for (sizes, recaptured) in surveys {
            if sizes.len() != recaptured.len() || sizes.iter().any(|&u| u < 1 || u as usize > cap) {
                return Err(Error::data("core.unit_size_outside_cap"));
            }
            for (&size, _) in sizes.iter().zip(recaptured).filter(|(_, again)| !**again) {
                counts[size as usize - 1] += 1.0;
                seen_total += f64::from(size);
            }
        }
        let mut remaining = Vec::new();
        for (sizes, _) in surveys {
            // Recaptured people may report more than they did at first. What a survey goes on to
            // draw was certainly there, which also keeps every total positive.
            let mut left = seen_total.max(sizes.iter().map(|&size| f64::from(size)).sum());
            for &size in sizes {
                remaining.push(left);
                left -= f64::from(size);
            }
        }
        let people: f64 = counts.iter().sum();
        if people < 2.0 {
            return Err(Error::data("core.too_few_people"));
        }
        let lengths = surveys.iter().map(|(sizes, _)| sizes.len() as f64).collect();
        Ok(Self { counts, remaining, people, lengths })
    }

    /// The counts that are not 0, with their places.
    pub fn sparse_counts(&self) -> Vec<(usize, f64)> {
        self.counts.iter().copied().enumerate().filter(|pair| pair.1 > 0.0).collect()
    }

    /// The mean and deviation of the sizes, weighted by 1 / size to undo the size bias.
    pub fn weighted_moments(&self) -> (f64, f64) {
        let sum = |power: i32| -> f64 {
            let terms = self.counts.iter().zip(1..);
            terms.map(|(count, size)| count * f64::from(size).powi(power)).sum()
        };
        let mean = self.people / sum(-1);
        (mean, (sum(1) / sum(-1) - mean * mean).max(0.0).sqrt())
    }
}
