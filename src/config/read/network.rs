//! `[network]`: the numbering plan and the options that hold for every access.

use super::number;
use super::scalar::{flag, one_of};
use super::section::{Checked, Parsed, Section};
use crate::config::fault::Objection;
use crate::config::limits;
use crate::config::spelling::quoted;
use crate::identity::{FailedScreening, Network, NumberOrder, Numbering, RestrictedCoding};
use crate::wire::digits::Digits;

const MAX_PREFIX_LEN: usize = 6;

pub fn numbering(section: &Section<'_>) -> Checked<Numbering> {
    let country_code = section.required("country_code", r#""44""#, country_code);
    let prefix = |key, default| {
        let given = section.optional(key, dialling_prefix)?;
        given.map_or_else(
            || dialling_prefix(default).map_err(|why| section.object(key, why)),
            Ok,
        )
    };
    let national_prefix = prefix("national_prefix", "0");
    let international_prefix = prefix("international_prefix", "00")?;
    if national_prefix?.starts_with(&international_prefix) {
        return Err(section.fault(
            "international_prefix",
            "is empty, or cannot be told from the national prefix",
            r#"give the digits that are dialled before a country code, such as "00""#,
        ));
    }
    Ok(Numbering {
        country_code: country_code?,
        national_prefix: national_prefix?,
        international_prefix,
    })
}

pub fn options(section: &Section<'_>, numbering: Checked<Numbering>) -> Checked<Network> {
    const CODINGS: &[(&str, RestrictedCoding)] = &[
        ("anonymous", RestrictedCoding::Anonymous),
        ("as-received", RestrictedCoding::AsReceived),
    ];
    const FAILURES: &[(&str, FailedScreening)] = &[
        ("default", FailedScreening::Default),
        ("forward", FailedScreening::Forward),
    ];
    const ORDERS: &[(&str, NumberOrder)] = &[
        ("user-first", NumberOrder::UserFirst),
        ("network-first", NumberOrder::NetworkFirst),
    ];
    let accept_prefixed = section.or("accept_prefixed", true, flag);
    let deliver_with_prefix = section.or("deliver_with_prefix", false, flag);
    let coding = section.optional("restricted_coding", one_of(CODINGS));
    let failed = section.optional("failed_screening", one_of(FAILURES));
    let order = section.optional("two_number_order", one_of(ORDERS));
    Ok(Network {
        numbering: numbering?,
        accept_prefixed: accept_prefixed?,
        deliver_with_prefix: deliver_with_prefix?,
        restricted_coding: coding?.unwrap_or(RestrictedCoding::Anonymous),
        failed_screening: failed?.unwrap_or(FailedScreening::Default),
        two_number_order: order?.unwrap_or(NumberOrder::UserFirst),
    })
}

pub fn emergency_numbers(section: &Section<'_>) -> Checked<Vec<Digits>> {
    let given = section.short_list("emergency_numbers", limits::SEARCHED_ENTRIES, number::plain)?;
    let usual = ["112", "999", "911"].into_iter().flat_map(str::parse);
    Ok(given.unwrap_or_else(|| usual.collect()))
}

fn country_code(text: &str) -> Parsed<Digits> {
    let code = text.trim();
    let code = code
        .strip_prefix('+')
        .or(code.strip_prefix("00"))
        .unwrap_or(code);
    let digits = number::plain(code).ok();
    digits
        .filter(|digits| digits.len() <= 3 && !digits.starts_with(b"0"))
        .ok_or_else(|| {
            Objection::new(
                format!("{} is not a country code", quoted(text)),
                r#"give the 1 to 3 digits of E.164, such as "44""#,
            )
        })
}

fn dialling_prefix(text: &str) -> Parsed<Digits> {
    Digits::decimal(text.trim().as_bytes())
        .filter(|digits| digits.len() <= MAX_PREFIX_LEN)
        .ok_or_else(|| {
            Objection::new(
                format!("{} is not a dialling prefix", quoted(text)),
                format!("give at most {MAX_PREFIX_LEN} digits"),
            )
        })
}
