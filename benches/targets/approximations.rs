//! The speed of the approximation algorithms, and the cost of telling their steps.

use greenpack::{Algorithm, Instance, Problem, Settings, solve};

use crate::{FAMILIES, MILLION, million_items, problem, seconds, show, six_digits, worst};

pub fn aptas() {
    for family in FAMILIES {
        let mut slowest = (0.0, String::new());
        for green in ["0.02", "0.05", "0.2", "0.5", "0.9"] {
            let instance = six_digits(family, MILLION, &problem("1", green));
            let ffd = seconds(&instance, &problem("1", green), Algorithm::Ffd);
            for beta in ["1", "4", "50", "1000"] {
                let ratio = seconds(&instance, &problem(beta, green), Algorithm::Aptas) / ffd;
                if ratio > slowest.0 {
                    slowest = (
                        ratio,
                        format!(
                            "aptas over ffd, a million {family} items, worst at β={beta} G={green}"
                        ),
                    );
                }
            }
        }
        show(&slowest.1, slowest.0, 3.0);
    }
    let rows = million_items(
        "beta = [1, 4, 50, 1000]\ngreen = [0.02, 0.05, 0.2, 0.5, 0.9]",
        "aptas",
    );
    show(
        "aptas on a million items, most megabytes",
        worst(&rows, |row| row("peak_memory_mb")),
        300.0,
    );
}

pub fn lpt() {
    for family in FAMILIES {
        let mut over_ffd: f64 = 0.0;
        let mut growth = (0.0, String::new());
        for green in ["0.05", "0.5", "0.9"] {
            let cheap = problem("1", green);
            let [fewer, million] =
                [MILLION / 10, MILLION].map(|items| six_digits(family, items, &cheap));
            let ffd = seconds(&million, &cheap, Algorithm::Ffd);
            // The last β makes βG = 1, where the cost is flattest.
            for beta in ["1", "4", "1000", &format!("1/{green}"), "budget"] {
                let instances = [&fewer, &million];
                let problems = instances.map(|instance| {
                    if beta == "budget" {
                        halfway_budget(instance, &cheap)
                    } else {
                        problem(beta, green)
                    }
                });
                // The two sizes take turns, so that drift in the machine's speed favours neither.
                let mut least = [f64::MAX; 2];
                let mut runs = [0.0; 2];
                for size in [0, 1].repeat(7) {
                    let solution = solve(
                        instances[size],
                        &problems[size],
                        &Settings::new(Algorithm::Lpt),
                    )
                    .unwrap();
                    least[size] = least[size].min(solution.seconds);
                    runs[size] = solution.metrics["runs"];
                }
                over_ffd = over_ffd.max(least[1] / ffd);
                if least[1] / least[0] > growth.0 {
                    growth = (
                        least[1] / least[0],
                        format!("β={beta} G={green}, runs {runs:?}"),
                    );
                }
            }
        }
        show(
            &format!("lpt over ffd, a million {family} items, at worst"),
            over_ffd,
            30.0,
        );
        show(
            &format!(
                "lpt, a million {family} over 100,000, worst at {}",
                growth.1
            ),
            growth.0,
            15.0,
        );
    }
}

/// Between the least energy and FFD's.
fn halfway_budget(instance: &Instance, gbp: &Problem) -> Problem {
    let ffd = solve(instance, gbp, &Settings::new(Algorithm::Ffd)).unwrap();
    let halfway = gbp
        .least_energy(instance)
        .to_f64()
        .midpoint(ffd.energy.unwrap().to_f64());
    gbp.clone()
        .with_budget(halfway.ceil().to_string().parse().unwrap())
        .unwrap()
}

/// Steps that nobody asked for cost less than those that are written out.
pub fn steps() {
    let problem = problem("4", "0.5");
    for (items, repeats) in [(1000, 200), (MILLION, 20)] {
        let instance = six_digits("uniform", items, &problem);
        let silent = Settings::new(Algorithm::Aptas);
        let settings = [silent.clone(), silent.with_explanation()];
        let mut least = [f64::MAX; 2];
        for turn in 0..2 * repeats {
            let seconds = solve(&instance, &problem, &settings[turn % 2])
                .unwrap()
                .seconds;
            least[turn % 2] = least[turn % 2].min(seconds);
        }
        show(
            &format!("aptas on {items} items, percent more time with its steps written out"),
            100.0 * (least[1] / least[0] - 1.0),
            2.0,
        );
    }
}
