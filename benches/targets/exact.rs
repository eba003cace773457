//! The parts that measure `auto`.

use std::fs;
use std::time::{Duration, Instant};

use greenpack::{BinType, Instance, Number, Problem, Settings, frontier, solve};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{MILLION, Row, problem, rows, show, six_digits, worst};

/// The generators of the five families of measured loads.
const FIVE_FAMILIES: [&str; 5] = [
    "'uniform'",
    "'uniform'\nmin = 0.02\nmax = 0.3",
    "'uniform'\nmin = 0.15\nmax = 0.5",
    "'bimodal'",
    "'lognormal'",
];

fn problems(settings: &[(f64, f64)]) -> String {
    let table =
        |(beta, green): &(f64, f64)| format!("[[problem]]\nbeta = {beta}\ngreen = {green}\n");
    settings.iter().map(table).collect()
}

fn instances(generators: &[&str], items: &str, capacities: &str) -> String {
    let table = |generator| {
        format!("[[instances]]\ngenerator = {generator}\nn = {items}\ncapacity = {capacities}\n")
    };
    generators.iter().map(table).collect()
}

/// Runs `auto`, with these `options`, on every problem and instance.
fn auto_on(seeds: &str, problems: &str, instances: &str, options: &str) -> Vec<Row> {
    rows(&format!(
        "seeds = {seeds}\nreference_time_limit = 0\n{problems}{instances}[[algorithms]]\nname = 'auto'\n{options}"
    ))
}

/// `auto` on five families of sizes with six digits, at four settings.
fn measured_loads(items: &str, seeds: &str) -> Vec<Row> {
    let problems = problems(&[(1.0, 0.5), (4.0, 0.5), (1.67, 0.65), (10.0, 0.8)]);
    let instances = instances(&FIVE_FAMILIES, items, "1000000");
    auto_on(seeds, &problems, &instances, "")
}

fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap()
}

fn largest_gap(rows: &[Row]) -> f64 {
    worst(rows, |row| {
        100.0 * (row("objective") / row("lower_bound") - 1.0)
    })
}

/// Lists the problems that are not proven, and returns their percentage.
fn percent_open(rows: &[Row]) -> f64 {
    let open: Vec<&Row> = rows
        .iter()
        .filter(|row| row["status"] != "optimal")
        .collect();
    for row in &open {
        println!(
            "  open: {} β={} G={}: {} against {}",
            row["instance"], row["beta"], row["green"], row["objective"], row["lower_bound"]
        );
    }
    100.0 * open.len() as f64 / rows.len() as f64
}

pub fn six_digit_proofs() {
    let rows = measured_loads("[300, 1000]", "[21, 22]");
    show(
        &format!(
            "auto, percent of {} six-digit problems not proven in 10 s",
            rows.len()
        ),
        percent_open(&rows),
        5.0,
    );
    show("their largest gap in percent", largest_gap(&rows), 0.01);
}

/// The time to the gap at which MIP solvers stop by default, where βG > 1.
pub fn time_to_gap() {
    let problems = problems(&[(4.0, 0.5), (1.67, 0.65), (2.0, 0.6), (10.0, 0.8)]);
    let instances = instances(&FIVE_FAMILIES, "[100, 300, 1000, 3000]", "1000000");
    let rows = auto_on("23", &problems, &instances, "gap = '0.01%'");
    for (seconds, most) in [(1.0, 2.0), (3.0, 0.0), (9.9, 0.0)] {
        let slower = rows.iter().filter(|row| number(row, "seconds") > seconds);
        let what = format!(
            "auto, of {} problems, above 0.01% at {seconds} s",
            rows.len()
        );
        show(&what, slower.count() as f64, most);
    }
}

/// A million items of few sizes.
pub fn histograms() {
    let shapes = [&FIVE_FAMILIES[..], &["'weibull'"]].concat();
    let instances = instances(&shapes, "1000000", "[512, 2048]");
    let classic = auto_on("23", &problems(&[(0.0, 1.0)]), &instances, "");
    show(
        "auto, percent of classic histograms not proven in 10 s",
        percent_open(&classic),
        0.0,
    );
    show(
        "the slowest, in seconds",
        worst(&classic, |row| row("seconds")),
        3.0,
    );
    let green = auto_on("23", &problems(&[(4.0, 0.6)]), &instances, "");
    show(
        "auto, percent of histograms with energy not proven in 10 s",
        percent_open(&green),
        50.0,
    );
    show(
        "their largest gap in millionths",
        largest_gap(&green) * 1e4,
        1.0,
    );
}

