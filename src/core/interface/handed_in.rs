//! The best packing of a solve, as it waits to become a solution.

use std::sync::Arc;

use super::Items;
use crate::model::{Packing, Pools};
use crate::patterns::Found;

#[derive(Debug, Clone)]
pub enum HandedIn {
    /// The packing has the instance's items and the problem's types.
    Ready(Packing),
    /// The packing is still in an algorithm's terms. A search improves on most of its packings, so
    /// only the last is translated.
    Scaled {
        packing: Found,
        items: Arc<Items>,
        /// The algorithm's types. Equal bins have none.
        pools: Arc<Pools>,
    },
}

impl HandedIn {
    pub fn into_packing(self) -> Packing {
        match self {
            Self::Ready(packing) => packing,
            Self::Scaled {
                packing,
                items,
                pools,
            } => {
                let packing = items.restore(packing.into_packing());
                if pools.types.is_empty() {
                    return packing;
                }
                let types = pools.rows_for((0..packing.len()).map(|bin| packing.type_of(bin)));
                packing.with_types(types)
            }
        }
    }
}
