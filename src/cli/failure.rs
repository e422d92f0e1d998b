//! Why a command did not succeed, and the exit code that says so.

use std::fmt::Display;

use crate::world::FileError;

/// The message is for standard error, and complete without a prefix.
#[derive(Debug)]
pub(crate) struct Failure {
    pub(crate) exit_code: u8,
    pub(crate) message: String,
}

impl Failure {
    /// Exit 1: the job is impossible, or a promise was broken.
    pub(crate) fn unmet(reason: impl Display) -> Self {
        Self { exit_code: 1, message: reason.to_string() }
    }

    /// Exit 2: the input is wrong, or the output cannot be written.
    pub(crate) fn bad_input(reason: impl Display) -> Self {
        Self { exit_code: 2, message: reason.to_string() }
    }
}

impl From<FileError> for Failure {
    fn from(error: FileError) -> Self {
        if error.is_impossible() { Self::unmet(error) } else { Self::bad_input(error) }
    }
}
