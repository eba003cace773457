//! What `greenpack worst-case` finds, and what it must not.

use std::process::Command;

use crate::show;

/// The ratio, and whether there was an alarm.
fn search(algorithm: &str, (beta, green): (f64, f64), flags: &str) -> (f64, bool) {
    let arguments =
        format!("worst-case --json --algorithm {algorithm} --beta {beta} --green {green} {flags}");
    let output = Command::new(env!("CARGO_BIN_EXE_greenpack"))
        .args(arguments.split_whitespace())
        .output()
        .unwrap();
    let found: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    (
        found["ratio"].as_f64().unwrap_or(f64::NAN),
        !found["alarm"].is_null(),
    )
}

/// The lowest ratio of these seeds.
fn lowest(algorithm: &str, setting: (f64, f64), flags: &str, seeds: u64) -> f64 {
    let ratio = |seed| {
        search(
            algorithm,
            setting,
            &format!("{flags} --time-limit 3 --seed {}", 100 + seed),
        )
        .0
    };
    (0..seeds).map(ratio).fold(f64::MAX, f64::min)
}

pub fn known() {
    for (algorithm, flags, known) in [
        ("ffd", "", 1.5),
        ("ffd", "--least-bins 6", 8.0 / 6.0),
        ("first-fit", "", 5.0 / 3.0),
    ] {
        let shortfall = 100.0 * (1.0 - lowest(algorithm, (0.0, 1.0), flags, 5) / known);
        show(
            &format!("{algorithm} {flags}, percent below {known:.3} in 3 s, worst of 5 seeds"),
            shortfall,
            1e-9,
        );
    }
    for (beta, green) in [
        (0.0, 1.0),
        (0.2, 0.3),
        (0.5, 0.9),
        (1.0, 0.5),
        (1.0, 0.9),
        (2.0, 0.5),
        (8.0, 0.1),
    ] {
        let full_bin = 1.0 + beta * (1.0 - green);
        let next_fit = (2.0 + beta * (1.0 - green)) / full_bin;
        let worst_fit = (2.0 + beta * f64::max(0.0, 1.0 - 2.0 * green)) / full_bin;
        for (rule, published) in [("next-fit", next_fit), ("worst-fit", worst_fit)] {
            let shortfall = 100.0 * (1.0 - lowest(rule, (beta, green), "-n 80", 2) / published);
            show(
                &format!("{rule} at β={beta} G={green}, percent below {published:.3} in 3 s"),
                shortfall,
                5.0,
            );
        }
    }
}

pub fn promises() {
    let settings = [
        ((0.5, 0.02), ""),
        ((1.0, 0.5), ""),
        ((1.67, 0.65), ""),
        ((12.0, 0.5), ""),
        ((4.0, 0.5), "--budget 1"),
    ];
    for algorithm in ["aptas", "three-halves", "tight", "lpt"] {
        for (setting, flags) in settings {
            let (ratio, is_alarm) = search(algorithm, setting, &format!("{flags} --time-limit 60"));
            show(
                &format!(
                    "{algorithm} at {setting:?} {flags}: ratio {ratio:.4}, alarms in a minute"
                ),
                is_alarm.into(),
                0.0,
            );
        }
    }
}
