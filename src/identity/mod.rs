//! The CLIP, CLIR, COLP and COLR rules, as the four functional entities of Q.81:
//!
//! ```text
//! user ── screen ──► home network ── export ──► other network ── import ──► its network ── deliver ──► user
//! ```
//!
//! Each is a pure function, written once for the calling and the connected party, that adds the
//! rules which fired to a [`Rules`] set.

mod caller_screening;
mod coding;
mod deliver;
mod dialling;
mod diversion;
mod export;
mod import;
mod number_list;
mod number_ranges;
mod number_set;
mod numbering;
mod policy;
mod prefix;
mod rule;
mod screen;
mod subscription;

use std::ops::{Index, IndexMut};

use arrayvec::ArrayVec;

pub use caller_screening::{Arrival, screen_callers};
pub use deliver::{deliver, with_uk_presentation};
pub use dialling::{Dialled, Dialling, Emergency};
pub use diversion::{
    deliver_other, deliver_redirection, restrict_copies, screen_other, screen_redirection,
};
pub use export::{export, export_called, export_other};
pub use import::{import, import_called, import_other};
pub use number_list::{NumberLengths, NumberList};
pub use number_ranges::{NumberBlock, NumberRange};
pub use number_set::NumberSet;
pub use numbering::Numbering;
pub use policy::{
    Action, Agreement, Boundary, CallerClass, CallerScreening, FailedScreening, Network,
    NumberOrder, Release, RestrictedCoding, Sending, Unmarked, WithheldAs,
};
pub use prefix::{DigitSet, Prefix};
pub use rule::{Rule, Rules};
pub use screen::{Claim, screen};
pub use subscription::{NumberTerms, NumberTermsId, Restriction, Service, Subscription, Terms};

use crate::wire::isup::Number;
use crate::wire::number::Presentation;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case", const_into_str)]
pub enum Party {
    Calling,
    Connected,
}

impl Party {
    pub const BOTH: [Self; 2] = [Self::Calling, Self::Connected];
}

/// One value for each party.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Parties<T> {
    pub calling: T,
    pub connected: T,
}

impl<T> Parties<T> {
    pub fn from_fn(mut make: impl FnMut(Party) -> T) -> Self {
        Self {
            calling: make(Party::Calling),
            connected: make(Party::Connected),
        }
    }
}

impl<T> Index<Party> for Parties<T> {
    type Output = T;

    fn index(&self, party: Party) -> &T {
        match party {
            Party::Calling => &self.calling,
            Party::Connected => &self.connected,
        }
    }
}

impl<T> IndexMut<Party> for Parties<T> {
    fn index_mut(&mut self, party: Party) -> &mut T {
        match party {
            Party::Calling => &mut self.calling,
            Party::Connected => &mut self.connected,
        }
    }
}

/// Who a party is, as far as one message says.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Identity {
    /// The calling party number or connected number, which the network vouches for.
    pub network: Option<Number>,
    /// The generic number.
    pub additional: Option<Number>,
    pub subaddress: Option<Subaddress>,
    /// A restriction that another parameter of the message puts on these numbers.
    pub restricted_elsewhere: Option<Presentation>,
}

impl Identity {
    pub fn not_available() -> Self {
        Self::only(Number::presentation_only(Presentation::NotAvailable))
    }

    fn only(network: Number) -> Self {
        Self {
            network: Some(network),
            ..Self::default()
        }
    }

    pub fn is_empty(&self) -> bool {
        self.network.is_none() && self.additional.is_none() && self.subaddress.is_none()
    }

    /// Either number restricts the whole (Q.731.5 figure 6-2, note 4).
    pub fn is_restricted(&self) -> bool {
        self.restricted_elsewhere.is_some()
            || self.numbers().any(|number| number.presentation.restricts())
    }

    /// The network number is whole.
    pub fn is_complete(&self) -> bool {
        self.network.as_ref().is_some_and(is_complete)
    }

    pub fn has_digits(&self) -> bool {
        self.numbers().any(|number| !number.digits.is_empty())
    }

    /// "Restricted" tells the other party that this one chose to hide, and some refuse such calls.
    /// A restriction by the network is no such choice.
    pub fn presentation_when_withheld(&self) -> Presentation {
        let indicators = self.numbers().map(|number| number.presentation);
        let mut indicators = indicators.chain(self.restricted_elsewhere);
        match indicators.any(|indicator| indicator == Presentation::Restricted) {
            true => Presentation::Restricted,
            false => Presentation::NotAvailable,
        }
    }

    pub fn numbers(&self) -> impl Iterator<Item = &Number> {
        self.network.iter().chain(&self.additional)
    }

    fn numbers_mut(&mut self) -> impl Iterator<Item = &mut Number> {
        self.network.iter_mut().chain(&mut self.additional)
    }

    /// Sets the presentation indicator to restricted, for a restriction that was found somewhere else.
    pub fn restrict(&mut self) {
        let network = self
            .network
            .get_or_insert(Number::presentation_only(Presentation::Restricted));
        if network.presentation == Presentation::NotAvailable {
            *network = Number::presentation_only(Presentation::Restricted);
        } else if !network.presentation.restricts() {
            network.presentation = Presentation::Restricted;
        }
    }

    pub fn restrict_numbers(&mut self) {
        for number in self.numbers_mut() {
            if number.presentation == Presentation::Allowed {
                number.presentation = Presentation::Restricted;
            }
        }
    }

    /// The only way to remove the additional number: it may be all that restricts the identity,
    /// so its indicator moves to the network number. Says whether there was one.
    pub fn drop_additional(&mut self) -> bool {
        let additional = self.additional.take();
        if additional.is_some_and(|number| number.presentation.restricts())
            && self.network.is_some()
        {
            self.restrict();
        }
        additional.is_some()
    }
}

/// What became of one party's identity.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Decision {
    pub arrived: Identity,
    pub left: Identity,
    pub fired: Rules,
    /// At an access, unless its general terms applied.
    pub terms: Option<NumberTermsId>,
}

impl Decision {
    pub fn is_empty(&self) -> bool {
        self.fired.is_empty() && self.arrived.is_empty()
    }
}

/// Whole, available, and made of decimal digits.
fn is_complete(number: &Number) -> bool {
    !number.incomplete
        && number.presentation != Presentation::NotAvailable
        && !number.digits.is_empty()
        && number.digits.is_decimal()
}

/// The contents of a subaddress element, masked when formatted.
#[derive(Clone, PartialEq, Eq, derive_more::Debug)]
#[debug("<{} octets>", _0.len())]
pub struct Subaddress(ArrayVec<u8, 21>);

impl Subaddress {
    /// A type octet and up to 20 more (Q.731.5 6.1.1).
    pub fn new(contents: &[u8]) -> Option<Self> {
        contents
            .try_into()
            .ok()
            .filter(|_| !contents.is_empty())
            .map(Self)
    }

    pub fn contents(&self) -> &[u8] {
        &self.0
    }
}
