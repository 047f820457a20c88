//! Which access a call is for, where nobody has said so.

use super::typed::CALLED;
use super::{Pasted, Question};
use crate::config::{AccessId, Config};
use crate::wire::isup::Nature;

/// The one access that has the called number of the question.
pub fn of_called(question: &Question, config: &Config) -> Option<AccessId> {
    let called = match &question.description.called {
        Some(typed) => typed.number(CALLED, &config.network).ok(),
        None => question.messages.first().and_then(Pasted::called),
    }?;
    let mut owners = config.accesses.iter().filter(|(_, access)| {
        let own = &access.subscription;
        let digits = config
            .network
            .numbering
            .national_digits(called, own.area_code.as_ref());
        let as_it_stands = (called.nature == Nature::UNKNOWN).then_some(called.digits);
        digits
            .or(as_it_stands)
            .is_some_and(|it| own.numbers.contains(&it))
    });
    let (id, _) = owners.next()?;
    owners.next().is_none().then_some(id)
}
