//! The engine alone: the time for one whole call, with no socket and no metrics.

use std::time::{Duration, Instant};

use criterion::Criterion;

use crate::testkit::workload::Workload;
use crate::tools::load::Traffic;

pub fn add(criterion: &mut Criterion) -> Option<()> {
    let mut group = criterion.benchmark_group("engine");
    for (name, traffic) in [
        ("call to user", Traffic::ToUser),
        ("call from user", Traffic::FromUser),
        ("relayed call", Traffic::Relay),
        ("routed call", Traffic::Routed),
    ] {
        let mut workload = Workload::new(traffic)?;
        group.bench_function(name, |bencher| {
            bencher.iter_custom(|calls| time(&mut workload, calls))
        });
    }
    Some(())
}

/// Calls end in batches, so it runs at least as many as were asked for, and scales the time.
fn time(workload: &mut Workload, calls: u64) -> Duration {
    let completed = |workload: &Workload| {
        let results = workload.results().filter(|results| results.failed() == 0);
        assert!(results.is_some(), "a call failed");
        results.map_or(0, |results| results.completed)
    };
    let (before, mut spent) = (completed(workload), Duration::ZERO);
    while completed(workload) < before + calls {
        workload.round(|work| {
            let start = Instant::now();
            work();
            spent += start.elapsed();
        });
    }
    spent.mul_f64(calls as f64 / (completed(workload) - before) as f64)
}
