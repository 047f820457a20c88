//! Where answered calls are kept.

use super::Item;
use crate::config::{Recovery, Store};

pub fn describe(recovery: &Recovery) -> Item<'_> {
    let (name, place, detail) = match &recovery.store {
        Store::File(path) => (
            "file",
            path.display().to_string(),
            "They outlive a restart on this machine.".to_owned(),
        ),
        Store::Redis(url) => (
            "redis",
            format!("Redis at {}", url.place),
            format!(
                "They outlive a restart and a failover. A standby shares them and the blocking, under the name {}.",
                recovery.name
            ),
        ),
    };
    Item {
        kind: "recovery",
        name,
        headline: format!("answered calls are kept in {place}"),
        details: vec![detail],
    }
}
