//! A reload in one line: how many sections of each kind it adds, changes and removes.

use crate::config::{Config, Id, Table};

/// `None` if nothing differs that a reload applies.
pub fn summary(running: &Config, next: &Config) -> Option<String> {
    let sections = [
        (running.network != next.network, "network"),
        (running.timers != next.timers, "timers"),
        (running.log.level != next.log.level, "log"),
        (running.records != next.records, "records"),
        (running.mcid != next.mcid, "mcid"),
        (running.drain != next.drain, "stop"),
    ];
    let sections = sections.into_iter().filter(|(differs, _)| *differs);
    let changes: Vec<_> = [
        changes(["link", "links"], &running.links, &next.links),
        changes(["trunk", "trunks"], &running.trunks, &next.trunks),
        changes(
            ["agreement", "agreements"],
            &running.agreements,
            &next.agreements,
        ),
        changes(["relay", "relays"], &running.relays, &next.relays),
        changes(["access", "accesses"], &running.accesses, &next.accesses),
        changes(
            ["media gateway", "media gateways"],
            &running.media,
            &next.media,
        ),
        changes(
            ["circuit group", "circuit groups"],
            &running.circuits,
            &next.circuits,
        ),
        changes(["route", "routes"], &running.routes, &next.routes),
        sections
            .map(|(_, name)| format!("[{name}] changed"))
            .collect(),
    ]
    .concat();
    (!changes.is_empty()).then(|| changes.join(", "))
}

fn changes<I: Id, T: PartialEq>(
    noun: [&str; 2],
    old: &Table<I, T>,
    new: &Table<I, T>,
) -> Vec<String> {
    let missing = |from: &Table<I, T>, of: &Table<I, T>| {
        of.iter().filter(|(id, _)| from.get(*id).is_none()).count()
    };
    let differs = |(id, new): &(I, &T)| old.get(*id).is_some_and(|old| old != *new);
    let counts = [
        (missing(old, new), "added"),
        (new.iter().filter(differs).count(), "changed"),
        (missing(new, old), "removed"),
    ];
    let counts = counts.into_iter().filter(|(count, _)| *count > 0);
    counts
        .map(|(count, verb)| format!("{count} {} {verb}", noun[usize::from(count > 1)]))
        .collect()
}
