//! The library through its public face, and the format against its specification.

#[path = "../common/mod.rs"]
mod common;
#[path = "../spec/mod.rs"]
mod spec;

mod damage;
mod dictionaries;
mod far;
mod frames;
mod golden;
#[cfg(feature = "gzip")]
mod gzip;
mod hostile;
mod keys;
mod layers;
mod legacy;
mod machines;
mod records;
mod repeats;
mod round_trip;
mod salvage;
mod short;
mod streams;
mod tables;
mod textbook;
mod transforms;
mod wrappers;
