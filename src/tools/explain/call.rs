//! The engine with one call in it, and a record of each step.

use std::collections::VecDeque;
use std::sync::Arc;

use super::route::{Position, Route, Side};
use super::{Cause, End, Passage, Step, ruling};
use crate::config::{Config, Line};
use crate::switch::{Ending, IndexedConfig, PortNotice, Report};
use crate::tools::far_ends::MediaGateways;
use crate::tools::harness::{Harness, Queue};
use crate::wire::iua::Tei;
use crate::wire::ua::{Kind, Tag};

/// The seconds for which a call may wait for digits or for a further message; longer than T35.
const PATIENCE: u32 = 60;
/// The first that a network assigns (Q.921 3.3.4).
const TERMINAL: Tei = Tei(64);

pub(super) struct Call {
    harness: Harness,
    media: MediaGateways,
    pub route: Route,
    pub steps: Vec<Step>,
    /// The call has been offered to the called end, or released.
    is_settled: bool,
    pub ending: Option<Ending>,
}

impl Call {
    pub fn new(route: Route, mut config: Config) -> Self {
        // No other instance has the traffic.
        let links: Vec<_> = config.links.iter().map(|(id, _)| id).collect();
        for id in links {
            if let Some(link) = config.links.get_mut(id) {
                (link.standby, link.withdraw) = (false, false);
            }
        }
        Self {
            media: MediaGateways::new(&config),
            harness: Harness::serving(config),
            route,
            steps: Vec::new(),
            is_settled: false,
            ending: None,
        }
    }

    pub fn indexed(&self) -> Arc<IndexedConfig> {
        Arc::clone(self.harness.engine.indexed())
    }

    /// The media gateways carry out every command at once.
    fn serve_media(&mut self) {
        while let Some((id, command)) = self.harness.datagrams.pop_front() {
            self.media.receive(id, &command);
            for (id, response) in self.media.outgoing() {
                self.harness.hand_to_agent(id, &response);
            }
        }
    }

    pub fn receive(&mut self, side: Side, octets: Vec<u8>) {
        let passage = self.feed(self.route.outermost(side), octets);
        self.follow(Cause::Received(passage));
    }

    /// Lets the timers run until the call has got to the called end, or cannot.
    pub fn settle(&mut self) {
        let mut seconds = 0;
        for _ in 0..PATIENCE {
            if self.is_settled {
                return;
            }
            self.harness.wait(1.0);
            self.serve_media();
            seconds += 1;
            if self
                .harness
                .sent
                .keys()
                .any(|queue| !matches!(queue, Queue::Link(_)))
            {
                self.follow(Cause::Waited { seconds });
                seconds = 0;
            }
        }
    }

    /// Takes down what the engine has done, and hands on whatever has further to go.
    fn follow(&mut self, cause: Cause) {
        let mut onward = VecDeque::from(self.take_down(cause));
        while let Some((position, octets)) = onward.pop_front() {
            let passage = self.feed(position, octets);
            onward.extend(self.take_down(Cause::Returned(passage)));
        }
    }

    fn feed(&mut self, position: Position, octets: Vec<u8>) -> Passage {
        let (end, octets) = self.route.address(position, octets);
        match end {
            End::Trunk(id) => self.harness.hand_to_trunk(id, &octets),
            End::Access(id) => {
                let access = self.harness.config().accesses.get(id);
                let tei = match access.map(|access| access.line) {
                    Some(Line::BriMultipoint) => TERMINAL,
                    _ => Tei::POINT_TO_POINT,
                };
                let data = Some((Tag::IUA_PROTOCOL_DATA, &octets[..]));
                self.harness
                    .hand_to_access(id, tei, Kind::DATA_INDICATION, data)
            }
        };
        self.serve_media();
        Passage { end, octets }
    }

    fn take_down(&mut self, cause: Cause) -> Vec<(Position, Vec<u8>)> {
        let mut step = Step {
            cause,
            decisions: Vec::new(),
            discards: Vec::new(),
            sent: Vec::new(),
        };
        for report in self.harness.reports.drain(..) {
            match report {
                Report::Discarded(_, reason) => step.discards.push(reason),
                Report::Port(_, PortNotice::Ended(ending)) => self.ending = Some(ending),
                other => {
                    let earlier = self.steps.iter().flat_map(|it| &it.decisions);
                    ruling::note(other, earlier, &mut step.decisions);
                }
            }
        }
        let (indexed, mut onward) = (self.indexed(), Vec::new());
        for (queue, all) in std::mem::take(&mut self.harness.sent) {
            let config = &indexed.config;
            let end = match &queue {
                Queue::Trunk(name) => config.trunks.find(name).map(|(id, _)| End::Trunk(id)),
                Queue::Access(name) => config.accesses.find(name).map(|(id, _)| End::Access(id)),
                Queue::Link(_) => None,
            };
            for (end, octets) in all.into_iter().filter_map(|sent| Some((end?, sent.octets))) {
                let position = self.route.note_sent(end, &octets, &indexed);
                match position.and_then(|position| self.route.across(position)) {
                    Some(next) => onward.push((next, octets.clone())),
                    None => self.is_settled |= end.sets_up(&octets) || end.releases(&octets),
                }
                step.sent.push(Passage { end, octets });
            }
        }
        self.steps.push(step);
        onward
    }
}
