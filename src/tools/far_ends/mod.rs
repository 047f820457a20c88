//! Everything that a configuration has at the other end of its links: exchanges, signalling
//! gateways, PBXs and media gateways. They place the calls that they are told to, and answer every
//! call at once.

mod adaptation;
mod circuits;
pub mod dialling;
mod end;
mod exchange;
mod media;
mod pbx;
mod script;

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

pub use adaptation::Outgoing;
pub use circuits::{TestCircuit, TestCircuitId};
pub use end::End;
pub use media::MediaGateways;
pub use script::{Caller, Failure, Finished, Script, Shown};

use super::envelope::Addressee;
use crate::config::LinkId;
use crate::identity::Party;
use crate::switch::IndexedConfig;
use crate::switch::timer::Time;
use crate::wire::cause::CauseValue;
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
    pub media: MediaGateways,
    indexed: Arc<IndexedConfig>,
    links: Adaptation,
    circuits: TestCircuits,
    events: VecDeque<FarEndEvent>,
    next_review: Time,
}

impl FarEnds {
    pub fn new(indexed: Arc<IndexedConfig>) -> Self {
        Self {
            media: MediaGateways::new(&indexed.config),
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
        self.doubt_lines(link);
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
        self.media.announce();
        if self.missing_links().next().is_none() {
            self.ask_about_circuits();
            self.restart_lines();
        }
        if now >= self.next_review {
            self.next_review = now + PATIENCE / 5;
            for id in self.circuits.overdue(now) {
                self.give_up(id, now);
            }
        }
    }

    pub fn circuits(&self) -> impl Iterator<Item = (TestCircuitId, &TestCircuit)> {
        self.circuits.all()
    }

    pub fn circuit(&self, id: TestCircuitId) -> &TestCircuit {
        &self.circuits[id]
    }

    /// In service at both ends, and without a call.
    pub fn is_free(&self, id: TestCircuitId) -> bool {
        let it = &self.circuits[id];
        let has_media = it.port.is_none() || self.media.unheard().next().is_none();
        it.is_in_service && has_media && it.call.is_none() && it.taken_by.is_none()
    }

    /// Only on a circuit that is free.
    pub fn place(&mut self, id: TestCircuitId, script: Script, now: Time) {
        let TestCircuit { near, far, .. } = self.circuits[id];
        match far
            .filter(|_| script.caller == Caller::User)
            .unwrap_or(near)
        {
            End::Pbx(access, channel) => self.pbx_calls(id, access, channel, &script),
            End::Exchange(circuit) => self.exchange_calls(id, circuit, &script),
        }
        self.circuits[id].call = Some(Call::new(script, now + PATIENCE));
    }

    pub fn hang_up(&mut self, id: TestCircuitId, now: Time) {
        if let Some(call) = (self.circuits[id].call.as_mut()).filter(|it| it.deadline.is_none()) {
            call.deadline = Some(now + PATIENCE);
            match self.circuits[id].clearing_end() {
                End::Exchange(it) => self.exchange_releases(it, CauseValue::NORMAL_CLEARING),
                End::Pbx(access, channel) => self.pbx_disconnects(access, channel),
            }
        }
    }

    /// Clears by force, and again each time that goes unanswered.
    fn give_up(&mut self, id: TestCircuitId, now: Time) {
        let test_circuit = &mut self.circuits[id];
        let Some(call) = &mut test_circuit.call else {
            return;
        };
        call.fail(Failure::TimedOut);
        call.deadline = Some(now + PATIENCE);
        let (near, is_routed) = (test_circuit.near, test_circuit.port.is_some());
        for end in test_circuit.ends() {
            // A relay passes the reset on. A far end that has been left may have another call by now.
            let resets = end == near || (is_routed && self.circuits[id].far_is_busy);
            match end {
                End::Exchange(circuit) if resets => {
                    self.set_busy(id, end, true);
                    self.signal(circuit, MessageType::RSC);
                }
                End::Exchange(_) => self.set_busy(id, end, false),
                End::Pbx(access, channel) => self.pbx_forgets(id, access, channel),
            }
        }
    }

    /// Whose call it is that the gateway offers at this end. A routed one is known as a person would
    /// know it: by whom the media gateway has connected the bearer to.
    fn call_offered_at(&mut self, end: End) -> Option<TestCircuitId> {
        let own = self.circuits.on(end)?;
        if self.circuits[own].port.is_none() {
            return Some(own);
        }
        let id = self.circuits.on(self.media.connected_to(end)?)?;
        let caller = &mut self.circuits[id];
        (caller.near_is_busy && !caller.far_is_busy).then_some(())?;
        caller.far = Some(end);
        self.circuits[own].taken_by = Some(id);
        Some(id)
    }

    fn set_busy(&mut self, id: TestCircuitId, end: End, is_busy: bool) {
        let test_circuit = &mut self.circuits[id];
        match end == test_circuit.near {
            true => test_circuit.near_is_busy = is_busy,
            false => test_circuit.far_is_busy = is_busy,
        }
        if let Some(own) = self.circuits.on(end).filter(|_| !is_busy) {
            self.circuits[own].taken_by.take_if(|it| *it == id);
        }
        self.finish_if_idle(id);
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
            test_circuit.far.take_if(|_| test_circuit.port.is_some());
            self.events
                .push_back(FarEndEvent::Finished(id, call.finish()));
        }
    }
}
