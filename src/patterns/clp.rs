//! The part of Clp's C interface that column generation needs: duals, new columns, warm starts.
#![allow(unsafe_code)]

use std::ffi::{c_int, c_void};
use std::ptr;

// Links the bundled CBC, and with it Clp.
extern crate cbc_src;

unsafe extern "C" {
    fn Clp_newModel() -> *mut c_void;
    fn Clp_deleteModel(model: *mut c_void);
    fn Clp_setLogLevel(model: *mut c_void, level: c_int);
    fn Clp_scaling(model: *mut c_void, mode: c_int);
    fn Clp_setPerturbation(model: *mut c_void, mode: c_int);
    fn Clp_setDualTolerance(model: *mut c_void, tolerance: f64);
    fn Clp_setMaximumIterations(model: *mut c_void, iterations: c_int);
    fn Clp_loadProblem(
        model: *mut c_void,
        columns: c_int,
        rows: c_int,
        starts: *const c_int,
        indices: *const c_int,
        values: *const f64,
        column_lower: *const f64,
        column_upper: *const f64,
        costs: *const f64,
        row_lower: *const f64,
        row_upper: *const f64,
    );
    fn Clp_addColumns(
        model: *mut c_void,
        columns: c_int,
        lower: *const f64,
        upper: *const f64,
        costs: *const f64,
        starts: *const c_int,
        rows: *const c_int,
        values: *const f64,
    );
    fn Clp_deleteColumns(model: *mut c_void, count: c_int, which: *const c_int);
    fn Clp_copyinStatus(model: *mut c_void, status: *const u8);
    fn Clp_getColumnStatus(model: *mut c_void, column: c_int) -> c_int;
    fn Clp_getRowStatus(model: *mut c_void, row: c_int) -> c_int;
    fn Clp_primal(model: *mut c_void, values_pass: c_int) -> c_int;
    fn Clp_dual(model: *mut c_void, values_pass: c_int) -> c_int;
    fn Clp_status(model: *mut c_void) -> c_int;
    fn Clp_getColSolution(model: *mut c_void) -> *const f64;
    fn Clp_getRowPrice(model: *mut c_void) -> *const f64;
}

const BASIC: u8 = 1;
const AT_LOWER_BOUND: u8 = 3;
/// The pattern LP is highly degenerate.
const ALWAYS_PERTURB: c_int = 50;
/// A pivot takes time in proportion to the rows, so this keeps each call short.
const ROW_PIVOTS_PER_CALL: usize = 1_000_000;

pub const UNBOUNDED: f64 = f64::MAX;

/// A variable between 0 and `upper`. No row may appear twice in `entries`.
pub struct Column {
    pub cost: f64,
    pub upper: f64,
    pub entries: Vec<(usize, f64)>,
}

#[derive(PartialEq, Eq)]
pub enum Status {
    Optimal,
    /// Clp paused so that the caller can look at the clock.
    Paused,
    Failed,
}

/// A minimisation whose rows are all of the form `activity >= bound`.
pub struct Lp {
    model: *mut c_void,
    rows: usize,
    columns: usize,
}

// SAFETY, for every block below: `model` is live from `new` until `drop`, `rows` and `columns`
// track its size, and every array passed has the length that Clp reads.
impl Lp {
    pub fn new(row_bounds: &[f64]) -> Self {
        let rows = row_bounds.len();
        unsafe {
            let model = Clp_newModel();
            Clp_setLogLevel(model, 0);
            let (no_indices, none) = (ptr::null(), ptr::null());
            Clp_loadProblem(
                model,
                0,
                rows as c_int,
                [0].as_ptr(),
                no_indices,
                none,
                none,
                none,
                none,
                row_bounds.as_ptr(),
                none,
            );
            Clp_scaling(model, 0);
            Clp_setPerturbation(model, ALWAYS_PERTURB);
            Clp_setDualTolerance(model, 1e-8);
            Clp_setMaximumIterations(
                model,
                (ROW_PIVOTS_PER_CALL / rows.max(1)).clamp(200, 2000) as c_int,
            );
            Self {
                model,
                rows,
                columns: 0,
            }
        }
    }

