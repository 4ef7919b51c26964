//! `hiddenpop._core.prevalence`.

mod estimate;
mod inputs;
mod markov;
mod variance;

#[pyo3::pymodule(name = "prevalence")]
pub mod module {
    #[pymodule_export]
    use super::{
        estimate::{Figures, estimate},
        inputs::Undefined,
        markov::{Adjusted, Markov, Recruitments, adjusted_degrees, markov, recruitments},
        variance::{critical_values, lagged_products, tree_sandwich},
    };
}
