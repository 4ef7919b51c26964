//! Simulated populations and surveys. Time and memory are linear in the number of ties.

pub mod communities;
pub mod configuration;
mod network;
pub mod reports;
pub mod survey;
pub mod two_groups;

pub use network::{Network, NetworkView};
