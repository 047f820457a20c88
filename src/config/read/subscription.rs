//! `[access.NAME]`: the numbers and the services.

use super::number;
use super::plan::Plan;
use super::section::{Checked, Section};
use super::terms::{self, parties};
use crate::config::fault::Reported;
use crate::identity::{NumberBlock, NumberRange, NumberSet, Parties, Subscription, Terms};
use crate::wire::digits::Digits;

const EXAMPLE: &str = r#""+44 20 7946 0000""#;

struct Numbers {
    default: Digits,
    connected_default: Digits,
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
            let connected = section.optional("connected_default_number", number::legible);
            default
                .and(all)
                .and(area_code)
                .and(connected)
                .and(Err(Reported))
        }
    };
    let special_arrangement = section.or("special_arrangement", Parties::default(), parties);
    let terms = terms::terms(section, Terms::default());
    let own = numbers.as_ref().map_err(|_| Reported);
    let access = plan.and_then(|plan| own.map(|it| (plan, &it.all, it.default.len())));
    let by_number = terms::by_number(section, terms.unwrap_or_default(), access);
    let numbers = numbers?;
    Ok(Subscription {
        default_number: numbers.default,
        connected_default_number: numbers.connected_default,
        numbers: numbers.all,
        area_code: numbers.area_code,
        special_arrangement: special_arrangement?,
        terms: terms?,
        by_number: by_number?,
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
    let single = |key, text: &str| {
        if number::may_lack_plus(text, plan) {
            warn_of_plus(key, "it");
        }
        number::single(text, plan)
    };
    let [key, connected_key] = ["default_number", "connected_default_number"];
    let default = section.required(key, EXAMPLE, |text| single(key, text));
    let connected = section.optional(connected_key, |text| single(connected_key, text));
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
    let connected_default = connected?.unwrap_or(default);
    for (key, default) in [(key, default), (connected_key, connected_default)] {
        if all.contains(&default) {
            continue;
        } else if section.has("numbers") {
            let problem = "does not include the default number, which is treated as one of the numbers anyway";
            section.warn("numbers", problem, format!("add it, or correct {key}"));
        }
        blocks.extend(NumberRange::new(&default, &default).map(NumberBlock::Range));
        all = NumberSet::new(&blocks);
    }
    Ok(Numbers {
        default,
        connected_default,
        all,
        area_code: area_code?,
    })
}
