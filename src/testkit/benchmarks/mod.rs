//! What the targets in `benches/` run. It lives here so that the library need expose nothing for
//! them, and is no part of the public interface.

mod codecs;
mod engine;
mod forwarder;
mod rules;

use criterion::Criterion;

pub use forwarder::forward;

pub fn all(criterion: &mut Criterion) {
    let built = codecs::add(criterion)
        .and(rules::add(criterion))
        .and(engine::add(criterion));
    assert!(built.is_some(), "a benchmark's input is not valid");
}
