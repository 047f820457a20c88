//! `[agreement.NAME]`.

use super::plan::{self, Plan};
use super::scalar::{self, flag, one_of, word};
use super::screening::{NumberFiles, screening};
use super::section::{Checked, Parsed, Section};
use crate::config::country;
use crate::config::fault::Objection;
use crate::config::limits::SEARCHED_ENTRIES;
use crate::config::spelling::quoted;
use crate::identity::{
    Agreement, Boundary, Numbering, Parties, Party, Release, Sending, Unmarked, WithheldAs,
};
use crate::wire::isup::{Code, Variant};

const SENDINGS: &[(&str, Sending)] = &[
    ("all", Sending::All),
    ("unrestricted", Sending::Unrestricted),
    ("none", Sending::None),
];

pub fn terms(
    section: &Section<'_>,
    plan: Checked<&Plan>,
    files: &NumberFiles<'_>,
) -> Checked<Agreement> {
    let boundary = section.required("boundary", r#""international" or "national""#, word);
    let unmarked = section.or("unmarked", Unmarked::Allowed, word);
    let releases = Parties::from_fn(|party| {
        section.section(party.into_str(), |own| {
            release(own, party, boundary, unmarked)
        })
    });
    let additional_numbers = section.or("additional_numbers", true, flag);
    let colp = section.or("colp", true, flag);
    let add_prefix = section.or("add_prefix", false, flag);
    let screening = screening(section, boundary, plan, files);
    let partner_numbering = partner_numbering(section, boundary);
    let emergency_prefixes =
        section.short_list("emergency_prefixes", SEARCHED_ENTRIES, scalar::digits);
    let [pass_parameters, strip_parameters] = parameters(section)?;
    Ok(Agreement {
        boundary: boundary?,
        release: Parties {
            calling: releases.calling?,
            connected: releases.connected?,
        },
        additional_numbers: additional_numbers?,
        colp: colp?,
        add_prefix: add_prefix?,
        unmarked: unmarked?,
        screening: screening?,
        partner_numbering: partner_numbering?,
        pass_parameters,
        strip_parameters,
        emergency_prefixes: emergency_prefixes?.unwrap_or_default(),
    })
}

fn release(
    section: &Section<'_>,
    party: Party,
    boundary: Checked<Boundary>,
    unmarked: Checked<Unmarked>,
) -> Checked<Release> {
    let send = section.or("send", Sending::Unrestricted, one_of(SENDINGS));
    let withheld_as = section.optional("withheld_as", word);
    if send? == Sending::All && unmarked? != Unmarked::Allowed {
        section.warn(
            "send",
            "restricted numbers are sent to this partner, but `unmarked` says that it cannot signal restriction",
            r#"set it to "unrestricted" unless you are sure that the partner does not present them"#,
        );
    }
    let usual = match party {
        Party::Calling => WithheldAs::Omitted,
        Party::Connected => WithheldAs::NotAvailable,
    };
    // Q.951 4.2.1, 6.2.1: the partner's anonymous call rejection needs the indicator.
    let usual_if_restricted = match (boundary?, send?) {
        (Boundary::National, _) | (_, Sending::All) => WithheldAs::Restricted,
        _ => usual,
    };
    Ok(Release {
        send: send?,
        withheld_as: withheld_as?.unwrap_or(usual),
        restricted_as: withheld_as?.unwrap_or(usual_if_restricted),
    })
}

fn partner_numbering(
    section: &Section<'_>,
    boundary: Checked<Boundary>,
) -> Checked<Option<Numbering>> {
    const KEY: &str = "partner_country_code";
    let Some(code) = section.optional(KEY, plan::country_code)? else {
        return Ok(None);
    };
    if boundary? == Boundary::National {
        section.warn(KEY, "has no effect at a national boundary", "remove it");
        return Ok(None);
    }
    let numbering = country::numbering(code).map(Some);
    numbering.ok_or_else(|| section.fault(KEY, "is not the code of a country", "correct it"))
}

/// Those to pass, and those to strip.
fn parameters(section: &Section<'_>) -> Checked<[Vec<Code>; 2]> {
    let [pass, strip] = ["pass_parameters", "strip_parameters"]
        .map(|key| section.short_list(key, SEARCHED_ENTRIES, code));
    let (pass, strip) = (pass?.unwrap_or_default(), strip?.unwrap_or_default());
    if let Some(code) = pass.iter().find(|code| strip.contains(code)) {
        let problem = format!("{:#04x} is in strip_parameters too", code.0);
        return Err(section.fault("pass_parameters", problem, "keep it in one of them"));
    }
    for code in pass.iter().filter(|it| it.role(Variant::Itu).is_some()) {
        section.warn(
            "pass_parameters",
            format!(
                "has no effect on {:#04x}, a number with its own presentation indicator",
                code.0
            ),
            "remove it; `calling.send` and `connected.send` decide on such numbers",
        );
    }
    Ok([pass, strip])
}

fn code(text: &str) -> Parsed<Code> {
    let lower_case = text.trim().to_lowercase();
    let code = match lower_case.strip_prefix("0x") {
        Some(hex) => u8::from_str_radix(hex, 16),
        None => lower_case.parse(),
    };
    code.ok()
        .filter(|code| *code != 0)
        .map(Code)
        .ok_or_else(|| {
            Objection::new(
                format!("{} is not a parameter code", quoted(text)),
                "give 1 to 255, or 0x01 to 0xff",
            )
        })
}
