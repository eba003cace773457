//! Weibull sizes, as in Bibbens et al., "Green Bin Packing". Values above the capacity are dropped.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use rand_distr::Weibull;

use super::{Kind, Recipe};
use crate::model::Error;

pub const KIND: Kind =
    Kind { name: "weibull", parameters: &[("shape", "3"), ("scale", "0.5")], uses_green: false, sizes };

fn sizes(recipe: &Recipe<'_>, random: &mut ChaCha8Rng) -> Result<Vec<u64>, Error> {
    let weibull = Weibull::new(recipe.positive("scale")?, recipe.positive("shape")?)
        .map_err(|error| Error::new(error.to_string()))?;
    recipe.sizes_from(|| random.sample(weibull))
}
