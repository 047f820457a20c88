//! Whether a call that crosses a boundary is an emergency call.

use super::Crossing;
use crate::identity::{Boundary, Emergency};
use crate::wire::digits::Digits;
use crate::wire::isup::{Nature, Number};

impl Crossing<'_> {
    /// Whether the call earns the partner a restricted identity. An emergency number does so only
    /// inside the country, for abroad its digits may start anyone's number.
    pub(super) fn entitles_partner(&self, called: Number) -> bool {
        let is_inside = self.agreement.boundary == Boundary::National;
        let is_emergency_number = |number: Number| {
            let may_go_on = number.nature == Nature::NATIONAL
                && (self.dialling.ambiguous_emergency_numbers).contains(&number.digits);
            self.dialling.emergency_in(number) == Emergency::Yes && !may_go_on
        };
        (is_inside && self.at_home(called).is_some_and(is_emergency_number))
            || self.has_emergency_prefix(called, |digits, prefix| digits.starts_with(prefix))
    }

    /// Whether the call is an emergency call, or further digits could make it one.
    pub(super) fn may_be_emergency(&self, called: Number) -> bool {
        let may_be = |number| {
            let emergency = self.dialling.emergency_in(number);
            matches!(emergency, Emergency::Yes | Emergency::Undecided)
        };
        let (digits, is_complete) = called.digits.before_end_of_pulsing();
        let is_within_country_code = !is_complete
            && called.nature == Nature::INTERNATIONAL
            && self.numbering.country_code.starts_with(&digits);
        may_be(called)
            || is_within_country_code
            || self.at_home(called).is_some_and(may_be)
            || self.has_emergency_prefix(called, |digits, prefix| {
                digits.starts_with(prefix) || prefix.starts_with(digits)
            })
    }

    /// Without our country code. `None` for a number in another country.
    fn at_home(&self, called: Number) -> Option<Number> {
        match called.nature {
            Nature::INTERNATIONAL => self.numbering.remove_country_code(called),
            _ => Some(called),
        }
    }

    /// A prefix may be written as the number travels on the trunk, or in its national form with or
    /// without the national prefix.
    fn has_emergency_prefix(
        &self,
        called: Number,
        fits: impl Fn(&Digits, &Digits) -> bool,
    ) -> bool {
        let prefixes = &self.agreement.emergency_prefixes;
        if prefixes.is_empty() {
            return false;
        }
        let at_home = self.at_home(called);
        let forms = [
            Some(called).filter(|_| self.agreement.boundary == Boundary::International),
            at_home,
            at_home.and_then(|number| self.numbering.add_prefix(number)),
        ];
        let mut forms = forms.iter().flatten();
        forms.any(|form| prefixes.iter().any(|prefix| fits(&form.digits, prefix)))
    }
}
