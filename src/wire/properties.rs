//! No input panics a parser, and what parses encodes to something that parses the same.

use proptest::collection::vec;
use proptest::prelude::*;

use super::{cause, isup, iua, m3ua, q931, ua};

/// Small values make pointers and lengths that are nearly right, which reach much further.
fn plausible_octets() -> impl Strategy<Value = Vec<u8>> {
    vec(prop_oneof![3 => 0..6u8, 1 => any::<u8>()], 0..40)
}

/// A well framed message of any type, in which an octet may have been changed, added or lost.
fn nearly_compact_isup() -> impl Strategy<Value = Vec<u8>> {
    let value = || vec(0..4u8, 0..4);
    let parts = (
        0..0x48u8,
        prop_oneof![0..3usize, Just(5)],
        proptest::option::of(value()),
        vec((1..4u8, value()), 0..3),
    );
    let damage = (0..6u8, any::<proptest::sample::Index>(), 0..8u8);
    (parts, damage).prop_map(|((kind, fixed, variable, optional), (how, place, octet))| {
        let mut parameters = isup::ParameterList::default();
        for (code, value) in optional {
            parameters.push(isup::Code(code), &value);
        }
        let (fixed, mut octets) = (vec![0; fixed], Vec::new());
        let message = isup::Message::new(isup::Cic::new(1).unwrap(), isup::MessageType(kind));
        let mut message = message.with_fixed(&fixed).with_optional(parameters.view());
        message.variable = [variable.as_deref(), None];
        message.encode(&mut octets).unwrap();
        let place = place.index(octets.len());
        match how {
            0 => drop(octets.splice(place..=place, [octet])),
            1 => octets.insert(place + 1, octet),
            2 => drop(octets.remove(place)),
            _ => {}
        }
        octets
    })
}

proptest! {
    #![proptest_config(crate::testkit::seeded(4000))]

    #[test]
    fn isup_encodes_to_an_equal_message(kind in 0..0x48u8, body in plausible_octets()) {
        let octets = [&[1, 0, kind], &body[..]].concat();
        if let Ok(message) = isup::Message::parse(&octets) {
            let mut out = Vec::new();
            message.encode(&mut out).unwrap();
            prop_assert_eq!(isup::Message::parse(&out), Ok(message));
            if let Ok(range) = isup::RangeAndStatus::of(&message) {
                prop_assert!(message.first_variable().starts_with(&range.encode(message.kind)));
            }
        }
    }

    #[test]
    fn one_pass_reads_isup_as_the_whole_parser_does(octets in nearly_compact_isup()) {
        let message = isup::Message::parse(&octets);
        prop_assert_eq!(message, isup::Message::parse_any(&octets));
        if let Some(message) = message.ok().filter(isup::Message::is_compact) {
            let mut out = Vec::new();
            message.encode(&mut out).unwrap();
            prop_assert_eq!(out, octets);
        }
    }

    #[test]
    fn q931_elements_account_for_every_octet(octets in plausible_octets()) {
        let elements = q931::Elements(&octets).iter();
        let joined: Vec<u8> = elements.flat_map(|element| element.octets).copied().collect();
        let spare = octets.strip_prefix(&joined[..]);
        prop_assert!(spare.is_some_and(|spare| spare.iter().all(|octet| *octet == 0)));
    }

    #[test]
    fn an_error_points_into_its_input(octets in plausible_octets()) {
        let errors = [
            cause::Cause::parse(&octets).err(),
            isup::Number::parse(&octets).err(),
            isup::subsequent_number::parse(&octets).err(),
            q931::Message::parse(&octets).err(),
            q931::PartyNumber::parse(&octets).err(),
            q931::ChannelId::parse(&octets).err(),
            q931::BearerCapability::parse(&octets).err(),
            ua::Message::parse(&octets).err(),
        ];
        prop_assert!(errors.iter().flatten().all(|error| error.offset <= octets.len()));
    }

    #[test]
    fn adaptation_layer_parameters_come_back_as_written(
        parameters in vec((prop_oneof![0..0x13u16, Just(0x204), Just(0x210)], plausible_octets()), 0..5),
    ) {
        let mut octets = Vec::new();
        let mut writer = ua::Writer::new(&mut octets, ua::Kind::DATA);
        for (tag, value) in &parameters {
            writer.parameter(ua::Tag(*tag), value);
        }
        let message = ua::Message::parse(&octets).unwrap();
        let read: Vec<_> = message.parameters().map(|(tag, value)| (tag.0, value.to_vec())).collect();
        prop_assert_eq!(read, parameters);
        let errors = [
            m3ua::ProtocolData::of(&message).err(),
            m3ua::UserPartUnavailable::of(&message).err(),
            m3ua::Affected::all_in(&message).err(),
            iua::Address::of(&message).err(),
        ];
        prop_assert!(errors.iter().flatten().all(|error| error.offset <= octets.len()));
    }
}
