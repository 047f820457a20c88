//! Keeping answered calls in a store, and reading them back.
//!
//! The engine's thread notes each change in a [`Keeper`], and hands them on in batches. A thread of
//! its own words them and writes them, so no store can delay a call.

mod batch;
mod file;
mod format;
mod keeper;
mod load;
mod progress;
mod redis;
mod store;
mod writer;

use std::io;
use std::sync::{Arc, mpsc};
use std::thread;

use tokio::sync::watch;

pub use keeper::Keeper;
pub use load::News;
pub use progress::Counters;

use crate::config::{Recovery, Store};

/// Has the operator's blocking, in the form of the state file, whenever another instance changes it.
pub type SharedBlocking = watch::Receiver<Vec<u8>>;

/// `blocking` is shared if the store has none yet.
pub fn start(
    config: &Recovery,
    blocking: Vec<u8>,
) -> io::Result<(Keeper, Arc<Counters>, SharedBlocking)> {
    let store: Box<dyn store::Store> = match &config.store {
        Store::File(path) => Box::new(file::FileStore::new(path)),
        Store::Redis(url) => Box::new(redis::RedisStore::new(url, &config.name)?),
    };
    // While the writer is busy, changes gather in the keeper, where a later one replaces an earlier.
    let (batches, waiting) = mpsc::sync_channel(1);
    let (news, inbox) = tokio::sync::mpsc::channel(2);
    let (shared, watched) = watch::channel(blocking);
    let counters = Arc::<Counters>::default();
    let writer = writer::Writer::new(store, Arc::clone(&counters), news, shared);
    thread::Builder::new()
        .name("recovery".into())
        .spawn(move || writer.run(&waiting))?;
    Ok((
        Keeper::new(batches, inbox, Arc::clone(&counters)),
        counters,
        watched,
    ))
}
