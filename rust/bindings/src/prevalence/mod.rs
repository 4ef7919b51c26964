//! `hiddenpop._core.prevalence`.

mod estimate;
mod inputs;
mod markov;
mod regression;
mod tree_model;
mod variance;

#[pyo3::pymodule(name = "prevalence")]
pub mod module {
    #[pymodule_export]
    use super::{
        estimate::{Figures, estimate},
        inputs::Undefined,
        markov::{Adjusted, Markov, Recruitments, adjusted_degrees, markov, recruitments},
        regression::{Diverged, Solved, regress},
        tree_model::{TreeModel, Variance},
        variance::{critical_values, nearby_products, p_value, tree_sandwich},
    };
}
