//! The services of an access, and `[access.NAME.subscription.NAME]` for some of its numbers.

use super::number;
use super::plan::Plan;
use super::scalar::{flag, one_of, word};
use super::section::{Checked, Parsed, Section};
use crate::config::fault::{Objection, Reported};
use crate::config::limits;
use crate::config::spelling::quoted;
use crate::identity::{NumberSet, NumberTerms, Parties, Service, Terms};
use crate::wire::isup::NotificationOption;

/// A key that is not given has its value in `inherited`.
pub fn terms(section: &Section<'_>, inherited: Terms) -> Checked<Terms> {
    let Parties { calling, connected } = inherited.services;
    let overrides = Parties::from_fn(|party| inherited.services[party].overrides);
    let overrides = section.or("override", overrides, parties);
    let calling = service(section, ["clip", "clir"], calling);
    let connected = service(section, ["colp", "colr"], connected);
    let two_numbers = section.or("two_numbers", inherited.two_numbers, flag);
    let mcid = section.or("mcid", inherited.mcid, flag);
    let deflection = section.or("deflection", inherited.deflection, deflection);
    let (services, overrides) = (
        Parties {
            calling: calling?,
            connected: connected?,
        },
        overrides?,
    );
    Ok(Terms {
        source: None,
        services: Parties::from_fn(|party| Service {
            overrides: overrides[party],
            ..services[party]
        }),
        two_numbers: two_numbers?,
        mcid: mcid?,
        deflection: deflection?,
    })
}

fn service<'a>(section: &Section<'a>, keys: [&'a str; 2], inherited: Service) -> Checked<Service> {
    let presentation = section.or(keys[0], inherited.presentation, flag);
    let restriction = section.or(keys[1], inherited.restriction, word);
    Ok(Service {
        presentation: presentation?,
        restriction: restriction?,
        ..inherited
    })
}

/// True for both, or the name of one.
pub fn parties(text: &str) -> Parsed<Parties<bool>> {
    let one = one_of(&[("calling", [true, false]), ("connected", [false, true])]);
    let [calling, connected] =
        (flag(text).map(|both| [both; 2]).or_else(|_| one(text))).map_err(|_| {
            Objection::new(
                format!(
                    "{} is not true, false, \"calling\" or \"connected\"",
                    quoted(text)
                ),
                r#"give true for both parties, or "calling" or "connected""#,
            )
        })?;
    Ok(Parties { calling, connected })
}

fn deflection(text: &str) -> Parsed<Option<NotificationOption>> {
    let option = one_of(&[
        ("with-number", NotificationOption::WithNumber),
        ("without-number", NotificationOption::WithoutNumber),
        ("no-notification", NotificationOption::NoNotification),
    ]);
    let is_on = flag(text).map(|is_on| is_on.then_some(NotificationOption::WithoutNumber));
    is_on.or_else(|_| option(text).map(Some))
}

/// `access` has the plan, all the numbers of the access, and the length of its default number.
pub fn by_number(
    section: &Section<'_>,
    inherited: Terms,
    access: Checked<(&Plan, &NumberSet, usize)>,
) -> Checked<Vec<NumberTerms>> {
    let named = section.child("subscription");
    if named.keys().count() > limits::SEARCHED_ENTRIES {
        let problem = format!("has more than {} entries", limits::SEARCHED_ENTRIES);
        return Err(section.fault(
            "subscription",
            problem,
            "list the numbers with the same services in one subscription",
        ));
    }
    let (mut all, mut outcome) = (Vec::new(), Ok(()));
    for name in named.keys() {
        let read = named.section(name, |own| {
            let (terms, numbers) = (terms(own, inherited), numbers(own, access, &all));
            Ok(NumberTerms {
                name: name.into(),
                numbers: numbers?,
                terms: terms?,
            })
        });
        outcome = outcome.and(read.map(|it| all.push(it)));
    }
    outcome.map(|()| all)
}

fn numbers(
    section: &Section<'_>,
    access: Checked<(&Plan, &NumberSet, usize)>,
    earlier: &[NumberTerms],
) -> Checked<NumberSet> {
    let Ok((plan, all, usual_len)) = access else {
        return section.list("numbers", number::legible).and(Err(Reported));
    };
    let blocks = section.list("numbers", |text| {
        let block = number::block(text, plan, Some(usual_len))?;
        let other = earlier.iter().find(|it| it.numbers.has_any_of(block));
        match other {
            _ if !all.has_all_of(block) => Err(Objection::new(
                "has a number that does not belong to the access",
                "add it to the numbers of the access, or correct it",
            )),
            Some(other) => Err(Objection::new(
                format!(
                    "has a number that is also in subscription {}",
                    quoted(&other.name)
                ),
                "give each number one subscription at most",
            )),
            None => Ok(block),
        }
    })?;
    let blocks = blocks.filter(|it| !it.is_empty());
    Ok(NumberSet::new(&blocks.ok_or_else(|| {
        section.missing("numbers", r#"["020 7946 0042"]"#)
    })?))
}
