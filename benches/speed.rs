//! Criterion timings, for following a change. `targets` measures the project's stated ratios.

use criterion::{Criterion, criterion_group, criterion_main};
use greenpack::{
    Algorithm, Generator, Problem, ReadOptions, Settings, read_bytes, solve, write_bpp,
};

fn algorithms(criterion: &mut Criterion) {
    let problem = Problem::new(4.into(), "0.5".parse().unwrap()).unwrap();
    let generate = |items, capacity| {
        Generator::new("weibull")
            .unwrap()
            .with_capacity(capacity)
            .unwrap()
            .generate(items, problem.green(), 1)
            .unwrap()
    };
    let (small, large) = (generate(200, 100), generate(100_000, 1_000_000));
    let mut group = criterion.benchmark_group("solve");
    group.sample_size(10);
    let on_large = [
        Algorithm::Ffd,
        Algorithm::FfdThreshold,
        Algorithm::Aptas,
        Algorithm::ThreeHalves,
        Algorithm::Lpt,
        Algorithm::BestFit,
    ]
    .map(|algorithm| (algorithm, &large));
    for (algorithm, instance) in on_large
        .into_iter()
        .chain([(Algorithm::Auto, &small), (Algorithm::MipArcflow, &small)])
    {
        let name = format!("{algorithm}/{}", instance.sizes().len());
        group.bench_function(name, |bencher| {
            bencher.iter(|| solve(instance, &problem, &Settings::new(algorithm)))
        });
    }
    group.finish();

    let mut file = Vec::new();
    write_bpp(&large, &mut file).unwrap();
    criterion.bench_function("read/100000", |bencher| {
        bencher.iter(|| read_bytes(&file, &ReadOptions::default()))
    });
}

criterion_group!(benches, algorithms);
criterion_main!(benches);
