//! The real binary, run as people run it.

#[path = "../common/mod.rs"]
mod common;

mod damage;
#[cfg(target_os = "linux")]
mod faulty_disk;
mod habits;
mod interruptions;
mod keys;
mod legacy;
mod main_job;
mod manual;
mod outputs;
mod sandbox;
mod terminal;
mod views;
