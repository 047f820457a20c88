//! The parameters of the messages that address a range of circuits (Q.763 3.13, 3.14, 3.43).

use arrayvec::ArrayVec;
use nom::bytes::complete::take;
use nom::number::complete::u8;

use super::{Cic, Message, MessageType};
use crate::wire::error::{fail, field, run};
use crate::wire::{Error, Problem};

/// Why circuits are blocked (3.13).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Supervision {
    Maintenance = 0,
    Hardware = 1,
}

impl Supervision {
    pub const BOTH: [Self; 2] = [Self::Maintenance, Self::Hardware];

    /// `None` for the national and spare values.
    pub fn parse(fixed: &[u8]) -> Option<Self> {
        Self::BOTH.get(usize::from(fixed.first()? & 3)).copied()
    }

    pub fn encode(self) -> &'static [u8] {
        match self {
            Self::Maintenance => &[0],
            Self::Hardware => &[1],
        }
    }
}

/// The circuits from the message's own to `range` beyond it, each with a status bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RangeAndStatus {
    pub range: u8,
    status: [u8; 32],
}

impl RangeAndStatus {
    /// No message may act on more circuits than this.
    pub const MAX_CIRCUITS: usize = 32;

    /// With every status bit clear.
    pub fn new(range: u8) -> Self {
        Self {
            range,
            status: [0; 32],
        }
    }

    /// An error for a range that this type of message may not have, too.
    pub fn of(message: &Message<'_>) -> Result<Self, Error> {
        use MessageType as M;
        run(message.first_variable(), |start| {
            let (input, range) = field("range", u8)(start)?;
            let mut parsed = Self::new(range);
            let (input, status) = field("status", take(parsed.status_len(message.kind)))(input)?;
            for (octet, bits) in parsed.status.iter_mut().zip(status) {
                *octet = *bits;
            }
            let allowed = match message.kind {
                M::GRS | M::GRA => (1..32).contains(&range),
                M::CQM | M::CQR => range < 32,
                _ => range > 0 && parsed.set_bits().count() <= Self::MAX_CIRCUITS,
            };
            if !allowed || message.cic.offset(range).is_none() {
                return fail(start, "range", Problem::Value);
            }
            Ok((input, parsed))
        })
    }

    pub fn encode(&self, kind: MessageType) -> ArrayVec<u8, 33> {
        let status = self.status.into_iter().take(self.status_len(kind));
        std::iter::once(self.range).chain(status).collect()
    }

    pub fn has_status_bit(&self, position: u8) -> bool {
        let octet = self.status.get(usize::from(position / 8));
        position <= self.range && octet.is_some_and(|octet| octet >> (position % 8) & 1 == 1)
    }

    pub fn set_status_bit(&mut self, position: u8) {
        if let Some(octet) = self.status.get_mut(usize::from(position / 8)) {
            *octet |= 1 << (position % 8);
        }
    }

    pub fn clear_status_bit(&mut self, position: u8) {
        if let Some(octet) = self.status.get_mut(usize::from(position / 8)) {
            *octet &= !(1 << (position % 8));
        }
    }

    /// The positions whose status bit is set.
    pub fn set_bits(self) -> impl Iterator<Item = u8> {
        (0..=self.range).filter(move |&position| self.has_status_bit(position))
    }

    /// Every position in the range, with its circuit.
    pub fn circuits(self, first: Cic) -> impl Iterator<Item = (u8, Cic)> {
        (0..=self.range).filter_map(move |position| Some((position, first.offset(position)?)))
    }

