//! `[access.NAME]`: the numbers and the services.

use super::number;
use super::plan::Plan;
use super::scalar::{flag, word};
use super::section::{Checked, Section};
use crate::config::fault::Reported;
use crate::identity::{
    NumberBlock, NumberRange, NumberSet, Parties, Restriction, Service, Subscription,
};
use crate::wire::digits::Digits;

const EXAMPLE: &str = r#""+44 20 7946 0000""#;

struct Numbers {
    default: Digits,
    all: NumberSet,
    area_code: Option<Digits>,
}

pub fn subscription(section: &Section<'_>, plan: Checked<&Plan>) -> Checked<Subscription> {
    let numbers = match plan {
        Ok(plan) => numbers(section, plan),
        Err(Reported) => {
            let default = section.required("default_number", EXAMPLE, number::legible);
            let all = section.list("numbers", number::legible);
            let area_code = section.optional("area_code", number::legible);
            default.and(all).and(area_code).and(Err(Reported))
        }
    };
    let special_arrangement = section.or("special_arrangement", false, flag);
    let calling = service(section, "clip", "clir");
    let connected = service(section, "colp", "colr");
    let override_category = section.or("override", false, flag);
    let two_numbers = section.or("two_numbers", false, flag);
    let numbers = numbers?;
    Ok(Subscription {
        default_number: numbers.default,
        numbers: numbers.all,
        area_code: numbers.area_code,
        special_arrangement: special_arrangement?,
        services: Parties {
            calling: calling?,
            connected: connected?,
        },
        override_category: override_category?,
        two_numbers: two_numbers?,
    })
}

fn service<'a>(
    section: &Section<'a>,
    presentation: &'a str,
    restriction: &'a str,
) -> Checked<Service> {
    let presentation = section.or(presentation, true, flag);
    let restriction = section.optional(restriction, word);
    Ok(Service {
        presentation: presentation?,
        restriction: restriction?.unwrap_or(Restriction::DefaultAllowed),
    })
}

fn numbers(section: &Section<'_>, plan: &Plan) -> Checked<Numbers> {
    let warn_of_plus = |key, subject: &str| {
        let country = plan.numbering.country_code.reveal();
        section.warn(
            key,
            format!("{subject} starts with the country code, but is read as a national number"),
            format!("write it in quotes, in the international form, with +{country}"),
        );
    };
    let default = section.required("default_number", EXAMPLE, |text| {
        if number::may_lack_plus(text, plan) {
            warn_of_plus("default_number", "it");
        }
        number::single(text, plan)
    });
    let usual_len = default.ok().map(|digits| digits.len());
    let listed = section.list("numbers", |text| {
        let block = number::block(text, plan, usual_len)?;
        Ok((block, number::may_lack_plus(text, plan)))
    });
    let area_code = section.optional("area_code", |text| number::prefix(text, plan));

    let (default, listed) = (default?, listed?);
    let (mut blocks, suspect): (Vec<_>, Vec<_>) = listed.into_iter().flatten().unzip();
    if let Some(index) = suspect.iter().position(|suspect| *suspect) {
        warn_of_plus("numbers", &format!("entry {}", index + 1));
    }
    let mut all = NumberSet::new(&blocks);
    if !all.contains(&default) {
        if section.has("numbers") {
            let problem = "lacks the default number, which counts as one of them all the same";
            section.warn("numbers", problem, "add it, or correct default_number");
        }
        blocks.extend(NumberRange::new(&default, &default).map(NumberBlock::Range));
        all = NumberSet::new(&blocks);
    }
    Ok(Numbers {
        default,
        all,
        area_code: area_code?,
    })
}