    pub fn add_columns(&mut self, columns: impl IntoIterator<Item = Column>) {
        let (mut costs, mut upper, mut starts) = (Vec::new(), Vec::new(), vec![0]);
        let (mut rows, mut values) = (Vec::new(), Vec::new());
        for column in columns {
            for (row, value) in column.entries.into_iter().filter(|entry| entry.1 != 0.0) {
                assert!(row < self.rows, "a column names a row that the LP lacks");
                rows.push(row as c_int);
                values.push(value);
            }
            costs.push(column.cost);
            upper.push(column.upper);
            starts.push(rows.len() as c_int);
        }
        if costs.is_empty() {
            return;
        }
        self.columns += costs.len();
        unsafe {
            let count = costs.len() as c_int;
            Clp_addColumns(
                self.model,
                count,
                ptr::null(),
                upper.as_ptr(),
                costs.as_ptr(),
                starts.as_ptr(),
                rows.as_ptr(),
                values.as_ptr(),
            );
        }
    }

    pub fn delete_columns(&mut self, is_deleted: impl Fn(usize) -> bool) {
        let which: Vec<c_int> = (0..self.columns)
            .filter(|&column| is_deleted(column))
            .map(|column| column as c_int)
            .collect();
        self.columns -= which.len();
        unsafe { Clp_deleteColumns(self.model, which.len() as c_int, which.as_ptr()) }
    }

    /// Suggests a basis. Clp repairs one that is singular or of the wrong size.
    pub fn set_basis(
        &mut self,
        column_is_basic: impl Fn(usize) -> bool,
        row_is_basic: impl Fn(usize) -> bool,
    ) {
        let basic = (0..self.columns)
            .map(column_is_basic)
            .chain((0..self.rows).map(row_is_basic));
        let status: Vec<u8> = basic
            .map(|basic| if basic { BASIC } else { AT_LOWER_BOUND })
            .collect();
        unsafe { Clp_copyinStatus(self.model, status.as_ptr()) }
    }

    /// Runs the primal simplex method, or the dual one, from the current basis.
    pub fn solve(&mut self, dual: bool) -> Solved<'_> {
        let status = unsafe {
            if dual {
                Clp_dual(self.model, 0)
            } else {
                Clp_primal(self.model, 0)
            };
            Clp_status(self.model)
        };
        let status = match status {
            0 => Status::Optimal,
            3 => Status::Paused,
            _ => Status::Failed,
        };
        Solved { lp: self, status }
    }
}

impl Drop for Lp {
    fn drop(&mut self) {
        unsafe { Clp_deleteModel(self.model) }
    }
}

/// The state after a solve, when Clp's solution and status arrays exist.
pub struct Solved<'a> {
    lp: &'a Lp,
    pub status: Status,
}

impl Solved<'_> {
    pub fn values(&self) -> &[f64] {
        unsafe { std::slice::from_raw_parts(Clp_getColSolution(self.lp.model), self.lp.columns) }
    }

    pub fn duals(&self) -> &[f64] {
        unsafe { std::slice::from_raw_parts(Clp_getRowPrice(self.lp.model), self.lp.rows) }
    }

    /// Whether each column, and then each row, is basic.
    pub fn basis(&self) -> (Vec<bool>, Vec<bool>) {
        let Lp {
            model,
            rows,
            columns,
        } = *self.lp;
        let column =
            |index| unsafe { Clp_getColumnStatus(model, index as c_int) == c_int::from(BASIC) };
        let row = |index| unsafe { Clp_getRowStatus(model, index as c_int) == c_int::from(BASIC) };
        (
            (0..columns).map(column).collect(),
            (0..rows).map(row).collect(),
        )
    }
}
