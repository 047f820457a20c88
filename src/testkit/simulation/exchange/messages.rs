//! What an exchange says in a call, with its parameters laid out from Q.763.

use crate::testkit::simulation::numbers::{LISTED_OTHERS, SECRET_OTHERS};
use crate::testkit::simulation::plan::Trunk;
use crate::testkit::simulation::scene::{Behaviour, Scene};
use crate::wire::isup::{Cic, Code, MAX_MESSAGE, Message, MessageType as M, ParameterList};

const SEGMENT_FOLLOWS: u8 = 0x04;
const CONTINUITY_CHECK: u8 = 0x04;
const UNRESTRICTED_64K: u8 = 2;
const SUBSCRIBER_FREE: [u8; 2] = [0x16, 0x14];

pub fn encode(message: Message<'_>) -> Vec<u8> {
    let mut octets = Vec::new();
    message.encode(&mut octets).unwrap();
    octets
}

pub fn release(cic: Cic) -> Vec<u8> {
    encode(Message::new(cic, M::REL).with_variable(&[0x80, 0x90]))
}

pub fn awaits_continuity(initial_address: &Message<'_>) -> bool {
    initial_address.fixed[0] & 0x0c != 0
}

/// The first octet with its odd indicator, the other indicators, and the address signals.
fn address(first: u8, indicators: &[u8], digits: &str) -> Vec<u8> {
    let signals: Vec<u8> = digits.bytes().map(|digit| digit & 0x0f).collect();
    let pairs = signals
        .chunks(2)
        .map(|pair| pair[0] | pair.get(1).map_or(0, |high| high << 4));
    let odd = if digits.len() % 2 == 1 { 0x80 } else { 0 };
    [odd | first]
        .iter()
        .chain(indicators)
        .copied()
        .chain(pairs)
        .collect()
}

/// Writes the messages of one end of one call.
pub struct Composer<'a> {
    pub trunk: Trunk,
    pub cic: Cic,
    pub scene: &'a mut Scene,
}

