//! Standard output and error, the progress bar, and signals.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressState, ProgressStyle};
use signal_hook::{consts, flag, low_level};
use terrane::export::{Progress, abandon_unfinished_files};

use crate::failure::{Failure, FailureKind, Outcome};

/// How long an interrupted export has to stop by itself. A shader compiler or a busy GPU cannot be told to stop.
const GRACE_PERIOD: Duration = Duration::from_millis(400);
/// How often the progress bar is updated, and signals are looked for.
const POLL_INTERVAL: Duration = Duration::from_millis(50);

/// Writes one line to standard error. It is no failure if that is closed.
pub fn note(line: impl Display) {
    // The line is written in one call, so that shards which share a log do not mix their lines.
    io::stderr().write_all(format!("{line}\n").as_bytes()).ok();
}

pub fn note_failure(failure: &Failure) {
    note(format_args!("error: {}", failure.message));
}

/// Writes text to standard output. It is no failure if the reader has stopped early, as `head` does.
pub fn print(text: impl Display) -> Outcome {
    match write!(io::stdout(), "{text}").and_then(|()| io::stdout().flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::at_work(format!("standard output: {error}")))
        }
        _ => Ok(()),
    }
}

/// Standard output without the line buffering, which would search every byte for a newline.
pub fn binary_stdout() -> io::Result<File> {
    #[cfg(unix)]
    let handle = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned()?;
    #[cfg(windows)]
    let handle = std::os::windows::io::AsHandle::as_handle(&io::stdout()).try_clone_to_owned()?;
    // A larger pipe means far fewer switches between the two processes.
    #[cfg(target_os = "linux")]
    rustix::pipe::fcntl_setpipe_size(&handle, 1 << 20).ok();
    Ok(handle.into())
}

/// Runs an export, with a progress bar if standard error is a terminal. `poll_message` is asked for lines to note meanwhile.
///
/// With `catch_signals`, Ctrl-C cancels the export so that it can clean up, and a second one ends the process at once.
pub fn with_progress<T>(
    catch_signals: bool,
    poll_message: impl FnMut() -> Option<String> + Send,
    work: impl FnOnce(&Progress) -> Outcome<T>,
) -> Outcome<T> {
    let progress = &Progress::new();
    // This holds the number of the signal that was caught, or 0.
    let signal = &Arc::new(AtomicUsize::new(0));
    if catch_signals {
        install_signal_handlers(signal).map_err(|error| Failure::at_work(format!("cannot catch signals: {error}")))?;
    }
    let outcome = std::thread::scope(|scope| {
        // Nothing is sent. The watcher stops when the sender is dropped, which also happens if the work panics.
        let (_running, finished) = mpsc::channel::<()>();
        scope.spawn(move || watch(progress, signal, &finished, poll_message));
        work(progress)
    });
    outcome.map_err(|failure| match failure.kind {
        FailureKind::Cancelled => Failure::interrupted(signal.load(Ordering::Relaxed)),
        _ => failure,
    })
}

/// Draws the progress bar and acts on a signal, until `finished` is disconnected.
fn watch(
    progress: &Progress,
    signal: &AtomicUsize,
    finished: &mpsc::Receiver<()>,
    mut poll_message: impl FnMut() -> Option<String>,
) {
    let bar = ProgressBar::no_length().with_style(bar_style());
    let mut interrupted_at = None;
    while finished.recv_timeout(POLL_INTERVAL) == Err(mpsc::RecvTimeoutError::Timeout) {
        bar.set_length(progress.total().max(1));
        bar.set_position(progress.done());
        if let Some(line) = poll_message() {
            bar.suspend(|| note(line));
        }
        let signal = signal.load(Ordering::Relaxed);
        if signal != 0 {
            progress.cancel();
            if interrupted_at.get_or_insert_with(Instant::now).elapsed() > GRACE_PERIOD {
                bar.finish_and_clear();
                exit_at_once(signal);
            }
        }
    }
    bar.finish_and_clear();
    if let Some(line) = poll_message() {
        note(line);
    }
}

/// Ends the process without waiting for its threads, and leaves no partial file.
fn exit_at_once(signal: usize) -> ! {
    abandon_unfinished_files();
    let failure = Failure::interrupted(signal);
    note_failure(&failure);
    // A driver's exit handlers may crash or wait while it is at work, so none are run.
    low_level::exit(failure.exit_code().into())
}

/// Makes SIGINT and SIGTERM store their number in `caught`. A second SIGINT ends the process.
fn install_signal_handlers(caught: &Arc<AtomicUsize>) -> io::Result<()> {
    let was_interrupted = Arc::new(AtomicBool::new(false));
    flag::register_conditional_shutdown(consts::SIGINT, 128 + consts::SIGINT, was_interrupted.clone())?;
    flag::register(consts::SIGINT, was_interrupted)?;
    for signal in [consts::SIGINT, consts::SIGTERM] {
        flag::register_usize(signal, caught.clone(), signal as usize)?;
    }
    // A file-size limit then fails the write, as a full disk does, and does not kill the process.
    #[cfg(unix)]
    flag::register(consts::SIGXFSZ, Arc::default())?;
    Ok(())
}

fn bar_style() -> ProgressStyle {
    let rate = |state: &ProgressState, text: &mut dyn std::fmt::Write| {
        write!(text, "{:.0}", state.per_sec() / 1e6).unwrap_or(())
    };
    let style = ProgressStyle::with_template("{wide_bar} {percent:>3}%  {rate} Msamples/s  {eta} left");
    style.unwrap_or_else(|_| ProgressStyle::default_bar()).with_key("rate", rate)
}
