//! Items and packings, in the forms in which Python hands them over.

use std::path::{Path, PathBuf};

use greenpack::{
    Assignment, Error, ItemList, Message, Packing, ReadOptions, Warning, file_bytes,
    read_assignment, read_instance,
};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::floats::{WHOLE_BELOW, WHOLE_BELOW_32, float_text, float32_text};

/// So many bytes are read within milliseconds.
const FEW_BYTES: usize = 100_000;

/// Python gives the name of a form, and then its content. An array is in the machine's byte order.
pub enum Input {
    File(PathBuf),
    /// For items, an array with one on each line.
    Json(PyBackedBytes),
    Int64(PyBackedBytes),
    Uint64(PyBackedBytes),
    Float64(PyBackedBytes),
    Float32(PyBackedBytes),
}

/// What was read, with the warnings on it.
pub type Read<T> = Result<(T, Vec<Warning>), Error>;

impl FromPyObject<'_, '_> for Input {
    type Error = PyErr;

    fn extract(pair: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let (form, content): (String, Bound<'_, PyAny>) = pair.extract()?;
        let of_bytes = match form.as_str() {
            "file" => return Ok(Self::File(content.extract()?)),
            "json" => Self::Json,
            "int64" => Self::Int64,
            "uint64" => Self::Uint64,
            "float64" => Self::Float64,
            "float32" => Self::Float32,
            _ => return Err(PyTypeError::new_err(format!("unknown form {form}"))),
        };
        Ok(of_bytes(content.extract()?))
    }
}

impl Input {
    pub fn path(&self) -> Option<&Path> {
        match self {
            Self::File(path) => Some(path),
            _ => None,
        }
    }

    /// Whether reading it is sure to end so soon that nobody need watch it.
    pub fn is_small(&self) -> bool {
        match self {
            Self::File(_) => false,
            Self::Json(bytes)
            | Self::Int64(bytes)
            | Self::Uint64(bytes)
            | Self::Float64(bytes)
            | Self::Float32(bytes) => bytes.len() <= FEW_BYTES,
        }
    }

    pub fn items(&self, options: &ReadOptions) -> Read<ItemList> {
        let list = match self {
            Self::File(path) => read_instance(&file_bytes(path)?, options),
            Self::Json(text) => items_of_json(text, options),
            Self::Int64(bytes) => {
                ItemList::from_whole_sizes(numbers(bytes, i64::from_ne_bytes), options)
            }
            Self::Uint64(bytes) => {
                ItemList::from_whole_sizes(numbers(bytes, u64::from_ne_bytes), options)
            }
            Self::Float64(bytes) => {
                let sizes = numbers(bytes, f64::from_ne_bytes);
                items_of_floats(sizes, WHOLE_BELOW, float_text, options)
            }
            Self::Float32(bytes) => {
                let sizes = numbers(bytes, f32::from_ne_bytes);
                items_of_floats(sizes, WHOLE_BELOW_32, float32_text, options)
            }
        };
        let placed = |message: Message| match self.path() {
            Some(path) => message.in_file(path),
            None => message.naming_line(|line| format!("item {}", line - 1)),
        };
        let list = list.map_err(|error| error.map_message(placed))?;
        let warnings = list.warnings().iter().cloned();
        let warnings = warnings.map(|it| it.map_message(placed)).collect();
        Ok((list, warnings))
    }

    /// A packing of these items. An array has each item's bin, and those bins count from 0 without
    /// a gap.
    pub fn packing(&self, items: &ItemList, encoding: Option<&str>) -> Read<Assignment> {
        let assignment = match self {
            Self::File(path) => read_assignment(&file_bytes(path)?, encoding, items),
            Self::Json(text) => read_assignment(text, None, items),
            Self::Int64(bytes)
            | Self::Uint64(bytes)
            | Self::Float64(bytes)
            | Self::Float32(bytes) => {
                let bin_of = numbers(bytes, u64::from_ne_bytes).map(|bin| bin as u32);
                Ok(Packing::from_assignment(&Vec::from_iter(bin_of)).into())
            }
        };
        let placed = |message: Message| match self.path() {
            Some(path) => message.in_file(path),
            None => message,
        };
        let assignment = assignment.map_err(|error| error.map_message(placed))?;
        let warnings = assignment.warnings.iter().cloned();
        let warnings = warnings.map(|it| it.map_message(placed)).collect();
        Ok((assignment, warnings))
    }
}

fn numbers<const WIDTH: usize, T>(
    bytes: &[u8],
    of_bytes: impl Fn([u8; WIDTH]) -> T + Clone,
) -> impl ExactSizeIterator<Item = T> + Clone {
    let (chunks, _) = bytes.as_chunks::<WIDTH>();
    chunks.iter().copied().map(of_bytes)
}

fn items_of_json(text: &[u8], options: &ReadOptions) -> Result<ItemList, Error> {
    let mut options = options.clone();
    // A program's items hold no totals or settings, whatever their names.
    options.all_rows = true;
    options.is_in_memory = true;
    read_instance(text, &options)
}

fn items_of_floats<Float: Into<f64>>(
    sizes: impl ExactSizeIterator<Item = Float> + Clone,
    whole_below: f64,
    text_of: fn(Float) -> String,
    options: &ReadOptions,
) -> Result<ItemList, Error> {
    let values = sizes.clone().map(Into::into);
    let is_whole = |size: f64| size.fract() == 0.0 && size.abs() < whole_below;
    if values.clone().all(is_whole) {
        return ItemList::from_whole_sizes(values.map(|size| size as i64), options);
    }
    let mut json = String::new();
    for size in sizes {
        let opening = if json.is_empty() { "[\"" } else { ",\n\"" };
        json.extend([opening, &text_of(size), "\""]);
    }
    json.push(']');
    items_of_json(json.as_bytes(), options)
}
