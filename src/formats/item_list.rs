//! An instance as it was read, with all that is needed to answer in the file's own words.

use std::sync::{Arc, OnceLock};

use greenpack_core::{
    BinType, Error, Instance, MAX_CAPACITY, Number, PowerCurve, Problem, Warning, WarningKind,
    message,
};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::ToPrimitive;

use super::account::Account;
use super::decode::quoted;
use super::quantities::typed;
use super::refusals::{ambiguous, malformed, too_large, unsupported};
use super::{Assignment, BinTable, ReadOptions, keywords};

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
    pub(super) notes: Vec<Warning>,
    /// The notes as text, made when they are first asked for.
    note_texts: OnceLock<Vec<String>>,
    pub(super) unit: Option<String>,
    /// Whether the capacity was given in another unit.
    pub(super) converts_capacity: bool,
    /// How the columns of the sizes and of the counts are called.
    pub(super) size_column: Option<String>,
    pub(super) count_column: Option<String>,
    pub(super) assignment: Option<Assignment>,
    bin_types: Vec<BinType>,
    /// The kerf, in size units. The instance has it added to every size and capacity.
    kerf: u64,
    /// The kerf as the file writes it, with its line.
    pub(super) stated_kerf: Option<(String, usize)>,
    pub(crate) account: Account,
}

impl ItemList {
    #[doc(hidden)]
    pub fn unnamed(instance: Instance) -> Self {
        Self {
            instance: Arc::new(instance),
            name: None,
            scale: 1,
            row_names: Vec::new(),
            row_ends: Vec::new(),
            notes: Vec::new(),
            note_texts: OnceLock::new(),
            unit: None,
            converts_capacity: false,
            size_column: None,
            count_column: None,
            assignment: None,
            bin_types: Vec::new(),
            kerf: 0,
            stated_kerf: None,
            account: Account::default(),
        }
    }

    /// Makes the size unit so fine that these numbers of units are whole, if the arithmetic has the
    /// room. Returns by how much.
    fn refine(&mut self, amounts: impl Iterator<Item = Number>) -> Result<u64, Error> {
        let capacity = self.instance.capacity();
        let finer = amounts.fold(BigInt::from(1), |finer, amount| {
            finer.lcm(amount.as_rational().denom())
        });
        let room = MAX_CAPACITY / capacity.max(self.scale);
        let Some(finer @ 2..) = finer.to_u64().filter(|&finer| finer <= room) else {
            return Ok(1);
        };
        self.scale *= finer;
        self.change_sizes(|size| size * finer)?;
        Ok(finer)
    }

    /// Changes every size and every capacity alike.
    fn change_sizes(&mut self, change: impl Fn(u64) -> u64) -> Result<(), Error> {
        let sizes = self
            .instance
            .sizes()
            .iter()
            .map(|&size| change(size))
            .collect();
        self.instance = Arc::new(Instance::new(sizes, change(self.instance.capacity()))?);
        for bin_type in &mut self.bin_types {
            bin_type.capacity = change(bin_type.capacity);
        }
        Ok(())
    }

    /// Gives the table's bin types to a list that was read with its largest capacity. Its size unit
    /// gets as fine as the others need.
    pub(super) fn with_bin_table(mut self, table: &BinTable) -> Result<Self, Error> {
        let scale = Number::from(self.instance.capacity()) / table.largest_capacity();
        let finer = self.refine(table.rows.iter().map(|(capacity, _)| capacity * &scale))?;
        self.bin_types = table.in_size_units(&(scale * Number::from(finer)))?;
        if let Some(assignment) = self.assignment.take() {
            self.assignment = Some(assignment.with_types_by_name(&self.bin_types)?);
        }
        let of_table = |note: &Warning| note.clone().within("in the table of bin types");
        self.notes.extend(table.notes.iter().map(of_table));
        Ok(self)
    }

