//! The elements and parameters of the supplementary services, in words.

use crate::tools::describe::{self, Masking};
use crate::wire::isup::{
    Code, Diversion, Notice, NotificationOption, Number, Parameters, Reason, Redirection,
};
use crate::wire::number::Presentation;
use crate::wire::q931::{Id, Notification, redirecting};
use crate::wire::rose::{self, Deflection, ErrorCode, InvokeId, Operation, Outline, Problem};

const ERRORS: [(ErrorCode, &str); 9] = [
    (ErrorCode::NotSubscribed, "not subscribed"),
    (ErrorCode::NotAvailable, "not available"),
    (ErrorCode::InvalidCallState, "invalid call state"),
    (ErrorCode::NotIncomingCall, "not an incoming call"),
    (ErrorCode::InvalidDivertedToNumber, "invalid number"),
    (ErrorCode::SpecialServiceNumber, "special service number"),
    (ErrorCode::DiversionToServedUser, "own number"),
    (ErrorCode::IncomingCallAccepted, "already accepted"),
    (ErrorCode::TooManyDiversions, "too many diversions"),
];

/// What an element says: nothing if it is of no service, and a text for each component of a Facility.
pub fn element(id: Id, contents: &[u8]) -> Vec<String> {
    let text = match id {
        Id::FACILITY => match rose::outlines(contents) {
            Some(all) => return all.map(component).collect(),
            None => "a protocol profile other than remote operations, which is ignored".into(),
        },
        Id::REDIRECTING_NUMBER | Id::REDIRECTION_NUMBER => match redirecting::parse(contents) {
            Some((it, _)) if id == Id::REDIRECTION_NUMBER => number(it),
            Some((it, why)) => format!("{}; {}", number(it), reason(why)),
            None => format!("{} octets that are not a valid number", contents.len()),
        },
        Id::NOTIFICATION => notification(contents),
        Id::DISPLAY => quoted(contents),
        Id::USER_USER => format!("{} octets", contents.len()),
        _ => return Vec::new(),
    };
    vec![text]
}

/// What one parameter among `all` says, if it is of a service and is no number.
pub fn parameter(code: Code, value: &[u8], all: Parameters<'_>) -> Option<String> {
    match code {
        Code::REDIRECTION_INFORMATION => Redirection::read(all).map(|it| {
            let restriction = match Diversion::read(all).restricts_redirecting {
                true => ", all numbers restricted",
                false => "",
            };
            format!("{}, counter {}{restriction}", reason(it.reason), it.counter)
        }),
        Code::CALL_DIVERSION_INFORMATION => Notice::read(all).map(notice),
        Code::REDIRECTION_NUMBER_RESTRICTION => {
            let wish = Diversion::read(all).redirection_presentation?;
            Some(presentation(wish == Presentation::Allowed).into())
        }
        Code::GENERIC_NOTIFICATION => Some(notification(value)),
        Code::DISPLAY_INFORMATION => Some(quoted(value)),
        _ => None,
    }
}

fn component(outline: Outline) -> String {
    match outline {
        Outline::Invoke(InvokeId(id), it) => format!("invoke {id}, {}", operation(it)),
        Outline::Unusable(InvokeId(id), code, why) => {
            let code = code
                .map(|it| format!("operation {it}, "))
                .unwrap_or_default();
            format!("invoke {id}, {code}{}", problem(why))
        }
        Outline::Result(InvokeId(id)) => format!("result of invoke {id}"),
        Outline::Error(InvokeId(id), None) => format!("error for invoke {id}"),
        Outline::Error(InvokeId(id), Some(code)) => {
            let known = ERRORS.iter().find(|it| it.0 as i32 == code);
            let name = known.map(|it| format!(", {}", it.1)).unwrap_or_default();
            format!("error for invoke {id}: {code}{name}")
        }
        Outline::Reject(id, why) => {
            let of = id
                .map(|it| format!(" of invoke {}", it.0))
                .unwrap_or_default();
            format!("reject{of}: {}", why.map_or("another problem", problem))
        }
        Outline::Faulty(why) => problem(why).into(),
    }
}

fn operation(operation: Operation) -> String {
    let named = |name, it: Option<Number>| it.map(|it| format!("{name} {}", number(it)));
    let counted = |counter| Some(format!("counter {counter}"));
    let (name, parts) = match operation {
        Operation::McidRequest => return "MCIDRequest".into(),
        Operation::Deflection(Deflection {
            to,
            may_be_shown,
            by: None,
            ..
        }) => {
            let wish = may_be_shown.map(|it| format!("own number {}", presentation(it)));
            ("CallDeflection", vec![named("to", Some(to)), wish])
        }
        Operation::Deflection(it) => (
            "CallRerouteing",
            vec![
                named("to", Some(it.to)),
                named("by", it.by),
                it.notice.map(notice),
                counted(it.counter),
            ],
        ),
        Operation::Leg1(it, to) => (
            "DivertingLegInformation1",
            vec![Some(notice(it)), named("to", to)],
        ),
        Operation::Leg2(it) => (
            "DivertingLegInformation2",
            vec![
                Some(reason(it.reason)),
                counted(it.counter),
                named("redirecting", it.redirecting),
                named("original called", it.original),
            ],
        ),
        Operation::Leg3(is_allowed) => (
            "DivertingLegInformation3",
            vec![Some(presentation(is_allowed).into())],
        ),
    };
    format!(
        "{name}: {}",
        Vec::from_iter(parts.into_iter().flatten()).join("; ")
    )
}

fn problem(problem: Problem) -> &'static str {
    match problem {
        Problem::UnrecognisedComponent => "unrecognised component",
        Problem::MistypedComponent => "mistyped component",
        Problem::BadlyStructuredComponent => "badly structured component",
        Problem::UnrecognisedOperation => "unrecognised operation",
        Problem::MistypedArgument => "mistyped argument",
        Problem::UnexpectedResult => "unexpected result",
        Problem::UnexpectedError => "unexpected error",
    }
}

fn number(number: Number) -> String {
    describe::number(
        Code::REDIRECTING_NUMBER,
        &number.encode(),
        Masking::Revealed,
    )
}

fn reason(reason: Reason) -> String {
    format!("reason {reason}").to_lowercase()
}

fn notice(notice: Notice) -> String {
    let told = match notice.option {
        NotificationOption::NoNotification => "nothing",
        NotificationOption::WithoutNumber => "without the number",
        NotificationOption::WithNumber => "with the number",
    };
    format!("{}, the caller is told {told}", reason(notice.reason))
}

fn presentation(is_allowed: bool) -> &'static str {
    if is_allowed { "allowed" } else { "restricted" }
}

/// ISUP may leave out the extension bit, with which the codes are named.
fn notification(contents: &[u8]) -> String {
    let all = contents
        .iter()
        .map(|it| Notification(it | 0x80).to_string());
    Vec::from_iter(all).join(", ").to_lowercase()
}

/// No octet of it can act on a terminal.
fn quoted(text: &[u8]) -> String {
    format!("\"{}\"", text.escape_ascii()).replace("\\'", "'")
}
