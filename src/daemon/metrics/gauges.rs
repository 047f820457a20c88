//! The state of the daemon, its links, its trunks and its circuits.

use std::time::SystemTime;

use prometheus::Result;

use super::{Scrape, labels_accesses, table};
use crate::call::CircuitUse;
use crate::daemon::condition::Condition;
use crate::daemon::survey::Survey;
use crate::sigtran::{AspState, Reach, ServerState};

/// One for each name.
const REACHES: [Reach; 4] = [
    Reach::Unavailable,
    Reach::Recovering,
    Reach::Restricted,
    Reach::Available,
];

pub(super) fn read(survey: &Survey, condition: &Condition, scrape: &Scrape) -> Result<()> {
    let started = condition.started.duration_since(SystemTime::UNIX_EPOCH);
    let is_ready = !survey.engine.is_stopping && survey.engine.can_serve();
    scrape.gauge(table::BUILD, &[env!("CARGO_PKG_VERSION")], 1)?;
    scrape.gauge(
        table::START_TIME,
        &[],
        started.unwrap_or_default().as_secs_f64(),
    )?;
    scrape.gauge(table::READY, &[], is_ready)?;
    scrape.gauge(table::WAITING, &[], survey.waiting_batches as f64)?;
    scrape.gauge(table::TRACES, &[], survey.traces as f64)?;
    scrape.gauge(table::LAST_RELOAD, &[], !condition.is_last_reload_refused)?;
    scrape.gauge(
        table::RESTART_NEEDED,
        &[],
        !condition.awaiting_restart.is_empty(),
    )?;
    scrape.gauge(table::BLOCKING_SAVED, &[], condition.is_blocking_saved)?;
    links(survey, scrape)?;
    trunks(survey, scrape)?;
    accesses(survey, scrape)
}

fn links(survey: &Survey, scrape: &Scrape) -> Result<()> {
    for (id, link) in survey.engine.links.iter() {
        let name = survey.config().links.name(id);
        for state in AspState::ALL {
            let labels = [name, state.name()];
            let asps = link.peers.iter().filter(|(_, its)| *its == state);
            scrape.gauge(table::LINK_STATE, &labels, link.state == state)?;
            scrape.gauge(table::LINK_ASPS, &labels, asps.count() as f64)?;
        }
        for state in ServerState::ALL
            .into_iter()
            .filter(|_| link.server.is_some())
        {
            let holds = link.server == Some(state);
            scrape.gauge(table::LINK_AS_STATE, &[name, state.name()], holds)?;
        }
        let queues = link
            .peers
            .iter()
            .filter_map(|(id, _)| survey.queues.get(id));
        let queued: usize = queues.map(|queue| queue.octets).sum();
        scrape.gauge(table::LINK_QUEUE, &[name], queued as f64)?;
        scrape.gauge(table::LINK_BLOCKED, &[name], link.is_blocked)?;
    }
    Ok(())
}

fn trunks(survey: &Survey, scrape: &Scrape) -> Result<()> {
    for (id, trunk) in survey.engine.trunks.iter() {
        let name = survey.config().trunks.name(id);
        scrape.gauge(table::TRUNK_AVAILABLE, &[name], trunk.is_available())?;
        scrape.gauge(
            table::TRUNK_CONGESTED,
            &[name],
            trunk.standing.is_congested(),
        )?;
        for state in REACHES.map(Reach::name) {
            let holds = trunk.standing.reach.name() == state;
            scrape.gauge(table::TRUNK_ROUTE, &[name, state], holds)?;
        }
    }
    Ok(())
}

fn accesses(survey: &Survey, scrape: &Scrape) -> Result<()> {
    let config = survey.config();
    let is_labelled = labels_accesses(config);
    for (id, access) in config.accesses.iter() {
        let Some(status) = survey.engine.accesses.get(id) else {
            continue;
        };
        let trunk = config.trunks.name(access.trunk);
        let name = if is_labelled { &*access.name } else { "" };
        for (state, channels) in CircuitUse::ALL.into_iter().zip(status.uses) {
            scrape.gauge(
                table::CIRCUITS,
                &[trunk, name, state.name()],
                channels.count(),
            )?;
        }
        scrape.gauge(
            table::DATA_LINKS,
            &[trunk, name, "up"],
            status.has_data_link,
        )?;
        scrape.gauge(
            table::DATA_LINKS,
            &[trunk, name, "down"],
            !status.has_data_link,
        )?;
    }
    Ok(())
}
