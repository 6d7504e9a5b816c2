//! The real binary, run as people run it. `.ci/windows` has the tests for Windows.
#![cfg(unix)]

#[path = "../common/mod.rs"]
mod common;

mod as_gzip;
mod backups;
mod blocks;
#[cfg(target_os = "linux")]
mod budget;
mod chains;
mod columns;
mod conveniences;
mod convert;
mod damage;
mod exercises;
#[cfg(target_os = "linux")]
mod faulty_disk;
#[cfg(target_os = "linux")]
mod folders;
#[cfg(target_os = "linux")]
mod grep;
mod gzip;
mod habits;
mod help;
mod interruptions;
mod keys;
mod legacy;
#[cfg(target_os = "linux")]
mod limits;
mod listings;
mod main_job;
mod manual;
mod many_files;
#[cfg(target_os = "linux")]
mod memory;
mod outputs;
mod promises;
mod reading;
mod sandbox;
mod surroundings;
mod terminal;
mod tree_files;
mod views;
mod wrong_answers;
