//! The speed of the online rules, and of the protocol for external ones.

use greenpack::{Algorithm, Generator};

use crate::{MILLION, problem, rows, seconds, show, worst};

const NEW_BIN_FOR_EACH: &str = "import sys\nsys.stdin.readline()\n\
    for bin, _ in enumerate(iter(sys.stdin.readline, '')): print(bin, flush=True)\n\
    print('{\"seconds\": 0}')";

pub fn online() {
    let mut slowest = 0.0f64;
    for (beta, green) in [("0", "1"), ("4", "0.5")] {
        let problem = &problem(beta, green);
        for family in ["uniform", "weibull", "lognormal"] {
            for capacity in [100, 1_000_000] {
                let generator = Generator::new(family)
                    .unwrap()
                    .with_capacity(capacity)
                    .unwrap();
                let instance = &generator.generate(MILLION, problem.green(), 1).unwrap();
                let [adaptive, best_fit] = [Algorithm::Adaptive, Algorithm::BestFit]
                    .map(|it| seconds(instance, problem, it));
                slowest = slowest.max(adaptive / best_fit);
            }
        }
    }
    show(
        "adaptive over best-fit, a million items, at worst",
        slowest,
        10.0,
    );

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
