//! Why a command failed, and the exit code that says so.

use terrane::{Error, GpuErrorKind};

pub type Outcome<T = ()> = Result<T, Failure>;

#[derive(Debug)]
pub struct Failure {
    /// Code branches on this, and never on the message.
    pub kind: FailureKind,
    pub message: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FailureKind {
    /// The call or the recipe is wrong, so trying again cannot help.
    Usage,
    /// The library reported a failure of the GPU.
    Gpu(GpuErrorKind),
    /// The work failed in some other way, as on a full disk.
    AtWork,
    /// The library stopped because it was asked to.
    Cancelled,
    /// The signal with this number stopped the process.
    Interrupted(u8),
}

impl Failure {
    pub fn usage(message: impl Into<String>) -> Self {
        Self { kind: FailureKind::Usage, message: message.into() }
    }

    pub fn at_work(message: impl Into<String>) -> Self {
        Self { kind: FailureKind::AtWork, message: message.into() }
    }

    pub fn interrupted(signal: usize) -> Self {
        Self { kind: FailureKind::Interrupted(signal as u8), message: "interrupted; no partial file was left".into() }
    }

    pub fn exit_code(&self) -> u8 {
        match self.kind {
            FailureKind::Usage => 2,
            FailureKind::Gpu(_) | FailureKind::AtWork | FailureKind::Cancelled => 1,
            // Shells give the same code to a process that a signal has killed.
            FailureKind::Interrupted(signal) => 128 + signal,
        }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let kind = match error {
            Error::Gpu { kind, .. } => FailureKind::Gpu(kind),
            Error::Cancelled => FailureKind::Cancelled,
            _ if error.is_bad_input() => FailureKind::Usage,
            _ => FailureKind::AtWork,
        };
        Self { kind, message: error.to_string() }
    }
}
