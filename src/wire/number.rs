//! The indicators on a number, which ISUP and Q.931 code alike.

code_points! {
    /// Q.763 3.10 d), Q.931 4.5.10.
    Plan(u8) {
        UNKNOWN = 0,
        E164 = 1,
    }
}

/// Q.763 3.10 e), Q.931 4.5.10.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Presentation {
    Allowed = 0,
    Restricted = 1,
    NotAvailable = 2,
    /// Spare in older editions, restriction by the network in newer ones.
    Reserved = 3,
}

impl Presentation {
    /// Reads the two lowest bits.
    pub fn from_bits(bits: u8) -> Self {
        match bits & 3 {
            0 => Self::Allowed,
            1 => Self::Restricted,
            2 => Self::NotAvailable,
            _ => Self::Reserved,
        }
    }

    pub fn restricts(self) -> bool {
        matches!(self, Self::Restricted | Self::Reserved)
    }
}

/// Q.763 3.26 g), Q.931 4.5.10.
#[derive(Clone, Copy, Debug, PartialEq, Eq, derive_more::Display)]
pub enum Screening {
    #[display("not screened")]
    NotScreened = 0,
    #[display("verified")]
    Passed = 1,
    #[display("failed screening")]
    Failed = 2,
    #[display("network provided")]
    NetworkProvided = 3,
}

impl Screening {
    /// Reads the two lowest bits.
    pub fn from_bits(bits: u8) -> Self {
        match bits & 3 {
            0 => Self::NotScreened,
            1 => Self::Passed,
            2 => Self::Failed,
            _ => Self::NetworkProvided,
        }
    }
}
