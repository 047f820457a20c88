//! Who has diverted a call, forwards: between a SETUP and an IAM (after EN 300 207-1 and Q.732.2).

use crate::config::DiversionCoding;
use crate::switch::dss1::Context;
use crate::wire::isup::{Reason, Redirection};
use crate::wire::number::Presentation;
use crate::wire::q931::{ElementList, Elements, Id, redirecting};
use crate::wire::rose::{self, Operation};

/// What a SETUP says, and whether it does so by DivertingLegInformation2. That wins over the
/// elements, but a restriction counts wherever it stands.
pub fn read(setup: Elements<'_>) -> Option<(Redirection, bool)> {
    let mut elements = setup.all(Id::REDIRECTING_NUMBER).map(|it| {
        let (mut number, reason) = redirecting::parse(it.contents)?;
        number.digits = if it.cut_short {
            Default::default()
        } else {
            number.digits
        };
        Some((number, reason))
    });
    // The latest diversion comes first.
    let (last, first) = (elements.next().flatten(), elements.next().flatten());
    let invoked = rose::operations(setup).find_map(|(_, operation)| match operation {
        Operation::Leg2(redirection) => Some(redirection),
        _ => None,
    });
    let mut redirection = invoked.or(last.map(|(number, reason)| Redirection {
        redirecting: Some(number),
        original: first.map(|it| it.0),
        reason,
        original_reason: first.map_or(Reason::UNKNOWN, |it| it.1),
        counter: 1 + u8::from(first.is_some()),
    }))?;
    for (number, element) in [
        (&mut redirection.redirecting, last),
        (&mut redirection.original, first),
    ] {
        if let Some((given, _)) = element {
            let number = number.get_or_insert(given);
            if given.presentation.restricts() {
                number.presentation = Presentation::Restricted;
            }
        }
    }
    Some((redirection, invoked.is_some()))
}

/// There is one element only, since some equipment takes the last of two for the latest diversion.
pub fn write(shown: Redirection, setup: &mut ElementList, cx: &Context<'_>) {
    let coding = cx.access.diversion_as;
    if let Some(number) = shown
        .redirecting
        .filter(|_| coding != DiversionCoding::Facility)
    {
        setup.insert(
            Id::REDIRECTING_NUMBER,
            &redirecting::encode(number, Some(shown.reason)),
        );
    }
    if coding != DiversionCoding::Elements {
        Operation::Leg2(shown).write(setup);
    }
}
