//! Where answered calls are kept.

use super::Item;
use crate::config::{Recovery, Store};

pub fn describe(recovery: &Recovery) -> Item<'_> {
    let (name, place, detail) = match &recovery.store {
        Store::File(path) => (
            "file",
            path.display().to_string(),
            "They survive a restart of lineid on this machine.".to_owned(),
        ),
        Store::Redis(url) => (
            "redis",
            format!("Redis at {}", url.place),
            format!(
                "They survive a restart and a failover. Instances with the recovery name {} share the calls and the blocking state.",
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