/// The speed of the tree, on the problems of 1,000 sizes that are open for long enough to need one.
pub fn nodes() {
    let problems = problems(&[(4.0, 0.5), (1.67, 0.65)]);
    let instances = instances(&["'uniform'", "'bimodal'"], "1000", "1000000");
    let rows = auto_on("[21, 22, 23]", &problems, &instances, "");
    let slow = Vec::from_iter(rows.iter().filter(|row| number(row, "seconds") > 1.0));
    let total = |column| slow.iter().map(|row| number(row, column)).sum::<f64>();
    println!(
        "auto solves {:.1} nodes a second on the {} of {} problems that take over 1 s",
        total("metric_nodes") / total("seconds"),
        slow.len(),
        rows.len()
    );
}

pub fn large() {
    show(
        "auto on 4,000 and 30,000 items, largest gap in percent",
        largest_gap(&measured_loads("[4000, 30000]", "11")),
        0.05,
    );
    let rows = measured_loads("1000000", "11");
    show(
        "auto on a million items, largest gap in percent",
        largest_gap(&rows),
        0.05,
    );
    show(
        "auto on a million items, most megabytes",
        worst(&rows, |row| row("peak_memory_mb")),
        500.0,
    );
}

/// The three servers of `data/servers.csv`, with too few of the best kind.
pub fn unequal() {
    let folder = tempfile::tempdir().unwrap();
    let (mut all, path) = (Vec::new(), folder.path().join("servers.csv"));
    for unit in [1, 10_000] {
        let server = |(threads, count, terms): (u64, u64, &str)| {
            format!("{},{count},{terms}\n", threads * unit)
        };
        let servers = [
            (64, 20_000, "89,0.65,233,134"),
            (112, 10_000, "95,0.65,275,244"),
            (256, 4000, "147,0.75,351,169"),
        ];
        fs::write(
            &path,
            "capacity,count,cost,green,beta,slope\n".to_owned() + &servers.map(server).concat(),
        )
        .unwrap();
        let instances = ["uniform", "bimodal", "lognormal"].map(|family| {
            format!(
                "[[instances]]\ngenerator = '{family}'\nn = 100000\ncapacity = {}\n",
                64 * unit
            )
        });
        all.extend(rows(&format!(
            "reference_time_limit = 0\n[problem]\nbin_types = {path:?}\n{}[[algorithms]]\nname = 'auto'\n",
            instances.concat()
        )));
    }
    show(
        "auto on 100,000 items and three types, largest gap in percent",
        largest_gap(&all),
        0.1,
    );
    show(
        "its most megabytes",
        worst(&all, |row| row("peak_memory_mb")),
        500.0,
    );
}

pub fn power_curve() {
    let curve = concat!(env!("CARGO_MANIFEST_DIR"), "/data/server-curve.csv");
    let pods = [
        "'uniform'\nmax = ['1/32', '1/4', 1]",
        "'lognormal'\nmedian = [0.03, 0.2]",
        "'bimodal'",
    ];
    // Whole threads, and thousandths of one.
    let instances = pods.map(|pods| {
        format!("[[instances]]\ngenerator = {pods}\nn = 2000\ncapacity = [64, 64000]\n")
    });
    let all = rows(&format!(
        "reference_time_limit = 0\nseeds = [1, 2]\n[problem]\npower_curve = {curve:?}\n{}[[algorithms]]\nname = 'auto'\n",
        instances.concat()
    ));
    show(
        "auto on 2,000 pods and a power curve, largest gap in percent",
        largest_gap(&all),
        0.02,
    );
}

