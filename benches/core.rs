//! Codecs, rules and the engine: `cargo bench --features benchmarks`.

criterion::criterion_group!(benches, lineid::benchmarks::all);
criterion::criterion_main!(benches);
