//! Estimates of what a method would make of some bytes, for far less time than writing them takes.
//!
//! Nothing here compares methods. [`sample`] asks the transforms about a sample, [`search`] judges a
//! deeper search by the sizes so far or by a trial, and [`probe`] looks at a few short pieces.

pub mod probe;
pub mod sample;
pub mod search;
