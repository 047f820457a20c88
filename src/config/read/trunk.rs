//! `[trunk.NAME]`.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::link::Links;
use super::names::Names;
use super::scalar::{call_rate, flag, identifier, one_of, whole_number, word_or_code};
use super::section::{Checked, Parsed, Section};
use crate::config::fault::Objection;
use crate::config::point_code::{PointCodeStyle, PointCodeStyles};
use crate::config::source::Value;
use crate::config::spelling::{key_path, quoted};
use crate::config::{AgreementId, Config, LinkId, Protocol, Relation, Table, Trunk, TrunkId};
use crate::identity::Boundary;
use crate::wire::isup::Variant;
use crate::wire::m3ua::{NetworkIndicator, PointCode, RoutingContext};

const NETWORKS: &[(&str, NetworkIndicator)] = &[
    ("national", NetworkIndicator::NATIONAL),
    ("international", NetworkIndicator::INTERNATIONAL),
    ("national-spare", NetworkIndicator::NATIONAL_SPARE),
    ("international-spare", NetworkIndicator::INTERNATIONAL_SPARE),
];

/// What others need to know of the trunks, even of those with a fault.
pub struct Trunks<'a> {
    pub names: Names<'a, TrunkId>,
    pub relations: Table<TrunkId, Relation>,
}

impl<'a> Trunks<'a> {
    pub fn read(
        names: Names<'a, TrunkId>,
        links: &Links<'_>,
        agreements: &Names<'_, AgreementId>,
    ) -> (Self, Table<TrunkId, Trunk>) {
        let (mut relations, mut owners) = (Table::default(), FxHashMap::default());
        let mut first_trunks = FxHashMap::default();
        let table = names.read(|id, name, section| {
            let own = own_links(section, links);
            let routing_context = section.optional("routing_context", identifier);
            for link in own.iter().flatten().filter(|id| links.lacks_context(**id)) {
                check_contexts(&mut first_trunks, section, *link);
            }
            let network = section.or(
                "network_indicator",
                NetworkIndicator::NATIONAL,
                word_or_code(NETWORKS, |network| network.0.into()),
            );
            let relation = relation(section, network);
            let agreement = agreement(section, agreements, network);
            let variant = section.or("variant", Variant::Itu, variant);
            let send_ucic = section.or("send_ucic", false, flag);
            let request_calling_number = section.or("request_calling_number", false, flag);
            let max_call_rate = section.optional("max_call_rate", call_rate);
            relations.insert(id, relation?);
            let links = own?;
            claim(&mut owners, section, &links, relation?);
            Ok(Trunk {
                name,
                links,
                relation: relation?,
                point_code_styles: PointCodeStyles {
                    local: style(section, "local_point_code"),
                    remote: style(section, "remote_point_code"),
                },
                routing_context: routing_context?.map(RoutingContext),
                agreement: agreement?,
                variant: variant?,
                send_ucic: send_ucic?,
                request_calling_number: request_calling_number?,
                max_call_rate: max_call_rate?,
            })
        });
        (Self { names, relations }, table)
    }

    /// The reverse is sound: a carrier may take calls for abroad on a national signalling network.
    pub fn warn_of_national_boundaries(&self, config: &Config) {
        for (name, trunk) in self
            .names
            .all()
            .filter_map(|name| Some((name, config.trunks.get(self.names.find(name)?)?)))
        {
            let agreement = trunk.agreement.and_then(|id| config.agreements.get(id));
            if let Some(agreement) = agreement.filter(|it| it.terms.boundary == Boundary::National)
                && trunk.relation.network.is_international()
            {
                let problem = format!(
                    r#"{} has boundary = "national" though this trunk is international, so numbers go abroad without their country code"#,
                    key_path("agreement", &agreement.name)
                );
                let hint = r#"set boundary = "international", or correct network_indicator"#;
                self.names.warn_of_key(name, "agreement", problem, hint);
            }
        }
    }
}

fn variant(text: &str) -> Parsed<Variant> {
    if text.trim().eq_ignore_ascii_case("ansi") {
        return Err(Objection::new(
            "ANSI is not supported",
            r#"choose "itu" for an ITU-T or ETSI network, or "uk""#,
        ));
    }
    one_of(&[("itu", Variant::Itu), ("uk", Variant::Uk)])(text)
}

