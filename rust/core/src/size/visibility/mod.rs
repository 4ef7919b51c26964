//! Visibility SS-PSE (McLaughlin and others 2024): the unit sizes are latent, and are measured by
//! each person's report and by how many people they recruited.
//!
//! The sizes are summed out, and the interview times are written as functions of independent unit
//! exponentials `E`: the time `τᵢ` solves `−log γ(τᵢ) = Σ_{j ≤ i} Eⱼ / (N − j + 1)`. Then
//!
//! ```text
//! likelihood = Π [ Σᵤ f(u) u e^(−u·τᵢ) Mᵢ(u) / Σᵤ f(u) u e^(−u·τᵢ) ],
//! ```
//!
//! where `Mᵢ` is the probability of person `i`'s report and recruits. The data say little about
//! `E`, and what remains is a smooth target in at most eight dimensions.

mod chain;
mod kernel;
mod modes;
mod overlap;
mod profile;
mod reports;
mod sampler;
mod summary;
mod target;

pub use profile::profile;
pub use sampler::{Fit, Settings, sample};
pub use summary::Summary;

use super::degrees::DegreeModel;
use super::prior::Prior;

#[derive(Debug, Clone, Copy)]
pub struct Person {
    /// The report, from 1 to the largest, or 0 if there is none to use.
    pub report: usize,
    /// Up to the survey's coupon limit.
    pub recruits: usize,
    /// `log(1 + time left to recruit)`, centred.
    pub time_left: f64,
    pub recaptured: bool,
}

#[derive(Debug, Clone)]
pub struct Survey {
    /// In the order of the interviews.
    pub people: Vec<Person>,
    /// The coupon limit, or 0 to leave this survey's recruits out of the model.
    pub coupons: usize,
}

/// What is assumed of ν, the rate at which a report's probability falls away from the truth.
#[derive(Debug, Clone, Copy)]
pub enum Precision {
    Fixed(f64),
    ScaledInverseChiSquared { df: f64, scale: f64 },
}

#[derive(Debug, Clone)]
pub struct Model {
    pub surveys: Vec<Survey>,
    pub degrees: DegreeModel,
    pub prior: Prior,
    pub known_size: Option<f64>,
    pub precision: Precision,
    /// If the optimism is sampled, the centre `o₀` of its prior: given ν, `Normal(o₀, 1 / ν²)` above 0.
    /// Otherwise it has been divided out of the reports.
    pub optimism: Option<f64>,
    /// A report this large stands for any larger one too.
    pub largest_report: usize,
    /// The share of reports that are uniform, whatever the size.
    pub outliers: f64,
    /// The size at which `log u` is centred in the recruits' rate.
    pub typical_size: f64,
    /// Whether to use the processor's vector instructions. It never changes the result.
    pub vectorised: bool,
}
