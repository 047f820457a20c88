//! The screening of arriving calls: a class of calling number, and what is done with such a call.

use super::{Action, Agreement, CallerClass, CallerScreening, Numbering, Rule, Rules};
use crate::wire::digits::Digits;
use crate::wire::isup::{Nature, Number};

/// What screening needs to know of the call, besides its calling numbers.
#[derive(Clone, Copy)]
pub struct Arrival {
    pub called: Option<Number>,
    /// The call is still being set up, and cannot be an emergency call.
    pub may_be_released: bool,
}

/// The severest action that any of the numbers earns.
pub fn screen_callers(
    numbers: impl Iterator<Item = Number> + Clone,
    arrival: Arrival,
    agreement: &Agreement,
    numbering: &Numbering,
    fired: &mut Rules,
) -> Action {
    let numbers = numbers.filter(|number| !number.digits.is_empty());
    let numbers = numbers.map(|number| in_full(agreement.completed(number), numbering));
    let judge = |CallerScreening { class, action }: &CallerScreening| {
        let is_member = |number: &Number| class.has(number, numbering);
        let mut members = numbers.clone().filter(is_member).peekable();
        members.peek()?;
        let action = match *action {
            Action::Accept => Action::Accept,
            _ if members.all(|number| class.exempts(&number, arrival.called, numbering)) => {
                fired.add(Rule::HomeExempt);
                return None;
            }
            Action::Release if !arrival.may_be_released => Action::Withhold,
            action => action,
        };
        fired.add(class.rule(action));
        Some(action)
    };
    let actions = agreement.screening.iter().filter_map(judge);
    actions.max().unwrap_or_default()
}

/// The number that a user here would take this one for: national if it is at home, else international.
fn in_full(number: Number, numbering: &Numbering) -> Number {
    // No country code starts with 0, so such a number is shown, and dialled back, as prefixed.
    let nature = match number.nature {
        Nature::INTERNATIONAL if number.digits.starts_with(b"0") => Nature::UNKNOWN,
        nature => nature,
    };
    let number = numbering.resolve_prefix(Number { nature, ..number });
    match number.nature {
        Nature::INTERNATIONAL => numbering.remove_country_code(number).unwrap_or(number),
        _ => Number::e164(Nature::NATIONAL, number.digits),
    }
}

impl CallerClass {
    fn has(&self, number: &Number, numbering: &Numbering) -> bool {
        let is_at_home = number.nature == Nature::NATIONAL;
        let international = || match is_at_home {
            true => numbering.country_code.followed_by(&number.digits),
            false => Some(number.digits),
        };
        match self {
            Self::Home { .. } => is_at_home,
            Self::Invalid(lengths) => !international().is_some_and(|it| lengths.allow(&it)),
            Self::DoNotOriginate(list) => international().is_some_and(|it| list.contains(&it)),
            Self::NotPermitted(permitted) => !(is_at_home && permitted.contains(&number.digits)),
        }
    }

    fn exempts(&self, calling: &Number, called: Option<Number>, numbering: &Numbering) -> bool {
        let Self::Home {
            exempt_calling,
            exempt_called,
        } = self
        else {
            return false;
        };
        let starts = |digits: Digits, all: &[Digits]| all.iter().any(|it| digits.starts_with(it));
        let called = called.and_then(|number| numbering.national_digits(number, None));
        starts(calling.digits, exempt_calling) || called.is_some_and(|it| starts(it, exempt_called))
    }

    fn rule(&self, action: Action) -> Rule {
        use Rule::*;
        let [accepted, restricted, withheld, released] = match self {
            Self::Home { .. } => [HomeAccepted, HomeRestricted, HomeWithheld, HomeReleased],
            Self::Invalid(_) => [
                InvalidAccepted,
                InvalidRestricted,
                InvalidWithheld,
                InvalidReleased,
            ],
            Self::DoNotOriginate(_) => [
                DoNotOriginateAccepted,
                DoNotOriginateRestricted,
                DoNotOriginateWithheld,
                DoNotOriginateReleased,
            ],
            Self::NotPermitted(_) => [
                NotPermittedAccepted,
                NotPermittedRestricted,
                NotPermittedWithheld,
                NotPermittedReleased,
            ],
        };
        match action {
            Action::Accept => accepted,
            Action::Restrict => restricted,
            Action::Withhold => withheld,
            Action::Release => released,
        }
    }
}
