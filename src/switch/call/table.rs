//! A call, and the table that holds them all.

use std::ops::{Deref, DerefMut, Index, IndexMut};
use std::time::Duration;

use crate::config::Destination;
use crate::switch::media::Wanted;
use crate::switch::notice::{Outcome, Routed};
use crate::switch::route::Route;
use crate::switch::signal::{Address, CallId, Direction, LegId, Urgency};
use crate::switch::timer::Time;
use crate::wire::cause::{Cause, CauseValue};
use crate::wire::digits::Digits;

pub struct Call {
    pub route: Route,
    pub direction: Direction,
    /// `None` before the call has a bearer, and after its end.
    pub incoming: Option<LegId>,
    /// `None` until the set-up has left.
    pub outgoing: Option<LegId>,
    pub address: Address,
    /// The dialled digits, in the few calls whose address no longer has them.
    pub dialled: Option<Box<Digits>>,
    pub urgency: Urgency,
    /// What the call would count as, if it ended now.
    pub outcome: Outcome,
    /// When it began, and then when it was answered or restored.
    pub since: Time,
    /// How long it had been answered when it was restored.
    pub earlier: Duration,
    pub routing: BoxedRouting,
}

/// It takes no room until it is first written, which a wired call never does.
#[derive(Default)]
pub struct BoxedRouting(Option<Box<Routing>>);

impl Deref for BoxedRouting {
    type Target = Routing;

    fn deref(&self) -> &Routing {
        self.0.as_deref().unwrap_or(&Routing::NEW)
    }
}

impl DerefMut for BoxedRouting {
    fn deref_mut(&mut self) -> &mut Routing {
        self.0.get_or_insert_with(|| Box::new(Routing::NEW))
    }
}

/// What only a routed call has.
pub struct Routing {
    /// `None` until the digits have decided it.
    pub destination: Option<Destination>,
    /// The place of the choice that is being tried, among those of the destination.
    pub choice: usize,
    /// The outgoing bearer, from before the set-up leaves by it.
    pub taken: Option<LegId>,
    /// The last that was lost, and how many have been.
    pub avoided: Option<LegId>,
    pub tries: u8,
    /// What the caller is told if no choice is left.
    pub cause: Cause,
    pub summary: Routed,
    /// The IAM's unknown parameters have been dealt with.
    pub is_checked: bool,
    /// The caller has heard from the outgoing leg, so the call can try no other.
    pub has_response: bool,
    /// What was asked for the incoming leg, and whether it has been made.
    pub connection: Option<Wanted>,
    pub has_incoming_media: bool,
    /// That of the outgoing bearer.
    pub media: MediaState,
    /// The caller is heard before the answer, too.
    pub is_through: bool,
    pub is_audio: bool,
    /// The called side plays its own tones.
    pub has_far_tones: bool,
    /// The address is no longer the caller's, but that of a user who has deflected the call.
    pub is_deflected: bool,
}

impl Routing {
    const NEW: Self = Self {
        destination: None,
        choice: 0,
        taken: None,
        avoided: None,
        tries: 0,
        cause: Cause::local(CauseValue::NO_CIRCUIT_AVAILABLE),
        summary: Routed {
            route: None,
            outgoing: None,
            attempts: 0,
        },
        is_checked: false,
        has_response: false,
        connection: None,
        has_incoming_media: false,
        media: MediaState::None,
        is_through: false,
        is_audio: false,
        has_far_tones: false,
        is_deflected: false,
    };

    /// For a deflected call, whose caller keeps its connection.
    pub fn start_again(&mut self, destination: Destination) {
        (self.destination, self.is_deflected) = (Some(destination), true);
        (
            self.choice,
            self.tries,
            self.has_response,
            self.has_far_tones,
        ) = Default::default();
        self.cause = Cause::local(CauseValue::NO_CIRCUIT_AVAILABLE);
        self.summary.route = match destination {
            Destination::Route(route) => Some(route),
            _ => None,
        };
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum MediaState {
    None,
    Connecting,
    Connected,
}

impl Call {
    pub fn new(route: Route, direction: Direction, now: Time) -> Self {
        Self {
            route,
            direction,
            incoming: None,
            outgoing: None,
            address: Address::default(),
            dialled: None,
            urgency: Urgency::Undecided,
            outcome: Outcome::Refused,
            since: now,
            earlier: Duration::ZERO,
            routing: BoxedRouting::default(),
        }
    }

    pub fn note(&mut self, address: Address) {
        let last_read = Some(self.called()).filter(|it| address.called.is_none() && !it.is_empty());
        (self.dialled, self.address) = (last_read.map(Box::new), address);
    }

    /// The last of the caller's digits that could be read.
    pub fn called(&self) -> Digits {
        let in_address = self.address.called.map_or(Digits::EMPTY, |it| it.digits);
        self.dialled.as_deref().copied().unwrap_or(in_address)
    }

    /// Since its answer, or else since it began.
    pub fn age(&self, now: Time) -> Duration {
        self.earlier + now.since(self.since)
    }

    pub fn legs(&self) -> [Option<LegId>; 2] {
        [self.incoming, self.outgoing]
    }

    pub fn is_emergency(&self) -> bool {
        self.urgency == Urgency::Emergency
    }
}

/// It grows a block at a time, so it never moves its calls, and steady traffic allocates nothing.
#[derive(Default)]
pub struct CallTable {
    blocks: Vec<Vec<Call>>,
    free: Vec<CallId>,
}

const BLOCK: usize = 256;

/// The limits of a configuration allow far fewer bearers than 32 bits can count.
fn id_at(place: usize) -> CallId {
    CallId(u32::try_from(place).unwrap_or(u32::MAX))
}

impl CallTable {
    pub fn insert(&mut self, call: Call) -> CallId {
        if let Some(id) = self.free.pop() {
            let earlier = std::mem::replace(&mut self[id], call).routing.0;
            if let (Some(mut room), place @ None) = (earlier, &mut self[id].routing.0) {
                *room = Routing::NEW;
                *place = Some(room);
            }
            return id;
        }
        if self.blocks.last().is_none_or(|block| block.len() == BLOCK) {
            self.blocks.push(Vec::with_capacity(BLOCK));
            self.free.reserve(self.blocks.len() * BLOCK);
        }
        let last = self.blocks.len() - 1;
        self.blocks[last].push(call);
        id_at(last * BLOCK + self.blocks[last].len() - 1)
    }

    /// The calls that are up in one block. `None` after the last block.
    pub fn in_block(&self, block: usize) -> Option<impl Iterator<Item = (CallId, &Call)>> {
        let calls = self.blocks.get(block)?.iter();
        let calls = (block * BLOCK..).map(id_at).zip(calls);
        Some(calls.filter(|(_, call)| call.incoming.is_some()))
    }

    /// The call can still be read until the next is inserted.
    pub fn remove(&mut self, id: CallId) {
        self[id].outgoing = None;
        let was_in_use = self[id].incoming.take().is_some();
        self.free.extend(was_in_use.then_some(id));
    }
}

impl Index<CallId> for CallTable {
    type Output = Call;

    fn index(&self, CallId(place): CallId) -> &Call {
        &self.blocks[place as usize / BLOCK][place as usize % BLOCK]
    }
}

impl IndexMut<CallId> for CallTable {
    fn index_mut(&mut self, CallId(place): CallId) -> &mut Call {
        &mut self.blocks[place as usize / BLOCK][place as usize % BLOCK]
    }
}
