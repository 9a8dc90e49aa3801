//! A line on the terminal that shows long work is going on.

use std::io::{self, IsTerminal, Write};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use crate::api::Monitor;

/// Work that ends sooner shows no line.
const DELAY: Duration = Duration::from_secs(1);
const REFRESH: Duration = Duration::from_millis(200);
const CLEAR_LINE: &str = "\r\x1b[2K";

/// The state of the terminal's last line.
struct Line {
    is_drawn: bool,
    /// The progress line stays away while output keeps coming.
    last_output: Option<Instant>,
}

fn line() -> MutexGuard<'static, Line> {
    static LINE: Mutex<Line> = Mutex::new(Line {
        is_drawn: false,
        last_output: None,
    });
    LINE.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Line {
    fn clear(&mut self) {
        if std::mem::take(&mut self.is_drawn) {
            _ = io::stderr().write_all(CLEAR_LINE.as_bytes());
        }
    }
}

/// A stream that clears the progress line before it writes.
pub(crate) struct Beside<W>(W);

impl<W: Write> Write for Beside<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut line = line();
        line.clear();
        line.last_output = Some(Instant::now());
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// The thread that draws the line.
pub(crate) struct Progress {
    /// Dropping this ends the thread, even if the work panics.
    stop: Sender<()>,
    thread: JoinHandle<()>,
}

impl Progress {
    /// Does `work`, and shows what the query under `monitor` is doing, or else `otherwise`, once it takes a while.
    pub fn during<T>(monitor: &Monitor, otherwise: &'static str, work: impl FnOnce() -> T) -> T {
        let progress = Progress::start(monitor, otherwise);
        let result = work();
        if let Some(progress) = progress {
            progress.finish();
        }
        result
    }

    pub fn beside<W: Write>(out: W) -> Beside<W> {
        Beside(out)
    }

    fn start(monitor: &Monitor, otherwise: &'static str) -> Option<Progress> {
        if !io::stderr().is_terminal() || super::is_dumb() {
            return None;
        }
        let monitor = monitor.clone();
        let (stop, stopped) = mpsc::channel();
        let draw = move || draw_until(&stopped, &monitor, otherwise);
        let thread = std::thread::Builder::new().spawn(draw).ok()?;
        Some(Progress { stop, thread })
    }

    /// Returns once the line is cleared.
    fn finish(self) {
        drop(self.stop);
        _ = self.thread.join();
    }
}

fn draw_until(stopped: &Receiver<()>, monitor: &Monitor, otherwise: &str) {
    let started = Instant::now();
    let stops_within = |time| stopped.recv_timeout(time) != Err(RecvTimeoutError::Timeout);
    if stops_within(DELAY) {
        return;
    }
    loop {
        let activity = monitor.activity().unwrap_or_else(|| otherwise.to_owned());
        let text = format!("{CLEAR_LINE}{} s: {activity}", started.elapsed().as_secs());
        let mut line = line();
        if line
            .last_output
            .is_none_or(|moment| moment.elapsed() >= DELAY)
        {
            line.is_drawn = io::stderr().write_all(text.as_bytes()).is_ok();
        }
        drop(line);
        if stops_within(REFRESH) {
            break;
        }
    }
    line().clear();
}
