/// Input that greenpack cannot accept. The message names the value and the cause.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    message: String,
    /// Of a user's Python program that failed. It is too long for the one line of the message.
    pub(crate) traceback: Option<Box<str>>,
}

impl Error {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        /// A message may quote input of any length. Its start and end say where and why.
        const KEPT_BYTES: usize = 600;
        let mut message: String = message.into();
        if message.len() > 3 * KEPT_BYTES {
            let middle = message.floor_char_boundary(KEPT_BYTES)
                ..message.ceil_char_boundary(message.len() - KEPT_BYTES);
            message.replace_range(middle, " ... ");
        }
        Self {
            message,
            traceback: None,
        }
    }

    /// Puts where it happened in front of the message.
    pub(crate) fn within(self, place: impl std::fmt::Display) -> Self {
        Self {
            traceback: self.traceback,
            ..Self::new(format!("{place}: {}", self.message))
        }
    }

    /// Names the line, counted from 1. Line 0 stands for one that is not known here.
    pub(crate) fn at_line(self, line: usize) -> Self {
        if line == 0 {
            self
        } else {
            self.within(format_args!("line {line}"))
        }
    }

    /// Whether the message has a word such as `--column`.
    #[cfg(feature = "cli")]
    pub(crate) fn names_a_flag(&self) -> bool {
        let mut words = self.message.split([' ', '(']);
        words.any(|word| word.starts_with("--"))
    }

    pub(crate) fn unknown(kind: &str, name: &str, known: &[&str]) -> Self {
        let hint = nearest_name(name, known)
            .map(|nearest| format!(" did you mean `{nearest}`?"))
            .unwrap_or_default();
        Self::new(format!(
            "unknown {kind} `{name}`;{hint} (known: {})",
            known.join(", ")
        ))
    }
}

/// The known name that is a slip of the fingers away, or that this one is most of.
fn nearest_name<'a>(name: &str, known: &[&'a str]) -> Option<&'a str> {
    const LONGEST: usize = 100;
    let length = Some(name.chars().count()).filter(|&length| length <= LONGEST)?;
    let name = name.to_lowercase();
    let distance = |other: &&str| strsim::osa_distance(&name, &other.to_lowercase());
    let is_near = |other: &&str| {
        let is_start =
            length >= 3 && 2 * length >= other.len() && other.to_lowercase().starts_with(&name);
        distance(other) <= (length + 1) / 4 || is_start
    };
    known.iter().copied().filter(is_near).min_by_key(distance)
}

/// Finds the one of `all` that has this name.
pub fn by_name<T: Copy>(
    kind: &str,
    name: &str,
    all: &[T],
    name_of: fn(T) -> &'static str,
) -> Result<T, Error> {
    let names: Vec<&str> = all.iter().map(|&value| name_of(value)).collect();
    let position = names.iter().position(|&known| known == name);
    position
        .map(|position| all[position])
        .ok_or_else(|| Error::unknown(kind, name, &names))
}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        Self::new(error.to_string())
    }
}
