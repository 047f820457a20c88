//! Files that are damaged or made to fill memory. What a user sees is tested in `tests/replay`.

#[path = "../../../tests/replay/captures.rs"]
mod captures;

use proptest::prelude::*;
use proptest::sample::Index;

use super::*;
use crate::switch::agreement::Direction;
use crate::tools::capture;
use crate::{config, testkit};
use captures::{RAW_IP, RESTRICTED_IAM, data_chunk, every_format, ipv4, m3ua, packet, pcap};

#[test]
fn no_damage_to_a_file_panics_or_loses_count() {
    let text = include_str!("../../../config/international-relay.toml");
    let config = config::from_text(text, None).unwrap().config;
    let (agreement, _) = config.agreements.find("carrier").unwrap();
    let showing = Showing {
        examples: 1,
        restricted_digits: false,
    };
    let (indexed, seeds) = (crate::switch::IndexedConfig::new(config), every_format());
    let damage = prop::collection::vec(any::<(Index, u8)>(), 1..4);
    proptest!(testkit::seeded(3000), |(seed: Index, damage in damage, cut: Option<Index>)| {
        let mut file = seed.get(&seeds).1.clone();
        for (place, octet) in damage {
            *place.get_mut(&mut file) = octet;
        }
        file.truncate(cut.map_or(usize::MAX, |cut| cut.index(file.len())));
        let scope = Scope::Agreement(agreement, Side::All(Direction::Export));
        let mut replay = Replay::new(&indexed, scope, showing);
        let mut gone_on = 0;
        let _ = capture::read(&file[..], |frame, found| {
            match found {
                Ok(isup) => gone_on += u64::from(replay.judge(frame, &isup).is_some()),
                Err(skip) => replay.skip(frame, skip),
            }
            Ok(())
        });
        let findings = replay.finish();
        prop_assert_eq!(findings.messages, gone_on + findings.malformed);
    });
}

/// The frame of each finding, and whether it was a message.
fn findings_in(frames: &[Vec<u8>]) -> Vec<(u64, bool)> {
    let mut findings = Vec::new();
    let extent = capture::read(&pcap(RAW_IP, frames)[..], |frame, found| {
        findings.push((frame.0, found.is_ok()));
        Ok(())
    });
    assert_eq!(extent.unwrap().damage, None);
    findings
}

#[test]
fn fragments_that_never_complete_are_given_up_as_the_file_goes_on() {
    let whole = packet(&data_chunk(3, 1, 3, &m3ua([1, 2], 2, RESTRICTED_IAM)));
    let of_sctp = |count: u32| packet(&data_chunk(2, 2 * count, 3, &[1; 8]));
    let of_ip = |count: u32| ipv4(132, count << 16 | 0x2000, &[1; 8]);
    for (fragment, kept) in [(of_sctp as fn(u32) -> Vec<u8>, 512), (of_ip, 64)] {
        let frames: Vec<_> = (0..1000).map(fragment).chain([whole.clone()]).collect();
        let mut expected: Vec<_> = (1..=1000).map(|frame| (frame, false)).collect();
        expected.insert(1000 - kept, (1001, true));
        assert_eq!(findings_in(&frames), expected);
    }
}

#[test]
fn a_chunk_is_remembered_for_a_long_time_but_not_for_ever() {
    let whole = packet(&data_chunk(3, 1, 3, &m3ua([1, 2], 2, RESTRICTED_IAM)));
    let filler = |thousand: u32| {
        let mut chunks = data_chunk(0, 0, 46, &[]).repeat(1000);
        for (tsn, chunk) in (thousand * 1000..).zip(chunks.chunks_mut(16)) {
            chunk[4..8].copy_from_slice(&tsn.to_be_bytes());
        }
        packet(&chunks)
    };
    let mut frames = vec![whole.clone()];
    for thousands in [0..100, 100..200] {
        frames.extend(thousands.map(filler));
        frames.push(whole.clone());
    }
    assert_eq!(findings_in(&frames), [(1, true), (102, false), (203, true)]);
}
