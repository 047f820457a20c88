//! A plan as lineid's configuration file, and the editions of it that a reload may bring.

use std::fmt::Debug;

use super::numbers::{
    BARRED, LISTED_OTHERS, LISTED_USERS, OF_GROUPS, OF_LINES, SECRET_USERS, SWITCHBOARD,
};
use super::plan::{Circuit, LINES, Link, Plan, Restriction, Trunk};
use super::rng::Rng;
use crate::config::Line;

/// How an edition differs from the plan.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Edition {
    pub without_access: Option<Line>,
    /// By its first circuit.
    pub without_relay: Option<Circuit>,
    pub altered_link: Option<Link>,
    pub limits_calls: bool,
    /// This circuit group lacks its last circuit.
    pub shortened_group: Option<&'static str>,
    /// The choices after the first are in the opposite order.
    pub reorders_routes: bool,
    pub moves_media_gateway: bool,
}

pub fn name(thing: impl Debug) -> String {
    format!("{thing:?}")
}

pub fn has_heartbeats(plan: &Plan) -> bool {
    plan.settings_seed.is_multiple_of(2)
}

pub fn text(plan: &Plan, edition: Edition) -> String {
    let mut file = File {
        text: String::new(),
        rng: Rng::new(plan.settings_seed),
    };
    file.line("[network]\ncountry_code = 44");
    file.choice("failed_screening", &["default", "forward"]);
    file.choice("restricted_coding", &["anonymous", "as-received"]);
    file.flag("deliver_with_prefix");
    file.line("[mcid]\nfile = 'mcid.jsonl'");
    for link in Link::ALL {
        file.link(link, plan, edition);
    }
    for trunk in Trunk::ALL {
        file.trunk(trunk, plan, edition);
    }
    for line in LINES {
        let start = file.text.len();
        file.access(line, plan);
        // It is written and struck out, so that all else has the same settings in each edition.
        if edition.without_access == Some(line) {
            file.text.truncate(start);
        }
    }
    for relay in &plan.relays {
        let [Circuit(one, first), Circuit(other, shifted)] = relay.first;
        if edition.without_relay != Some(relay.first[0]) {
            let last = relay.first[0].plus(relay.count - 1).1;
            file.line(&format!(
                "[relay.{one:?}{other:?}]\nbetween = ['{one:?}', '{other:?}']\n\
                 cics = '{first}-{last}'\nfirst_cic = {shifted}"
            ));
        }
    }
    if plan.has_routed_calls() {
        file.groups(plan, edition);
        file.routes(plan, edition);
        file.media_gateway(edition);
    }
    file.text
}

struct File {
    text: String,
    rng: Rng,
}

impl File {
    fn line(&mut self, line: &str) {
        self.text.extend([line, "\n"]);
    }

    fn choice(&mut self, key: &str, values: &[&str]) {
        let value = self.rng.pick(values);
        self.line(&format!("{key} = '{value}'"));
    }

    fn flag(&mut self, key: &str) {
        self.choice(key, &["yes", "no"]);
    }

    fn link(&mut self, link: Link, plan: &Plan, edition: Edition) {
        let port = 2905 + link as u16 + 100 * u16::from(edition.altered_link == Some(link));
        let protocol = if link.is_iua() { "iua" } else { "m3ua" };
        let side = if link.is_served() {
            "listen"
        } else {
            "connect"
        };
        let heartbeat = if has_heartbeats(plan) { "2m" } else { "off" };
        self.line(&format!(
            "[link.{link:?}]\nprotocol = '{protocol}'\n{side} = '127.0.0.1:{port}'\nheartbeat = '{heartbeat}'"
        ));
        match link {
            Link::Partner => self.choice("role", &["sg", "ipsp"]),
            Link::StpA | Link::Abroad => self.choice("withdraw", &["no", "no", "yes"]),
            _ => {}
        }
    }

    fn trunk(&mut self, trunk: Trunk, plan: &Plan, edition: Edition) {
        let links: Vec<_> = plan.trunk(trunk).links.iter().map(name).collect();
        let (local, remote) = (Trunk::LOCAL, trunk.remote());
        let scope = match trunk {
            Trunk::Abroad => "international",
            _ => "national",
        };
        self.line(&format!(
            "[trunk.{trunk:?}]\nlinks = {links:?}\nnetwork_indicator = '{scope}'\n\
             local_point_code = {local}\nremote_point_code = {remote}"
        ));
        self.flag("send_ucic");
        self.flag("request_calling_number");
        if edition.limits_calls {
            self.line("max_call_rate = 1");
        }
        if !plan.trunk(trunk).has_agreement {
            return;
        }
        self.line(&format!(
            "agreement = '{trunk:?}'\n[agreement.{trunk:?}]\nboundary = '{scope}'"
        ));
        for party in ["calling", "connected"] {
            let sending = match plan.trunk(trunk).is_trusted {
                true => ["all", "all", "unrestricted"],
                false => ["unrestricted", "unrestricted", "none"],
            };
            self.choice(&format!("{party}.send"), &sending);
            self.choice(
                &format!("{party}.withheld_as"),
                &["omitted", "not-available", "restricted"],
            );
        }
        self.flag("additional_numbers");
        self.flag("colp");
        self.choice(
            "unmarked",
            &[
                "allowed",
                "allowed",
                "network-provided",
                "restricted",
                "not-available",
            ],
        );
        if trunk == Trunk::Abroad {
            self.flag("add_prefix");
            self.choice(
                "home_callers.action",
                &["accept", "accept", "withhold", "release"],
            );
        }
    }

