//! The online rules of Bibbens et al., "Green Bin Packing".
//!
//! Each fills bins up to a threshold. An item above it gets a bin to itself.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use crate::frame::{Algorithm, Ending, Job, Settings, Threshold};
use crate::heuristics::greedy::Rooms;
use crate::model::{Number, Packing, Problem, Rules};

const HARMONIC_CLASSES: u64 = 10;

pub fn run(job: &mut Job<'_>) -> Ending {
    job.submit(pack_by(
        job.settings.algorithm,
        job.sizes,
        limit(job.settings, job.problem, job.rules),
    ))
}

/// Packs positive `sizes` in their order.
pub fn pack_by(rule: Algorithm, sizes: &[u64], limit: u64) -> Packing {
    match rule {
        Algorithm::NextFit => next_fit(sizes, limit),
        Algorithm::BestFit => best_fit(sizes, limit),
        Algorithm::WorstFit => worst_fit(sizes, limit),
        Algorithm::Harmonic => harmonic(sizes, limit),
        _ => first_fit(sizes, limit),
    }
}

/// The largest load to which the rule fills a bin.
pub fn limit(settings: &Settings, problem: &Problem, rules: &Rules) -> u64 {
    let beta = problem.beta();
    let green = problem.green();
    let capacity = rules.capacity;
    let over_beta = |denominator: u64| Number::ratio(1, denominator) / beta;
    let tau = match (
        settings.threshold.as_ref().unwrap_or(&Threshold::Practice),
        settings.algorithm,
    ) {
        (Threshold::Level(level), _) => return level.share_of(capacity),
        (Threshold::Tau(tau), _) => tau.clone(),
        _ if beta * green <= Number::from(1) => return capacity,
        (Threshold::Practice, Algorithm::NextFit | Algorithm::Harmonic) => over_beta(1),
        (Threshold::Practice, Algorithm::WorstFit) => over_beta(2),
        (Threshold::Practice, _) => Number::from(0),
        (Threshold::Analysis, Algorithm::NextFit) => {
            let ticks = Number::whole(rules.ticks(capacity));
            let square = green / beta * &ticks * &ticks;
            Number::whole(square.0.to_integer().sqrt()) / ticks
        }
        (Threshold::Analysis, Algorithm::WorstFit) => over_beta(1),
        (Threshold::Analysis, _) => over_beta(if beta * green < Number::ratio(363_746, 100_000) {
            1
        } else {
            2
        }),
    };
    (green + tau).share_of(capacity)
}

/// The share of the capacity to which an online rule fills a bin. `None` for any other algorithm.
#[cfg(feature = "cli")]
pub fn threshold(settings: &Settings, problem: &Problem, capacity: u64) -> Option<f64> {
    if settings.algorithm.family() != crate::frame::Family::Online {
        return None;
    }
    let no_items = crate::model::Instance::new(Vec::new(), capacity).ok()?;
    let rules = Rules::new(&no_items, problem, &Number::default()).ok()?;
    Some(limit(settings, problem, &rules) as f64 / capacity as f64)
}

/// Where βG > 1 and no threshold is given, a rule fills its bins to G plus this.
#[cfg(feature = "cli")]
pub fn default_tau_in_words(rule: Algorithm) -> &'static str {
    match rule {
        Algorithm::NextFit | Algorithm::Harmonic => "1/β",
        Algorithm::WorstFit => "1/(2β)",
        _ => "0",
    }
}

/// Runs a rule that is given each size and the number for a new bin, and returns a bin.
fn pack(sizes: &[u64], mut place: impl FnMut(u64, u32) -> u32) -> Packing {
    let mut bins = 0;
    let assign = |&size: &u64| {
        let bin = place(size, bins);
        bins = bins.max(bin + 1);
        bin
    };
    Packing::from_assignment(&sizes.iter().map(assign).collect::<Vec<u32>>())
}

/// The one bin that Next Fit keeps open.
#[derive(Clone, Copy, Default)]
struct OpenBin {
    bin: u32,
    room: u64,
}

impl OpenBin {
    fn place(&mut self, size: u64, limit: u64, new_bin: u32) -> u32 {
        if size > self.room {
            *self = Self {
                bin: new_bin,
                room: limit,
            };
        }
        self.room = self.room.saturating_sub(size);
        self.bin
    }
}

fn next_fit(sizes: &[u64], limit: u64) -> Packing {
    let mut open = OpenBin::default();
    pack(sizes, |size, new_bin| open.place(size, limit, new_bin))
}

fn first_fit(sizes: &[u64], limit: u64) -> Packing {
    let mut rooms = Rooms::new(&[]);
    pack(sizes, |size, _| rooms.first_fit(size, limit) as u32)
}

fn best_fit(sizes: &[u64], limit: u64) -> Packing {
    let mut by_room: BTreeSet<(u64, u32)> = BTreeSet::new();
    pack(sizes, |size, new_bin| {
        let (room, bin) = by_room
            .range((size, 0)..)
            .next()
            .copied()
            .unwrap_or((limit, new_bin));
        by_room.remove(&(room, bin));
        if room > size {
            by_room.insert((room - size, bin));
        }
        bin
    })
}

fn worst_fit(sizes: &[u64], limit: u64) -> Packing {
    let mut by_room: BinaryHeap<(u64, Reverse<u32>)> = BinaryHeap::new();
    pack(sizes, |size, new_bin| {
        if let Some(mut emptiest) = by_room.peek_mut().filter(|emptiest| emptiest.0 >= size) {
            emptiest.0 -= size;
            return emptiest.1.0;
        }
        by_room.push((limit.saturating_sub(size), Reverse(new_bin)));
        new_bin
    })
}

/// Class `j` holds the sizes of which exactly `j` fit in a bin, and the last class all smaller
/// ones.
fn harmonic(sizes: &[u64], limit: u64) -> Packing {
    let mut open = [OpenBin::default(); HARMONIC_CLASSES as usize + 1];
    pack(sizes, |size, new_bin| {
        open[(limit / size).min(HARMONIC_CLASSES) as usize].place(size, limit, new_bin)
    })
}
