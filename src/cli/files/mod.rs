//! Inputs and outputs.

mod draft;
pub mod formats;
mod input;
mod output;
mod read_back;

pub use draft::folder;
pub use input::{Input, Layout, STANDARD};
pub use output::{Output, Replace, Target};
