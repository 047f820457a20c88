//! The keys of `[network]` that make up the numbering plan, whose defaults are the home country's.

use std::cmp::Reverse;

use super::scalar;
use super::section::{Checked, Parsed, Section};
use crate::config::country::{self, Country};
use crate::config::fault::Objection;
use crate::config::limits;
use crate::config::spelling::quoted;
use crate::identity::{Dialling, Numbering, Prefix};
use crate::wire::digits::Digits;
use crate::wire::number::Presentation;

const MAX_PREFIX_LEN: usize = 6;
const MAX_CLIR_PREFIXES: usize = 16;
/// Handsets and PBXs from anywhere dial these.
const COMMON_EMERGENCY_NUMBERS: [&str; 3] = ["112", "999", "911"];
const WITHHOLD_PREFIX: &str = "*31#";

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Prefixes {
    pub national: Digits,
    pub international: Digits,
}

pub struct Plan {
    pub numbering: Numbering,
    /// `None` for a code that E.164 does not assign.
    pub country: Option<Country>,
    /// 0 and 00, where the file gives no others. Those were the defaults for every country in
    /// release 0.1, so numbers may be written with them.
    pub common_prefixes: Prefixes,
    carrier_prefixes: Vec<Digits>,
}

pub fn plan(section: &Section<'_>) -> Checked<Plan> {
    let country_code = section.required("country_code", r#""44""#, country_code);
    let national = section.optional("national_prefix", dialling_prefix);
    let international = section.optional("international_prefix", dialling_prefix);
    let (country_code, national, international) = (country_code?, national?, international?);
    let country = Country::of(&country_code);
    let own_national = country.as_ref().and_then(Country::national_prefix);
    let own_international = (country.iter()).flat_map(Country::international_prefixes);
    let own_international: Vec<_> = own_international.collect();

    let zeros = |text: &str| text.parse().unwrap_or_default();
    let common_prefixes = Prefixes {
        national: national.unwrap_or(zeros("0")),
        international: international.unwrap_or(zeros("00")),
    };
    let own_prefixes = Prefixes {
        national: (national.or(own_national)).unwrap_or(common_prefixes.national),
        international: (international.or(own_international.first().copied()))
            .unwrap_or(common_prefixes.international),
    };
    let is_distinct = |it: &Prefixes| !it.national.starts_with(&it.international);
    let Some(prefixes) = [own_prefixes, common_prefixes]
        .into_iter()
        .find(is_distinct)
    else {
        return Err(section.fault(
            "international_prefix",
            "is empty, or cannot be distinguished from the national prefix",
            r#"give the digits that are dialled before a country code, such as "00""#,
        ));
    };

    if country.is_none() {
        let problem = "E.164 does not assign this code, so its prefixes are taken to be 0 and 00";
        section.warn("country_code", problem, "correct it");
    }
    let own = [own_national.as_slice(), &own_international];
    let keys = ["national_prefix", "international_prefix"];
    for ((key, given), own) in keys.into_iter().zip([national, international]).zip(own) {
        if let Some((_, usual)) = given.filter(|it| !own.contains(it)).zip(own.first()) {
            let (code, usual) = (country_code.reveal(), quoted(usual.reveal()));
            let problem = format!("is not that of country {code}, which has {usual}");
            section.warn(key, problem, "remove it, unless your users dial otherwise");
        }
    }

    let may_start_with_zero = *prefixes.national != *b"0"
        && (national.is_some() || country.as_ref().is_some_and(|it| it.can_start(b"0")));
    // Those that start otherwise look like short codes, and are left for the exchange to analyse.
    let carriers = own_international.into_iter().skip(1);
    let carriers = carriers.filter(|it| international.is_none() && it.starts_with(b"0"));
    Ok(Plan {
        numbering: Numbering {
            country_code,
            national_prefix: country::prefix(prefixes.national, country.as_ref()),
            international_prefix: country::prefix(prefixes.international, country.as_ref()),
            may_start_with_zero,
        },
        carrier_prefixes: carriers.collect(),
        common_prefixes,
        country,
    })
}

pub fn dialling(section: &Section<'_>, plan: Checked<&Plan>) -> Checked<Dialling> {
    let emergency = section.short_list(
        "emergency_numbers",
        limits::SEARCHED_ENTRIES,
        scalar::digits,
    );
    let [withhold, present] = ["withhold_prefixes", "present_prefixes"]
        .map(|key| section.short_list(key, MAX_CLIR_PREFIXES, clir_prefix));
    let (plan, present) = (plan?, present?.unwrap_or_default());
    let prefix = |digits: &Digits| country::prefix(*digits, plan.country.as_ref());

    // Where the default has the opposite meaning, as in mobile networks, it gives way.
    let usual = clir_prefix(WITHHOLD_PREFIX).into_iter();
    let withhold = withhold?.unwrap_or_else(|| usual.filter(|it| !present.contains(it)).collect());
    if present.iter().any(|prefix| withhold.contains(prefix)) {
        let problem = "has a prefix that is also in withhold_prefixes";
        return Err(section.fault("present_prefixes", problem, "keep it in one of the two"));
    }
    let withhold = withhold
        .iter()
        .map(|it| (prefix(it), Presentation::Restricted));
    let present = present.iter().map(|it| (prefix(it), Presentation::Allowed));
    let mut clir_prefixes: Vec<_> = withhold.chain(present).collect();
    clir_prefixes.sort_by_key(|(prefix, _)| Reverse(prefix.digits.len()));

    let emergency = emergency?.unwrap_or_else(|| {
        let mut all: Vec<_> = COMMON_EMERGENCY_NUMBERS
            .iter()
            .flat_map(|it| it.parse())
            .collect();
        let own = country::emergency_numbers(&plan.numbering.country_code);
        all.extend(own.filter(|it| !COMMON_EMERGENCY_NUMBERS.contains(&it.reveal())));
        all
    });
    let mut carrier_prefixes: Vec<Prefix> = plan.carrier_prefixes.iter().map(prefix).collect();
    carrier_prefixes.sort_by_key(|prefix| Reverse(prefix.digits.len()));
    let starts_numbers = |it: &Digits| {
        plan.country
            .as_ref()
            .is_some_and(|home| home.has_range_at(it))
    };
    Ok(Dialling {
        ambiguous_emergency_numbers: emergency.iter().copied().filter(starts_numbers).collect(),
        clir_prefixes,
        emergency_numbers: emergency.iter().map(prefix).collect(),
        carrier_prefixes,
    })
}

pub fn country_code(text: &str) -> Parsed<Digits> {
    let code = text.trim();
    let code = code
        .strip_prefix('+')
        .or(code.strip_prefix("00"))
        .unwrap_or(code);
    let digits = scalar::digits(code).ok();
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

fn clir_prefix(text: &str) -> Parsed<Digits> {
    Digits::dialled(text.trim().as_bytes())
        .filter(|digits| (1..=MAX_PREFIX_LEN).contains(&digits.len()))
        .ok_or_else(|| {
            Objection::new(
                format!("{} is not a prefix that can be dialled", quoted(text)),
                format!("give 1 to {MAX_PREFIX_LEN} of the keys 0 to 9, * and #"),
            )
        })
}
