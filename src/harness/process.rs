//! The operating system's part: signals, process groups, CPU time and memory.
#![allow(unsafe_code)]

use std::fs::{self, File};
use std::io;
use std::mem::MaybeUninit;
use std::os::fd::{AsFd, AsRawFd, OwnedFd, RawFd};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::Path;
use std::process::{Command, ExitStatus};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{SystemTime, UNIX_EPOCH};

// SAFETY, for every block below: each call takes only numbers and pointers to live local values.

/// Runs `main` as the rest of the process, and exits with the status that it returns.
///
/// This tames CBC, which `mip` calls. `main` gets the real standard output, and all else that is
/// printed there goes nowhere. The exit waits for no solver that is still running. If CBC ends the
/// program, that is reported as a failure.
pub fn run_and_exit(main: impl FnOnce(File) -> u8) -> ! {
    survive_file_size_limit();
    let _guard = ForeignExitGuard::new();
    exit_now(claim_stdout().map_or(1, main))
}

/// Returns standard output for our own use, and sends what CBC prints there to nowhere.
fn claim_stdout() -> io::Result<File> {
    let ours = io::stdout().as_fd().try_clone_to_owned()?;
    if let Ok(nowhere) = File::options().write(true).open("/dev/null") {
        unsafe { libc::dup2(nowhere.as_raw_fd(), libc::STDOUT_FILENO) };
    }
    Ok(ours.into())
}

/// Exits without the destructors that a CBC still running on another thread would trip over.
fn exit_now(status: u8) -> ! {
    unsafe { libc::_exit(status.into()) }
}

/// While this lives, a call of C's `exit` is a failure, and is reported as one.
///
/// CBC's cut generators call `exit(0)` when an allocation fails. greenpack itself ends through
/// `exit_now`.
struct ForeignExitGuard;

static IS_EXIT_FOREIGN: AtomicBool = AtomicBool::new(false);

impl ForeignExitGuard {
    fn new() -> Self {
        extern "C" fn report() {
            const MESSAGE: &str = "error: CBC ended the program with no answer, as it does when a \
                memory allocation fails\n";
            if IS_EXIT_FOREIGN.load(Ordering::Relaxed) {
                // No memory is left for a formatted message.
                unsafe { libc::write(libc::STDERR_FILENO, MESSAGE.as_ptr().cast(), MESSAGE.len()) };
                exit_now(1);
            }
        }
        IS_EXIT_FOREIGN.store(true, Ordering::Relaxed);
        unsafe { libc::atexit(report) };
        Self
    }
}

/// A panic ends through `exit` too, and keeps its own status.
impl Drop for ForeignExitGuard {
    fn drop(&mut self) {
        IS_EXIT_FOREIGN.store(false, Ordering::Relaxed);
    }
}

/// Kills the process group that this process leads, if it leads one.
pub fn kill_group(leader: u32) {
    unsafe { libc::killpg(leader as libc::pid_t, libc::SIGKILL) };
}

pub fn kill(process: u32) {
    unsafe { libc::kill(process as libc::pid_t, libc::SIGKILL) };
}

pub fn terminate(process: u32) {
    unsafe { libc::kill(process as libc::pid_t, libc::SIGTERM) };
}

/// Starts a session and a group of its own, and adopts each descendant whose parent dies.
pub fn lead_session() {
    unsafe { libc::setsid() };
    #[cfg(target_os = "linux")]
    unsafe {
        libc::prctl(libc::PR_SET_CHILD_SUBREAPER, 1)
    };
}

/// Waits for the children that have ended, and returns whether others are left.
pub fn reap_children() -> bool {
    loop {
        if let ended @ ..=0 = unsafe { libc::waitpid(-1, std::ptr::null_mut(), libc::WNOHANG) } {
            return ended == 0;
        }
    }
}

/// Turns a file size limit into a write error, which can be explained.
fn survive_file_size_limit() {
    unsafe { libc::signal(libc::SIGXFSZ, libc::SIG_IGN) };
}

/// Prepares a user's program. The kernel kills it if this thread dies, and it starts with the
/// default handling of every signal, whatever this process has ignored or blocked.
pub fn tie_to_this_thread(command: &mut Command) -> &mut Command {
    /// The last of the signals that are not for real-time use.
    const LAST_SIGNAL: libc::c_int = 31;
    let tie = || {
        die_with_parent();
        for signal in 1..=LAST_SIGNAL {
            unsafe { libc::signal(signal, libc::SIG_DFL) };
        }
        unblock_signals();
        Ok(())
    };
    unsafe { command.pre_exec(tie) }
}

fn unblock_signals() {
    unsafe {
        let mut none = MaybeUninit::zeroed().assume_init();
        libc::sigemptyset(&mut none);
        libc::sigprocmask(libc::SIG_SETMASK, &none, std::ptr::null_mut());
    }
}

fn die_with_parent() {
    #[cfg(target_os = "linux")]
    unsafe {
        libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL)
    };
}

