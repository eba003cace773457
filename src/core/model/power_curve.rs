//! A server's measured power curve, and the bin types that say the same.
//!
//! Let the curve f pass through the points (xᵢ, wᵢ), with the slope sᵢ after xᵢ. The segment from
//! xᵢ to xᵢ₊₁ becomes a type with the capacity xᵢ₊₁ and the price
//!
//! ```text
//! gᵢ(load) = wᵢ + sᵢ·max(0, load − xᵢ)
//! ```
//!
//! On its segment gᵢ equals f. Below it gᵢ is wᵢ, which is at least f, since f does not fall. Above
//! it the type holds nothing. So the cheapest type for a load costs f(load), whatever the shape of
//! f, and the optimum among these types is the optimum on the curve.

use super::{BinRules, BinType, Error, ErrorKind, Keyword, MAX_BIN_TYPES, Number, Problem};

/// The watts that a server draws at each load, on straight lines between measured points. An empty
/// server is off.
///
/// ```
/// # use greenpack_core as greenpack;
/// use greenpack::{Instance, PowerCurve, Settings, solve};
///
/// let points = [("0", 50), ("0.5", 150), ("1", 400)];
/// let curve = PowerCurve::new(points.map(|(load, watts)| (load.parse().unwrap(), watts.into())))?;
/// let pods = Instance::new(vec![32, 16, 16], 64)?;
/// let solution = solve(&pods, &curve.problem(pods.capacity())?, &Settings::default())?;
/// assert_eq!(solution.objective, Some(300.into()));
/// # Ok::<(), greenpack::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct PowerCurve {
    points: Vec<(Number, Number)>,
}

impl PowerCurve {
    /// Takes each load, as a share of the capacity, with its watts, in any order. The curve must
    /// not fall, and must reach the capacity.
    pub fn new(points: impl IntoIterator<Item = (Number, Number)>) -> Result<Self, Error> {
        Self::checked(points).map_err(|(point, error)| error.within(format!("point {point}")))
    }

    /// Like `new`, but an error comes with the position of the point at fault.
    #[doc(hidden)]
    pub fn checked(
        points: impl IntoIterator<Item = (Number, Number)>,
    ) -> Result<Self, (usize, Error)> {
        let fault =
            |point: usize, cause: String| Err((point, Error::new(ErrorKind::OutOfRange, cause)));
        let mut given = Vec::from_iter(points.into_iter().zip(0..));
        given.sort();
        given.dedup_by(|later, earlier| later.0 == earlier.0);

        let mut before: Option<&(Number, Number)> = None;
        for (point @ (load, watts), position) in &given {
            let cause = match before {
                _ if load.is_negative() || watts.is_negative() => {
                    "a load or its watts are negative; correct them".into()
                }
                Some((other_load, other_watts)) if other_load == load => {
                    format!(
                        "this load has both {other_watts} W and {watts} W; keep one, or their mean"
                    )
                }
                Some((_, more)) if more > watts => {
                    format!(
                        "the curve falls from {more} W to {watts} W here; a curve must not fall, so correct the point or delete it"
                    )
                }
                _ => {
                    before = Some(point);
                    continue;
                }
            };
            return fault(*position, cause);
        }
        match given.last() {
            Some(((load, _), position)) if *load < Number::from(1) => {
                let percent = (load.to_f64() * 1e4).floor() / 1e2;
                fault(
                    *position,
                    format!(
                        "the curve stops at {percent}% of the capacity; add the watts at full load"
                    ),
                )
            }
            _ if given.len() < 2 => fault(
                0,
                "a curve needs two points or more; add the watts at no load and at full load"
                    .into(),
            ),
            _ => Ok(Self {
                points: given.into_iter().map(|(point, _)| point).collect(),
            }),
        }
    }

    /// Each load, as a share of the capacity, with its watts, from the least load up.
    pub fn points(&self) -> &[(Number, Number)] {
        &self.points
    }

    /// The problem of the least watts on servers of this capacity, in size units.
    pub fn problem(&self, capacity: u64) -> Result<Problem, Error> {
        Problem::classic().with_bin_types(self.segments(capacity, 0)?)
    }

    /// A type for each segment that has a whole load. Every size and the capacity include `kerf`,
    /// and a bin's load is their sum less one kerf.
    #[doc(hidden)]
    pub fn segments(&self, capacity: u64, kerf: u64) -> Result<Vec<BinType>, Error> {
        let refusal =
            |kind, cause: &str| Error::new(kind, cause).within(Keyword::new("power_curve"));
        let (least_load, idle_watts) = &self.points[0];
        if !least_load.is_zero() {
            return Err(refusal(
                ErrorKind::Missing,
                "the curve must start at no load; add the watts of an idle server",
            ));
        }
        let in_units = |(share, watts): &(Number, Number)| {
            (
                share * Number::from(capacity - kerf) + Number::from(kerf),
                watts.clone(),
            )
        };
        let points = Vec::from_iter(self.points.iter().map(in_units));

        let mut types: Vec<BinType> = Vec::new();
        let mut last_slope = None;
        for (start, end) in points.iter().zip(&points[1..]) {
            let slope = (&end.1 - &start.1) / (&end.0 - &start.0);
            let top = end.0.floor().min(capacity.into()) as u64;
            if top <= types.last().map_or(0, |it| it.capacity) {
                last_slope = None;
                continue;
            }
            // A segment that goes on as the one before only makes that longer.
            let (from, watts) = match types.pop_if(|_| last_slope.as_ref() == Some(&slope)) {
                Some(longer) => (
                    longer.green_level() * Number::from(longer.capacity),
                    longer.cost,
                ),
                None => start.clone(),
            };
            types.push(segment(top, from, watts, &slope, idle_watts));
            last_slope = Some(slope);
        }
        // Where the first segment holds no whole load but 0, that load needs a type of its own.
        if let Some(first) = types
            .first()
            .filter(|it| it.cost != *idle_watts && kerf == 0)
        {
            let slope = &first.cost + first.energy(1) - idle_watts;
            types.retain(|it| it.capacity > 1);
            types.insert(
                0,
                segment(1, Number::default(), idle_watts.clone(), &slope, idle_watts),
            );
        }

        if types.len() > MAX_BIN_TYPES {
            let cause = format!(
                "the curve has more than {MAX_BIN_TYPES} straight segments; keep fewer points"
            );
            return Err(refusal(ErrorKind::TooLarge, &cause));
        }
        let too_fine =
            "the curve has too many digits for exact arithmetic; round its loads to whole percent";
        BinRules::new(&types, true).map_err(|_| refusal(ErrorKind::TooLarge, too_fine))?;
        Ok(types)
    }
}

/// The type that costs `watts` up to the load `from`, and `slope` more for each unit up to `top`.
fn segment(top: u64, from: Number, watts: Number, slope: &Number, idle_watts: &Number) -> BinType {
    BinType {
        green: Some(from / Number::from(top)),
        beta: Some(slope * Number::from(top)),
        energy_in_cost: &watts - idle_watts,
        cost: watts,
        is_segment: true,
        ..BinType::new(top)
    }
}
