//! The state of the daemon, its links, its trunks and its circuits.

use std::time::SystemTime;

use prometheus::Result;

use super::Scrape;
use crate::daemon::observe::health::Health;
use crate::daemon::observe::metric_table;
use crate::daemon::observe::snapshot::DaemonSnapshot;
use crate::daemon::observe::tally::labels_accesses;
use crate::switch::CircuitUse;
use crate::switch::sigtran::{AspState, Availability, ServerState};

/// One for each name.
const REACHES: [Availability; 4] = [
    Availability::Unavailable,
    Availability::Recovering,
    Availability::Restricted,
    Availability::Available,
];

pub fn read(snapshot: &DaemonSnapshot, health: &Health, scrape: &Scrape) -> Result<()> {
    let started = health.started.duration_since(SystemTime::UNIX_EPOCH);
    let is_ready = !snapshot.engine.is_stopping && snapshot.engine.can_serve();
    scrape.gauge(metric_table::BUILD, &[env!("CARGO_PKG_VERSION")], 1)?;
    scrape.gauge(
        metric_table::START_TIME,
        &[],
        started.unwrap_or_default().as_secs_f64(),
    )?;
    scrape.gauge(metric_table::READY, &[], is_ready)?;
    scrape.gauge(metric_table::WAITING, &[], snapshot.waiting_batches as f64)?;
    scrape.gauge(metric_table::TRACES, &[], snapshot.traces as f64)?;
    scrape.gauge(
        metric_table::LAST_RELOAD,
        &[],
        !health.is_last_reload_refused,
    )?;
    scrape.gauge(
        metric_table::RESTART_NEEDED,
        &[],
        !health.awaiting_restart.is_empty(),
    )?;
    scrape.gauge(metric_table::BLOCKING_SAVED, &[], health.is_blocking_saved)?;
    links(snapshot, scrape)?;
    trunks(snapshot, scrape)?;
    accesses(snapshot, scrape)
}

fn links(snapshot: &DaemonSnapshot, scrape: &Scrape) -> Result<()> {
    for (id, link) in snapshot.engine.links.iter() {
        let name = snapshot.config().links.name(id);
        for state in AspState::ALL {
            let labels = [name, state.name()];
            let asps = link.peers.iter().filter(|(_, its)| *its == state);
            scrape.gauge(metric_table::LINK_STATE, &labels, link.state == state)?;
            scrape.gauge(metric_table::LINK_ASPS, &labels, asps.count() as f64)?;
        }
        for state in ServerState::ALL
            .into_iter()
            .filter(|_| link.server.is_some())
        {
            let holds = link.server == Some(state);
            scrape.gauge(metric_table::LINK_AS_STATE, &[name, state.name()], holds)?;
        }
        let queues = link
            .peers
            .iter()
            .filter_map(|(id, _)| snapshot.queues.get(id));
        let queued: usize = queues.map(|queue| queue.octets).sum();
        scrape.gauge(metric_table::LINK_QUEUE, &[name], queued as f64)?;
        scrape.gauge(metric_table::LINK_BLOCKED, &[name], link.is_blocked)?;
    }
    Ok(())
}

fn trunks(snapshot: &DaemonSnapshot, scrape: &Scrape) -> Result<()> {
    for (id, trunk) in snapshot.engine.trunks.iter() {
        let name = snapshot.config().trunks.name(id);
        scrape.gauge(metric_table::TRUNK_AVAILABLE, &[name], trunk.is_available())?;
        scrape.gauge(
            metric_table::TRUNK_CONGESTED,
            &[name],
            trunk.destination.is_congested(),
        )?;
        for state in REACHES.map(Availability::name) {
            let holds = trunk.destination.availability.name() == state;
            scrape.gauge(metric_table::TRUNK_ROUTE, &[name, state], holds)?;
        }
    }
    Ok(())
}

fn accesses(snapshot: &DaemonSnapshot, scrape: &Scrape) -> Result<()> {
    let config = snapshot.config();
    let is_labelled = labels_accesses(config);
    for (id, access) in config.accesses.iter() {
        let Some(status) = snapshot.engine.accesses.get(id) else {
            continue;
        };
        let trunk = config.trunks.name(access.trunk);
        let name = if is_labelled { &*access.name } else { "" };
        for (state, channels) in CircuitUse::ALL.into_iter().zip(status.uses) {
            scrape.gauge(
                metric_table::CIRCUITS,
                &[trunk, name, state.name()],
                channels.count(),
            )?;
        }
        scrape.gauge(
            metric_table::DATA_LINKS,
            &[trunk, name, "up"],
            status.has_data_link,
        )?;
        scrape.gauge(
            metric_table::DATA_LINKS,
            &[trunk, name, "down"],
            !status.has_data_link,
        )?;
    }
    Ok(())
}
