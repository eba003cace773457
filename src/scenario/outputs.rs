//! The files that an answer is written to.

use std::fs::{self, File};
use std::io::{self, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use greenpack_report::internal::picture_as_pdf;

use super::{Answer, Detail, FrontierAnswer};
use crate::process::write_output;
use crate::{
    CurveFit, Error, ErrorKind, Keyword, PowerCurve, Standing, Warning, fit_svg, write_bpp,
};

/// The files to write a result to. The default has none.
///
/// The path `-` is standard output, and each method that writes takes the stream that stands for it.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Outputs {
    data: Option<PathBuf>,
    plot: Option<PathBuf>,
    certificate: Option<PathBuf>,
    prefers_json: bool,
}

impl Outputs {
    /// Adds a file for the packing, or for the instance of a worst case. It is JSON if its name
    /// ends in `.json`, and otherwise CSV or BPP.
    pub fn with_data(self, path: impl Into<PathBuf>) -> Self {
        let data = Some(path.into());
        Self { data, ..self }
    }

    /// Adds a file for the picture. It is PDF if its name ends in `.pdf`, and otherwise SVG. It fails
    /// for the name of a format that is not drawn.
    pub fn with_plot(self, path: impl Into<PathBuf>) -> Result<Self, Error> {
        let path = path.into();
        let other_formats = ["png", "jpg", "jpeg", "eps"];
        if other_formats.iter().any(|it| has_ending(&path, it)) {
            let cause = "plots are SVG or PDF; give a name that ends in .svg or .pdf";
            return Err(Error::new(ErrorKind::Malformed, cause).within(Keyword::new("plot")));
        }
        let plot = Some(path);
        Ok(Self { plot, ..self })
    }

    /// Adds a file for the certificate. Solve with
    /// [`Settings::with_certificate`](crate::Settings::with_certificate).
    pub fn with_certificate(self, path: impl Into<PathBuf>) -> Self {
        let certificate = Some(path.into());
        Self {
            certificate,
            ..self
        }
    }

    /// Makes the data JSON on standard output, which has no name to tell the format.
    pub fn preferring_json(self) -> Self {
        Self {
            prefers_json: true,
            ..self
        }
    }

    /// Whether one of the files is standard output.
    pub fn takes_standard_output(&self) -> bool {
        self.paths().any(is_standard_output)
    }

    /// Refuses outputs that would replace an input or each other. The input `-` is standard input.
    pub fn require_apart(
        &self,
        inputs: impl IntoIterator<Item = impl AsRef<Path>>,
    ) -> Result<(), Error> {
        let conflict = |cause: String| Err(Error::new(ErrorKind::Conflict, cause));
        let outputs = Vec::from_iter(self.paths());
        let inputs = inputs.into_iter();
        for input in inputs.filter_map(|it| input_identity(it.as_ref())) {
            if let Some(output) = outputs.iter().find(|it| output_identity(it) == Some(input)) {
                let output = output.display();
                return conflict(format!(
                    "{output} is the input file; choose another name for the output"
                ));
            }
        }
        for (place, output) in outputs.iter().enumerate() {
            if outputs[..place].iter().any(|other| are_same(other, output)) {
                let output = output.display();
                return conflict(format!("two outputs are both {output}; give each its own"));
            }
        }
        Ok(())
    }

    /// Writes the packing and its picture if there is one, and the certificate. Returns a warning
    /// if that proves less than the answer claims.
    pub fn write_answer(
        &self,
        answer: &Answer,
        standard_output: &mut dyn Write,
    ) -> Result<Option<Warning>, Error> {
        self.write_drawing(answer, || answer.svg(), standard_output)
    }

    /// Like [`write_answer`](Self::write_answer), with the picture of [`Answer::svg_beside`].
    pub fn write_answer_beside(
        &self,
        answer: &Answer,
        other: &Answer,
        standard_output: &mut dyn Write,
    ) -> Result<Option<Warning>, Error> {
        self.write_drawing(answer, || answer.svg_beside(other), standard_output)
    }

    /// Whether there is a file for the picture.
    pub fn has_plot(&self) -> bool {
        self.plot.is_some()
    }

    fn write_drawing(
        &self,
        answer: &Answer,
        draw: impl FnOnce() -> Option<String>,
        standard_output: &mut dyn Write,
    ) -> Result<Option<Warning>, Error> {
        if let Some(path) = &self.data
            && answer.solution.packing.is_some()
        {
            write(path, standard_output, |file| match self.wants_json(path) {
                true => answer.write_json(file, Detail::Names),
                false => answer.write_csv(file),
            })?;
        }
        self.write_plot(draw, standard_output)?;
        let Some(path) = &self.certificate else {
            return Ok(None);
        };
        let (certificate, warning) = answer.certificate()?;
        write(path, standard_output, |file| write!(file, "{certificate}"))?;
        Ok(warning)
    }

