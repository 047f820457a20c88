//! The choices that the standards leave to the network and to an agreement.

use std::sync::Arc;

use strum::{IntoStaticStr, VariantArray};

use super::{Dialling, NumberLengths, NumberList, NumberSet, Numbering, Parties};
use crate::wire::digits::Digits;
use crate::wire::isup::{Code, Nature, Number};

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
#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub enum RestrictedCoding {
    Anonymous,
    AsReceived,
}

/// Q.951 A.4.
#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub enum FailedScreening {
    Default,
    Forward,
}

/// EN 300 092-1 B.2.1, Q.951 A.2.1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub enum NumberOrder {
    UserFirst,
    NetworkFirst,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Agreement {
    pub boundary: Boundary,
    pub release: Parties<Release>,
    pub additional_numbers: bool,
    pub colp: bool,
    pub add_prefix: bool,
    pub unmarked: Unmarked,
    pub screening: Vec<CallerScreening>,
    /// That of the partner's country, at an international boundary.
    pub partner_numbering: Option<Numbering>,
    pub pass_parameters: Vec<Code>,
    pub strip_parameters: Vec<Code>,
    /// The starts of the routing numbers that this partner takes as emergency calls.
    pub emergency_prefixes: Vec<Digits>,
}

impl Agreement {
    /// An arriving number, made international if it is a national one of the partner.
    pub fn completed(&self, number: Number) -> Number {
        let is_local = number.nature != Nature::INTERNATIONAL && !number.digits.is_empty();
        let partner = self.partner_numbering.as_ref();
        let partner = partner.filter(|_| is_local && number.is_e164());
        (partner.and_then(|it| it.international(number))).unwrap_or(number)
    }

    /// The partner is trusted with everything, as a part of our own network would be.
    pub fn is_fully_trusting(&self) -> bool {
        self.boundary == Boundary::National
            && self.release.calling.send == Sending::All
            && self.release.connected.send == Sending::All
            && self.strip_parameters.is_empty()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub enum Boundary {
    International,
    National,
}

/// On what terms one party's identity is released to the partner.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Release {
    pub send: Sending,
    /// What stands for an identity that is withheld.
    pub withheld_as: WithheldAs,
    /// The same for one that is restricted.
    pub restricted_as: WithheldAs,
}

/// In rising order of generosity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Sending {
    None,
    Unrestricted,
    All,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub enum WithheldAs {
    Omitted,
    NotAvailable,
    Restricted,
}

/// What "allowed" means from a partner that cannot say anything else (Q.951 3.7.1).
#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub enum Unmarked {
    Allowed,
    /// Allowed, and screened as EN 300 092-1 clause 11 has it.
    NetworkProvided,
    Restricted,
    NotAvailable,
}

/// In rising order of severity.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, IntoStaticStr, VariantArray,
)]
#[strum(serialize_all = "kebab-case")]
pub enum Action {
    #[default]
    Accept,
    Restrict,
    Withhold,
    Release,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CallerScreening {
    pub class: CallerClass,
    pub action: Action,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum CallerClass {
    /// A number of our own country, on a call from abroad. The exemptions are national prefixes.
    Home {
        exempt_calling: Vec<Digits>,
        exempt_called: Vec<Digits>,
    },
    /// Of a length that its country's plan does not have.
    Invalid(&'static NumberLengths),
    DoNotOriginate(Arc<NumberList>),
    /// Any number but these.
    NotPermitted(NumberSet),
}
