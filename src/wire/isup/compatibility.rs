//! Instructions for a message or parameter that its receiver does not know (Q.763 3.33, 3.41).

use super::Code;

/// In rising order of severity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Handling {
    PassOn,
    DiscardParameter,
    DiscardMessage,
    Release,
}

/// What this exchange is to a call (Q.764 2.9.5.2).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Node {
    /// Of type A, with nowhere to pass anything on to.
    #[default]
    End,
    /// Of type A, between a national and the international network.
    Gateway,
    /// Of type B.
    Transit,
}

impl Node {
    /// Whether an instruction lets this exchange pass on what it does not know. `objections` are its
    /// bits that ask for a release or a discard.
    fn passes_on(self, octet: u8, objections: u8) -> bool {
        const END_NODE_INTERPRETATION: u8 = 0x01;
        match self {
            Self::End => false,
            Self::Transit if octet & END_NODE_INTERPRETATION == 0 => true,
            Self::Transit | Self::Gateway => octet & objections == 0,
        }
    }
}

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
    const PASS_ON: Self = Self {
        handling: Handling::PassOn,
        notify: false,
    };

    /// Without instructions the message is discarded and its sender told (Q.764 2.9.5.3.1).
    pub fn for_message(octet: Option<u8>, node: Node) -> Self {
        const DISCARD_IF_NOT_PASSED_ON: u8 = 0x10;
        if octet.is_some_and(|it| node.passes_on(it, RELEASE | DISCARD_MESSAGE)) {
            return Self::PASS_ON;
        }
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

    /// Without instructions the parameter is passed on, or else discarded and its sender told
    /// (Q.764 2.9.5.3.2).
    pub fn for_parameter(octet: Option<u8>, node: Node) -> Self {
        const DISCARD_PARAMETER: u8 = 0x10;
        if node.passes_on(
            octet.unwrap_or_default(),
            RELEASE | DISCARD_MESSAGE | DISCARD_PARAMETER,
        ) {
            return Self::PASS_ON;
        }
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

    /// An exchange that does not know the hop counter passes it on, or drops it in silence.
    pub const HOP_COUNTER: Self = Self {
        code: Code::HOP_COUNTER,
        octets: &[0x3d, 0xc0],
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
