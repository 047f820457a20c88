//! Number analysis: what a called number is, before anything rewrites it.
//!
//! The order is per-call CLIR prefixes, emergency numbers, the international prefix, the national
//! prefix and the area code. It is the same en bloc and in overlap, and for the keypad.

use super::{Numbering, Prefix};
use crate::wire::digits::Digits;
use crate::wire::isup::{Nature, Number};
use crate::wire::number::Presentation;

/// What users dial besides the national and the international prefix.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Dialling {
    /// Each with the presentation that it asks for, the longest first.
    pub clir_prefixes: Vec<(Prefix, Presentation)>,
    pub emergency_numbers: Vec<Prefix>,
    /// Those of them that also start national numbers, as 911 starts Nuremberg's.
    pub ambiguous_emergency_numbers: Vec<Digits>,
    /// International prefixes that also select a carrier, the longest first.
    pub carrier_prefixes: Vec<Prefix>,
}

/// How a called number stands to the emergency numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Emergency {
    #[default]
    No,
    /// Further digits could make it one.
    Undecided,
    /// It only starts like one.
    Longer,
    Yes,
}

impl Dialling {
    /// `called` has no ST.
    pub fn emergency(&self, called: &Number, is_complete: bool) -> Emergency {
        let is_international = called.nature == Nature::INTERNATIONAL;
        let mut found = Emergency::No;
        for number in &self.emergency_numbers {
            let is_same = number.digits == called.digits;
            // As an international number, 911 is also how Delhi starts.
            let may_go_on = is_international && !number.in_international.is_empty();
            if is_same && (is_complete || !may_go_on) {
                return Emergency::Yes;
            } else if !is_complete && number.digits.starts_with(&called.digits) {
                found = Emergency::Undecided;
            } else if found == Emergency::No
                && !is_international
                && called.digits.starts_with(&number.digits)
            {
                found = Emergency::Longer;
            }
        }
        found
    }

    /// For a called party number as ISUP carries it, which may end in ST.
    pub fn emergency_in(&self, called: Number) -> Emergency {
        let (digits, is_complete) = called.digits.before_end_of_pulsing();
        self.emergency(&Number { digits, ..called }, is_complete)
    }

    /// What a CLIR prefix at the start of this number asks for, and the digits behind it.
    pub fn clir_prefix_of(&self, number: &Number) -> Option<(Presentation, Digits)> {
        // A subscriber number is dialled as it is, so none can start with such a prefix.
        let number = match number.nature {
            Nature::SUBSCRIBER => Number::e164(Nature::UNKNOWN, number.digits),
            _ => *number,
        };
        let mut prefixes = self.clir_prefixes.iter();
        prefixes.find_map(|(prefix, wish)| Some((*wish, prefix.strip(&number)?)))
    }
}

/// What a user has dialled so far.
#[derive(Clone, Copy)]
pub struct Dialled {
    /// Without CLIR prefixes, and without the `#` that ended it.
    pub number: Number,
    /// What those prefixes ask for.
    pub presentation: Option<Presentation>,
    pub is_complete: bool,
    /// The next digits may still be a CLIR prefix, or the rest of one.
    is_at_start: bool,
}

/// More than a called party number can hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TooLong;

impl Default for Dialled {
    fn default() -> Self {
        Self {
            number: Number::e164(Nature::UNKNOWN, Digits::EMPTY),
            presentation: None,
            is_complete: false,
            is_at_start: true,
        }
    }
}

impl Dialled {
    /// For keys that come beside a called number. Only their CLIR prefixes count.
    pub fn note_keypad(&mut self, keys: &Digits, dialling: &Dialling) {
        let mut rest = Number::e164(Nature::UNKNOWN, *keys);
        while let Some((presentation, digits)) = dialling.clir_prefix_of(&rest) {
            self.ask_for(presentation);
            rest.digits = digits;
        }
    }

    /// Of prefixes that contradict each other, the one that withholds counts.
    fn ask_for(&mut self, presentation: Presentation) {
        if self.presentation != Some(Presentation::Restricted) {
            self.presentation = Some(presentation);
        }
    }

