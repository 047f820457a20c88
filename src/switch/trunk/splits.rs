//! Messages for a range of circuits. One that a single relay owns passes whole; one that reaches
//! into several is split, and the acknowledgements of its parts are merged into one.

use std::collections::VecDeque;
use std::time::Duration;

use crate::config::{Table, TrunkId};
use crate::switch::indexed_config::IndexedConfig;
use crate::switch::signal::Circuit;
use crate::switch::timer::Time;
use crate::wire::isup::{
    Cic, CircuitState, GroupReply, Message, MessageType as M, RangeAndStatus, Supervision,
};

/// For each trunk: all its circuits in groups of 32, twice over.
const MAX_SPLITS: usize = 256;
/// The longest that the sender waits before it asks again (Q.764 annex A).
const PATIENCE: Duration = Duration::from_secs(60);

impl Circuit {
    fn offset(self, by: i32) -> Option<Self> {
        Some(Self {
            cic: self.cic.offset(by)?,
            ..self
        })
    }
}

/// Where a range starts on the other trunk, if it means the same there. It may take in circuits
/// that are in use on neither trunk, such as the signalling slot of an E1.
pub fn whole_range(first: Circuit, range: u8, indexed: &IndexedConfig) -> Option<Circuit> {
    let mut positions = (0..=range).map(i32::from);
    let far = positions
        .clone()
        .find_map(|at| indexed.joined(first.offset(at)?)?.offset(-at))?;
    let agrees = |at| match first.offset(at).zip(far.offset(at)) {
        Some((near, far)) if indexed.is_equipped(near) => indexed.joined(near) == Some(far),
        Some((_, far)) => !indexed.is_equipped(far),
        None => false,
    };
    positions.all(agrees).then_some(far)
}

/// Consecutive circuits of a request that are consecutive on another trunk too.
#[derive(Clone, Copy)]
struct Part {
    position: u8,
    far: Circuit,
    /// How many more there are.
    more: u8,
}

impl Part {
    /// The first circuit and the range of its message. Blocking needs a range, so a lone circuit
    /// takes an unmarked neighbour along.
    fn span(self, request: M) -> (Cic, u8) {
        match (request, self.more, self.far.cic.offset(1)) {
            (M::CGB | M::CGU, 0, Some(_)) => (self.far.cic, 1),
            (M::CGB | M::CGU, 0, None) => (self.far.cic.offset(-1).unwrap_or(self.far.cic), 1),
            _ => (self.far.cic, self.more),
        }
    }

    /// Each circuit's position in the request, and in the part's own message.
    fn positions(self, request: M) -> impl Iterator<Item = (u8, u8)> {
        let skip = u8::from(self.span(request).0 != self.far.cic);
        (0..=self.more).map(move |at| (self.position + at, skip + at))
    }
}

/// A request whose acknowledgement is still being gathered.
pub struct Split {
    pub first: Circuit,
    pub request: M,
    pub supervision: Option<Supervision>,
    pub reply: GroupReply,
    /// The circuits for which the exchange has asked for the opposite since.
    revoked: RangeAndStatus,
    parts: Vec<Part>,
    good_until: Time,
}

impl Split {
    pub fn new(
        first: Circuit,
        request: &Message<'_>,
        range: RangeAndStatus,
        indexed: &IndexedConfig,
        now: Time,
    ) -> Self {
        let has_status = matches!(request.kind, M::CGB | M::CGU);
        let mut parts: Vec<Part> = Vec::new();
        for (position, cic) in range.circuits(first.cic) {
            let is_meant = !has_status || range.has_status_bit(position);
            let Some(far) = indexed
                .joined(Circuit { cic, ..first })
                .filter(|_| is_meant)
            else {
                continue;
            };
            let continues = |part: &&mut Part| {
                part.position + part.more + 1 == position
                    && part.far.offset(i32::from(part.more) + 1) == Some(far)
            };
            match parts.last_mut().filter(continues) {
                Some(part) => part.more += 1,
                None => parts.push(Part {
                    position,
                    far,
                    more: 0,
                }),
            }
        }
        Self {
            first,
            request: request.kind,
            supervision: Supervision::parse(request.fixed),
            reply: GroupReply::new(range.range),
            revoked: RangeAndStatus::new(range.range),
            parts,
            good_until: now + PATIENCE,
        }
    }

    pub fn is_complete(&self) -> bool {
        self.parts.is_empty()
    }

