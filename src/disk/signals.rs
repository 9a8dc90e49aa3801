//! Makes Ctrl-C and other requests to stop wait while a file is being written, so that no draft is left behind.

use std::ffi::c_int;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, OnceLock};

use signal_hook::consts::signal;
use signal_hook::{flag, low_level};

#[cfg(unix)]
const STOPPING: &[c_int] = &[
    signal::SIGINT,
    signal::SIGTERM,
    signal::SIGHUP,
    signal::SIGQUIT,
    signal::SIGXFSZ,
];
#[cfg(not(unix))]
const STOPPING: &[c_int] = &[signal::SIGINT, signal::SIGTERM];

struct Handlers {
    /// Whether a signal stops the process at once.
    may_stop: Arc<AtomicBool>,
    /// The signal that came while it could not, or 0.
    pending: Arc<AtomicUsize>,
}

/// Does `work`, and only then obeys a signal that came meanwhile.
pub(super) fn deferred<T>(work: impl FnOnce() -> T) -> T {
    static HANDLERS: OnceLock<Handlers> = OnceLock::new();
    let Handlers { may_stop, pending } = HANDLERS.get_or_init(install);
    may_stop.store(false, SeqCst);
    let result = work();
    may_stop.store(true, SeqCst);
    let signal = pending.load(SeqCst);
    if signal != 0 {
        _ = low_level::emulate_default_handler(signal as c_int);
    }
    result
}

/// Whether [`catch_ctrl_c`] has given Ctrl-C another meaning.
static IS_CTRL_C_CAUGHT: AtomicBool = AtomicBool::new(false);

/// From now on Ctrl-C sets `interrupt`, and does not stop the process. Call it before any file is written.
pub(crate) fn catch_ctrl_c(interrupt: Arc<AtomicBool>) {
    IS_CTRL_C_CAUGHT.store(flag::register(signal::SIGINT, interrupt).is_ok(), SeqCst);
}

fn install() -> Handlers {
    let may_stop = Arc::new(AtomicBool::new(true));
    let pending = Arc::new(AtomicUsize::new(0));
    for &signal in STOPPING {
        let is_caught = signal == signal::SIGINT && IS_CTRL_C_CAUGHT.load(SeqCst);
        if !is_caught && !is_ignored(signal) {
            // A file can be written without these.
            _ = flag::register_conditional_default(signal, may_stop.clone());
            _ = flag::register_usize(signal, pending.clone(), signal as usize);
        }
    }
    Handlers { may_stop, pending }
}

/// As under `nohup`. Only Linux tells.
fn is_ignored(signal: c_int) -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    let mask = mask.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok());
    mask.is_some_and(|mask| mask >> (signal - 1) & 1 == 1)
}
