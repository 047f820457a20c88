//! A pasted message: what it is wrapped in, and which end of the call sends it.

use super::route::Side;
use super::{End, Problem, hex_text};
use crate::tools::capture;
use crate::wire::isup::{self, Cic};
use crate::wire::q931::{self, Origin};
use crate::wire::rose::{self, Operation};
use crate::wire::ua::{self, Tag};

/// Room for the longest ISUP message in M3UA, with every optional parameter of that.
const MAX_OCTETS: usize = 1024;
/// The address and control fields of an I frame (Q.921 3.2, 3.4).
const LAPD_HEADER: usize = 4;

/// It has no `Debug`, because its digits are not masked.
pub struct Pasted {
    octets: Vec<u8>,
    /// The likeliest way to read it as ISUP, from the CIC on.
    isup: Option<Vec<u8>>,
    has_cic: bool,
}

impl Pasted {
    pub fn read(text: &str) -> Result<Self, Problem> {
        let octets = hex_text::octets(text)?;
        match octets.len() {
            0 => Err(Problem("the message is empty".into())),
            1..=MAX_OCTETS => Ok(Self::of(&octets)),
            len => Err(Problem(format!(
                "{len} octets are too many for one message"
            ))),
        }
    }

    fn of(octets: &[u8]) -> Self {
        let in_iua = ua::Message::parse(octets)
            .ok()
            .and_then(|it| it.find(Tag::IUA_PROTOCOL_DATA));
        let adapted = is_adaptation(octets).then(|| capture::isup_within(octets).next());
        let inner = in_iua.or(adapted.flatten());
        let octets = inner.unwrap_or(octets);

        let with_cic = [&[0, 0], octets].concat();
        let mut readings = vec![(octets, true)];
        if adapted == Some(None) {
            readings.clear();
        } else if inner.is_none() {
            readings.extend(capture::isup_within(octets).map(|it| (it, true)));
            // Nothing identifies this form, so only a flawless message is taken for it.
            let is_flawless = doubts(&with_cic) == Some(Doubts::default());
            readings.extend(is_flawless.then_some((&with_cic[..], false)));
        }
        let readings = readings
            .into_iter()
            .filter_map(|it| Some((doubts(it.0)?, it)));
        let best = readings.min_by_key(|(doubts, _)| *doubts).map(|(_, it)| it);
        Self {
            octets: octets.to_vec(),
            isup: best.map(|(octets, _)| octets.to_vec()),
            has_cic: best.is_some_and(|(_, has_cic)| has_cic),
        }
    }

    pub(super) fn cic(&self) -> Option<Cic> {
        let isup = self.as_isup().filter(|_| self.has_cic);
        isup.map(|(message, _)| message.cic)
    }

    /// That of an IAM.
    pub(super) fn called(&self) -> Option<isup::Number> {
        let (message, _) = self
            .as_isup()
            .filter(|it| it.0.kind == isup::MessageType::IAM)?;
        isup::Number::parse_without_st(message.first_variable()).ok()
    }

