//! The engine and the far ends wired together in memory, with the engine's share of the work set apart.

use std::num::NonZeroU32;
use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use crate::config::{self, Id, LinkId};
use crate::switch::sigtran::Output;
use crate::switch::timer::Time;
use crate::switch::{Actions, Engine, Event, IndexedConfig};
use crate::tools::far_ends::{FarEnds, TICK};
use crate::tools::load::{Load, Pace, Plan, Results, Traffic};
use crate::wire::sctp::{AssociationId, Stream, StreamCount, Streams};

const STREAMS: StreamCount = StreamCount(17);
const IN_FLIGHT: u32 = 240;
const ROUND: Duration = Duration::from_millis(1);
/// Those that follow it all have nine digits, so no command grows longer as the calls go on.
const LAST_TRANSACTION: u64 = 100_000_000;

pub struct Workload {
    engine: Engine,
    actions: Actions,
    far_ends: FarEnds,
    load: Option<Load>,
    now: Time,
    octets: Vec<u8>,
    messages: Vec<(LinkId, Stream, Range<usize>)>,
}

impl Workload {
    /// Sixteen E1s at home and a relay abroad, with 240 calls in flight. Routed calls have sixteen
    /// E1s to PBXs, and a circuit group of eight to each exchange.
    pub fn new(traffic: Traffic) -> Option<Self> {
        let text = configuration(traffic);
        let indexed = Arc::new(IndexedConfig::new(
            config::from_text(&text, None).ok()?.config,
        ));
        let mut actions = Actions::default();
        let mut workload = Self {
            engine: Engine::new(
                Arc::clone(&indexed),
                |_| Default::default(),
                Time::ZERO,
                &mut actions,
            ),
            actions,
            far_ends: FarEnds::new(Arc::clone(&indexed)),
            load: None,
            now: Time::ZERO,
            octets: Vec::new(),
            messages: Vec::new(),
        };
        for (link, _) in indexed.config.links.iter() {
            workload.engine.handle(
                link,
                association(link),
                Event::Up(Streams::each_way(STREAMS)),
                Time::ZERO,
                &mut workload.actions,
            );
            workload.far_ends.up(link, STREAMS, Time::ZERO);
        }
        for (id, _) in indexed.config.media.iter() {
            (workload.engine).open_media(id, LAST_TRANSACTION, Time::ZERO, &mut workload.actions);
        }
        for _ in 0..100 {
            workload.now = workload.now + TICK;
            workload.far_ends.tick(workload.now);
            workload.round(|work| work());
        }
        let pace = Pace::InFlight(NonZeroU32::new(IN_FLIGHT)?);
        let plan = Plan {
            traffic,
            pace,
            hold: Duration::ZERO,
            restricted: Default::default(),
            duration: Duration::from_secs(u32::MAX.into()),
        };
        workload.load = Some(Load::new(plan, &workload.far_ends, workload.now).ok()?);
        Some(workload)
    }

    pub fn results(&self) -> Option<&Results> {
        self.load.as_ref().map(|load| &load.results)
    }

    /// The far ends speak, and the engine answers. `measure` is given the engine's part, to run once.
    pub fn round(&mut self, measure: impl FnOnce(&mut dyn FnMut())) {
        self.now = self.now + ROUND;
        if let Some(load) = &mut self.load {
            load.advance(&mut self.far_ends, self.now);
        }
        self.far_ends.outgoing().drain(|link, stream, octets| {
            let start = self.octets.len();
            self.octets.extend_from_slice(octets);
            self.messages.push((link, stream, start..self.octets.len()));
        });
        let datagrams = Vec::from_iter(self.far_ends.media.outgoing());
        measure(&mut || {
            for (id, octets) in &datagrams {
                (self.engine).handle_mgcp(*id, octets, self.now, &mut self.actions);
            }
            for (link, stream, range) in self.messages.drain(..) {
                let event = Event::Message(Some(stream), &self.octets[range]);
                self.engine
                    .handle(link, association(link), event, self.now, &mut self.actions);
            }
            self.engine.wake(self.now, &mut self.actions);
        });
        for (id, octets) in self.actions.datagrams.iter() {
            self.far_ends.media.receive(id, octets);
        }
        for output in self.actions.outbox.outputs() {
            if let Output::Send { link, octets, .. } = output {
                self.far_ends.receive(link, octets);
            }
        }
        self.octets.clear();
        self.actions.clear();
    }
}

fn configuration(traffic: Traffic) -> String {
    let mut text = include_str!("workload.toml").to_owned();
    for line in 0..16 {
        let bearers = match traffic {
            Traffic::Routed => format!("media = 'mgw'\nendpoint = 'a{line}/{{n}}@mgw'"),
            _ => format!("trunk = 'home'\nfirst_cic = {}", line * 32 + 1),
        };
        text += &format!(
            "[access.a{line}]\nlink = 'gateway'\ninterface = {line}\n{bearers}\n\
             default_number = '20794600{line:02}'\n"
        );
    }
    if traffic == Traffic::Routed {
        text += include_str!("workload.routed.toml");
    }
    text
}

fn association(link: LinkId) -> AssociationId {
    AssociationId(link.index() as u64)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The allocations in six seconds of more than a thousand calls.
    fn allocations(workload: &mut Workload) -> u64 {
        let (before, mut allocations) = (workload.results().unwrap().completed, 0);
        for _ in 0..60 {
            workload.now = workload.now + Duration::from_millis(100);
            workload.round(|work| allocations += allocation_counter::measure(work).count_total);
        }
        let results = workload.results().unwrap();
        assert!(results.completed > before + 1000 && results.failed() == 0);
        allocations
    }

    #[test]
    fn a_steady_call_allocates_nothing_in_the_engine() {
        // A wired or relayed load is steady once every channel has had a call, and the timers of the
        // first have come round. A routed one takes longer: its channels are hunted, and the
        // buffer of each grows until it has held the longest SETUP that any caller brings.
        for (traffic, most_warm_ups) in [
            (Traffic::ToUser, 1),
            (Traffic::FromUser, 1),
            (Traffic::Relay, 1),
            (Traffic::Routed, 30),
        ] {
            let mut workload = Workload::new(traffic).unwrap();
            let mut counts = Vec::new();
            while counts.len() <= most_warm_ups && counts.last() != Some(&0) {
                counts.push(allocations(&mut workload));
            }
            assert_eq!(counts.last(), Some(&0), "{traffic:?}: {counts:?}");
        }
    }
}
