//! Everything that a configuration has at the other end of its links: exchanges, signalling
//! gateways and PBXs. They place the calls that they are told to, and answer every call at once.

mod adaptation;
mod circuits;
mod exchange;
mod pbx;
mod script;

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

pub use adaptation::Outgoing;
pub use circuits::{Far, TestCircuitId};
pub use script::{Caller, Failure, Finished, Script, Shown};

use super::envelope::Addressee;
use crate::config::LinkId;
use crate::identity::Party;
use crate::switch::timer::Time;
use crate::switch::{Circuit, IndexedConfig};
use crate::wire::isup::MessageType;
use crate::wire::sctp::StreamCount;
use crate::wire::ua::ErrorCode;
use crate::wire::{isup, q931};
use adaptation::Adaptation;
use circuits::{Call, TestCircuits};

/// How often circuits that are not in service yet are asked about, and calls are looked over.
pub const TICK: Duration = Duration::from_millis(100);
/// How long a call may take to be answered, and to be cleared.
const PATIENCE: Duration = Duration::from_secs(5);

#[expect(
    clippy::large_enum_variant,
    reason = "a box would cost each call an allocation"
)]
pub enum FarEndEvent {
    /// The called end has the call.
    Offered(TestCircuitId),
    /// The calling end has the answer. The call stays up until [`FarEnds::hang_up`].
    Answered(TestCircuitId),
    Finished(TestCircuitId, Finished),
}

pub struct FarEnds {
    indexed: Arc<IndexedConfig>,
    links: Adaptation,
    circuits: TestCircuits,
    events: VecDeque<FarEndEvent>,
    next_review: Time,
}

impl FarEnds {
    pub fn new(indexed: Arc<IndexedConfig>) -> Self {
        Self {
            links: Adaptation::new(Arc::clone(&indexed)),
            circuits: TestCircuits::new(&indexed.config),
            indexed,
            events: VecDeque::new(),
            next_review: Time::ZERO,
        }
    }

    pub fn indexed(&self) -> &IndexedConfig {
        &self.indexed
    }

    pub fn outgoing(&mut self) -> &mut Outgoing {
        &mut self.links.outgoing
    }

    pub fn next_event(&mut self) -> Option<FarEndEvent> {
        self.events.pop_front()
    }

    pub fn up(&mut self, link: LinkId, streams: StreamCount, now: Time) {
        self.links.up(link, streams, now);
    }

    pub fn down(&mut self, link: LinkId) {
        self.links.down(link);
        self.circuits.doubt_all();
    }

    /// The links that are not active.
    pub fn missing_links(&self) -> impl Iterator<Item = LinkId> {
        self.links.missing()
    }

    /// The latest Error that the gateway has sent on the link's present association.
    pub fn last_error(&self, link: LinkId) -> Option<ErrorCode> {
        self.links.last_error(link)
    }

    pub fn receive(&mut self, link: LinkId, octets: &[u8]) {
        match self.links.receive(link, octets) {
            Some((Addressee::Exchange(id), octets)) => {
                _ = isup::Message::parse(octets).map(|it| self.exchange_receives(id, &it))
            }
            Some((Addressee::User(id, _), octets)) => {
                _ = q931::Message::parse(octets).map(|it| self.pbx_receives(id, &it))
            }
            None => {}
        }
    }

    /// To be called each [`TICK`].
    pub fn tick(&mut self, now: Time) {
        self.links.repeat_requests(now);
        if self.missing_links().next().is_none() {
            self.ask_about_circuits();
        }
        if now >= self.next_review {
            self.next_review = now + PATIENCE / 5;
            for id in self.circuits.overdue(now) {
                self.give_up(id, now);
            }
        }
    }

    /// Every circuit, each with what is at its other end.
    pub fn circuits(&self) -> impl Iterator<Item = (TestCircuitId, Circuit, Far)> {
        self.circuits.all()
    }

    pub fn ends_of(&self, id: TestCircuitId) -> (Circuit, Far) {
        (self.circuits[id].near, self.circuits[id].far)
    }

    /// In service at both ends, and without a call.
    pub fn is_free(&self, id: TestCircuitId) -> bool {
        self.circuits[id].is_in_service && self.circuits[id].call.is_none()
    }

    /// Only on a circuit that is free.
    pub fn place(&mut self, id: TestCircuitId, script: Script, now: Time) {
        match (script.caller, self.circuits[id].far) {
            (Caller::User, Far::Pbx(access, channel)) => {
                self.pbx_calls(id, access, channel, &script)
            }
            _ => self.exchange_calls(id, &script),
        }
        self.circuits[id].call = Some(Call::new(script, now + PATIENCE));
    }

    /// It is always the exchange that clears. Then each end has its last message from the gateway,
    /// which shows that the gateway is ready for the next call too.
    pub fn hang_up(&mut self, id: TestCircuitId, now: Time) {
        if let Some(call) = (self.circuits[id].call.as_mut()).filter(|it| it.deadline.is_none()) {
            call.deadline = Some(now + PATIENCE);
            self.exchange_releases(id);
        }
    }

    /// Clears by force, and again each time that goes unanswered.
    fn give_up(&mut self, id: TestCircuitId, now: Time) {
        self.pbx_forgets(id);
        let test_circuit = &mut self.circuits[id];
        if let Some(call) = &mut test_circuit.call {
            call.fail(Failure::TimedOut);
            call.deadline = Some(now + PATIENCE);
            (test_circuit.near_is_busy, test_circuit.far_is_busy) = (true, false);
            let near = test_circuit.near;
            self.signal(near, MessageType::RSC);
        }
    }

    /// One end has learnt who the other is, from the message that offers or answers the call.
    fn show(&mut self, id: TestCircuitId, party: Party, shown: Shown) {
        let Some(call) = (self.circuits[id].call.as_mut()).filter(|it| it.failure.is_none()) else {
            return;
        };
        call.shown[party] = shown;
        self.events.push_back(match party {
            Party::Calling => FarEndEvent::Offered(id),
            Party::Connected => {
                call.deadline = None;
                call.is_answered = true;
                FarEndEvent::Answered(id)
            }
        });
    }

    fn fail(&mut self, id: TestCircuitId, failure: Failure) {
        if let Some(call) = &mut self.circuits[id].call {
            call.fail(failure);
        }
    }

    fn finish_if_idle(&mut self, id: TestCircuitId) {
        let test_circuit = &mut self.circuits[id];
        let is_idle = !test_circuit.near_is_busy && !test_circuit.far_is_busy;
        if let Some(call) = test_circuit.call.take_if(|_| is_idle) {
            self.events
                .push_back(FarEndEvent::Finished(id, call.finish()));
        }
    }
}
