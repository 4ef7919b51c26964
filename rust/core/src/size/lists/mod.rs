//! Capture-recapture from lists of people, without their degrees.

pub mod latent_class;
mod mixture;

use super::exact::Likelihood;
use crate::Result;
use crate::numeric::special::ln_rising;

/// The likelihood of N when each list is a simple random sample of its length (Darroch 1958).
/// For two lists it is the hypergeometric law of their overlap.
pub fn hypergeometric(people: f64, lengths: &[f64]) -> Result<Likelihood> {
    Likelihood::of(|unseen| {
        let lists = lengths.iter().map(|length| ln_rising(unseen + people - length, *length));
        Ok(ln_rising(unseen, people) - lists.sum::<f64>())
    })
}
