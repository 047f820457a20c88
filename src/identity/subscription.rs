//! What an access and each of its numbers subscribe to (Q.951 3.2.2, 4.2.2).

use strum::{IntoStaticStr, VariantArray};

use super::{NumberSet, Parties};
use crate::wire::digits::Digits;
use crate::wire::isup::NotificationOption;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Subscription {
    pub default_number: Digits,
    pub connected_default_number: Digits,
    /// Every number of the access, the defaults among them.
    pub numbers: NumberSet,
    pub area_code: Option<Digits>,
    pub special_arrangement: Parties<bool>,
    /// For every number that has no terms of its own.
    pub terms: Terms,
    /// No number is in two of them.
    pub by_number: Vec<NumberTerms>,
}

impl Subscription {
    pub fn terms_of(&self, number: &Digits) -> Terms {
        let mut all = self.by_number.iter().enumerate();
        match all.find(|(_, it)| it.numbers.contains(number)) {
            Some((index, own)) => Terms {
                source: index.try_into().ok().map(NumberTermsId),
                ..own.terms
            },
            None => self.terms,
        }
    }

    pub fn name_of(&self, id: NumberTermsId) -> Option<&str> {
        self.by_number.get(usize::from(id.0)).map(|it| &*it.name)
    }

    pub fn all_terms(&self) -> impl Iterator<Item = Terms> {
        self.by_number.iter().map(|it| it.terms).chain([self.terms])
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NumberTerms {
    pub name: Box<str>,
    pub numbers: NumberSet,
    pub terms: Terms,
}

/// A place in [`Subscription::by_number`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NumberTermsId(u16);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Terms {
    /// Set when a number has chosen terms of its own.
    pub source: Option<NumberTermsId>,
    pub services: Parties<Service>,
    pub two_numbers: bool,
    pub mcid: bool,
    /// The user may have a call deflected or rerouted. For a deflection, this is what its caller is told.
    pub deflection: Option<NotificationOption>,
}

/// CLIP and CLIR for the calling party; COLP and COLR for the connected one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Service {
    /// The user is shown who the other party is.
    pub presentation: bool,
    /// Even if that is restricted.
    pub overrides: bool,
    /// How the user's own identity is restricted.
    pub restriction: Restriction,
}

impl Default for Service {
    fn default() -> Self {
        Self {
            presentation: true,
            overrides: false,
            restriction: Restriction::DefaultAllowed,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub enum Restriction {
    DefaultAllowed,
    DefaultRestricted,
    Permanent,
    Off,
}

impl Restriction {
    /// For a user who has not asked for restriction.
    pub fn applies(self, asks_for_presentation: bool) -> bool {
        self == Self::Permanent || (self == Self::DefaultRestricted && !asks_for_presentation)
    }
}
