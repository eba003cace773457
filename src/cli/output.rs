//! The flags `--output` and `--plot`, and where a command prints when a file takes standard output.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::Outcome;
use crate::{Error, Outputs};

#[derive(clap::Args)]
pub struct PackingFiles {
    /// Write the bin of each item to this file: JSON if it ends in .json, and otherwise CSV; `-` is
    /// standard output
    #[arg(long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Draw the bins in this SVG or PDF file
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
}

impl PackingFiles {
    pub fn is_empty(&self) -> bool {
        self.output.is_none() && self.plot.is_none()
    }

    pub fn outputs(&self, prefers_json: bool) -> Result<Outputs, Error> {
        outputs(self.output.as_deref(), self.plot.as_deref(), prefers_json)
    }
}

pub fn outputs(
    data: Option<&Path>,
    plot: Option<&Path>,
    prefers_json: bool,
) -> Result<Outputs, Error> {
    let mut outputs = Outputs::default();
    if prefers_json {
        outputs = outputs.preferring_json();
    }
    if let Some(data) = data {
        outputs = outputs.with_data(data);
    }
    plot.into_iter().try_fold(outputs, Outputs::with_plot)
}

/// Prints what a command has to say. If a file takes standard output, that goes to standard error.
pub fn print(
    outputs: &Outputs,
    out: &mut dyn Write,
    content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Outcome {
    if outputs.takes_standard_output() {
        // With standard error closed there is nobody left to tell.
        let _ = content(&mut io::BufWriter::new(io::stderr()));
        return Ok(());
    }
    content(out)?;
    Ok(out.flush()?)
}
