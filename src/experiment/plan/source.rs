//! Where an instance comes from, in enough detail to get it again.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::sampler::Sampling;
use crate::experiment::config::{ReadFlags, Recipe};
use crate::experiment::files::hex;
use crate::formats::{ItemList, read_file};
use crate::model::{Error, Instance, Number};

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Source {
    Generated {
        recipe: Recipe,
        items: usize,
        green: Option<Number>,
        seed: u64,
    },
    File {
        path: PathBuf,
        flags: ReadFlags,
    },
    Command(Box<Sampling>),
}

impl Source {
    pub fn seed(&self) -> Option<u64> {
        match self {
            Self::Generated { seed, .. } => Some(*seed),
            Self::Command(sampling) => Some(sampling.seed),
            Self::File { .. } => None,
        }
    }

    /// Everything that fixes the instance, but for the green level.
    pub fn draw(&self) -> String {
        match self {
            Self::Generated {
                recipe,
                items,
                seed,
                ..
            } => format!("{recipe:?} {items} {seed}"),
            Self::Command(sampling) => format!(
                "{:?}",
                Sampling {
                    green: Number::default(),
                    ..*sampling.clone()
                }
            ),
            Self::File { .. } => format!("{self:?}"),
        }
    }

    pub fn load(&self) -> Result<ItemList, Error> {
        match self {
            Self::Generated {
                recipe,
                items,
                green,
                seed,
            } => recipe
                .generator()?
                .generate(*items, &green.clone().unwrap_or_default(), *seed)
                .map(ItemList::unnamed),
            Self::File { path, flags } => {
                let list = read_file(path, &flags.options()?)?.pop();
                list.ok_or_else(|| Error::new(format!("{} holds no instance", path.display())))
            }
            Self::Command(sampling) => sampling.draw(),
        }
    }
}

/// The SHA-256 of the capacity and then the sizes, each as 8 bytes, least significant first.
pub fn content_hash(instance: &Instance) -> String {
    let mut hasher = Sha256::new().chain_update(instance.capacity().to_le_bytes());
    for sizes in instance.sizes().chunks(1024) {
        hasher.update(
            sizes
                .iter()
                .flat_map(|size| size.to_le_bytes())
                .collect::<Vec<u8>>(),
        );
    }
    hex(hasher)
}
