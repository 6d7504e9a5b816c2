//! Remembers the first error of a state machine, which ends it.

use std::io::{self, ErrorKind};

use crate::error::{Error, Result};

/// An error cannot be cloned, so the first caller gets the error itself and later ones get its message.
#[derive(Default)]
pub struct Failure {
    message: Option<String>,
}

impl Failure {
    pub fn has_occurred(&self) -> bool {
        self.message.is_some()
    }

    /// Fails if anything has failed before.
    pub fn check(&self) -> Result<()> {
        match &self.message {
            Some(text) => Err(Error::Read(io::Error::new(ErrorKind::InvalidData, text.clone()))),
            None => Ok(()),
        }
    }

    /// Passes the outcome on, and remembers it if it is the first error.
    pub fn remember(&mut self, outcome: Result<()>) -> Result<()> {
        if let Err(error) = &outcome {
            self.message.get_or_insert_with(|| error.to_string());
        }
        outcome
    }
}
