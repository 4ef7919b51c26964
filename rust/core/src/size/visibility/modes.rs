//! Where the chains start.

use rayon::prelude::*;

use super::target::Target;
use crate::numeric::mode::Peak;
use crate::size::posterior::Blocks;
use crate::{Control, Result};

/// A sampled optimism is climbed from this many values, up to this factor from its prior's centre.
const STARTS: u32 = 21;
const FARTHEST: f64 = 2.5;
/// A mode whose log mass is this far below the best one's is not worth a chain.
const NEGLIGIBLE: f64 = 20.0;

/// The normal approximation at each mode found, the heaviest first. There is at least one.
///
/// Round reports give a sampled optimism a mode wherever its multiples meet them.
pub fn modes(target: &Target, control: &Control) -> Result<Vec<Peak>> {
    let (prior, waits) = (&target.model.prior, vec![1.0; target.interviews()]);
    let start = target.start(Blocks::of_prior(prior)?.rough_quantile(0.5) - prior.people);
    let (held, scale) = (target.report_coordinates(), (waits.len() as f64).sqrt().recip());
    // Where a sampled optimism is.
    let at = held.end.saturating_sub(1);
    let climb = |shift: f64| {
        let (mut target, mut start) = (target.clone(), start.clone());
        let mut log_density = |point: &[f64]| match control.check() {
            Ok(()) => target.log_density(point, &waits, true),
            Err(_) => 0.0,
        };
        // The rest settle first, or they would pull the reports' parameters toward their own guess.
        start[at] += shift;
        let (before, after) = (&start[..held.start], &start[held.end..]);
        let whole = |rest: &[f64]| {
            [&rest[..held.start], &start[held.clone()], &rest[held.start..]].concat()
        };
        let rest = Peak::guess(&[before, after].concat(), scale)
            .climb(&mut |rest| log_density(&whole(rest)));
        let peak = Peak::guess(&whole(rest.centre.as_slice()), scale).climb(&mut log_density);
        (log_density(peak.centre.as_slice()) + peak.basis.determinant().abs().ln(), peak)
    };
    let mut found: Vec<(f64, Peak)> = if target.model.optimism.is_some() {
        let shift = |step| FARTHEST.ln() * (2.0 * f64::from(step) / f64::from(STARTS - 1) - 1.0);
        (0..STARTS).into_par_iter().map(|step| climb(shift(step))).collect()
    } else {
        vec![climb(0.0)]
    };
    control.check()?;
    found.sort_by(|a, b| b.0.total_cmp(&a.0));
    let (best, mut distinct) = (found[0].0, Vec::<Peak>::new());
    for (log_mass, peak) in found {
        let is_apart = |other: &Peak| {
            (other.centre[at] - peak.centre[at]).abs() > 2.0 * other.basis.row(at).norm()
        };
        if distinct.is_empty() || (log_mass > best - NEGLIGIBLE && distinct.iter().all(is_apart)) {
            distinct.push(peak);
        }
    }
    Ok(distinct)
}
