//! `[trunk.NAME]`.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::link::Links;
use super::names::Names;
use super::scalar::{call_rate, flag, identifier, one_of};
use super::section::{Checked, Parsed, Section};
use crate::config::fault::Objection;
use crate::config::spelling::quoted;
use crate::config::{AgreementId, LinkId, Protocol, Relation, Table, Trunk, TrunkId};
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
                one_of(NETWORKS),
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
            "an international trunk needs one, or restricted numbers would leave the country",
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
            format!("only one of this trunk and {first} has one, and they share a link"),
            "give each of them one, or give the link one",
        );
    }
}

/// A point code on the command line, in the forms that a file may have.
pub fn parse_point_code(text: &str) -> Result<PointCode, String> {
    point_code(text).map_err(|Objection { problem, hint }| format!("{problem}; {hint}"))
}

fn point_code(text: &str) -> Parsed<PointCode> {
    const HINT: &str = r#"give an ITU point code: 0 to 16383, or 3-8-3 from "0-0-0" to "7-255-7""#;
    let fields: Result<Vec<u32>, _> = text
        .splitn(4, ['-', '.'])
        .map(|field| field.trim().parse())
        .collect();
    let problem = match fields.as_deref() {
        Ok(&[code]) if PointCode(code) <= PointCode::ITU_MAX => return Ok(PointCode(code)),
        Ok(&[zone @ 0..8, area @ 0..256, point @ 0..8]) => {
            return Ok(PointCode(zone << 11 | area << 3 | point));
        }
        Ok([0..0x100_0000] | [0..256, 0..256, 0..256]) => {
            "does not fit 14 bits, and ANSI point codes (24 bits, 8-8-8) are not supported"
        }
        _ => "is not a point code",
    };
    Err(Objection::new(format!("{} {problem}", quoted(text)), HINT))
}
