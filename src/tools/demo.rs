//! The calls of the demo, and what the standards say must come of each.

use super::far_ends::{Caller, End, FarEnds, Script, TestCircuit, TestCircuitId};
use crate::config::Config;
use crate::identity::{Parties, Party};
use crate::wire::isup::{Nature, Number};
use crate::wire::number::{Presentation, Screening};

#[derive(Clone, Copy)]
pub enum Route {
    From(&'static str),
    To(&'static str),
    Abroad,
    /// From one routed access to another.
    Between(&'static str, &'static str),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Subject {
    Identity(Party),
    CalledNumber,
}

pub struct Case {
    pub title: &'static str,
    pub route: Route,
    /// With `+` if international; as an extension if short.
    calling: &'static str,
    presentation: Presentation,
    additional: Option<&'static str>,
    called: &'static str,
    connected: &'static str,
    /// Which numbers the call is about, and how the other end is to see them.
    pub subject: Subject,
    pub expected: &'static str,
}

const PLAIN: Case = Case {
    title: "",
    route: Route::Abroad,
    calling: "1632960001",
    presentation: Presentation::Allowed,
    additional: None,
    called: "+12025550100",
    connected: "+12025550100",
    subject: Subject::Identity(Party::Calling),
    expected: "",
};

pub const CASES: &[Case] = &[
    // Q.951 table 3-1.
    Case {
        title: "An extension is completed to the office's full number",
        route: Route::From("office"),
        calling: "123",
        called: "1632960002",
        connected: "1632960002",
        expected: "2079460123, verified",
        ..PLAIN
    },
    // Q.951 3.5.2.1.1.2.
    Case {
        title: "A number that is not the office's own is replaced",
        route: Route::From("office"),
        calling: "7700900666",
        called: "1632960002",
        connected: "1632960002",
        expected: "2079460100, network provided",
        ..PLAIN
    },
    // Q.951 3.5.2.3.1, both.
    Case {
        title: "A restricted caller is hidden from the office",
        route: Route::To("office"),
        presentation: Presentation::Restricted,
        called: "2079460123",
        connected: "2079460123",
        expected: "restricted, no digits",
        ..PLAIN
    },
    Case {
        title: "The same caller is shown to the police, who have the override category",
        route: Route::To("police"),
        presentation: Presentation::Restricted,
        called: "2079460999",
        connected: "2079460999",
        expected: "1632960001, network provided, restricted",
        ..PLAIN
    },
    // Q.81 3.9.3.
    Case {
        title: "A presentation number goes abroad with its country code",
        additional: Some("8081570123"),
        expected: "+441632960001, network provided; +448081570123, not screened",
        ..PLAIN
    },
    Case {
        title: "A restricted number is not sent to the partner",
        presentation: Presentation::Restricted,
        expected: "no number",
        ..PLAIN
    },
    // Q.731.5 6.4.2.3.1.
    Case {
        title: "A call abroad is diverted, and its connected number is returned in national format",
        connected: "+441632960003",
        subject: Subject::Identity(Party::Connected),
        expected: "1632960003, network provided",
        ..PLAIN
    },
    Case {
        title: "An emergency number is sent as it was dialled, without the office's area code",
        route: Route::From("office"),
        calling: "123",
        called: "subscriber:999",
        connected: "2079460999",
        subject: Subject::CalledNumber,
        expected: "999, subscriber number",
        ..PLAIN
    },
    // RFC 3435 2.1.3.
    Case {
        title: "A call from one PBX to another is routed by its number, and connected by MGCP",
        route: Route::Between("clinic", "pharmacy"),
        calling: "234",
        called: "2079460300",
        connected: "2079460300",
        expected: "2079460234, verified",
        ..PLAIN
    },
];

impl Case {
    pub fn test_circuit(&self, config: &Config, far_ends: &FarEnds) -> Option<TestCircuitId> {
        let fits = |it: &TestCircuit| match (self.route, it.near, it.far) {
            (Route::From(name) | Route::To(name), _, Some(End::Pbx(access, _)))
            | (Route::Between(name, _), End::Pbx(access, _), _) => {
                config.accesses.name(access) == name
            }
            (route, _, far) => matches!((route, far), (Route::Abroad, Some(End::Exchange(_)))),
        };
        far_ends
            .circuits()
            .find(|(id, it)| fits(it) && far_ends.is_free(*id))
            .map(|(id, ..)| id)
    }

    pub fn script(&self) -> Option<Script> {
        let of = |text, is_user: bool| {
            let screening = if is_user {
                Screening::NotScreened
            } else {
                Screening::NetworkProvided
            };
            Some(Number {
                screening,
                ..number(text)?
            })
        };
        let is_from_user = matches!(self.route, Route::From(_) | Route::Between(..));
        let is_to_user = matches!(self.route, Route::To(_) | Route::Between(..));
        let calling = of(self.calling, is_from_user)?;
        Some(Script {
            caller: if is_from_user {
                Caller::User
            } else {
                Caller::Exchange
            },
            called: number(self.called)?,
            numbers: Parties {
                calling: Number {
                    presentation: self.presentation,
                    ..calling
                },
                connected: of(self.connected, is_to_user)?,
            },
            additional: self.additional.and_then(number),
        })
    }
}

fn number(text: &str) -> Option<Number> {
    let (nature, digits) = match text.split_once(['+', ':']) {
        Some(("subscriber", digits)) => (Nature::SUBSCRIBER, digits),
        Some((_, digits)) => (Nature::INTERNATIONAL, digits),
        None if text.len() <= 4 => (Nature::UNKNOWN, text),
        None => (Nature::NATIONAL, text),
    };
    Some(Number::e164(nature, digits.parse().ok()?))
}
