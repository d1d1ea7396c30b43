//! Why a command failed, and the exit code that says so.

use crate::terminal::note;

pub type Outcome<T = ()> = Result<T, Failure>;

#[derive(Debug)]
pub struct Failure {
    pub message: String,
    code: u8,
}

impl Failure {
    /// A wrong call or recipe.
    pub fn usage(message: impl Into<String>) -> Self {
        Self { message: message.into(), code: 2 }
    }

    /// A failure at work.
    pub fn at_work(message: impl Into<String>) -> Self {
        Self { message: message.into(), code: 1 }
    }

    /// Stopped by a signal, with the code that shells give for it.
    pub fn interrupted(signal: usize) -> Self {
        Self { message: "interrupted; no partial file was left".into(), code: 128 + signal as u8 }
    }

    /// Prints it, and gives its exit code.
    pub fn report(&self) -> u8 {
        note(format_args!("error: {}", self.message));
        self.code
    }
}

impl From<terrane::Error> for Failure {
    fn from(error: terrane::Error) -> Self {
        if error.is_bad_input() { Self::usage(error.to_string()) } else { Self::at_work(error.to_string()) }
    }
}
