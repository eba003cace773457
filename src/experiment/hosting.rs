//! Where an experiment's workers come from, and the name of this build.

use std::path::Path;

use greenpack_harness::internal::{Build, Interpreter};

use crate::{Registry, Workers};

/// Makes this program the one that does an experiment's runs, with the registry's algorithms.
///
/// Call it first in `main`, before the program reads its arguments or does any work. Each worker is
/// this program started anew, and in a worker this call does runs and never returns.
pub fn host(registry: Registry) -> Workers {
    Workers::of_this_program(registry, this_build())
}

/// Lets the `greenpack` command at this path do the runs, with the built-in algorithms. That suits
/// a caller with no `main` of its own, such as a test. The command must be of the same build.
pub fn hosted_by(command: impl AsRef<Path>) -> Workers {
    Workers::of_other_program(command.as_ref(), this_build())
}

/// Makes this process the worker of the interpreter's function.
pub fn serve_function(interpreter: &dyn Interpreter) -> ! {
    Workers::serve_function(interpreter, &this_build())
}

fn this_build() -> Build {
    Build {
        name: concat!(env!("CARGO_PKG_VERSION"), "+", env!("GREENPACK_SOURCE")).into(),
        commit: env!("GREENPACK_COMMIT"),
    }
}
