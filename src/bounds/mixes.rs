//! Where only the costs of the bins count: the total costs that some mix of types has, with room for the volume.
//!
//! Every packing's cost is one of them. So a bound rounds up to the next, and a target down.

use super::batches;

/// A larger table would take longer than it saves. Among so many costs nearly all occur.
const MAX_CELLS: usize = 3_000_000;

pub struct Mixes {
    /// Each type's cost, capacity and count.
    types: Vec<(usize, u64, usize)>,
    /// Row `t`, cell `c`: the most room that the first `t` types have at a cost of exactly `c`, or `NONE`.
    room: Vec<Vec<i128>>,
    volume: i128,
}

const NONE: i128 = i128::MIN / 2;

impl Mixes {
    /// For costs up to `most`. `None` if those are too many, or a type is free.
    pub fn new(types: Vec<(usize, u64, usize)>, volume: u128, most: usize) -> Option<Self> {
        if most.saturating_mul(types.len()) > MAX_CELLS
            || types.iter().any(|&(cost, _, count)| cost == 0 && count > 0)
        {
            return None;
        }
        let mut room = vec![vec![NONE; most + 1]];
        room[0][0] = 0;
        for &(cost, capacity, count) in &types {
            let (mut row, capacity) = (room[room.len() - 1].clone(), i128::from(capacity));
            let mut add = |total: usize, bins: usize| {
                row[total] = row[total].max(row[total - bins * cost] + bins as i128 * capacity)
            };
            if count > 0 && count >= most / cost {
                (cost..=most).for_each(|total| add(total, 1));
            } else {
                batches(count as u32).for_each(|bins| {
                    (bins as usize * cost..=most)
                        .rev()
                        .for_each(|total| add(total, bins as usize))
                });
            }
            room.push(row);
        }
        Some(Self {
            types,
            room,
            volume: volume as i128,
        })
    }

    fn occurs(&self, cost: usize) -> bool {
        self.room[self.types.len()]
            .get(cost)
            .is_none_or(|&room| room >= self.volume)
    }

    pub fn round_up(&self, cost: usize) -> usize {
        (cost..).find(|&cost| self.occurs(cost)).unwrap_or(cost)
    }

    pub fn round_down(&self, cost: usize) -> Option<usize> {
        (0..=cost).rev().find(|&cost| self.occurs(cost))
    }

    /// The number of bins of each type, in the mix of this cost that has the most room.
    pub fn roomiest(&self, mut cost: usize) -> Option<Vec<usize>> {
        let mut mix = vec![0; self.types.len()];
        for (place, &(each, capacity, count)) in self.types.iter().enumerate().rev() {
            let room = *self.room[place + 1].get(cost)?;
            let makes_room = |bins: &usize| {
                self.room[place][cost - bins * each] + *bins as i128 * i128::from(capacity) == room
            };
            mix[place] = (0..=count.min(cost / each.max(1))).rev().find(makes_room)?;
            cost -= mix[place] * each;
        }
        Some(mix)
    }
}