    pub fn send_parts(&self, mut send: impl FnMut(Circuit, &Message<'_>)) {
        for part in &self.parts {
            let (cic, range) = part.span(self.request);
            let to = Circuit { cic, ..part.far };
            if (self.request, range) == (M::GRS, 0) {
                send(to, &Message::new(cic, M::RSC));
                continue;
            }
            let mut status = RangeAndStatus::new(range);
            part.positions(self.request)
                .for_each(|(_, own)| status.set_status_bit(own));
            let status = status.encode(self.request);
            let fixed = self.supervision.map_or(&[][..], Supervision::encode);
            send(
                to,
                &Message::new(cic, self.request)
                    .with_fixed(fixed)
                    .with_variable(&status),
            );
        }
    }

    /// The position of each circuit that this message is about too, and its status bit there.
    fn positions_in(&self, message: &Message<'_>) -> impl Iterator<Item = (u8, bool)> + use<> {
        let (first, last) = (self.first.cic.value(), self.reply.status.range);
        let range = RangeAndStatus::of(message).ok();
        let range = range.filter(|_| message.kind.addresses_a_range());
        let range = range.unwrap_or(RangeAndStatus::new(0));
        range.circuits(message.cic).filter_map(move |(own, cic)| {
            let position = u8::try_from(cic.value().checked_sub(first)?).ok()?;
            (position <= last).then(|| (position, range.has_status_bit(own)))
        })
    }

    /// The exchange would take the reply for that of a third request, which may never have come.
    fn revoke(&mut self, received: &Message<'_>) {
        let is_maintenance = self.supervision == Some(Supervision::Maintenance);
        for (position, is_marked) in self.positions_in(received) {
            let is_opposite = match (self.request, received.kind) {
                (M::CGB, M::CGU) | (M::CGU, M::CGB) => {
                    is_marked && Supervision::parse(received.fixed) == self.supervision
                }
                (M::CGB, M::UBL) | (M::CGU, M::BLO) => is_maintenance,
                _ => false,
            };
            if is_opposite {
                self.revoked.set_status_bit(position);
                self.reply.status.clear_status_bit(position);
            }
        }
    }

    /// The reply may not contradict a message that reaches the exchange before it. This is also how
    /// a part that went as RSC learns of blocking (Q.764 2.9.3.1).
    fn follow(&mut self, sent: &Message<'_>) {
        let is_maintenance = Supervision::parse(sent.fixed) == Some(Supervision::Maintenance);
        for (position, is_marked) in self.positions_in(sent) {
            let is_named = is_maintenance && is_marked;
            match (self.request, sent.kind, is_named) {
                (M::GRS, M::BLO, _) | (M::GRS, M::CGB, true) => {
                    self.reply.status.set_status_bit(position)
                }
                (M::GRS, M::UBL | M::RSC | M::GRS, _) | (M::GRS, M::CGU, true) => {
                    self.reply.status.clear_status_bit(position)
                }
                (M::CQM, ..) => self.reply.set_state(position, CircuitState::TRANSIENT),
                _ => {}
            }
        }
    }

    /// False if this answers none of the parts.
    fn absorb(&mut self, from: Circuit, answer: &Message<'_>) -> bool {
        let request = self.request;
        let status = match answer.kind {
            M::RLC if request == M::GRS => Some(RangeAndStatus::new(0)),
            kind if request.group_acknowledgement() == Some(kind) => {
                RangeAndStatus::of(answer).ok()
            }
            _ => None,
        };
        let Some(status) = status.filter(|_| Supervision::parse(answer.fixed) == self.supervision)
        else {
            return false;
        };
        let is_answered = |part: &Part| {
            (part.far.trunk, part.span(request)) == (from.trunk, (from.cic, status.range))
        };
        let Some(index) = self.parts.iter().position(is_answered) else {
            return false;
        };
        let mut states = CircuitState::all_in(answer);
        for (position, own) in self.parts.swap_remove(index).positions(request) {
            if status.has_status_bit(own) && !self.revoked.has_status_bit(position) {
                self.reply.status.set_status_bit(position);
            }
            self.reply
                .set_state(position, states.next().unwrap_or(CircuitState::TRANSIENT));
        }
        true
    }
}

/// By the trunk that asked, so that one exchange cannot push out the requests of another.
#[derive(Default)]
pub struct Splits(Table<TrunkId, VecDeque<Split>>);

impl Splits {
    /// A repeated request takes the place of the first.
    pub fn keep(&mut self, split: Split) {
        let name = |split: &Split| {
            (
                split.first,
                split.request,
                split.supervision,
                split.reply.status.range,
            )
        };
        let waiting = self.0.get_or_insert_with(split.first.trunk, VecDeque::new);
        waiting.retain(|other| name(other) != name(&split));
        if waiting.len() == MAX_SPLITS {
            waiting.pop_front();
        }
        waiting.push_back(split);
    }

    /// For every message that goes out by a trunk.
    pub fn follow(&mut self, trunk: TrunkId, sent: &[u8], now: Time) {
        if let Some(waiting) = self.waiting(trunk, now).filter(|all| !all.is_empty())
            && let Ok(sent) = Message::parse(sent)
        {
            waiting.iter_mut().for_each(|split| split.follow(&sent));
        }
    }

    /// For every message that comes in by a trunk.
    pub fn revoke(&mut self, trunk: TrunkId, received: &Message<'_>, now: Time) {
        let waiting = self.waiting(trunk, now).into_iter().flatten();
        waiting.for_each(|split| split.revoke(received));
    }

    fn waiting(&mut self, trunk: TrunkId, now: Time) -> Option<&mut VecDeque<Split>> {
        let waiting = self.0.get_mut(trunk)?;
        while waiting
            .front()
            .is_some_and(|oldest| oldest.good_until < now)
        {
            waiting.pop_front();
        }
        Some(waiting)
    }

    /// `None` if the message answers no part. Otherwise the request too, if that was its last part.
    pub fn absorb(
        &mut self,
        from: Circuit,
        answer: &Message<'_>,
        indexed: &IndexedConfig,
        now: Time,
    ) -> Option<Option<Split>> {
        if answer.kind != M::RLC && !answer.kind.is_group_acknowledgement() {
            return None;
        }
        // The last CIC of all is the one that a part takes a neighbour in front of.
        let last = from.offset(1).filter(|next| next.offset(1).is_none());
        let mut near = [Some(from), last]
            .into_iter()
            .flatten()
            .filter_map(|far| indexed.joined(far));
        near.find_map(|near| {
            let waiting = self.waiting(near.trunk, now)?;
            let index = waiting
                .iter_mut()
                .position(|split| split.absorb(from, answer))?;
            Some(
                waiting[index]
                    .is_complete()
                    .then(|| waiting.remove(index))
                    .flatten(),
            )
        })
    }
}