    /// Writes the picture of a frontier.
    pub fn write_frontier(
        &self,
        frontier: &FrontierAnswer,
        standard_output: &mut dyn Write,
    ) -> Result<(), Error> {
        self.write_plot(|| Some(frontier.svg()), standard_output)
    }

    /// Writes the picture of a curve with its fit.
    pub fn write_fit(
        &self,
        curve: &PowerCurve,
        fit: &CurveFit,
        standard_output: &mut dyn Write,
    ) -> Result<(), Error> {
        self.write_plot(|| Some(fit_svg(curve, fit)), standard_output)
    }

    /// Writes the worst instance of a search. `spell` is as in [`Standing::write_json`].
    pub fn write_worst_case(
        &self,
        standing: &Standing,
        spell: impl Fn(&Keyword) -> String,
        standard_output: &mut dyn Write,
    ) -> Result<(), Error> {
        let (Some(path), Some(worst)) = (&self.data, &standing.worst) else {
            return Ok(());
        };
        write(path, standard_output, |file| match self.wants_json(path) {
            true => standing.write_json(file, spell),
            false => write_bpp(&worst.instance, file),
        })
    }

    fn write_plot(
        &self,
        draw: impl FnOnce() -> Option<String>,
        standard_output: &mut dyn Write,
    ) -> Result<(), Error> {
        let Some(path) = &self.plot else {
            return Ok(());
        };
        let content = match draw() {
            Some(svg) if has_ending(path, "pdf") => picture_as_pdf(&svg)?,
            Some(svg) => svg.into_bytes(),
            None => return Ok(()),
        };
        write(path, standard_output, |file| file.write_all(&content))
    }

    fn paths(&self) -> impl Iterator<Item = &Path> {
        let all = [&self.data, &self.plot, &self.certificate];
        all.into_iter().filter_map(Option::as_deref)
    }

    fn wants_json(&self, path: &Path) -> bool {
        has_ending(path, "json") || self.prefers_json && is_standard_output(path)
    }
}

fn has_ending(path: &Path, ending: &str) -> bool {
    path.extension()
        .is_some_and(|own| own.eq_ignore_ascii_case(ending))
}

fn write(
    path: &Path,
    standard_output: &mut dyn Write,
    content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Error> {
    if is_standard_output(path) {
        let unsaved = |error: io::Error| Error::new(ErrorKind::Unsaved, error.to_string());
        return content(standard_output).map_err(unsaved);
    }
    Ok(write_output(path, |file| content(file))?)
}

fn are_same(first: &Path, second: &Path) -> bool {
    match [first, second].map(|path| (is_standard_output(path), output_identity(path))) {
        [(true, _), (other, _)] | [(other, _), (true, _)] => other,
        [(_, None), (_, None)] => !first.exists() && destination(first) == destination(second),
        [first, second] => first == second,
    }
}

/// The path, and then each that a link leads to.
fn links(path: &Path) -> impl Iterator<Item = PathBuf> {
    const MAX_LINKS: usize = 40;
    let target = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
    std::iter::successors(std::path::absolute(path).ok(), target).take(MAX_LINKS)
}

/// Where a file that does not exist yet would be.
fn destination(path: &Path) -> Option<PathBuf> {
    let path = links(path).last()?;
    Some(
        path.parent()?
            .canonicalize()
            .unwrap_or(path.parent()?.into())
            .join(path.file_name()?),
    )
}

/// Whether a path leads to standard output. Opening it would not do: what CBC prints there is sent
/// to nowhere.
fn is_standard_output(path: &Path) -> bool {
    let own = format!("/proc/{}/fd/1", std::process::id());
    let names = ["/dev/stdout", "/dev/fd/1", "/proc/self/fd/1", &own];
    path == "-" || links(path).any(|path| names.iter().any(|name| path == Path::new(name)))
}

/// The device and number of a regular file, which all its names share.
type Identity = (u64, u64);

fn identity(file: &fs::Metadata) -> Option<Identity> {
    file.is_file().then(|| (file.dev(), file.ino()))
}

fn input_identity(path: &Path) -> Option<Identity> {
    let metadata = if path == "-" {
        File::from(io::stdin().as_fd().try_clone_to_owned().ok()?).metadata()
    } else {
        path.metadata()
    };
    identity(&metadata.ok()?)
}

fn output_identity(path: &Path) -> Option<Identity> {
    if is_standard_output(path) {
        return None;
    }
    identity(&path.metadata().ok()?)
}
