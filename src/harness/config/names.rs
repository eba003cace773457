//! The words with which tables and figures choose what they show.

use std::borrow::Cow;
use std::str::FromStr;

use greenpack_core::{Error, ErrorKind};
use serde::{Deserialize, Serialize};

/// A choice is stored as its name.
macro_rules! stored_by_name {
    ($choice:ident) => {
        impl TryFrom<String> for $choice {
            type Error = Error;

            fn try_from(name: String) -> Result<Self, Error> {
                name.parse()
            }
        }

        impl From<$choice> for String {
            fn from(choice: $choice) -> Self {
                choice.name().into()
            }
        }
    };
}

macro_rules! dimensions {
    ($($variant:ident $name:literal),*) => {
        /// What runs can be grouped by. `Variant` is the algorithm with all its settings.
        /// `SizeClass` is n, except in a family of files that mostly differ in it.
        #[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
        #[serde(try_from = "String", into = "String")]
        pub enum Dimension {
            $($variant,)*
            /// A solver's own parameter, by its name.
            Param(String),
        }

        impl Dimension {
            pub fn name(&self) -> Cow<'static, str> {
                match self {
                    $(Self::$variant => $name.into(),)*
                    Self::Param(name) => format!("param_{name}").into(),
                }
            }
        }

        impl FromStr for Dimension {
            type Err = Error;

            fn from_str(name: &str) -> Result<Self, Error> {
                match name {
                    $($name => Ok(Self::$variant),)*
                    _ if let Some(own) = name.strip_prefix("param_") => Ok(Self::Param(own.into())),
                    _ => Err(Error::unknown_name("dimension", name, &[$($name,)* "param_NAME"])),
                }
            }
        }
    };
}

dimensions! {
    Family "family", Instance "instance", Size "n", SizeClass "size_class", Seed "seed",
    Problem "problem", Beta "beta", Green "green", BetaGreen "beta_green", Budget "budget",
    BudgetShare "budget_share", BinTypes "bin_types", Algorithm "algorithm", Variant "variant",
    Epsilon "epsilon", Threshold "threshold", Order "order", TimeLimit "time_limit", Repeat "repeat"
}
stored_by_name!(Dimension);

impl Dimension {
    /// Whether the dimension's values tell algorithms apart, and so name competitors on the same
    /// problems.
    pub fn is_of_algorithm(&self) -> bool {
        matches!(
            self,
            Self::Algorithm
                | Self::Variant
                | Self::Epsilon
                | Self::Threshold
                | Self::Order
                | Self::TimeLimit
                | Self::Param(_)
        )
    }

    /// Whether the dimension's values are the names of algorithms.
    pub fn names_algorithms(&self) -> bool {
        matches!(self, Self::Algorithm | Self::Variant)
    }

    /// The dimension's symbol, or else its name in words.
    pub fn title(&self) -> String {
        match self {
            Self::SizeClass => "n".into(),
            Self::Beta => "β".into(),
            Self::Green => "G".into(),
            Self::BetaGreen => "βG".into(),
            Self::Epsilon => "ε".into(),
            Self::Variant => "algorithm".into(),
            Self::Param(name) => name.clone(),
            other => other.name().replace('_', " "),
        }
    }

    pub fn is_whole_number(&self) -> bool {
        matches!(
            self,
            Self::Size | Self::SizeClass | Self::Seed | Self::Repeat
        )
    }

    /// Whether the dimension's levels are numbers with no word or unit.
    pub fn is_plain_number(&self) -> bool {
        self.is_whole_number()
            || matches!(
                self,
                Self::Beta | Self::Green | Self::BetaGreen | Self::BudgetShare | Self::Epsilon
            )
    }
}

/// What a measure's values are counted in. Only measures of one unit can share an axis.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Unit {
    /// The measure counts runs. One of any other unit has a value for each run.
    Runs,
    Seconds,
    Percent,
    Ratio,
    Megabytes,
    Number,
}

/// What a prefix asks for in place of a measure's mean.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Statistic {
    Median,
    /// The standard deviation, which divides by n − 1.
    Deviation,
    Min,
    Max,
}

