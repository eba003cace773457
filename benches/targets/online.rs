//! The speed of the online rules, and of the protocol for external ones.

use greenpack::{Algorithm, Generator};

use crate::{MILLION, problem, rows, seconds, show, worst};

const NEW_BIN_FOR_EACH: &str = "import sys\nsys.stdin.readline()\n\
    for bin, _ in enumerate(iter(sys.stdin.readline, '')): print(bin, flush=True)\n\
    print('{\"seconds\": 0}')";

pub fn online() {
    let mut slowest = [0.0f64; 2];
    for (beta, green) in [("0", "1"), ("1", "0.5"), ("4", "0.5"), ("10", "0.95")] {
        let problem = &problem(beta, green);
        for family in ["uniform", "weibull", "bimodal", "lognormal"] {
            for capacity in [100, 1_000_000] {
                let generator = Generator::new(family)
                    .unwrap()
                    .with_capacity(capacity)
                    .unwrap();
                let instance = &generator.generate(MILLION, problem.green(), 1).unwrap();
                let best_fit = seconds(instance, problem, Algorithm::BestFit);
                for (ratio, rule) in slowest
                    .iter_mut()
                    .zip([Algorithm::Adaptive, Algorithm::SumOfSquares])
                {
                    *ratio = ratio.max(seconds(instance, problem, rule) / best_fit);
                }
            }
        }
    }
    show(
        "adaptive over best-fit, a million items, at worst",
        slowest[0],
        10.0,
    );
    println!("sum-of-squares over best-fit, at worst: {:.1}", slowest[1]);

    // The solver claims no time for itself, so its own reading and printing count too.
    let rows = rows(&format!(
        "seeds = [1, 2, 3]\nreference_time_limit = 0\ntime_limit = 60\n[[instances]]\n\
         generator = 'uniform'\nn = 100000\n[[algorithms]]\nname = 'echo'\nonline = true\n\
         command = ['python3', '-c', {NEW_BIN_FOR_EACH:?}]\n"
    ));
    let microseconds = worst(&rows, |row| 1e6 * row("metric_protocol_seconds") / row("n"));
    show(
        "microseconds of the online protocol for each item",
        microseconds,
        100.0,
    );
}
