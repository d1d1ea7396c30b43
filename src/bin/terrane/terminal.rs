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

use crate::failure::{Failure, Outcome};

/// How long an interrupted export has to stop by itself. A shader compiler or a GPU at work cannot be told to.
const PATIENCE: Duration = Duration::from_millis(400);

/// One line to standard error, which may well be closed.
pub fn note(line: impl Display) {
    // One write, so that shards which share a log do not mix their lines.
    io::stderr().write_all(format!("{line}\n").as_bytes()).ok();
}

/// Text to standard output. A reader that has seen enough is no failure.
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

/// Runs an export with a progress bar, if standard error is a terminal. Any `news` is noted as it comes.
///
/// With `catch_signals`, Ctrl-C cancels it so that it can clean up, and a second one ends the process at once.
pub fn with_progress<T>(
    catch_signals: bool,
    mut news: impl FnMut() -> Option<String> + Send,
    work: impl FnOnce(&Progress) -> terrane::Result<T>,
) -> Outcome<T> {
    let (progress, signal) = (Progress::new(), Arc::new(AtomicUsize::new(0)));
    if catch_signals {
        catch(&signal).map_err(|error| Failure::at_work(format!("cannot catch signals: {error}")))?;
    }
    let (running, finished) = mpsc::channel::<()>();
    let outcome = std::thread::scope(|scope| {
        let (progress, signal) = (&progress, &signal);
        scope.spawn(move || {
            let bar = ProgressBar::no_length().with_style(bar_style());
            let mut interrupted_at = None;
            while finished.recv_timeout(Duration::from_millis(50)) == Err(mpsc::RecvTimeoutError::Timeout) {
                bar.set_length(progress.total().max(1));
                bar.set_position(progress.done());
                news().inspect(|line| bar.suspend(|| note(line)));
                let signal = signal.load(Ordering::Relaxed);
                if signal != 0 {
                    progress.cancel();
                    if interrupted_at.get_or_insert_with(Instant::now).elapsed() > PATIENCE {
                        bar.finish_and_clear();
                        end_now(signal);
                    }
                }
            }
            bar.finish_and_clear();
            news().inspect(|line| note(line));
        });
        let _running = running;
        work(progress)
    });
    outcome.map_err(|error| match error {
        terrane::Error::Cancelled => Failure::interrupted(signal.load(Ordering::Relaxed)),
        other => other.into(),
    })
}

/// Ends the process under its working threads, and leaves no partial file.
fn end_now(signal: usize) -> ! {
    abandon_unfinished_files();
    // A driver's exit handlers may crash or wait while it is at work, so none are run.
    low_level::exit(Failure::interrupted(signal).report().into())
}

fn catch(caught: &Arc<AtomicUsize>) -> io::Result<()> {
    let once_already = Arc::new(AtomicBool::new(false));
    flag::register_conditional_shutdown(consts::SIGINT, 128 + consts::SIGINT, once_already.clone())?;
    flag::register(consts::SIGINT, once_already)?;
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