impl Composer<'_> {
    /// An IAM to a number of this block, and all that is to follow it.
    pub fn forward(&mut self, block: &str) -> Vec<Vec<u8>> {
        let (nature, mut digits) = self.in_full(block);
        if self.scene.random_event(20) {
            digits.truncate(self.scene.rng.index(digits.len()));
        }
        // The low half of this character is the end-of-pulsing signal.
        digits.extend((!self.scene.random_event(4)).then_some('?'));
        let mut rest = String::new();
        if self.scene.random_event(4) {
            rest = digits.split_off(self.scene.rng.index(digits.len() + 1));
        }
        let checks = self.scene.random_event(6);
        let category = if self.scene.random_event(10) {
            self.scene.rng.pick(&[0x0b, 0x0d])
        } else {
            0x0a
        };
        let fixed = [
            if checks { CONTINUITY_CHECK } else { 0 },
            0x20,
            0x01,
            category,
            if self.scene.random_event(8) {
                UNRESTRICTED_64K
            } else {
                0
            },
        ];
        let called = address(nature, &[0x10], &digits);
        let message = Message::new(self.cic, M::IAM)
            .with_fixed(&fixed)
            .with_variable(&called);
        let mut script = self.with_identity(message);
        for digits in rest.as_bytes().chunks(3) {
            let digits = address(0, &[], str::from_utf8(digits).unwrap());
            script.push(encode(
                Message::new(self.cic, M::SAM).with_variable(&digits),
            ));
        }
        if checks && self.scene.random_event(3) {
            script.extend([
                self.plain(M::COT, &[0]),
                self.plain(M::CCR, &[]),
                release(self.cic),
            ]);
        } else if checks {
            script.push(self.plain(M::COT, &[1]));
        }
        self.perhaps_abandoned(script, 1)
    }

    pub fn backward(&mut self) -> Vec<Vec<u8>> {
        let mut script = Vec::new();
        if self.scene.random_event(6) {
            script.push(self.plain(M::INR, &[0x09, 0]));
        }
        if self.scene.random_event(6) {
            script.push(self.identification_request());
        }
        if self.scene.random_event(5) {
            script.extend(
                self.with_identity(Message::new(self.cic, M::CON).with_fixed(&SUBSCRIBER_FREE)),
            );
        } else {
            if self.scene.random_event(3) {
                script.extend([self.plain(M::ACM, &[0x12, 0x14]), self.plain(M::CPG, &[1])]);
            } else {
                script.push(self.plain(M::ACM, &SUBSCRIBER_FREE));
            }
            while self.scene.random_event(5) {
                script.push(self.diversion());
            }
            script.extend(self.with_identity(Message::new(self.cic, M::ANM)));
        }
        self.perhaps_abandoned(script, 0)
    }

    pub fn conversation(&mut self) -> Vec<Vec<u8>> {
        let mut script = Vec::new();
        if self.scene.random_event(5) {
            let initiator = [self.scene.rng.below(2)];
            script.push(self.plain(M::SUS, &initiator));
            script.extend((!self.scene.random_event(4)).then(|| self.plain(M::RES, &initiator)));
        }
        if self.scene.random_event(5) {
            script.extend(self.hold_and_retrieval());
        }
        if self.scene.random_event(10) {
            let (kind, fixed) =
                self.scene
                    .rng
                    .pick(&[(M::FAR, &[2][..]), (M::IDR, &[]), (M(0xe0), &[0])]);
            script.push(self.plain(kind, fixed));
        }
        if self.scene.random_event(2) {
            script.push(release(self.cic));
        }
        script
    }

    pub fn information(&mut self) -> Vec<u8> {
        self.with_identity(Message::new(self.cic, M::INF).with_fixed(&[0x03, 0]))
            .swap_remove(0)
    }

    /// The script ends early, in silence or with a release.
    fn perhaps_abandoned(&mut self, mut script: Vec<Vec<u8>>, least: usize) -> Vec<Vec<u8>> {
        if self.scene.random_event(5) {
            script.truncate(self.scene.rng.index(script.len() + 1).max(least));
            script.extend((!self.scene.random_event(6)).then(|| release(self.cic)));
        }
        script
    }

    fn plain(&self, kind: M, fixed: &[u8]) -> Vec<u8> {
        encode(Message::new(self.cic, kind).with_fixed(fixed))
    }

    /// A new number from the block, with its nature of address on this trunk.
    fn in_full(&mut self, block: &str) -> (u8, String) {
        let national = self.scene.numbers.next_in(block);
        match self.trunk {
            Trunk::Abroad => (4, format!("44{national}")),
            _ => (3, national),
        }
    }

    pub(super) fn number(&mut self, is_restricted: bool, screening: u8) -> Vec<u8> {
        let is_foreign = self.trunk == Trunk::Abroad && !self.scene.random_event(4);
        let (nature, digits) = match (is_restricted, is_foreign) {
            (true, _) => self.in_full(SECRET_OTHERS),
            (false, true) => (4, "12025550123".into()),
            (false, false) => self.in_full(LISTED_OTHERS),
        };
        address(
            nature,
            &[0x10 | u8::from(is_restricted) << 2 | screening],
            &digits,
        )
    }

    /// The message with this end's identity, and the segment that holds the rest of that, if any.
    fn with_identity(&mut self, message: Message<'_>) -> Vec<Vec<u8>> {
        let is_forward = matches!(message.kind, M::IAM | M::INF);
        let (indicators, asks, code, qualifier, subaddress) = match is_forward {
            true => (
                Code::OPTIONAL_FORWARD_INDICATORS,
                0x80,
                Code::CALLING_NUMBER,
                6,
                0x6d,
            ),
            false => (
                Code::OPTIONAL_BACKWARD_INDICATORS,
                0,
                Code::CONNECTED_NUMBER,
                5,
                0x4d,
            ),
        };
        let is_segmented = message.kind != M::INF && self.scene.random_event(6);
        let is_restricted = self.scene.random_event(2);
        let (mut first, mut more) = (ParameterList::default(), ParameterList::default());
        if message.kind != M::INF {
            first.push(
                indicators,
                &[asks | if is_segmented { SEGMENT_FOLLOWS } else { 0 }],
            );
        }
        if !self.scene.random_event(8) {
            first.push(code, &self.number(is_restricted, 3));
            if self.scene.random_event(3) {
                more.push(
                    Code::GENERIC_NUMBER,
                    &[&[qualifier][..], &self.number(is_restricted, 0)].concat(),
                );
            }
            if self.scene.random_event(5) {
                let block = if is_restricted {
                    SECRET_OTHERS
                } else {
                    LISTED_OTHERS
                };
                first.push(
                    Code::DISPLAY_INFORMATION,
                    self.scene.numbers.next_in(block).as_bytes(),
                );
            }
            // A subaddress has no indicator, so in a segment that comes late it would take another call's.
            if self.scene.random_event(4) {
                let is_secret = is_restricted && !is_segmented;
                let digits = self.scene.numbers.next_in(if is_secret {
                    SECRET_OTHERS
                } else {
                    LISTED_OTHERS
                });
                more.push(
                    Code::ACCESS_TRANSPORT,
                    &[&[subaddress, 12, 0x80, 0x50], digits.as_bytes()].concat(),
                );
            }
        }
        if message.kind == M::IAM && self.scene.random_event(6) {
            self.add_redirection(&mut first);
        }
        if self.scene.random_event(6) {
            first.push(Code::USER_TO_USER_INFORMATION, &[0xee; 3]);
        }
        if self.scene.random_event(15) {
            first.push(Code(0xf4), &[0xaa]);
            first.push(
                Code::PARAMETER_COMPATIBILITY,
                &[0xf4, 0x80 | self.scene.rng.octet()],
            );
        }
        if !is_segmented {
            first.extend(more.view());
        }
        if self.scene.behaviour == Behaviour::Restless && self.scene.rng.one_in(15) {
            let room = MAX_MESSAGE - 3 - encode(message.with_optional(first.view())).len();
            first.push(Code::USER_TO_USER_INFORMATION, &vec![0xee; room.min(255)]);
        }
        let mut script = vec![encode(message.with_optional(first.view()))];
        if is_segmented && !self.scene.random_event(6) {
            script.push(encode(
                Message::new(self.cic, M::SGM).with_optional(more.view()),
            ));
        }
        script
    }
}