    fn access(&mut self, line: Line, plan: &Plan) {
        let access = plan.access(line);
        let (link, overrides) = (access.link, access.overrides);
        let (bearers, own_numbers) = match access.first {
            Some(Circuit(trunk, first)) => (
                format!("trunk = '{trunk:?}'\nfirst_cic = {first}"),
                String::new(),
            ),
            None => (
                endpoints(&name(line)),
                format!(", '{}xxx'", OF_LINES[line as usize]),
            ),
        };
        let kind = ["e1", "t1", "bri", "bri-multipoint"][line as usize];
        let (restriction, default) = match access.restriction {
            Restriction::Off => ("off", LISTED_USERS),
            Restriction::DefaultAllowed => ("default-allowed", LISTED_USERS),
            Restriction::DefaultRestricted => ("default-restricted", LISTED_USERS),
            Restriction::Permanent => ("permanent", SECRET_USERS),
        };
        self.line(&format!(
            "[access.{line:?}]\nlink = '{link:?}'\ninterface = {}\nline = '{kind}'\n\
             default_number = '{default}000'\n\
             numbers = ['{LISTED_USERS}xxx', '{SECRET_USERS}xxx'{own_numbers}]\n\
             clir = '{restriction}'\ncolr = '{restriction}'\noverride = {overrides}\n{bearers}",
            line as u8
        ));
        for key in ["check_called", "special_arrangement", "two_numbers", "mcid"] {
            self.flag(key);
        }
        self.choice(
            "deflection",
            &["no", "with-number", "without-number", "no-notification"],
        );
        self.choice("diversion_as", &["both", "elements", "facility"]);
        if line != Line::BriMultipoint {
            self.line(&format!("restart_at_start = {}", access.restarts_at_start));
        }
    }

    fn groups(&mut self, plan: &Plan, edition: Edition) {
        let mut orders = ["controlled", "ascending", "descending", "least-recent"];
        self.rng.shuffle(&mut orders);
        for (group, hunt) in plan.groups.iter().zip(orders) {
            let (Circuit(trunk, first), name) = (group.first, group.name);
            let count = group.count - u8::from(edition.shortened_group == Some(name));
            let last = group.first.plus(count - 1).1;
            self.line(&format!(
                "[circuits.{name}]\ntrunk = '{trunk:?}'\ncics = '{first}-{last}'\nhunt = '{hunt}'\n\
                 first_timeslot = 1\n{}",
                endpoints(name)
            ));
        }
    }

    /// The routed accesses share two blocks of numbers, and so are a hunt group without any route.
    fn routes(&mut self, plan: &Plan, edition: Edition) {
        let groups = Vec::from_iter(plan.groups.iter().map(|group| group.name.to_owned()));
        let is_routed = |line: &Line| {
            plan.access(*line).first.is_none() && edition.without_access != Some(*line)
        };
        let accesses = Vec::from_iter(LINES.into_iter().filter(is_routed).map(name));
        let mut route = |name: &str, called: String, mut to: Vec<String>, from: &[String]| {
            if edition.reorders_routes {
                to[1..].reverse();
            }
            self.line(&format!("[route.{name}]\ncalled = '{called}'\nto = {to:?}"));
            if !from.is_empty() {
                self.line(&format!("from = {from:?}"));
            }
        };
        for (index, block) in OF_GROUPS.into_iter().enumerate() {
            let choices = groups.iter().cycle().skip(index).take(1 + index);
            route(
                &groups[index],
                format!("0{block}"),
                choices.cloned().collect(),
                &[],
            );
        }
        let mixed = [&accesses[..1], &groups[..1], &accesses[1..]].concat();
        route("switchboard", format!("0{SWITCHBOARD}"), mixed, &[]);
        route("barred", format!("0{BARRED}"), groups.clone(), &accesses);
        route(
            "others",
            format!("0{}", &LISTED_OTHERS[..2]),
            groups.clone(),
            &[],
        );
        route("emergency", "999".into(), groups[..3].to_vec(), &[]);
    }

    fn media_gateway(&mut self, edition: Edition) {
        let port = 2427 + u16::from(edition.moves_media_gateway);
        self.line(&format!("[media.mgw]\naddress = '127.0.0.1:{port}'"));
        self.choice("tones", &["yes", "yes", "yes", "no"]);
        // Most of a run is spent at rest, where the usual five seconds would take most of its time.
        self.line("[timers]");
        self.choice("t_mgcp_audit", &["5s", "30s", "1m", "1m"]);
    }
}

fn endpoints(port: &str) -> String {
    format!("media = 'mgw'\nendpoint = '{port}/{{n}}@mgw'")
}
