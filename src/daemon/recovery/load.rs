//! Choosing the stored calls that belong to some spans.

use std::cmp::Reverse;

use rustc_hash::FxHashSet;

use super::format::{Reader, Restored, Unusable};
use super::progress::Counters;
use super::store::{Key, PortName, Value};
use crate::config::SpanId;
use crate::switch::IndexedConfig;

/// What the writer has for the engine.
pub enum News {
    Calls(Vec<(Value, Restored)>),
    /// These have had all their calls.
    Complete(Vec<SpanId>),
    /// Another instance has had these since, so what we know of their calls is out of date.
    Superseded(Vec<SpanId>),
}

#[derive(Default)]
pub struct Selection {
    /// The latest is first, so that it wins where two name the same bearer.
    pub calls: Vec<(Key, Value, Restored)>,
    pub unusable: Vec<(Unusable, Key, Value)>,
}

/// A routed call is taken with the first of its two spans. What is unusable is left to whoever gets its port.
pub fn select(
    entries: Vec<(Key, Value)>,
    spans: &[SpanId],
    indexed: &IndexedConfig,
    counters: &Counters,
) -> Selection {
    let (reader, mut selection) = (Reader::new(indexed), Selection::default());
    let wanted = FxHashSet::from_iter(spans.iter().map(|it| it.port()));
    let others = indexed
        .spans()
        .map(|(id, _)| id.port())
        .filter(|it| !wanted.contains(it));
    let others = FxHashSet::from_iter(others.map(|it| PortName::new(it, &indexed.config)));
    for (key, value) in entries {
        counters.step();
        match reader.read(&key, &value) {
            Ok(it)
                if it
                    .call
                    .legs
                    .iter()
                    .any(|leg| wanted.contains(&leg.id.span().port())) =>
            {
                selection.calls.push((key, value, it))
            }
            Err(reason) if !others.contains(&key.port()) => {
                selection.unusable.push((reason, key, value))
            }
            _ => {}
        }
    }
    selection
        .calls
        .sort_by_key(|(.., it)| Reverse(it.history.answered));
    selection
}