pub fn fresh() {
    let problems = problems(&[(1.0, 0.5), (4.0, 0.5), (2.0, 0.6), (10.0, 0.8)])
        + "[[problem]]\nbeta = 1\ngreen = 0.6\nbudget_share = 0.2\n";
    let families = [
        "'uniform'",
        "'bimodal'",
        "'near-green'",
        "'triplets'",
        "'weibull'",
        "'planted'",
    ];
    let instances = instances(
        &families,
        "[60, 120, 250, 500, 1000]",
        "[100, 150, 500, 1000]",
    );
    let rows = auto_on("2026", &problems, &instances, "");
    show(
        &format!(
            "auto, percent of {} fresh problems not proven in 10 s",
            rows.len()
        ),
        percent_open(&rows),
        4.66,
    );
}

/// Nearly every bin is a pair, and βG < 1 leaves only the number of bins to minimise.
pub fn pairs() {
    let rows = rows(
        "seeds = { from = 21, to = 30 }\nreference_time_limit = 0\n[problem]\nbeta = 1\n\
         green = 0.5\n[[instances]]\ngenerator = 'uniform'\nn = 4000\ncapacity = 1000000\n\
         [[algorithms]]\nname = 'auto'\n",
    );
    println!("{}% are not proven", percent_open(&rows));
    show(
        "auto on 4,000 uniform items, largest gap in percent",
        largest_gap(&rows),
        0.02,
    );
}

/// Up to 64 types, with sizes near round shares of the capacities, and a budget in half of them.
fn twelve_items(seed: u64) -> (Instance, Problem) {
    let random = &mut ChaCha8Rng::seed_from_u64(seed);
    let unit = *[1, 100_000, 10u64.pow(12)].choose(random).unwrap();
    let mut types = Vec::new();
    for _ in 0..*[1, 2, 3, 4, 4, 8, 64].choose(random).unwrap() {
        let mut bin_type = BinType::new(random.random_range(10..=30) * unit);
        let mut pick =
            |choices: &[&str]| choices.choose(random).unwrap().parse::<Number>().unwrap();
        bin_type.green = Some(pick(&["1/2", "0.8", "0.99", "1"]));
        bin_type.beta = Some(pick(&["0", "100", "400"]));
        bin_type.slope = pick(&["0", "0", "145"]);
        bin_type.cost = random.random_range(40..160u64).into();
        bin_type.count = *[None, Some(1), Some(2), Some(4)].choose(random).unwrap();
        types.push(bin_type);
    }
    let largest = types.iter().map(|it| it.capacity).max().unwrap();
    let size = |_| {
        random.random_range(1..=9) * unit + random.random_range(0..=unit.min(4)) - unit.min(4) / 2
    };
    let instance = Instance::new((0..12).map(size).collect(), largest).unwrap();
    let gbp = problem("1", "1").with_bin_types(types).unwrap();
    let spare = Number::from(*[0u64, 3, 40, 200].choose(random).unwrap());
    let budget = gbp.least_energy(&instance) + spare;
    match seed % 2 {
        0 => (instance, gbp),
        _ => (instance, gbp.with_budget(budget).unwrap()),
    }
}

pub fn few_items() {
    let auto = Settings::default().with_time_limit(Duration::from_secs(1));
    let without = auto.clone().with_param("subset_dp", "false").unwrap();
    for (settings, name, cases) in [(auto, "auto", 6000), (without, "without subset_dp", 300)] {
        let mut solutions = Vec::new();
        for (instance, problem) in (0..cases).map(twelve_items) {
            // Some tables have too many digits, and are refused.
            solutions.extend(solve(&instance, &problem, &settings));
        }
        let open = solutions.iter().filter(|it| it.was_stopped).count();
        let slowest = solutions.iter().map(|it| it.seconds).fold(0.0, f64::max);
        println!(
            "{name}: {open} of {} problems of 12 items are open at 1 s; the slowest took {slowest:.3} s",
            solutions.len()
        );
    }
}

pub fn short_limit() {
    let problem = problem("4", "0.5");
    let instance = six_digits("uniform", 10 * MILLION, &problem);
    let limit = Duration::from_secs(1);
    let solution = solve(
        &instance,
        &problem,
        &Settings::default().with_time_limit(limit),
    )
    .unwrap();
    assert!(solution.lower_bound.is_some());
    show(
        "auto on ten million items at a limit of 1 s, seconds",
        solution.seconds,
        3.0,
    );
    let start = Instant::now();
    frontier(&instance, &problem, limit).unwrap();
    show(
        "the same for the frontier",
        start.elapsed().as_secs_f64(),
        3.0,
    );
}
