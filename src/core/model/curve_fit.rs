//! The paper's model of a server, fitted to a measured curve by least squares:
//!
//! ```text
//! watts(u) = cost + slope·u + rise·max(0, u − green),   rise ≥ 0
//! ```
//!
//! With the knee between two given points, the model is one line on the points to its left and
//! another on those to its right. So the best such knee is where the two least-squares lines meet,
//! or else at one of the two points. Trying each gap and each point gives the exact optimum.

use super::PowerCurve;

/// A knee must lower the mean squared error by this share of the squared peak watts. Less is noise.
const LEAST_GAIN: f64 = 1e-20;

/// The curve `cost + slope·u + rise·max(0, u − green)` that is nearest to a [`PowerCurve`], where
/// `u` is the load as a share of the capacity.
#[derive(Debug, Clone, Copy, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct CurveFit {
    /// The watts of a server that is on, before any load.
    pub cost: f64,
    /// The watts of a full load, at the rate below the green level.
    pub slope: f64,
    /// By how much that rate is higher above the green level. It is 0 if a line fits best.
    pub rise: f64,
    /// The green level G, which is 1 if a line fits best.
    pub green: f64,
    /// The paper's β, which is `rise / cost`. It is `None` unless the cost is above 0.
    pub beta: Option<f64>,
    /// The root of the mean squared error, in watts.
    pub rms_error: f64,
    /// The largest error, in watts.
    pub max_error: f64,
}

type Point = (f64, f64);

impl PowerCurve {
    /// Fits the paper's model to the points above no load. An idle server draws far less than one
    /// with any work, and a packing leaves none idle. A curve of two points is its own fit.
    pub fn fit(&self) -> CurveFit {
        let mut points = Vec::from_iter(
            self.points()
                .iter()
                .map(|(load, watts)| (load.to_f64(), watts.to_f64())),
        );
        if points.len() > 2 {
            points.retain(|&(load, _)| load > 0.0);
        }
        let inner = 1..points.len() - 1;
        let at_points = inner.map(|place| points[place].0);
        let between_points =
            (2..points.len() - 1).map(|split| meeting(&points[..split], &points[split..]));
        let knees = at_points
            .chain(between_points)
            .filter(|&knee| knee > points[0].0 && knee < 1.0);

        let noise = LEAST_GAIN * points[points.len() - 1].1.powi(2);
        let (cost, slope) = line(&points);
        let mut best = CurveFit::of(cost, slope, 0.0, 1.0, &points);
        for bent in knees.map(|knee| with_knee(&points, knee)) {
            if bent.rise > 0.0 && bent.rms_error.powi(2) + noise < best.rms_error.powi(2) {
                best = bent;
            }
        }
        best
    }
}

impl CurveFit {
    /// The model's watts at this share of the capacity.
    pub fn watts(&self, load: f64) -> f64 {
        self.cost + self.slope * load + self.rise * (load - self.green).max(0.0)
    }

    fn of(cost: f64, slope: f64, rise: f64, green: f64, points: &[Point]) -> Self {
        let beta = (cost > 0.0).then(|| rise / cost);
        let fit = Self {
            cost,
            slope,
            rise,
            green,
            beta,
            rms_error: 0.0,
            max_error: 0.0,
        };
        let errors = || {
            points
                .iter()
                .map(|&(load, watts)| (fit.watts(load) - watts).abs())
        };
        Self {
            rms_error: (errors().map(|it| it * it).sum::<f64>() / points.len() as f64).sqrt(),
            max_error: errors().fold(0.0, f64::max),
            ..fit
        }
    }
}

/// The intercept and the slope of the least-squares line.
fn line(points: &[Point]) -> (f64, f64) {
    let mean =
        |of: &dyn Fn(&Point) -> f64| points.iter().map(of).sum::<f64>() / points.len() as f64;
    let mean_x = mean(&|(x, _)| *x);
    let mean_y = mean(&|(_, y)| *y);
    let slope = mean(&|(x, y)| (x - mean_x) * (y - mean_y)) / mean(&|(x, _)| (x - mean_x).powi(2));
    (mean_y - slope * mean_x, slope)
}

/// The load at which the least-squares lines of two sets of points meet.
fn meeting(left: &[Point], right: &[Point]) -> f64 {
    let (left_intercept, left_slope) = line(left);
    let (right_intercept, right_slope) = line(right);
    (left_intercept - right_intercept) / (right_slope - left_slope)
}

/// The best fit with this knee. Its rise is the slope of what a line leaves of the watts, against
/// what a line leaves of the overload.
fn with_knee(points: &[Point], knee: f64) -> CurveFit {
    let overloads = Vec::from_iter(
        points
            .iter()
            .map(|&(load, _)| (load, (load - knee).max(0.0))),
    );
    let residuals = |points: &[Point]| {
        let (intercept, slope) = line(points);
        Vec::from_iter(points.iter().map(|(x, y)| y - intercept - slope * x))
    };
    let (_, rise) = line(&Vec::from_iter(
        residuals(&overloads).into_iter().zip(residuals(points)),
    ));
    let without_rise =
        |(&(load, watts), (_, overload)): (&Point, &Point)| (load, watts - rise * overload);
    let (cost, slope) = line(&Vec::from_iter(
        points.iter().zip(&overloads).map(without_rise),
    ));
    CurveFit::of(cost, slope, rise, knee, points)
}
