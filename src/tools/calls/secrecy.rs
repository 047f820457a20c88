//! Takes out of a call every number that is or may be restricted, whatever the records have kept.

use super::call::{Call, Decision, Number};
use crate::identity::{Parties, Rule};
use crate::wire::digits::Digits;

/// Besides those with "restricted" in their names. After these, a number's own indicator proves nothing.
const DOUBTFUL: [Rule; 5] = [
    Rule::SegmentWithoutContext,
    Rule::SegmentOfWithheld,
    Rule::UnmarkedNotAvailable,
    Rule::Hidden,
    Rule::Overridden,
];

pub fn hide_restricted(call: &mut Call) {
    // A decision that was left out may be the one that restricts.
    let mut is_restricted = Parties::from_fn(|_| call.decisions_omitted > 0);
    for decision in &call.decisions {
        is_restricted[decision.party] |= restricts(decision);
    }
    let hidden = call.decisions.iter().filter(|it| is_restricted[it.party]);
    let hidden = hidden.flat_map(Decision::numbers);
    let hidden = Vec::from_iter(hidden.filter_map(|it| it.digits.as_deref().map(decimal)));
    let is_copy = |text: &str| hidden.iter().any(|it| it.is_form_of(&decimal(text)));

    for decision in &mut call.decisions {
        let is_hidden = is_restricted[decision.party];
        decision.restricted = is_hidden;
        for number in decision.numbers_mut() {
            (number.digits).take_if(|it| !it.is_empty() && (is_hidden || is_copy(it)));
        }
    }
    // Whoever answers mostly has the number that was called.
    (call.called).take_if(|it| is_restricted.connected || is_copy(it));
}

/// Release 0.1.0 wrote no `restricted`, so every other sign counts too.
fn restricts(decision: &Decision) -> bool {
    let is_marked = |number: &Number| match (&*number.presentation, number.digits.as_deref()) {
        ("allowed", Some(digits)) => digits.contains('*'),
        ("not_available", Some("")) => false,
        _ => true,
    };
    let is_doubtful =
        |rule: &str| rule.contains("restricted") || DOUBTFUL.iter().any(|it| it.name() == rule);
    decision.restricted
        || decision.numbers().any(is_marked)
        || decision.rules.iter().any(|it| is_doubtful(it))
        || decision.message.as_deref() == Some("SGM")
}

fn decimal(text: &str) -> Digits {
    let digits = text.bytes().filter(u8::is_ascii_digit);
    Digits::decimal(&Vec::from_iter(digits.take(Digits::CAPACITY))).unwrap_or_default()
}
