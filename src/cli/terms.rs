//! The flags that state a problem, in shares and β or in the user's own units and money.

use std::path::Path;

use crate::Error;

/// What `solve`, `frontier` and `check` share.
#[derive(clap::Args)]
pub struct Tariff {
    /// The green level, as a share of the capacity: 0.6, 60% or 1/3. With no energy flags, `solve`
    /// and `check` do classic bin packing
    #[arg(long, value_name = "G", allow_hyphen_values = true)]
    green: Option<String>,
    /// The green level as a load, such as 48 or 8h, in place of --green
    #[arg(long, value_name = "L", allow_hyphen_values = true)]
    green_load: Option<String>,
    /// The price of load above the green level: energy is B * max(0, load/capacity - G)
    #[arg(long, value_name = "B", allow_hyphen_values = true)]
    beta: Option<String>,
    /// The price of a bin; with --overload-cost, in place of --beta
    #[arg(long, value_name = "P", allow_hyphen_values = true)]
    bin_cost: Option<String>,
    /// The price of one unit of the sizes above the green level, or of a given one, as in 45/h
    #[arg(long, value_name = "Q", allow_hyphen_values = true)]
    overload_cost: Option<String>,
}

#[derive(clap::Args)]
pub struct Terms {
    #[command(flatten)]
    tariff: Tariff,
    /// Minimise bins within this energy, or within this overload if it has a unit, as 300min does
    #[arg(long, value_name = "U", allow_hyphen_values = true)]
    budget: Option<String>,
    /// Minimise energy with at most this many bins
    #[arg(long, value_name = "K", allow_hyphen_values = true)]
    bins: Option<String>,
    /// Minimise the watts on this measured curve: a table with the columns load and watts
    #[arg(long, value_name = "FILE")]
    power_curve: Option<String>,
}

impl Tariff {
    pub fn read(&self) -> Result<crate::Terms, Error> {
        let flags = [
            ("green", &self.green),
            ("green_load", &self.green_load),
            ("beta", &self.beta),
            ("bin_cost", &self.bin_cost),
            ("overload_cost", &self.overload_cost),
        ];
        with_given(crate::Terms::default(), flags, crate::Terms::with)
    }
}

impl Terms {
    /// The file that is read, if any is.
    pub fn path(&self) -> Option<&Path> {
        self.power_curve.as_deref().map(Path::new)
    }

    pub fn read(&self) -> Result<crate::Terms, Error> {
        let flags = [
            ("budget", &self.budget),
            ("bins", &self.bins),
            ("power_curve", &self.power_curve),
        ];
        with_given(self.tariff.read()?, flags, crate::Terms::with)
    }
}

/// Sets the option of each flag that is given.
pub fn with_given<'a, Options>(
    mut options: Options,
    flags: impl IntoIterator<Item = (&'a str, &'a Option<String>)>,
    with: fn(Options, &str, &str) -> Result<Options, Error>,
) -> Result<Options, Error> {
    for (name, value) in flags {
        if let Some(value) = value {
            options = with(options, name, value)?;
        }
    }
    Ok(options)
}
