//! The findings with names and remedies: what `--json` prints, and what the text is made from.

use std::fmt::Display;

use serde::Serialize;

use super::output::Written;
use crate::config::Config;
use crate::switch::agreement::Direction;
use crate::tools::capture::{Extent, FrameNumber};
use crate::tools::replay::{
    Example, Findings, Firing, Mismatch, Outcomes, Route, Tally, UnmatchedLabel,
};
use crate::wire::m3ua::{NetworkIndicator, PointCode};

#[derive(Serialize)]
pub struct Report<'a> {
    pub frames: u64,
    pub damage: Option<&'static str>,
    pub messages: Messages,
    pub routes: Vec<RouteCount>,
    pub rules: Vec<RuleCount<'a>>,
    pub changed_without_rule: Vec<Count>,
    pub unmatched: Vec<Unmatched>,
    pub unreadable: Vec<Count>,
    pub passed_over: Vec<Count>,
    pub output: Option<Written>,
}

#[derive(Serialize)]
pub struct Messages {
    pub total: u64,
    #[serde(flatten)]
    pub outcomes: Outcomes,
    pub unmatched: u64,
    pub malformed: u64,
}

impl Messages {
    pub fn of(findings: &Findings) -> Self {
        Self {
            total: findings.messages,
            outcomes: findings.outcomes,
            unmatched: findings.unmatched.total(),
            malformed: findings.malformed,
        }
    }
}

#[derive(Serialize)]
pub struct RouteCount {
    pub route: String,
    pub count: u64,
    #[serde(flatten)]
    pub outcomes: Outcomes,
}

#[derive(Serialize)]
pub struct RuleCount<'a> {
    pub agreement: &'a str,
    pub direction: &'static str,
    pub party: &'static str,
    pub rule: &'static str,
    pub meaning: &'static str,
    pub clause: &'static str,
    pub count: u64,
    pub examples: &'a [Example],
}

#[derive(Serialize)]
pub struct Count {
    pub what: String,
    pub count: u64,
    /// `None` in the row for the kinds that have none of their own.
    pub first_frame: Option<FrameNumber>,
}

#[derive(Serialize)]
pub struct Unmatched {
    #[serde(flatten)]
    pub count: Count,
    pub origin: u32,
    pub destination: u32,
    #[serde(rename = "cure")]
    pub hint: String,
}

impl<'a> Report<'a> {
    pub fn new(
        findings: &'a Findings,
        extent: Extent,
        output: Option<Written>,
        config: &'a Config,
    ) -> Self {
        let routes = findings.routes.rows().map(|row| RouteCount {
            route: route(row.kind, config),
            count: row.count,
            outcomes: row.detail,
        });
        let tidied = findings.tidied.rows().map(|row| Count {
            what: "the international call indicator is set, or the message is re-encoded in the standard layout".into(),
            count: row.count,
            first_frame: Some(row.first_frame),
        });
        Self {
            frames: extent.frames,
            damage: extent.damage,
            messages: Messages::of(findings),
            routes: routes.collect(),
            rules: rules(findings, config),
            changed_without_rule: tidied.collect(),
            unmatched: unmatched(findings, config),
            unreadable: counts(&findings.unreadable),
            passed_over: counts(&findings.passed_over),
            output,
        }
    }
}

fn rules<'a>(findings: &'a Findings, config: &'a Config) -> Vec<RuleCount<'a>> {
    let rows = findings.rules.rows().map(|row| {
        let Firing { step, party, rule } = row.kind;
        RuleCount {
            agreement: config.agreements.name(step.agreement),
            direction: way(step.direction),
            party: party.into_str(),
            rule: rule.name(),
            meaning: rule.meaning(),
            clause: rule.clause(party),
            count: row.count,
            examples: &row.detail,
        }
    });
    let mut rules: Vec<_> = rows.collect();
    rules.sort_by_key(|rule| (rule.agreement, rule.direction));
    rules
}

fn counts<K: Display + PartialEq>(tally: &Tally<K>) -> Vec<Count> {
    let named = tally.rows().map(|row| Count {
        what: row.kind.to_string(),
        count: row.count,
        first_frame: Some(row.first_frame),
    });
    let others = (tally.others > 0).then(|| Count {
        what: "of other kinds".into(),
        count: tally.others,
        first_frame: None,
    });
    named.chain(others).collect()
}

pub fn way(direction: Direction) -> &'static str {
    match direction {
        Direction::Import => "in",
        Direction::Export => "out",
    }
}

fn route(route: Route, config: &Config) -> String {
    let by = |id, direction| {
        let terms = match config.agreement_name(id) {
            Some(agreement) => format!("agreement {agreement}"),
            None => "no agreement".into(),
        };
        let (way, trunk) = (way(direction), config.trunks.name(id));
        format!("{way} on trunk {trunk} ({terms})")
    };
    match route {
        Route::Relay([from, to]) => {
            format!(
                "{}, {}",
                by(from, Direction::Import),
                by(to, Direction::Export)
            )
        }
        Route::Access(trunk, direction) => {
            format!("{}, on circuits of an access", by(trunk, direction))
        }
        Route::Unowned(trunk, direction) => format!(
            "{}, on circuits that need a relay or an access to carry calls",
            by(trunk, direction)
        ),
        Route::Agreement(step) => {
            let agreement = config.agreements.name(step.agreement);
            format!("{} under agreement {agreement}", way(step.direction))
        }
    }
}

fn unmatched(findings: &Findings, config: &Config) -> Vec<Unmatched> {
    let rows = findings.unmatched.rows().map(|row| {
        let stranger = row.kind;
        let [from, to] =
            [stranger.origin, stranger.destination].map(|code| point_code(code, stranger.network));
        let cics = match row.detail {
            Some([lowest, highest]) if lowest != highest => format!(", CICs {lowest} to {highest}"),
            Some([only, _]) => format!(", CIC {only}"),
            None => String::new(),
        };
        Unmatched {
            count: Count {
                what: format!("from {from} to {to}, {}{cics}", network(stranger.network)),
                count: row.count,
                first_frame: Some(row.first_frame),
            },
            origin: stranger.origin.0,
            destination: stranger.destination.0,
            hint: hint(&stranger, config),
        }
    });
    rows.collect()
}

fn hint(stranger: &UnmatchedLabel, config: &Config) -> String {
    let ends = [stranger.origin, stranger.destination];
    let [low, high] = [ends[0].min(ends[1]), ends[0].max(ends[1])];
    let by_hand = format!("give the partner's point code with --partner {low} or --partner {high}");
    match stranger.mismatch {
        Mismatch::PointCodes => {
            format!("no trunk or relay matches these point codes; {by_hand}")
        }
        Mismatch::Network(trunk) => format!(
            "trunk {} has a different network_indicator; set it to \"{}\", or {by_hand}",
            config.trunks.name(trunk),
            network(stranger.network)
        ),
        Mismatch::Circuit(trunk) => format!(
            "no relay or access has these circuits of trunk {}; add them to a relay's cics, or {by_hand}",
            config.trunks.name(trunk)
        ),
        Mismatch::SameSide => {
            "the OPC and the DPC are on the same side of the boundary; if that is wrong, give only one of them to --partner or --home"
                .into()
        }
    }
}

/// As the configuration spells it.
fn network(network: NetworkIndicator) -> String {
    network.to_string().to_lowercase().replace(' ', "-")
}

fn point_code(code: PointCode, network: NetworkIndicator) -> String {
    match network.is_international() {
        true => code.in_both_forms(),
        false => code.to_string(),
    }
}
