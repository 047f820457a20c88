//! The choices that the standards leave to the network, to an agreement and to a subscriber.

use super::{Dialling, NumberSet, Numbering, Parties};
use crate::wire::digits::Digits;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Network {
    pub numbering: Numbering,
    pub dialling: Dialling,
    /// Q.951 3.5.2.1.1.2, note 1.
    pub accept_prefixed: bool,
    /// Q.951 table 3-1, note 7.
    pub deliver_with_prefix: bool,
    pub restricted_coding: RestrictedCoding,
    pub failed_screening: FailedScreening,
    pub two_number_order: NumberOrder,
}

/// Q.951 3.5.2.3.1, options i and ii.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RestrictedCoding {
    Anonymous,
    AsReceived,
}

/// Q.951 A.4.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FailedScreening {
    Default,
    Forward,
}

/// EN 300 092-1 B.2.1, Q.951 A.2.1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NumberOrder {
    UserFirst,
    NetworkFirst,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Subscription {
    pub default_number: Digits,
    /// Every number of the access, the default among them.
    pub numbers: NumberSet,
    pub area_code: Option<Digits>,
    pub special_arrangement: bool,
    pub services: Parties<Service>,
    pub override_category: bool,
    pub two_numbers: bool,
}

/// CLIP and CLIR for the calling party; COLP and COLR for the connected one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Service {
    /// The user is shown who the other party is.
    pub presentation: bool,
    /// How the user's own identity is restricted.
    pub restriction: Restriction,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Restriction {
    Off,
    Permanent,
    DefaultAllowed,
    DefaultRestricted,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Agreement {
    pub boundary: Boundary,
    pub release: Parties<Release>,
    pub additional_numbers: bool,
    pub colp: bool,
    pub add_prefix: bool,
    pub unmarked: Unmarked,
    pub home_callers: HomeCallers,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Boundary {
    National,
    International,
}

/// On what terms one party's identity is released to the partner.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Release {
    pub send: Sending,
    pub withheld_as: WithheldAs,
}

/// In rising order of generosity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Sending {
    None,
    Unrestricted,
    All,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WithheldAs {
    Omitted,
    NotAvailable,
    Restricted,
}

/// What "allowed" means from a partner that cannot say anything else (Q.951 3.7.1).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unmarked {
    Allowed,
    /// Allowed, and screened as EN 300 092-1 clause 11 has it.
    NetworkProvided,
    Restricted,
    NotAvailable,
}

/// What to do with a call from abroad that claims a home number.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct HomeCallers {
    pub action: HomeAction,
    /// Prefixes of national numbers.
    pub exempt_calling: Vec<Digits>,
    pub exempt_called: Vec<Digits>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HomeAction {
    Accept,
    Withhold,
    Release,
}
