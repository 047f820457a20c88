//! Decode, encode and decode again: each message, and each of its parts that has a parser.

use crate::wire::cause::Cause;
use crate::wire::digits::Digits;
use crate::wire::isup::{self, CompatibilityEntry, Number, RangeAndStatus, subsequent_number};
use crate::wire::iua::Address;
use crate::wire::m3ua::{Affected, ProtocolData, UserPartUnavailable};
use crate::wire::q931::{
    self, BearerCapability, ChannelId, PartyNumber, Progress, Rate, Selection,
};
use crate::wire::{Error, sctp, ua};

pub fn isup(input: &[u8]) {
    let Some(message) = accepted(isup::Message::parse(input), input) else {
        return;
    };
    let mut out = Vec::new();
    match message.encode(&mut out) {
        Ok(()) => assert_eq!(isup::Message::parse(&out), Ok(message)),
        // With its parts in the usual order, a pointer of a long message may not reach.
        Err(isup::Oversize) => assert!(input.len() > usize::from(u8::MAX) && out.is_empty()),
    }
    let message = message.passed_along().unwrap_or(message);
    if let Ok(range) = RangeAndStatus::of(&message) {
        let encoded = range.encode(message.kind);
        assert!(message.first_variable().starts_with(&encoded));
    }
    let optional = message.parameters().iter().map(|(_, value)| value);
    for value in message.variable.into_iter().flatten().chain(optional) {
        isup_parameter(value);
    }
}

fn isup_parameter(value: &[u8]) {
    if let Some(number) = accepted(Number::parse(value), value) {
        assert_eq!(Number::parse(&number.encode()), Ok(number));
    }
    if let Some(digits) = accepted(subsequent_number::parse(value), value) {
        let encoded = subsequent_number::encode(&digits);
        assert_eq!(subsequent_number::parse(&encoded), Ok(digits));
    }
    let entries = CompatibilityEntry::all_in(value);
    assert!(entries.flat_map(|entry| entry.octets).eq(value));
    cause(value);
}

fn cause(contents: &[u8]) {
    if let Some(cause) = accepted(Cause::parse(contents), contents) {
        assert_eq!(Cause::parse(&cause.encode()), Ok(cause));
    }
}

pub fn q931(input: &[u8]) {
    let Some(message) = accepted(q931::Message::parse(input), input) else {
        return;
    };
    let mut out = Vec::new();
    message.encode(&mut out);
    assert_eq!(out, input);
    let elements = message.elements.iter();
    let joined = elements.clone().flat_map(|element| element.octets);
    let padded = joined.chain(std::iter::repeat(&0));
    assert!(padded.take(message.elements.0.len()).eq(message.elements.0));
    elements.for_each(|element| q931_element(element.contents));
}

fn q931_element(contents: &[u8]) {
    if let Some(number) = accepted(PartyNumber::parse(contents), contents)
        && let Some(digits) = Digits::decimal(number.characters)
    {
        let encoded = PartyNumber::encode(number.kind, number.plan, number.indicators, &digits);
        assert!(PartyNumber::parse(&encoded) == Ok(number));
    }
    if let Some(id) = accepted(ChannelId::parse(contents), contents)
        && let Selection::Channels(channels) = &id.selection
        && let [channel] = channels[..]
    {
        let again = ChannelId::parse(&ChannelId::exclusive(Rate::Primary, channel));
        assert_eq!(again.map(|again| again.selection), Ok(id.selection));
    }
    if let Some(bearer) = accepted(BearerCapability::parse(contents), contents) {
        let again = BearerCapability::parse(bearer.contents());
        assert!(again.is_ok_and(|again| again.contents() == bearer.contents()));
    }
    if let Some(progress) = Progress::parse(contents) {
        assert_eq!(Progress::parse(&progress.encode()), Some(progress));
    }
    cause(contents);
}

pub fn m3ua(input: &[u8]) {
    let Some(message) = adaptation(input) else {
        return;
    };
    if let Some(data) = accepted(ProtocolData::of(&message), input) {
        let out = written(message.kind, |writer| data.write(writer));
        let again = ua::Message::parse(&out).and_then(|again| ProtocolData::of(&again));
        assert!(
            again.is_ok_and(|again| (again.label, again.payload) == (data.label, data.payload))
        );
    }
    if let Some(unavailable) = accepted(UserPartUnavailable::of(&message), input) {
        let out = written(message.kind, |writer| unavailable.write(writer));
        let again = ua::Message::parse(&out).and_then(|again| UserPartUnavailable::of(&again));
        assert_eq!(again, Ok(unavailable));
    }
    if let Some(mut all) = accepted(Affected::all_in(&message), input) {
        assert!(all.all(|affected| affected.span().contains(&affected.point_code)));
    }
}

pub fn iua(input: &[u8]) {
    if let Some(message) = adaptation(input)
        && let Some(address) = accepted(Address::of(&message), input)
    {
        let out = written(message.kind, |writer| address.write(writer));
        let again = ua::Message::parse(&out).and_then(|again| Address::of(&again));
        assert_eq!(again, Ok(address));
    }
}

/// The format that M3UA and IUA share. No transport delivers a longer message.
fn adaptation(input: &[u8]) -> Option<ua::Message<'_>> {
    let message = accepted(ua::Message::parse(input), input);
    let message = message.filter(|_| input.len() <= sctp::MAX_MESSAGE)?;
    let out = written(message.kind, |writer| {
        for (tag, value) in message.parameters() {
            writer.parameter(tag, value);
        }
    });
    assert!(ua::Message::parse(&out).is_ok_and(|again| {
        again.kind == message.kind && again.parameters().eq(message.parameters())
    }));
    Some(message)
}

fn written(kind: ua::Kind, write: impl FnOnce(&mut ua::Writer<'_>)) -> Vec<u8> {
    let mut out = Vec::new();
    write(&mut ua::Writer::new(&mut out, kind));
    out
}

/// A refusal must point into what was refused.
pub(super) fn accepted<T>(outcome: Result<T, Error>, input: &[u8]) -> Option<T> {
    outcome
        .inspect_err(|error| assert!(error.offset <= input.len(), "{error}"))
        .ok()
}
