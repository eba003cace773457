//! A problem and a packing as a certificate states them.

use std::fmt::{self, Write};

use greenpack_verify::statement::{self, Fraction, Minimise, Statement, exactly};
use greenpack_verify::step::List;
use greenpack_verify::units::{common_unit, energy_terms, size_unit};

use crate::model::{BinType, Instance, Number, Packing, Pools, Problem};

/// The statement of a problem, with no bound yet. Its classes are the solver's: the positive sizes,
/// largest first.
pub fn of(instance: &Instance, problem: &Problem) -> Statement {
    let mut sizes = Vec::from_iter(instance.sizes().iter().copied().filter(|&size| size > 0));
    sizes.sort_unstable_by(|a, b| b.cmp(a));
    let class = |equal: &[u64]| (equal[0].into(), equal.len() as i128);

    let types = stated_types(&problem.types_of(instance));
    let stated = |it: &BinType| statement::BinType {
        capacity: it.capacity.into(),
        count: problem.bins().or(it.count).map(|count| count as i128),
        cost: it.cost.0.clone(),
        slope: it.slope.0.clone(),
        green: it.green_level().0,
        beta: it.price().0,
    };
    let has_no_energy = problem.bin_types().is_empty() && problem.is_classic();
    let minimise = match problem.bins() {
        Some(_) => Minimise::Energy,
        None if problem.budget().is_some() || has_no_energy => Minimise::Cost,
        None => Minimise::Total,
    };
    Statement {
        items: sizes.chunk_by(|a, b| a == b).map(class).collect(),
        types: types.iter().map(stated).collect(),
        minimise,
        budget: problem.budget().map(|budget| budget.0.clone()),
        bound: None,
    }
}

/// The types that have bins, as the solver has them. A statement needs at least one.
fn stated_types(types: &[BinType]) -> Vec<BinType> {
    let mut stated = Pools::of(types).types;
    if stated.is_empty() {
        stated.extend(types.first().cloned());
    }
    stated
}

/// The value of every packing is a multiple of this.
pub fn unit_of_values(statement: &Statement) -> Fraction {
    let unit = size_unit(statement);
    let zero = &exactly(0);
    let mut terms = Vec::new();
    for bin_type in &statement.types {
        terms.push(statement.minimise.value(&bin_type.cost, zero));
        let of_energy = energy_terms(bin_type, unit);
        terms.extend(of_energy.map(|term| statement.minimise.value(zero, &term)));
    }
    common_unit(&terms)
}

/// Equal bins of a packing.
pub struct Bins {
    count: usize,
    bin_type: usize,
    classes: Vec<usize>,
}

/// The packing's bins in the statement's terms. `None` if a bin holds only items of size 0, since
/// the statement has no such items.
pub fn bins_of(
    packing: &Packing,
    instance: &Instance,
    problem: &Problem,
    statement: &Statement,
) -> Option<Vec<Bins>> {
    let pools = Pools::of(&problem.types_of(instance));
    let class_of = |&item: &u32| {
        let size = i128::from(instance.sizes()[item as usize]);
        let larger_first = |(other, _): &(i128, i128)| size.cmp(other);
        statement.items.binary_search_by(larger_first).ok()
    };
    let mut contents = Vec::new();
    for (bin, items) in packing.bins().enumerate() {
        let mut classes = Vec::from_iter(items.iter().filter_map(class_of));
        if classes.is_empty() {
            return None;
        }
        classes.sort_unstable();
        contents.push((pools.pool_of(packing.type_of(bin))? as usize, classes));
    }
    contents.sort_unstable();
    let group = |equal: &[(usize, Vec<usize>)]| Bins {
        count: equal.len(),
        bin_type: equal[0].0,
        classes: equal[0].1.clone(),
    };
    Some(contents.chunk_by(|a, b| a == b).map(group).collect())
}

/// Writes all of a certificate up to its proof.
pub fn write(out: &mut String, statement: &Statement, packing: Option<&[Bins]>) -> fmt::Result {
    let items = statement
        .items
        .iter()
        .map(|&(size, count)| List([size, count]));
    writeln!(out, r#"{{"items": {},"#, List(items))?;
    writeln!(
        out,
        r#" "types": {},"#,
        List(statement.types.iter().map(Type))
    )?;
    writeln!(out, r#" "minimise": "{}","#, statement.minimise.name())?;
    if let Some(budget) = &statement.budget {
        writeln!(out, r#" "budget": "{}","#, Number(budget.clone()))?;
    }
    match &statement.bound {
        Some(bound) => writeln!(out, r#" "bound": "{}","#, Number(bound.clone()))?,
        None => writeln!(out, r#" "bound": "infeasible","#)?,
    }
    match packing {
        Some(packing) => writeln!(out, r#" "packing": {},"#, List(packing)),
        None => Ok(()),
    }
}

impl fmt::Display for Bins {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let classes = List(&self.classes);
        write!(out, "[{},{},{classes}]", self.count, self.bin_type)
    }
}

struct Type<'a>(&'a statement::BinType);

impl fmt::Display for Type<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(it) = self;
        write!(out, r#"{{"capacity":{}"#, it.capacity)?;
        if let Some(count) = it.count {
            write!(out, r#","count":{count}"#)?;
        }
        let terms = [
            ("cost", &it.cost, Some(1)),
            ("slope", &it.slope, Some(0)),
            ("green", &it.green, None),
            ("beta", &it.beta, None),
        ];
        for (name, term, default) in terms {
            if default.map(exactly).as_ref() != Some(term) {
                write!(out, r#","{name}":"{}""#, Number(term.clone()))?;
            }
        }
        out.write_str("}")
    }
}
