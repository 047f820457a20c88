//! Callers who restrict their number, and what the called end gets of it.

use std::str::FromStr;

use serde::Serialize;

use crate::config::Config;
use crate::identity::Restriction;
use crate::tools::far_ends::{End, Failure, Shown};

/// A share of the calls.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Percent(u8);

impl Percent {
    /// By chance, because every nth call could always be of one kind.
    pub(super) fn draws(self, rng: &mut fastrand::Rng) -> bool {
        rng.u8(..100) < self.0
    }
}

impl FromStr for Percent {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let number = text.strip_suffix('%').unwrap_or(text).trim().parse().ok();
        (number.filter(|it| *it <= 100).map(Self))
            .ok_or("give a whole percentage from 0 to 100, such as 25")
    }
}

/// A caller's request for restriction.
#[derive(Clone, Copy)]
pub(super) enum Request {
    Binding,
    /// From a user with `clir = "off"`.
    NotSubscribed,
}

impl Request {
    pub fn of(caller: End, config: &Config) -> Self {
        let own = match caller {
            End::Pbx(id, _) => config.accesses.get(id).map(|it| &it.subscription),
            End::Exchange(_) => None,
        };
        match own.map(|it| it.terms_of(&it.default_number).services.calling.restriction) {
            Some(Restriction::Off) => Self::NotSubscribed,
            _ => Self::Binding,
        }
    }
}

/// Completed calls of restricted callers, by what the called end got.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Restricted {
    /// No digit.
    pub hidden: u64,
    /// The digits with "presentation restricted", as at an exchange or a user with the override category.
    pub marked: u64,
    /// The digits with "presentation allowed", because the caller does not subscribe to restriction.
    pub not_subscribed: u64,
}

impl Restricted {
    /// Says whether the number could be shown to anybody.
    pub(super) fn count(&mut self, request: Request, shown: &Shown) -> Result<bool, Failure> {
        let mut numbers = shown.0.iter().filter(|it| !it.digits.is_empty());
        let has_digits = numbers.clone().next().is_some();
        let is_open = numbers.any(|it| !it.presentation.restricts());
        *match (is_open, request) {
            (true, Request::Binding) => return Err(Failure::RestrictionLost),
            (true, Request::NotSubscribed) => &mut self.not_subscribed,
            (false, _) if has_digits => &mut self.marked,
            (false, _) => &mut self.hidden,
        } += 1;
        Ok(is_open)
    }
}

#[cfg(test)]
#[test]
fn a_restricted_number_that_arrives_as_allowed_fails_the_call() {
    use crate::wire::{digits::Digits, isup::Nature, isup::Number};
    let number = Number::e164(Nature::NATIONAL, Digits::decimal(b"1632960001").unwrap());
    let (shown, mut counts) = (Shown([number].into_iter().collect()), Restricted::default());
    assert_eq!(
        counts.count(Request::Binding, &shown),
        Err(Failure::RestrictionLost)
    );
    assert_eq!(counts, Restricted::default());
}