/// Runs `main` as the rest of a process that has just been forked, with these standard streams and
/// without its parent's `unwanted` files.
pub fn run_as_child(
    streams: [OwnedFd; 3],
    unwanted: impl Iterator<Item = RawFd>,
    main: impl FnOnce() -> u8,
) -> ! {
    die_with_parent();
    unblock_signals();
    IS_EXIT_FOREIGN.store(false, Ordering::Relaxed);
    for (stream, standard) in streams.into_iter().zip(0..) {
        unsafe { libc::dup2(stream.as_raw_fd(), standard) };
    }
    // Their owners are never dropped, since this does not return.
    for file in unwanted {
        unsafe { libc::close(file) };
    }
    exit_now(main())
}

/// A child of this process, however it was started.
pub struct Process {
    id: u32,
    exit: Option<ExitStatus>,
    /// The peak of its resident memory in bytes, once it has ended.
    pub peak_memory: u64,
}

impl Process {
    pub fn of(id: u32) -> Self {
        Self {
            id,
            exit: None,
            peak_memory: 0,
        }
    }

    pub fn id(&self) -> u32 {
        self.id
    }

    /// How the process ended, if it has.
    pub fn try_wait(&mut self) -> io::Result<Option<ExitStatus>> {
        self.wait(libc::WNOHANG)
    }

    /// Kills the process, and waits for it.
    pub fn kill(&mut self) -> io::Result<()> {
        // Once it has been waited for, its number may be another process's.
        while self.exit.is_none() {
            kill(self.id);
            self.wait(0)?;
        }
        Ok(())
    }

    fn wait(&mut self, options: libc::c_int) -> io::Result<Option<ExitStatus>> {
        if self.exit.is_some() {
            return Ok(self.exit);
        }
        let mut status = 0;
        let mut usage: libc::rusage = unsafe { MaybeUninit::zeroed().assume_init() };
        match unsafe { libc::wait4(self.id as libc::pid_t, &mut status, options, &mut usage) } {
            0 => {}
            1.. => {
                self.exit = Some(ExitStatus::from_raw(status));
                self.peak_memory = usage.ru_maxrss as u64 * RUSAGE_UNIT;
            }
            _ => match io::Error::last_os_error() {
                error if error.kind() == io::ErrorKind::Interrupted => {}
                error => return Err(error),
            },
        }
        Ok(self.exit)
    }
}

fn usage(who: libc::c_int) -> libc::rusage {
    let mut usage = MaybeUninit::zeroed();
    unsafe {
        libc::getrusage(who, usage.as_mut_ptr());
        usage.assume_init()
    }
}

fn cpu_seconds_of(who: libc::c_int) -> f64 {
    let usage = usage(who);
    [usage.ru_utime, usage.ru_stime]
        .iter()
        .map(|time| time.tv_sec as f64 + time.tv_usec as f64 / 1e6)
        .sum()
}

pub fn cpu_seconds() -> f64 {
    cpu_seconds_of(libc::RUSAGE_SELF)
}

/// The CPU time of the children that this process has waited for, and of theirs.
pub fn children_cpu_seconds() -> f64 {
    cpu_seconds_of(libc::RUSAGE_CHILDREN)
}

const RUSAGE_UNIT: u64 = if cfg!(target_os = "macos") { 1 } else { 1024 };

/// This process's peak resident memory, in bytes.
pub fn peak_memory() -> u64 {
    // On Linux `getrusage` would include the peak of the process that started this one.
    system_bytes("/proc/self/status", "VmHWM")
        .unwrap_or_else(|| usage(libc::RUSAGE_SELF).ru_maxrss as u64 * RUSAGE_UNIT)
}

/// The largest peak among the children that this process has waited for, in bytes.
pub fn children_peak_memory() -> u64 {
    usage(libc::RUSAGE_CHILDREN).ru_maxrss as u64 * RUSAGE_UNIT
}

/// An amount of memory from one of the kernel's files.
pub fn system_bytes(path: &str, key: &str) -> Option<u64> {
    Some(
        system_fact(path, key)?
            .trim_end_matches(" kB")
            .parse::<u64>()
            .ok()?
            * 1024,
    )
}

/// One of the kernel's files. A process may give itself a name that is not UTF-8.
pub fn system_text(path: impl AsRef<Path>) -> Option<String> {
    Some(String::from_utf8_lossy(&fs::read(path).ok()?).into_owned())
}

/// The value of a `key: value` line in one of the kernel's files.
pub fn system_fact(path: &str, key: &str) -> Option<String> {
    fact_in(&system_text(path)?, key)
}

pub fn fact_in(text: &str, key: &str) -> Option<String> {
    text.lines()
        .find_map(|line| line.split_once(':').filter(|parts| parts.0.trim() == key))
        .map(|parts| parts.1.trim().to_owned())
}

pub fn host_name() -> String {
    let mut name = [0u8; 256];
    unsafe { libc::gethostname(name.as_mut_ptr().cast(), name.len() - 1) };
    name.iter()
        .take_while(|&&byte| byte != 0)
        .map(|&byte| char::from(byte))
        .filter(|letter| *letter != '/')
        .collect()
}

/// A file name that no other process uses, on any host. Later ones sort later.
pub fn unique_name() -> String {
    let nanoseconds = SystemTime::now()
        .duration_since(UNIX_EPOCH)
        .unwrap_or_default()
        .as_nanos();
    format!("{nanoseconds:020}-{}-{}", host_name(), std::process::id())
}