    /// The type of number is that of the first digits behind any CLIR prefix. The keypad has none.
    pub fn add(
        &mut self,
        nature: Option<Nature>,
        more: &Digits,
        is_last: bool,
        dialling: &Dialling,
    ) -> Result<(), TooLong> {
        if self.is_complete {
            return Ok(());
        }
        let number = &mut self.number;
        if let Some(nature) = nature.filter(|_| number.digits.is_empty()) {
            number.nature = nature;
        }
        number.digits = number.digits.followed_by(more).ok_or(TooLong)?;
        self.is_complete = is_last;
        self.take_clir_prefixes(dialling);
        if !self.is_at_start
            && !self.number.digits.is_service_code()
            && let Some(digits) = self.number.digits.before_hash()
        {
            (self.number.digits, self.is_complete) = (digits, true);
        }
        Ok(())
    }

    fn take_clir_prefixes(&mut self, dialling: &Dialling) {
        while self.is_at_start {
            let digits = &self.number.digits;
            let may_be_longer = |(prefix, _): &(Prefix, _)| {
                prefix.is_undecided_by(digits) && prefix.digits != *digits
            };
            match dialling.emergency(&self.number, self.is_complete) {
                // No prefix may swallow an emergency number, whatever the configuration says.
                Emergency::Yes => {
                    self.is_at_start = false;
                    break;
                }
                Emergency::Undecided => break,
                _ if self.is_complete => {}
                _ if digits.is_empty() || dialling.clir_prefixes.iter().any(may_be_longer) => break,
                _ => {}
            }
            // 141 starts Glasgow's national numbers, but none of them is as short as 141999.
            let before_emergency = || {
                let found = dialling.clir_prefix_of(&Number::e164(Nature::UNKNOWN, *digits));
                let is_emergency = |rest| {
                    dialling.emergency(&Number::e164(Nature::UNKNOWN, rest), true) == Emergency::Yes
                };
                found.filter(|(_, rest)| self.is_complete && is_emergency(*rest))
            };
            match dialling
                .clir_prefix_of(&self.number)
                .or_else(before_emergency)
            {
                Some((presentation, rest)) => {
                    self.ask_for(presentation);
                    self.number.digits = rest;
                }
                None => self.is_at_start = false,
            }
        }
    }

    pub fn emergency(&self, dialling: &Dialling) -> Emergency {
        match self.is_at_start && !self.is_complete {
            true => Emergency::Undecided,
            false => dialling.emergency(&self.number, self.is_complete),
        }
    }

    /// The called party number for the exchange. `None` until the digits show what it is.
    pub fn called(
        &self,
        dialling: &Dialling,
        numbering: &Numbering,
        area_code: Option<&Digits>,
    ) -> Option<Number> {
        let number = self.number;
        match self.emergency(dialling) {
            Emergency::Undecided => return None,
            // No exchange would look for an emergency number abroad.
            Emergency::Yes if number.nature == Nature::INTERNATIONAL => {
                return Some(Number::e164(Nature::UNKNOWN, number.digits));
            }
            Emergency::Yes => return Some(number),
            _ if number.digits.is_service_code() => return Some(number),
            Emergency::No | Emergency::Longer => {}
        }
        let usual = [&numbering.international_prefix, &numbering.national_prefix];
        let mut prefixes = dialling.carrier_prefixes.iter().chain(usual);
        if !self.is_complete && prefixes.any(|prefix| prefix.is_undecided_by(&number.digits)) {
            return None;
        }
        let mut carriers = dialling.carrier_prefixes.iter();
        // No country code starts with 0: in Israel, 018 selects a carrier but 01800 does not.
        let abroad = |prefix: &Prefix| prefix.strip(&number).filter(|it| !it.starts_with(b"0"));
        let resolved = match carriers.find_map(abroad) {
            Some(digits) => Number::e164(Nature::INTERNATIONAL, digits),
            None => numbering.resolve_prefix(number),
        };
        match (resolved.nature, area_code) {
            _ if resolved.digits.is_empty() => None,
            (Nature::SUBSCRIBER, Some(area_code)) => {
                let digits = area_code.followed_by(&resolved.digits)?;
                Some(Number::e164(Nature::NATIONAL, digits))
            }
            _ => Some(resolved),
        }
    }
}
