//! A rough likelihood of N alone, which says whether the data bound it, also beyond the draws.

use super::Model;
use super::modes::modes;
use super::target::Target;
use crate::{Control, Result};

/// Laplace's approximation at each of some falling sizes, with the waits at their mean.
pub fn profile(model: &Model, sizes: &[f64], control: &Control) -> Result<Vec<f64>> {
    let model = Model { known_size: sizes.first().copied(), ..model.clone() };
    let mut target = Target::new(&model);
    let waits = vec![1.0; target.interviews()];
    let mut peak = modes(&target, control)?.swap_remove(0);
    let at_size = |&size: &f64| {
        let mut log_density = |point: &[f64]| match control.check() {
            Ok(()) => target.given_size(&target.parameters(point), size, &waits, |_| {}),
            Err(_) => 0.0,
        };
        peak = peak.clone().climb(&mut log_density).climb(&mut log_density);
        let height = log_density(peak.centre.as_slice());
        control.check().map(|()| height + peak.basis.determinant().abs().ln())
    };
    sizes.iter().map(at_size).collect()
}