impl Statistic {
    const ALL: [Self; 4] = [Self::Median, Self::Deviation, Self::Min, Self::Max];

    fn prefix(self) -> &'static str {
        match self {
            Self::Median => "median_",
            Self::Deviation => "sd_",
            Self::Min => "min_",
            Self::Max => "max_",
        }
    }
}

macro_rules! measures {
    ($($variant:ident $name:literal $unit:ident,)*) => {
        /// What a cell or a point shows. The report's `measures.rs` describes each one.
        #[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
        #[serde(try_from = "String", into = "String")]
        pub enum Measure {
            $($variant,)*
            /// A solver's own metric, by its name.
            Metric(String),
            Prefixed(Statistic, Box<Measure>),
        }

        impl Measure {
            pub fn name(&self) -> Cow<'static, str> {
                match self {
                    $(Self::$variant => $name.into(),)*
                    Self::Metric(name) => format!("metric_{name}").into(),
                    Self::Prefixed(statistic, plain) => {
                        format!("{}{}", statistic.prefix(), plain.name()).into()
                    }
                }
            }

            pub fn unit(&self) -> Unit {
                match self {
                    $(Self::$variant => Unit::$unit,)*
                    // A metric's unit is the user's to know.
                    Self::Metric(_) => Unit::Number,
                    Self::Prefixed(_, plain) => plain.unit(),
                }
            }

            fn without_prefix(name: &str) -> Result<Self, Error> {
                match name {
                    $($name => Ok(Self::$variant),)*
                    _ if let Some(own) = name.strip_prefix("metric_") => Ok(Self::Metric(own.into())),
                    _ => Err(Error::unknown_name("measure", name, &[$($name,)* "metric_NAME"])),
                }
            }
        }
    };
}

measures! {
    Gap "gap" Percent,
    WorstGap "worst_gap" Percent,
    Ratio "ratio" Ratio,
    WorstRatio "worst_ratio" Ratio,
    Allowance "allowance_used" Ratio,
    VolumeGap "volume_gap" Percent,
    Objective "objective" Number,
    Bins "bins" Number,
    Energy "energy" Number,
    Seconds "seconds" Seconds,
    MedianSeconds "median_seconds" Seconds,
    GeometricSeconds "geomean_seconds" Seconds,
    ShiftedSeconds "shifted_seconds" Seconds,
    CpuSeconds "cpu_seconds" Seconds,
    Memory "peak_memory_mb" Megabytes,
    Solved "solved" Runs,
    Proven "proven" Runs,
    AtOptimum "at_optimum" Runs,
    Guaranteed "guaranteed" Runs,
    TimedOut "timed_out" Runs,
    Late "late" Runs,
    OverBudget "over_budget" Runs,
    Failures "failures" Runs,
}

stored_by_name!(Measure);

impl FromStr for Measure {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let whole = Self::without_prefix(name);
        let split =
            |statistic: Statistic| Some((statistic, name.strip_prefix(statistic.prefix())?));
        let (Err(_), Some((statistic, rest))) =
            (&whole, Statistic::ALL.into_iter().find_map(split))
        else {
            return whole;
        };
        let plain = Self::without_prefix(rest)?;
        if !plain.takes_prefix() {
            let cause = format!(
                "`{rest}` is a count or a statistic already; put `{}` before a measure that each \
                 run has, such as gap or seconds",
                statistic.prefix()
            );
            return Err(Error::new(ErrorKind::Conflict, cause));
        }
        Ok(Self::Prefixed(statistic, Box::new(plain)))
    }
}

impl Measure {
    /// The measure without its prefix.
    pub fn plain(&self) -> &Self {
        match self {
            Self::Prefixed(_, plain) => plain,
            plain => plain,
        }
    }

    fn takes_prefix(&self) -> bool {
        let is_statistic = matches!(
            self,
            Self::WorstGap
                | Self::WorstRatio
                | Self::MedianSeconds
                | Self::GeometricSeconds
                | Self::ShiftedSeconds
        );
        !is_statistic && !self.is_count()
    }

    pub fn is_count(&self) -> bool {
        self.unit() == Unit::Runs
    }

    pub fn is_time(&self) -> bool {
        self.unit() == Unit::Seconds
    }
}
