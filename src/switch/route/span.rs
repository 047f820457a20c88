//! What call control keeps for each span, and which of its bearers can take a call.

use super::{Blocks, CircuitUse};
use crate::config::{ChannelSet, CircuitSet, RelativeCic, SpanId};
use crate::switch::dss1::Access;
use crate::switch::isup::CircuitSpan;
use crate::switch::slots::Slots;
use crate::switch::timer::Countdown;
use crate::switch::trunk::Reachability;
use crate::switch::trunk::rate::CallBudget;

/// Whether a span has the calls that the store holds for it. Until then it sends and hears nothing.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Recovery {
    /// Its traffic may be another instance's.
    Awaited,
    Requested,
    Done,
}

pub struct SpanState {
    pub recovery: Recovery,
    /// Legs whose calls were handed over with another span.
    pub handed_over: CircuitSet,
    pub hand_over_timer: Countdown,
    pub blocks: Blocks<RelativeCic>,
    /// Calls to the user whose channel is still being cleared, or whose data link is on its way.
    pub awaiting_channel: CircuitSet,
    /// Calls from the user whose wired circuit still lacks the RLC of the call before.
    pub awaiting_circuit: CircuitSet,
    pub circuit_timers: Slots<RelativeCic, Countdown>,
    /// Channels whose call has ended, with a tone until the user hangs up.
    pub hearing_tone: CircuitSet,
    /// What the legs were last told of the signalling gateway and of the exchange.
    pub reachability: [Reachability; 2],
    pub budget: CallBudget,
    /// For a circuit group, the order in which its circuits became free.
    pub released_as: Slots<RelativeCic, u64>,
}

impl SpanState {
    /// `last` is the last place that the span can have.
    pub fn new(id: SpanId, last: RelativeCic, blocks: Blocks<RelativeCic>) -> Self {
        let [of_access, of_circuits] = match id {
            SpanId::Access(_) => [last, RelativeCic(0)],
            SpanId::Circuits(..) => [RelativeCic(0), last],
        };
        Self {
            recovery: Recovery::Done,
            handed_over: CircuitSet::NONE,
            hand_over_timer: Countdown::STOPPED,
            blocks,
            awaiting_channel: CircuitSet::NONE,
            awaiting_circuit: CircuitSet::NONE,
            circuit_timers: Slots::up_to(of_access),
            hearing_tone: CircuitSet::NONE,
            reachability: [Reachability::Lost; 2],
            budget: CallBudget::default(),
            released_as: Slots::up_to(of_circuits),
        }
    }

    /// Nothing is blocked, and nothing waits.
    pub fn is_quiet(&self) -> bool {
        (self.blocks.all() | self.awaiting_channel | self.awaiting_circuit).is_empty()
    }
}

/// All the machines of a span, seen together. A wired access has both `access` and `circuits`.
#[derive(Clone, Copy)]
pub struct SpanView<'a> {
    pub equipped: CircuitSet,
    pub state: &'a SpanState,
    pub access: Option<&'a Access>,
    pub circuits: Option<&'a CircuitSpan>,
    /// Those whose endpoints are out of service.
    pub without_media: CircuitSet,
}

impl SpanView<'_> {
    pub(super) fn of_access(self, set: impl FnOnce(&Access) -> ChannelSet) -> CircuitSet {
        self.access.map(set).unwrap_or_default().renumbered()
    }

    pub(super) fn of_circuits(self, set: impl FnOnce(&CircuitSpan) -> CircuitSet) -> CircuitSet {
        self.circuits.map(set).unwrap_or_default()
    }

    pub fn engaged(self) -> CircuitSet {
        self.of_access(Access::engaged) | self.of_circuits(CircuitSpan::engaged)
    }

    /// With those that a call has taken, and has not signalled on yet.
    pub fn busy(self) -> CircuitSet {
        let taken = (self.equipped - self.engaged())
            .iter()
            .filter(|it| !self.is_vacant(*it));
        self.engaged() | taken.collect::<CircuitSet>()
    }

    /// Restored legs that their far end has still to confirm.
    pub fn unconfirmed(self) -> CircuitSet {
        self.of_access(Access::unconfirmed) | self.of_circuits(CircuitSpan::unconfirmed)
    }

    /// Those behind which nothing can take a call.
    pub fn dead(self) -> CircuitSet {
        self.of_access(|it| it.out_of_service(self.equipped.renumbered())) | self.without_media
    }

    pub fn in_service(self) -> CircuitSet {
        self.equipped
            - self.of_circuits(CircuitSpan::out_of_service)
            - self.dead()
            - self.state.blocks.all()
    }

    /// One group message can make several circuits idle, before all their calls have heard of it.
    pub fn is_vacant(self, place: RelativeCic) -> bool {
        let on_circuit = self.circuits.and_then(|it| it.call(place));
        on_circuit.is_none()
            && self
                .access
                .is_none_or(|it| it.call(place.channel()).is_none())
    }

    /// In service, and idle. A call may have taken one of them all the same.
    pub fn idle(self) -> CircuitSet {
        self.in_service() - self.engaged()
    }

    /// The places in each use, in the order of [`CircuitUse::ALL`].
    pub fn uses(self) -> [CircuitSet; CircuitUse::ALL.len()] {
        let mut left = self.equipped;
        CircuitUse::ALL.map(|kind| {
            let these = match kind {
                CircuitUse::Busy => self.busy(),
                CircuitUse::Blocked => self.state.blocks.all(),
                CircuitUse::LineDown if self.access.is_none_or(Access::has_data_link) => {
                    CircuitSet::NONE
                }
                CircuitUse::MediaDown => self.without_media,
                CircuitUse::Resetting => {
                    self.of_circuits(CircuitSpan::being_reset)
                        | self.of_access(Access::being_restarted)
                }
                CircuitUse::RemotelyBlocked => self.of_circuits(CircuitSpan::blocked_remotely),
                CircuitUse::LineDown | CircuitUse::Idle => left,
            } & left;
            left -= these;
            these
        })
    }
}
