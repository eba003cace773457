//! The program that does an experiment's runs, in processes of its own.

use std::io::{self, BufRead, BufReader};
use std::os::fd::AsRawFd;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::{Arc, OnceLock, mpsc};
use std::time::Duration;

use greenpack_core::{Error, ErrorKind, Registry};

use super::function::Forker;
use super::{Function, Interpreter, pauses, worker};
use crate::files::{about, short_digest_of_file};
use crate::{Build, process};

/// The name and the one argument with which a worker is started.
const ARGUMENTS: [&str; 2] = ["greenpack", "worker"];
/// A worker's first line is this and its build.
const GREETING: &str = "greenpack worker ";
/// How long a program may take to get to its greeting.
const GREETING_PATIENCE: Duration = Duration::from_secs(20);

/// The program that does an experiment's runs, with the algorithms that it knows.
///
/// Each run happens in a *worker*, which is another process. So its limits hold, and a crash costs
/// one row. `greenpack::host` makes this program its own worker, and `greenpack::hosted_by` names
/// an installed command.
#[derive(Debug, Clone)]
pub struct Workers(Arc<Host>);

#[derive(Debug, Clone)]
struct Host {
    /// The program that serves as a worker, or `None` for this very program.
    other_program: Option<PathBuf>,
    registry: Registry,
    functions: Vec<Function>,
    build: Build,
    digest: OnceLock<Result<String, Error>>,
}

impl Workers {
    /// The algorithms that configs and searches can name.
    pub fn registry(&self) -> &Registry {
        &self.0.registry
    }

    /// The workers that this program provides. In a process that was started as a worker, this does
    /// runs and never returns.
    #[doc(hidden)]
    pub fn of_this_program(registry: Registry, build: Build) -> Self {
        if is_this_a_worker() {
            serve_and_exit(&registry, &build, None)
        }
        Self::new(None, registry, build)
    }

    #[doc(hidden)]
    pub fn of_other_program(program: &Path, build: Build) -> Self {
        Self::new(Some(program.to_owned()), Registry::default(), build)
    }

    /// Adds a function that configs can name. It fails if an algorithm has the name.
    #[doc(hidden)]
    pub fn with_function(mut self, function: Function) -> Result<Self, Error> {
        let name = &function.name;
        if self.registry().contains(name) {
            let cause = format!("there is an algorithm `{name}` already; choose another name");
            return Err(Error::new(ErrorKind::Conflict, cause));
        }
        Arc::make_mut(&mut self.0).functions.push(function);
        Ok(self)
    }

    /// Makes this process the worker of the interpreter's function.
    #[doc(hidden)]
    pub fn serve_function(interpreter: &dyn Interpreter, build: &Build) -> ! {
        serve_and_exit(&Registry::default(), build, Some(interpreter))
    }

    pub(crate) fn functions(&self) -> &[Function] {
        &self.0.functions
    }

    #[doc(hidden)]
    pub fn own_build(&self) -> &Build {
        &self.0.build
    }

    /// Starts one worker, to learn that the program serves as one and is of this build.
    #[doc(hidden)]
    pub fn require_serving(&self) -> Result<(), Error> {
        let program = self.lasting_path()?;
        let refusal = |cause: String| {
            let cause = format!("{} {cause}", program.display());
            Error::new(ErrorKind::NoWorker, cause)
        };
        let unhosted = || {
            refusal("does not serve as a worker".into()).with_advice(
                "call `greenpack::host` first in its `main`, before it reads its arguments",
            )
        };
        // A worker that got this far would start workers without end.
        if is_this_a_worker() {
            return Err(unhosted());
        }
        let mut command = self.command()?;
        command
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::null());
        let mut child = command
            .spawn()
            .map_err(|error| refusal(format!("could not be started: {error}")))?;
        let (sender, receiver) = mpsc::channel();
        if let Some(output) = child.stdout.take() {
            std::thread::spawn(move || sender.send(read_greeting(&mut BufReader::new(output))));
        }
        let greeting = pauses::receive_within(&receiver, GREETING_PATIENCE, || false);
        let _ = child.kill();
        child.wait()?;

        let ours = &self.0.build.name;
        match greeting {
            Some(Ok(build)) if build == *ours => Ok(()),
            Some(Ok(build)) => Err(refusal(format!(
                "is the build {build} of greenpack, and this is {ours}; build both from the same \
                 source"
            ))),
            Some(Err(_)) | None => Err(unhosted()),
        }
    }

    /// A digest of the program's file, which every edit to a user's algorithm changes.
    pub(crate) fn digest(&self) -> Result<String, Error> {
        let compute = || {
            let program = self.path()?;
            Ok(short_digest_of_file(&program).map_err(about(&program))?)
        };
        self.0.digest.get_or_init(compute).clone()
    }

    pub(super) fn command(&self) -> io::Result<Command> {
        let [name, argument] = ARGUMENTS;
        let mut command = Command::new(self.path()?);
        command.arg0(name).arg(argument);
        Ok(command)
    }

    fn new(other_program: Option<PathBuf>, registry: Registry, build: Build) -> Self {
        Self(Arc::new(Host {
            other_program,
            registry,
            functions: Vec::new(),
            build,
            digest: OnceLock::new(),
        }))
    }

    fn path(&self) -> io::Result<PathBuf> {
        // This path stays the running program even if its file is replaced by a new build.
        let running = Path::new("/proc/self/exe");
        if self.0.other_program.is_none() && running.exists() {
            return Ok(running.to_owned());
        }
        self.lasting_path()
    }

    /// The program's path as the user knows it.
    fn lasting_path(&self) -> io::Result<PathBuf> {
        self.0
            .other_program
            .clone()
            .map_or_else(std::env::current_exe, Ok)
    }
}

fn serve_and_exit(registry: &Registry, build: &Build, interpreter: Option<&dyn Interpreter>) -> ! {
    process::run_and_exit(|mut out| {
        let forker = interpreter.map(|interpreter| Forker {
            interpreter,
            replies: out.as_raw_fd(),
        });
        let greeting = format!("\n{GREETING}{}\n", build.name);
        let served = io::Write::write_all(&mut out, greeting.as_bytes())
            .map_err(Error::from)
            .and_then(|()| worker::serve(out, registry, forker));
        u8::from(served.is_err())
    })
}

fn is_this_a_worker() -> bool {
    std::env::args_os().eq(ARGUMENTS)
}

/// Returns a worker's build. It passes over what the program printed before it became a worker.
pub(super) fn read_greeting(output: &mut impl BufRead) -> io::Result<String> {
    for line in output.split(b'\n') {
        if let Some(build) = line?.strip_prefix(GREETING.as_bytes()) {
            return Ok(String::from_utf8_lossy(build).into_owned());
        }
    }
    Err(io::ErrorKind::UnexpectedEof.into())
}