    fn status_len(&self, kind: MessageType) -> usize {
        match kind {
            MessageType::GRS | MessageType::CQM | MessageType::CQR => 0,
            _ => usize::from(self.range / 8) + 1,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Processing {
    IncomingBusy = 1,
    OutgoingBusy = 2,
    Idle = 3,
}

/// One octet of the circuit state indicator in a CQR (3.14), as its sender sees the circuit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CircuitState(pub u8);

impl CircuitState {
    pub const TRANSIENT: Self = Self(0);
    pub const UNEQUIPPED: Self = Self(3);

    /// The states in a CQR, in the order of its circuits.
    pub fn all_in<'a>(message: &Message<'a>) -> impl Iterator<Item = Self> + use<'a> {
        let [_, states] = message.variable;
        states.unwrap_or_default().iter().copied().map(Self)
    }

    pub fn new(processing: Processing) -> Self {
        Self((processing as u8) << 2)
    }

    pub fn blocked(self, kind: Supervision, locally: bool, remotely: bool) -> Self {
        Self(self.0 | (u8::from(locally) | u8::from(remotely) << 1) << Self::shift(kind))
    }

    /// `None` for a transient or unequipped circuit, whose other bits mean nothing.
    pub fn processing(self) -> Option<Processing> {
        match self.0 >> 2 & 3 {
            0 => None,
            1 => Some(Processing::IncomingBusy),
            2 => Some(Processing::OutgoingBusy),
            _ => Some(Processing::Idle),
        }
    }

    pub fn is_locally_blocked(self, kind: Supervision) -> bool {
        self.0 >> Self::shift(kind) & 1 != 0
    }

    pub fn is_remotely_blocked(self, kind: Supervision) -> bool {
        self.0 >> Self::shift(kind) & 2 != 0
    }

    fn shift(kind: Supervision) -> u8 {
        4 * kind as u8
    }
}

/// The acknowledgement of a group message, filled in by whoever has each circuit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct GroupReply {
    pub status: RangeAndStatus,
    /// For a CQR.
    states: [CircuitState; RangeAndStatus::MAX_CIRCUITS],
}

impl GroupReply {
    /// Says of every circuit that nothing was done to it.
    pub fn new(range: u8) -> Self {
        Self {
            status: RangeAndStatus::new(range),
            states: [CircuitState::UNEQUIPPED; RangeAndStatus::MAX_CIRCUITS],
        }
    }

    pub fn set_state(&mut self, position: u8, state: CircuitState) {
        if let Some(slot) = self.states.get_mut(usize::from(position)) {
            *slot = state;
        }
    }

    /// Hands `send` the reply as a message.
    pub fn with_message<R>(
        &self,
        first: Cic,
        kind: MessageType,
        supervision: Option<Supervision>,
        send: impl FnOnce(&Message<'_>) -> R,
    ) -> R {
        let status = self.status.encode(kind);
        let states: ArrayVec<u8, { RangeAndStatus::MAX_CIRCUITS }> = (0..=self.status.range)
            .zip(self.states)
            .map(|(_, state)| state.0)
            .collect();
        let message = Message::new(first, kind)
            .with_fixed(supervision.map_or(&[], Supervision::encode))
            .with_variable(&status);
        send(&match kind {
            MessageType::CQR => message.with_variable(&states),
            _ => message,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::wire::octets;

    fn range_of(vector: &str) -> Result<RangeAndStatus, Error> {
        RangeAndStatus::of(&Message::parse(&octets(vector)).unwrap())
    }

    #[test]
    fn the_first_status_bit_is_the_lowest() {
        let range = range_of("01 00 18 00 01 03 09 05 fe").unwrap();
        assert_eq!(range.set_bits().collect::<Vec<_>>(), [0, 2, 9]);
    }

    #[test]
    fn ranges_that_q763_forbids_are_errors() {
        for vector in [
            "01 00 17 01 01 00",                   // GRS for one circuit
            "01 00 17 01 01 20",                   // and for 33
            "ff 0f 17 01 01 01",                   // past the last CIC
            "01 00 18 00 01 02 09 ff",             // too few status bits
            "01 00 18 00 01 06 20 ff ff ff ff 01", // 33 of them set
        ] {
            assert!(range_of(vector).is_err(), "{vector}");
        }
    }
}
