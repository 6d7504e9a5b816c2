//! Inputs and outputs.

mod draft;
mod input;
mod output;

pub use draft::folder;
pub use input::{Input, Layout, STANDARD};
pub use output::{Output, Replace, Target};