    /// Adds the kerf to every size and capacity. k pieces with a kerf K between each two fit a
    /// capacity C if their sizes add up to at most C − (k − 1)·K. So they fit if and only if the
    /// sizes plus K fit C + K.
    pub(super) fn with_kerf(mut self, options: &ReadOptions) -> Result<Self, Error> {
        let kerf = match (&options.kerf, self.stated_kerf.take()) {
            (Some(given), stated) => {
                if let Some((stated, _)) = stated {
                    let text = message!(
                        keywords::KERF.set_to(given),
                        " replaces the file's kerf {stated}"
                    );
                    self.notes.push(Warning::new(WarningKind::Overridden, text));
                }
                self.parse_kerf(given)
                    .map_err(|error| error.within(keywords::KERF))?
            }
            (None, Some((stated, line))) if options.uses_stated_kerf => {
                let place = self.account.place(line);
                let kerf = self
                    .parse_stated_kerf(&stated)
                    .map_err(|error| place.locate(error))?;
                if !kerf.is_zero() {
                    let text = message!(
                        "the kerf {stated} was used; ",
                        keywords::KERF.set_to(0),
                        " cuts without one"
                    );
                    self.notes.push(place.warning(WarningKind::Assumed, text));
                }
                kerf
            }
            (None, Some((stated, _))) => {
                let text = format!("the file's kerf {stated} was not used");
                self.notes
                    .push(Warning::new(WarningKind::Skipped, text).about(keywords::KERF.name()));
                return Ok(self);
            }
            (None, None) => return Ok(self),
        };

        let units = kerf * Number::from(self.scale);
        let units = &units * Number::from(self.refine([units.clone()].into_iter())?);
        if !units.is_whole() {
            let text = "the kerf had more digits than the arithmetic holds, and was rounded up";
            self.notes.push(Warning::new(WarningKind::Rounded, text));
        }
        let capacities = self.bin_types.iter().map(|it| it.capacity);
        let largest = capacities.fold(self.instance.capacity(), u64::max);
        if units.ceil() > i128::from(MAX_CAPACITY - largest) {
            return Err(too_large(
                "the capacity plus the kerf is beyond the limit of 10^18 size units; round them",
            ));
        }
        let kerf = units.ceil() as u64;
        self.kerf = kerf;
        self.change_sizes(|size| size + kerf)?;
        Ok(self)
    }

    /// Reads a kerf, in the unit of the list.
    fn parse_kerf(&self, text: &str) -> Result<Number, Error> {
        let kerf = match typed(text, self.unit())? {
            (kerf, None) => kerf,
            _ => self.parse_load(text)?,
        };
        kerf.require_non_negative("the kerf")?;
        if kerf >= self.capacity() {
            let unit = self.unit().unwrap_or_default();
            return Err(ambiguous(format!(
                "a kerf of {kerf}{unit} is as wide as a whole bin; give it its unit"
            )));
        }
        Ok(kerf)
    }

    fn parse_stated_kerf(&self, text: &str) -> Result<Number, Error> {
        let with_point = text.replace(',', ".");
        let (value, unit) = typed(&with_point, None)?;
        if unit.is_none() && self.unit.is_some() && !value.is_zero() {
            return Err(ambiguous(message!(
                "the kerf ",
                quoted(text),
                " has no unit; give it with ",
                keywords::KERF
            )));
        }
        self.parse_kerf(&with_point)
            .map_err(|error| error.with_advice(message!("give ", keywords::KERF)))
    }

    /// The width that each cut takes, in the unit of the file. [`instance`](Self::instance) has it
    /// added to every size and to the capacity, so a problem with energy must go through
    /// [`problem_with_kerf`](Self::problem_with_kerf).
    pub fn kerf(&self) -> Number {
        self.in_file_units(self.kerf.into())
    }

    /// Restates a problem for [`instance`](Self::instance), so that the gaps between a bin's items
    /// count as load. Without a kerf or without energy it stays as it is.
    pub fn problem_with_kerf(&self, problem: Problem) -> Result<Problem, Error> {
        problem.with_kerf(self.kerf, self.instance.capacity())
    }

    /// The problem of the least watts for these items. Any gaps between them count as load.
    pub fn problem_on(&self, curve: &PowerCurve) -> Result<Problem, Error> {
        Problem::classic().with_bin_types(curve.segments(self.instance.capacity(), self.kerf)?)
    }

    /// Refuses a problem that would need [`problem_with_kerf`](Self::problem_with_kerf).
    pub fn require_kerf_fits(&self, problem: &Problem) -> Result<(), Error> {
        if self.kerf > 0 && problem.has_energy() {
            let cause =
                "with a kerf, a problem with energy must be restated by `problem_with_kerf`";
            return Err(unsupported(cause).about(keywords::KERF.name()));
        }
        Ok(())
    }

