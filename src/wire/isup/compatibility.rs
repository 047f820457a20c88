//! Instructions for a message or parameter that its receiver does not know (Q.763 3.33, 3.41).

use super::Code;

/// In rising order of severity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Handling {
    DiscardParameter,
    DiscardMessage,
    Release,
}

/// What an end node must do, given that it has nowhere to pass anything on to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Instruction {
    pub handling: Handling,
    pub notify: bool,
}

const RELEASE: u8 = 0x02;
const NOTIFY: u8 = 0x04;
const DISCARD_MESSAGE: u8 = 0x08;
const LAST_OCTET: u8 = 0x80;

impl Instruction {
    /// Without instructions the message is discarded and its sender told (Q.764 2.9.5.3.1).
    pub fn for_message(octet: Option<u8>) -> Self {
        const DISCARD_IF_NOT_PASSED_ON: u8 = 0x10;
        let octet = octet.unwrap_or(DISCARD_MESSAGE | NOTIFY);
        let discard =
            octet & RELEASE == 0 && octet & (DISCARD_MESSAGE | DISCARD_IF_NOT_PASSED_ON) != 0;
        let handling = if discard {
            Handling::DiscardMessage
        } else {
            Handling::Release
        };
        Self {
            handling,
            notify: octet & NOTIFY != 0,
        }
    }

    /// Without instructions the parameter is discarded and its sender told (Q.764 2.9.5.3.2).
    pub fn for_parameter(octet: Option<u8>) -> Self {
        const DISCARD_PARAMETER: u8 = 0x10;
        let octet = octet.unwrap_or(DISCARD_PARAMETER | NOTIFY);
        let handling = if octet & RELEASE != 0 {
            Handling::Release
        } else if octet & DISCARD_MESSAGE != 0 {
            Handling::DiscardMessage
        } else if octet & DISCARD_PARAMETER != 0 {
            Handling::DiscardParameter
        } else {
            match octet >> 5 & 3 {
                1 => Handling::DiscardMessage,
                2 => Handling::DiscardParameter,
                _ => Handling::Release,
            }
        };
        Self {
            handling,
            notify: octet & NOTIFY != 0,
        }
    }
}

/// One parameter's entry in the parameter compatibility information.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CompatibilityEntry<'a> {
    pub code: Code,
    /// The name and every instruction octet.
    pub octets: &'a [u8],
}

impl<'a> CompatibilityEntry<'a> {
    /// Transit exchanges pass a generic number on. An end node that does not know it drops it and
    /// keeps the call, so an old gateway cannot export one unconverted or restricted.
    pub const GENERIC_NUMBER: Self = Self {
        code: Code::GENERIC_NUMBER,
        octets: &[0xc0, 0xd0],
    };

    pub fn all_in(mut value: &'a [u8]) -> impl Iterator<Item = Self> {
        std::iter::from_fn(move || {
            let (&code, instructions) = value.split_first()?;
            let last = instructions
                .iter()
                .position(|octet| octet & LAST_OCTET != 0);
            let octets;
            (octets, value) = value.split_at(last.map_or(value.len(), |last| last + 2));
            Some(Self {
                code: Code(code),
                octets,
            })
        })
    }

    pub fn instruction_octet(&self) -> Option<u8> {
        self.octets.get(1).copied()
    }
}
