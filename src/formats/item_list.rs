//! An instance as it was read, with all that is needed to answer in the file's own words.

use std::sync::Arc;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::ToPrimitive;

use super::BinTable;
use super::quantities::typed;
use crate::model::{BinType, Error, Instance, MAX_CAPACITY, Number};

/// An instance as it was read, with its items' names.
#[derive(Debug, Clone)]
pub struct ItemList {
    pub(super) instance: Arc<Instance>,
    pub(super) name: Option<String>,
    /// Size units in one unit of the file.
    pub(super) scale: u64,
    /// The name of each row, and where its copies end; both empty if there are no names.
    pub(super) row_names: Vec<String>,
    pub(super) row_ends: Vec<u32>,
    pub(super) notes: Vec<String>,
    pub(super) unit: Option<String>,
    /// Whether the capacity was given in another unit.
    pub(super) converts_capacity: bool,
    /// How the columns of the sizes and of the counts are called.
    columns: [Option<String>; 2],
    bin_types: Vec<BinType>,
}

impl ItemList {
    pub(crate) fn unnamed(instance: Instance) -> Self {
        let (name, row_names, row_ends, notes, unit, converts_capacity, columns) =
            Default::default();
        Self {
            instance: Arc::new(instance),
            name,
            scale: 1,
            row_names,
            row_ends,
            notes,
            unit,
            converts_capacity,
            columns,
            bin_types: Vec::new(),
        }
    }

    pub(super) fn with_columns(self, size: Option<String>, count: Option<String>) -> Self {
        Self {
            columns: [size, count],
            ..self
        }
    }

    /// For a list that was read with the table's largest capacity. Its size unit gets as fine as
    /// the others need.
    pub(super) fn with_bin_table(mut self, table: &BinTable) -> Result<Self, Error> {
        let capacity = self.instance.capacity();
        let scale = Number::from(capacity) / table.largest_capacity();
        let finer = table.rows.iter().fold(BigInt::from(1), |finer, row| {
            finer.lcm((&row.0 * &scale).0.denom())
        });
        let finer = finer
            .to_u64()
            .filter(|&finer| finer <= MAX_CAPACITY / capacity.max(self.scale))
            .unwrap_or(1);
        self.bin_types = table.in_size_units(&(scale * Number::from(finer)))?;
        if finer > 1 {
            let sizes = self
                .instance
                .sizes()
                .iter()
                .map(|size| size * finer)
                .collect();
            self.instance = Arc::new(Instance::new(sizes, capacity * finer)?);
            self.scale *= finer;
        }
        self.notes.retain(|note| !note.starts_with("--capacity"));
        self.notes.extend(
            table
                .notes
                .iter()
                .map(|note| format!("the table of bin types {note}")),
        );
        Ok(self)
    }

    /// The unequal bins that came with the items, for
    /// [`Problem::with_bin_types`](crate::Problem::with_bin_types).
    pub fn bin_types(&self) -> &[BinType] {
        &self.bin_types
    }

    /// The items, copies expanded, and the capacity.
    pub fn instance(&self) -> &Instance {
        &self.instance
    }

    /// The instance alone.
    pub fn into_instance(self) -> Instance {
        Arc::unwrap_or_clone(self.instance)
    }

    #[cfg(feature = "cli")]
    pub(crate) fn shared_instance(&self) -> &Arc<Instance> {
        &self.instance
    }

    /// The instance's name in an OR-Library file.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// The name of the item at this position, if the file gives one.
    pub fn item_name(&self, item: usize) -> Option<&str> {
        let row = self.row_ends.partition_point(|&end| end as usize <= item);
        self.row_names
            .get(row)
            .map(String::as_str)
            .filter(|name| !name.is_empty())
    }

    /// A size or load of the instance, in the unit that the file uses.
    pub fn in_file_units(&self, size: u128) -> Number {
        Number::ratio(size, self.scale)
    }

    /// The unit of [`in_file_units`](Self::in_file_units): the sizes' own, or the capacity's if
    /// they have several.
    pub fn unit(&self) -> Option<&str> {
        self.unit.as_deref()
    }

    /// A load such as `6h` or `360`, in the unit of the list. It needs its unit if the capacity had
    /// another.
    pub fn parse_load(&self, text: &str) -> Result<Number, Error> {
        match (typed(text, self.unit())?, self.unit()) {
            ((_, Some(_)), None) => Err(Error::new(format!(
                "`{text}` has a unit, but the sizes and the capacity have none"
            ))),
            ((_, None), Some(unit)) if self.converts_capacity => Err(Error::new(format!(
                "the sizes and the capacity differ in unit, so give `{text}` its own, as in \
                 {text}{unit}"
            ))),
            ((load, _), _) => Ok(load),
        }
    }

    /// Whether the sizes are one of several columns, or have a heading.
    pub fn is_table(&self) -> bool {
        self.columns[0].is_some()
    }

    /// One line on what was read: the items, their columns, their unit and their total. Show it to
    /// the user.
    pub fn summary(&self) -> String {
        let sizes = self.instance.sizes();
        let total = self.in_file_units(sizes.iter().map(|&size| u128::from(size)).sum());
        let total = Some(total.to_string())
            .filter(|exact| exact.len() <= 20 && !exact.contains('/'))
            .unwrap_or_else(|| total.to_f64().to_string());
        let mut parts = vec![format!(
            "read {} item{}",
            sizes.len(),
            if sizes.len() == 1 { "" } else { "s" }
        )];
        let columns = ["sizes", "counts"].iter().zip(&self.columns);
        parts.extend(
            columns.filter_map(|(role, column)| {
                Some(format!("{role} from column {}", column.as_ref()?))
            }),
        );
        parts.push(match &self.unit {
            Some(unit) => format!("unit {unit}, total {total} {unit}"),
            None => format!("no unit, total {total}"),
        });
        parts.join(", ")
    }

    /// What the reader assumed, skipped or rounded. Show these to the user.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }
}