fn own_links(section: &Section<'_>, links: &Links<'_>) -> Checked<Vec<LinkId>> {
    let resolve = |name: &str| links.resolve(name, Protocol::M3ua);
    let own: Vec<_> = section
        .short_list("links", Trunk::MAX_LINKS, resolve)?
        .ok_or_else(|| section.missing("links", r#"["stp"]"#))?
        .into_iter()
        .collect::<Checked<_>>()?;
    if own.is_empty() {
        return Err(section.fault("links", "is empty", "name an M3UA link"));
    }
    if (1..own.len()).any(|later| own[later..].contains(&own[later - 1])) {
        return Err(section.fault("links", "names a link twice", "name each once"));
    }
    Ok(own)
}

fn relation(section: &Section<'_>, network: Checked<NetworkIndicator>) -> Checked<Relation> {
    let [local, remote] = ["local_point_code", "remote_point_code"]
        .map(|key| section.required(key, r#"300 or "0-37-4""#, point_code));
    if local? == remote? {
        return Err(section.fault(
            "remote_point_code",
            "is the same as local_point_code",
            "give the point code of the far exchange",
        ));
    }
    Ok(Relation {
        local: local?,
        remote: remote?,
        network: network?,
    })
}

fn agreement(
    section: &Section<'_>,
    agreements: &Names<'_, AgreementId>,
    network: Checked<NetworkIndicator>,
) -> Checked<Option<AgreementId>> {
    let agreement = section.optional("agreement", |name| agreements.resolve(name))?;
    if network.is_ok_and(NetworkIndicator::is_international) && agreement.is_none() {
        let objection = Objection::new(
            "an international trunk needs an agreement, or restricted numbers would leave the country",
            r#"define [agreement.NAME] with boundary = "international", and name it here"#,
        );
        return Err(section.lacks(&["agreement"], objection));
    }
    agreement.transpose()
}

/// A message finds its trunk by its link and its routing label, so no two trunks may share both.
fn claim(
    owners: &mut FxHashMap<(LinkId, Relation), String>,
    section: &Section<'_>,
    links: &[LinkId],
    relation: Relation,
) {
    for link in links {
        match owners.entry((*link, relation)) {
            Entry::Vacant(free) => drop(free.insert(section.label())),
            Entry::Occupied(owner) => {
                let problem = format!(
                    "{} has the same point codes and network indicator on one of these links",
                    owner.get()
                );
                section.fault("links", problem, "make the two into one trunk");
                return;
            }
        }
    }
}

/// RFC 4666 3.3.1: where an association carries several routing contexts, all DATA must name one.
fn check_contexts(
    first_trunks: &mut FxHashMap<LinkId, (String, bool)>,
    section: &Section<'_>,
    link: LinkId,
) {
    let has_own = section.has("routing_context");
    let first = first_trunks.entry(link);
    let (first, first_has_own) = first.or_insert_with(|| (section.label(), has_own));
    if has_own != *first_has_own {
        section.fault(
            "routing_context",
            format!(
                "this trunk and {first} share a link, but only one of them has a routing context"
            ),
            "set routing_context on both trunks, or on the link",
        );
    }
}

/// A point code on the command line, in the forms that a file may have.
pub fn parse_point_code(text: &str) -> Result<PointCode, String> {
    point_code(text).map_err(|Objection { problem, hint }| format!("{problem}; {hint}"))
}

fn style(section: &Section<'_>, key: &str) -> PointCodeStyle {
    let value = section.value(key);
    let text = value.and_then(Value::text).unwrap_or_default();
    if matches!(value, Some(Value::Hexadecimal(_))) || text.contains(['x', 'X']) {
        PointCodeStyle::Hexadecimal
    } else if text.contains('-') {
        PointCodeStyle::Dashes
    } else if text.contains('.') {
        PointCodeStyle::Dots
    } else {
        PointCodeStyle::Decimal
    }
}

fn point_code(text: &str) -> Parsed<PointCode> {
    const HINT: &str = r#"give an ITU point code: 0 to 16383, "0x0" to "0x3fff", or 3-8-3 from "0-0-0" to "7-255-7""#;
    let fields: Option<Vec<u32>> = text.splitn(4, ['-', '.']).map(whole_number).collect();
    let problem = match fields.as_deref() {
        Some(&[code]) if PointCode(code) <= PointCode::ITU_MAX => return Ok(PointCode(code)),
        Some(&[zone @ 0..8, area @ 0..256, point @ 0..8]) => {
            return Ok(PointCode(zone << 11 | area << 3 | point));
        }
        Some([0..0x100_0000] | [0..256, 0..256, 0..256]) => {
            "does not fit 14 bits, and ANSI point codes (24 bits, 8-8-8) are not supported"
        }
        _ => "is not a point code",
    };
    Err(Objection::new(format!("{} {problem}", quoted(text)), HINT))
}
