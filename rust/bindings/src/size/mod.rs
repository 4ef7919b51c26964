//! `hiddenpop._core.size`.

mod draws;
mod exact;
mod gibbs;
mod inputs;
mod lists;
mod misreports;
mod prior;
mod visibility;

#[pyo3::pymodule(name = "size")]
pub mod module {
    #[pymodule_export]
    use super::{
        draws::Draws,
        exact::{Blocks, Population, likelihood, log_likelihood, population, posterior_blocks},
        gibbs::gibbs,
        lists::{hypergeometric, latent_class},
        misreports::{
            Misreported, Reliabilities, misreport_likelihood, misreport_reliability,
            misreport_weights,
        },
        prior::{Elicited, beta_prior, lognormal_prior},
        visibility::{Visibilities, visibility, visibility_profile},
    };

    #[pymodule_export]
    const MAX_SIZE: u64 = hiddenpop_core::size::MAX_SIZE as u64;
}