    /// The green level of one of a restated problem's types, as a load in the unit of the file.
    pub fn green_load(&self, problem: &Problem, bin_type: &BinType) -> Number {
        if self.kerf > 0 && problem.has_energy() {
            bin_type.green_level() * self.in_file_units(bin_type.capacity.into()) - self.kerf()
        } else {
            bin_type.green_level() * self.as_in_file(bin_type.capacity)
        }
    }

    /// A size or a capacity of the instance as the file has it: in its unit, and with no kerf.
    pub fn as_in_file(&self, size: u64) -> Number {
        self.in_file_units(size.saturating_sub(self.kerf).into())
    }

    /// The capacity of a bin, in the unit of the file.
    pub fn capacity(&self) -> Number {
        self.as_in_file(self.instance.capacity())
    }

    /// The total size of these items, in size units and with no kerf.
    pub fn load(&self, items: impl IntoIterator<Item = usize>) -> u128 {
        let sizes = self.instance.sizes();
        items
            .into_iter()
            .map(|item| u128::from(sizes[item] - self.kerf))
            .sum()
    }

    /// The unequal bins that came with the items, for
    /// [`Problem::with_bin_types`](greenpack_core::Problem::with_bin_types).
    pub fn bin_types(&self) -> &[BinType] {
        &self.bin_types
    }

    /// Where the items are now, if [`ReadOptions::bin_column`] names a column. All copies of a row
    /// are in its bin.
    pub fn assignment(&self) -> Option<&Assignment> {
        self.assignment.as_ref()
    }

    /// The items, copies expanded, and the capacity.
    pub fn instance(&self) -> &Instance {
        &self.instance
    }

    /// The instance alone.
    pub fn into_instance(self) -> Instance {
        Arc::unwrap_or_clone(self.instance)
    }

    /// The instance, in a form that another thread can keep.
    pub fn shared_instance(&self) -> &Arc<Instance> {
        &self.instance
    }

    /// The instance's name in a file that may hold several.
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
            ((_, Some(_)), None) => Err(malformed(format!(
                "`{text}` has a unit, but the sizes and the capacity have none; leave it out"
            ))),
            ((_, None), Some(unit)) if self.converts_capacity => Err(ambiguous(format!(
                "the sizes and the capacity differ in unit, so give `{text}` its own, as in \
                 {text}{unit}"
            ))),
            ((load, _), _) => Ok(load),
        }
    }

    /// Whether the sizes are one of several columns, or have a heading.
    pub fn is_table(&self) -> bool {
        self.size_column.is_some()
    }

    /// One line on what was read: the items, their columns, their unit and their total. Show it to
    /// the user.
    pub fn summary(&self) -> String {
        let sizes = self.instance.sizes();
        let total = self.in_file_units(self.load(0..sizes.len()));
        let total = Some(total.to_string())
            .filter(|exact| exact.len() <= 20 && !exact.contains('/'))
            .unwrap_or_else(|| total.to_f64().to_string());
        let mut parts = vec![format!(
            "read {} item{}",
            sizes.len(),
            if sizes.len() == 1 { "" } else { "s" }
        )];
        let columns = ["sizes", "counts"]
            .iter()
            .zip([&self.size_column, &self.count_column]);
        parts.extend(
            columns.filter_map(|(role, column)| {
                Some(format!("{role} from column {}", column.as_ref()?))
            }),
        );
        parts.push(match &self.unit {
            Some(unit) => format!("unit {unit}, total {total} {unit}"),
            None => format!("no unit, total {total}"),
        });
        if self.kerf > 0 {
            let unit = self.unit().unwrap_or_default();
            parts.push(format!("kerf {} {unit}", self.kerf()).trim_end().to_owned());
        }
        parts.join(", ")
    }

    /// What became of each column and of the first rows of the file.
    pub fn account(&self) -> &Account {
        &self.account
    }

    /// What the reader assumed, skipped or rounded. Show these to the user.
    pub fn warnings(&self) -> &[Warning] {
        &self.notes
    }

    /// The text of each of the [`warnings`](Self::warnings).
    pub fn notes(&self) -> &[String] {
        self.note_texts
            .get_or_init(|| self.notes.iter().map(Warning::to_string).collect())
    }
}
