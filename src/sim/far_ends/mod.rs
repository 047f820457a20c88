//! Everything that a configuration has at the other end of its links: exchanges, signalling
//! gateways and PBXs. They place the calls that they are told to, and answer every call at once.

mod adaptation;
mod exchange;
mod lanes;
mod pbx;
mod script;

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

pub use adaptation::Outgoing;
pub use lanes::{Far, LaneId};
pub use script::{Caller, Failure, Finished, Script, Shown};

use crate::clock::Time;
use crate::config::LinkId;
use crate::engine::Layout;
use crate::identity::Party;
use crate::relay::Circuit;
use crate::wire::isup::MessageType;
use crate::wire::sctp::StreamCount;
use crate::wire::ua::ErrorCode;
use adaptation::{Adaptation, Payload};
use lanes::{Call, Lanes};

/// How often circuits that are not in service yet are asked about, and calls are looked over.
pub const TICK: Duration = Duration::from_millis(100);
/// How long a call may take to be answered, and to be cleared.
const PATIENCE: Duration = Duration::from_secs(5);

#[expect(
    clippy::large_enum_variant,
    reason = "a box would cost each call an allocation"
)]
pub enum Happening {
    /// The called end has the call.
    Offered(LaneId),
    /// The calling end has the answer. The call stays up until [`FarEnds::hang_up`].
    Answered(LaneId),
    Finished(LaneId, Finished),
}

pub struct FarEnds {
    layout: Arc<Layout>,
    links: Adaptation,
    lanes: Lanes,
    happenings: VecDeque<Happening>,
    next_review: Time,
}

impl FarEnds {
    pub fn new(layout: Arc<Layout>) -> Self {
        Self {
            links: Adaptation::new(Arc::clone(&layout)),
            lanes: Lanes::new(&layout.config),
            layout,
            happenings: VecDeque::new(),
            next_review: Time::ZERO,
        }
    }

    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    pub fn outgoing(&mut self) -> &mut Outgoing {
        &mut self.links.outgoing
    }

    pub fn next_happening(&mut self) -> Option<Happening> {
        self.happenings.pop_front()
    }

    pub fn up(&mut self, link: LinkId, streams: StreamCount, now: Time) {
        self.links.up(link, streams, now);
    }

    pub fn down(&mut self, link: LinkId) {
        self.links.down(link);
        self.lanes.doubt_all();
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
            Some(Payload::Isup(trunk, message)) => self.exchange_receives(trunk, &message),
            Some(Payload::Dss1(access, message)) => self.pbx_receives(access, &message),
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
            for id in self.lanes.overdue(now) {
                self.give_up(id, now);
            }
        }
    }

    /// Every circuit, each with what is at its other end.
    pub fn lanes(&self) -> impl Iterator<Item = (LaneId, Circuit, Far)> {
        self.lanes.all()
    }

    pub fn ends_of(&self, id: LaneId) -> (Circuit, Far) {
        (self.lanes[id].near, self.lanes[id].far)
    }

    /// In service at both ends, and without a call.
    pub fn is_free(&self, id: LaneId) -> bool {
        self.lanes[id].is_in_service && self.lanes[id].call.is_none()
    }

    /// Only on a lane that is free.
    pub fn place(&mut self, id: LaneId, script: Script, now: Time) {
        match (script.caller, self.lanes[id].far) {
            (Caller::User, Far::Pbx(access, channel)) => {
                self.pbx_calls(id, access, channel, &script)
            }
            _ => self.exchange_calls(id, &script),
        }
        self.lanes[id].call = Some(Call::new(script, now + PATIENCE));
    }

    /// It is always the exchange that clears. Then each end has its last message from the gateway,
    /// which shows that the gateway is ready for the next call too.
    pub fn hang_up(&mut self, id: LaneId, now: Time) {
        let lane = &mut self.lanes[id];
        if let Some(call) = lane.call.as_mut().filter(|call| call.deadline.is_none()) {
            call.deadline = Some(now + PATIENCE);
            self.exchange_releases(id);
        }
    }

    /// Clears by force, and again each time that goes unanswered.
    fn give_up(&mut self, id: LaneId, now: Time) {
        self.pbx_forgets(id);
        let lane = &mut self.lanes[id];
        if let Some(call) = &mut lane.call {
            call.fail(Failure::TimedOut);
            call.deadline = Some(now + PATIENCE);
            (lane.near_is_busy, lane.far_is_busy) = (true, false);
            let near = lane.near;
            self.signal(near, MessageType::RSC);
        }
    }

    /// One end has learnt who the other is, from the message that offers or answers the call.
    fn show(&mut self, id: LaneId, party: Party, shown: Shown) {
        let Some(call) = self.lanes[id]
            .call
            .as_mut()
            .filter(|call| call.failure.is_none())
        else {
            return;
        };
        call.shown[party] = shown;
        self.happenings.push_back(match party {
            Party::Calling => Happening::Offered(id),
            Party::Connected => {
                call.deadline = None;
                call.is_answered = true;
                Happening::Answered(id)
            }
        });
    }

    fn fail(&mut self, id: LaneId, failure: Failure) {
        if let Some(call) = &mut self.lanes[id].call {
            call.fail(failure);
        }
    }

    fn finish_if_idle(&mut self, id: LaneId) {
        let lane = &mut self.lanes[id];
        let is_idle = !lane.near_is_busy && !lane.far_is_busy;
        if let Some(call) = lane.call.take_if(|_| is_idle) {
            self.happenings
                .push_back(Happening::Finished(id, call.finish()));
        }
    }
}
