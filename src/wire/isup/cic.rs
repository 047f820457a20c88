//! The number by which two exchanges know a circuit.

use crate::wire::m3ua::Sls;

/// A circuit identification code: twelve bits (Q.763 1.2).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, derive_more::Display)]
pub struct Cic(pub(super) u16);

impl Cic {
    pub const ZERO: Self = Self(0);
    pub const COUNT: usize = 4096;
    pub(super) const MASK: u16 = 0x0fff;

    pub fn new(value: impl TryInto<u16>) -> Option<Self> {
        value
            .try_into()
            .ok()
            .filter(|value| *value <= Self::MASK)
            .map(Self)
    }

    pub fn offset(self, by: impl Into<i32>) -> Option<Self> {
        Self::new(i32::from(self.0) + by.into())
    }

    pub fn value(self) -> u16 {
        self.0
    }

    pub fn index(self) -> usize {
        self.0.into()
    }

    /// The four lowest bits, so that one circuit's messages keep their order (Q.704 2.2.4).
    pub fn sls(self) -> Sls {
        let [low, _] = self.0.to_le_bytes();
        Sls(low & 0x0f)
    }

    /// Of an encoded message, which may be damaged behind it.
    pub fn read_from(message: &[u8]) -> Option<Self> {
        let field = message.first_chunk()?;
        Some(Self(u16::from_le_bytes(*field) & Self::MASK))
    }

    /// Readdresses an encoded message, and leaves every other bit as it is.
    pub fn write_over(self, message: &mut [u8]) {
        if let Some(field) = message.first_chunk_mut() {
            *field = (u16::from_le_bytes(*field) & !Self::MASK | self.0).to_le_bytes();
        }
    }
}
