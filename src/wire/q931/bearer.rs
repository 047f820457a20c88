//! The bearer capability (Q.931 4.5.5), which ISUP carries as user service information.

use arrayvec::ArrayVec;

use crate::wire::{Error, Problem};

code_points! {
    /// The information transfer capability.
    Transfer(u8) {
        SPEECH = 0x00,
        UNRESTRICTED_DIGITAL = 0x08,
        AUDIO_3K1 = 0x10,
    }
}

code_points! {
    /// The user information layer 1 protocol.
    Layer1(u8) {
        MU_LAW = 0x02,
        A_LAW = 0x03,
    }
}

/// The contents of the element, which hold no number.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BearerCapability(ArrayVec<u8, 12>);

impl BearerCapability {
    const ITU_CODING: u8 = 0x80;
    const CIRCUIT_64K: u8 = 0x90;
    const LAYER_1: u8 = 0xa0;

    /// A 64 kbit/s circuit, with octet 5 if there is a layer 1 protocol to name.
    pub fn circuit(transfer: Transfer, layer_1: Option<Layer1>) -> Self {
        Self(
            [Self::ITU_CODING | transfer.0, Self::CIRCUIT_64K]
                .into_iter()
                .chain(layer_1.map(|protocol| Self::LAYER_1 | protocol.0))
                .collect(),
        )
    }

    pub fn parse(contents: &[u8]) -> Result<Self, Error> {
        let fault = |problem| Error {
            field: "bearer capability",
            problem,
            offset: 0,
        };
        if contents.len() < 2 {
            return Err(fault(Problem::CutShort));
        }
        contents
            .try_into()
            .map(Self)
            .map_err(|_| fault(Problem::Length))
    }

    /// `None` unless this is one 64 kbit/s circuit in ITU-T coding.
    pub fn transfer(&self) -> Option<Transfer> {
        let &[first, second] = self.0.first_chunk()?;
        let plain = first & 0xe0 == Self::ITU_CODING && second | 0x80 == Self::CIRCUIT_64K;
        plain.then_some(Transfer(first & 0x1f))
    }

    pub fn contents(&self) -> &[u8] {
        &self.0
    }
}
