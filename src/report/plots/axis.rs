//! Axes that stay sound for any data: one value, zeros, or many powers of ten.

use crate::report::text::short;

#[derive(Clone, Copy, PartialEq)]
pub enum Scale {
    Linear,
    /// Linear from zero.
    FromZero,
    /// Logarithmic over at least a factor of ten, so that noise does not look like a trend.
    Decades,
    /// Logarithmic if every value is positive and they span at least this factor.
    LogFrom(f64),
}

pub struct Axis {
    is_log: bool,
    low: f64,
    high: f64,
    /// The distinct values, where they are few enough to be the ticks.
    few_values: Option<Vec<f64>>,
}

impl Axis {
    /// `reach` is what the axis should also cover, such as the ends of intervals.
    pub fn new(mut values: Vec<f64>, reach: impl IntoIterator<Item = f64>, scale: Scale) -> Self {
        values.retain(|value| value.is_finite());
        values.sort_by(f64::total_cmp);
        values.dedup();
        let (least, most) = (values.first().copied().unwrap_or(0.0), values.last().copied().unwrap_or(1.0));
        let is_log =
            least > 0.0 && (scale == Scale::Decades || matches!(scale, Scale::LogFrom(span) if most >= span * least));
        // On a log axis an interval may reach down to zero, so it widens the axis only a little.
        let floor = if is_log { least / 2.0 } else { least.min(0.0) };
        let (least, most) =
            reach.into_iter().fold((least, most), |(least, most), end| (least.min(end.max(floor)), most.max(end)));
        let (low, high) = if is_log {
            (least.log10(), most.log10())
        } else {
            (if scale == Scale::FromZero { 0.0 } else { least }, most)
        };
        let margin = if is_log && scale == Scale::Decades && high - low < 0.9 {
            (1.0 - (high - low)) / 2.0
        } else if high - low > 1e-9 * high.abs() {
            0.06 * (high - low)
        } else if high == 0.0 {
            1.0
        } else {
            0.05 * high.abs()
        };
        let low = if scale == Scale::FromZero { 0.0 } else { low - margin };
        Self { is_log, low, high: high + margin, few_values: (values.len() <= 8).then_some(values) }
    }

    /// The pixel between `from` and `to` for a value. Values beyond the axis stop at its ends.
    pub fn pixel(&self, value: f64, from: i32, to: i32) -> i32 {
        let value = if self.is_log { value.max(f64::MIN_POSITIVE).log10() } else { value };
        from + (((value - self.low) / (self.high - self.low)).clamp(0.0, 1.0) * f64::from(to - from)).round() as i32
    }

    /// The data's own values if they are few, and otherwise round ones.
    pub fn ticks_at_values(&self) -> Vec<(f64, String)> {
        self.few_values
            .as_ref()
            .map_or_else(|| self.ticks(), |values| values.iter().map(|&value| (value, label(value, 4))).collect())
    }

    pub fn ticks(&self) -> Vec<(f64, String)> {
        let span = self.high - self.low;
        if self.is_log {
            let multiples: &[f64] = if span < 2.2 { &[1.0, 2.0, 5.0] } else { &[1.0] };
            let powers = (self.low.floor() as i32..=self.high.ceil() as i32).step_by((span / 7.0).ceil() as usize);
            let values = powers.flat_map(|power| multiples.iter().map(move |multiple| multiple * 10f64.powi(power)));
            return values
                .filter(|value| (self.low..=self.high).contains(&value.log10()))
                .map(|value| (value, label(value, 2)))
                .collect();
        }
        let power = 10f64.powf((span / 6.0).log10().floor());
        let step = [1.0, 2.0, 5.0]
            .into_iter()
            .map(|multiple| multiple * power)
            .find(|step| span / step <= 6.5)
            .unwrap_or(10.0 * power);
        let places = (-step.log10() - 1e-9).ceil().max(0.0) as usize;
        let values =
            ((self.low / step).ceil() as i64..=(self.high / step).floor() as i64).map(|index| index as f64 * step);
        values
            .map(|value| (value, if self.high < 1e7 { format!("{value:.places$}") } else { label(value, 6) }))
            .collect()
    }
}

fn label(value: f64, digits: i32) -> String {
    match value {
        1e4..1e6 => short(value / 1e3, digits) + "k",
        1e6..1e9 => short(value / 1e6, digits) + "M",
        _ => short(value, digits),
    }
}