    /// Who sends it, and its octets from the CIC or the protocol discriminator on. A segment comes
    /// from the sender of the message before it.
    pub(super) fn place(
        &self,
        caller: End,
        called: End,
        previous: Side,
    ) -> Result<(Side, Vec<u8>), Problem> {
        let isup = self.as_isup().map(|(message, octets)| {
            use isup::MessageType as M;
            let side = match message.passed_along().unwrap_or(message).kind {
                M::ACM | M::CPG | M::ANM | M::CON | M::INR | M::IDR => Side::Called,
                M::SGM => previous,
                _ => Side::Caller,
            };
            (message.kind.to_string(), "trunk", side, octets)
        });
        let dss1 = self.as_dss1().map(|(message, octets)| {
            use q931::MessageType as M;
            let side = match message.kind {
                M::SETUP_ACKNOWLEDGE
                | M::CALL_PROCEEDING
                | M::PROGRESS
                | M::ALERTING
                | M::CONNECT => Side::Called,
                M::FACILITY | M::NOTIFY => match (caller, called) {
                    (End::Trunk(_), End::Access(_)) => Side::Called,
                    (End::Access(_), End::Access(_)) if is_of_called_user(&message) => Side::Called,
                    _ => Side::Caller,
                },
                _ => Side::Caller,
            };
            (message.kind.to_string(), "access", side, octets)
        });
        let mut problem = None;
        for (kind, noun, side, octets) in [dss1, isup].into_iter().flatten() {
            let (option, sender) = match side {
                Side::Caller => ("--from", caller),
                Side::Called => ("--to", called),
            };
            if sender.noun() == noun {
                return Ok((side, octets.to_vec()));
            }
            problem.get_or_insert(format!(
                "this {kind} is sent by the side that {option} names, so {option} must name the {noun} that sends it"
            ));
        }
        Err(Problem(problem.unwrap_or_else(|| self.fault())))
    }

    fn as_isup(&self) -> Option<(isup::Message<'_>, &[u8])> {
        let octets = self.isup.as_deref()?;
        Some((isup::Message::parse(octets).ok()?, octets))
    }

    /// Bare, or in its LAPD frame.
    fn as_dss1(&self) -> Option<(q931::Message<'_>, &[u8])> {
        let is_lapd = matches!(self.octets[..], [0x00 | 0x02, tei, ..] if tei & 1 == 1);
        let octets = self.octets.get(if is_lapd { LAPD_HEADER } else { 0 }..)?;
        let message = q931::Message::parse(octets).ok()?;
        message.kind.name().map(|_| (message, octets))
    }

    fn fault(&self) -> String {
        if is_adaptation(&self.octets) {
            return "this SIGTRAN message carries neither ISUP nor Q.931".into();
        }
        let unknown = || "its type is unknown".to_owned();
        let isup =
            isup::Message::parse(&self.octets).map_or_else(|it| it.to_string(), |_| unknown());
        let dss1 =
            q931::Message::parse(&self.octets).map_or_else(|it| it.to_string(), |_| unknown());
        format!(
            "the message cannot be read, so lineid would not pass it on\n  \
             as ISUP, from the CIC on: {isup}\n  as Q.931: {dss1}"
        )
    }
}

/// By the common header: version 1, and the length of the whole, but for any padding.
fn is_adaptation(octets: &[u8]) -> bool {
    let &[1, 0, _, _, 0, 0, high, low, ..] = octets else {
        return false;
    };
    let length = usize::from(u16::from_be_bytes([high, low]));
    length.next_multiple_of(4) == octets.len().next_multiple_of(4)
}

/// What speaks against a reading, the gravest first. Almost any octets are a message of some type.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Doubts {
    has_trailer: bool,
    /// Its type has no layout that could have been checked.
    is_opaque: bool,
    /// No exchange would lay it out so.
    is_irregular: bool,
}

/// `None` if the octets are no ISUP message.
fn doubts(octets: &[u8]) -> Option<Doubts> {
    let message = isup::Message::parse(octets).ok()?;
    if message.kind.name().is_none() && message.parameters().is_empty() {
        return None;
    }
    let kind = message.passed_along().unwrap_or(message).kind;
    let mut regular = Vec::new();
    let is_regular = message.encode(&mut regular).is_ok() && regular.starts_with(octets);
    Some(Doubts {
        has_trailer: message != message.without_trailer(),
        is_opaque: kind.name().is_none() || kind == isup::MessageType::CRG,
        is_irregular: !is_regular || !octets.starts_with(&message.cic.value().to_le_bytes()),
    })
}

/// By the flag of its call reference (Q.931 4.3), or by an operation that no caller invokes.
fn is_of_called_user(message: &q931::Message<'_>) -> bool {
    message.reference.origin == Origin::Receiver
        || rose::operations(message.elements).any(|(_, it)| !matches!(it, Operation::Leg2(_)))
}
