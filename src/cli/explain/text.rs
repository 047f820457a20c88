//! The explanation for people.

use std::io::{self, Write};

use super::report::{BY_ACCESS, Decision, Message, Report, RoutedBy, Routing, Step};
use crate::cli::print::listed;
use crate::wire::cause::CauseValue;

/// Twenty-four octets, each with its space.
const HEX_WIDTH: usize = 72;

pub fn write(report: &Report<'_>, out: &mut impl Write) -> io::Result<()> {
    let Report {
        from,
        to,
        routing,
        notes,
        steps,
    } = report;
    write!(out, "A call from {} {}", from.kind, from.name)?;
    match to {
        Some(to) => writeln!(out, " to {} {}.", to.kind, to.name)?,
        None => writeln!(out, ", which reaches no destination.")?,
    }
    if let Some(routing) = routing {
        writeln!(out, "{}", route_in_words(routing))?;
    }
    notes.iter().try_for_each(|note| writeln!(out, "{note}"))?;
    steps.iter().try_for_each(|each| step(each, out))
}

fn route_in_words(routing: &Routing<'_>) -> String {
    let route = routing.route.unwrap_or_default();
    let choices = listed(routing.choices.iter().map(|it| it.name));
    let words = match (routing.by, routing.cause.map(CauseValue)) {
        (RoutedBy::Route, None) => format!("It takes route {route}, which tries {choices}"),
        (RoutedBy::Route, Some(_)) => {
            format!("It takes route {route}, but none of its choices can take the call ({choices})")
        }
        (RoutedBy::OwnNumber, _) => {
            "The called number belongs to that access, so the call needs no route".into()
        }
        (RoutedBy::None, Some(CauseValue::UNALLOCATED_NUMBER)) => {
            "No access and no route matches the called number".into()
        }
        (RoutedBy::None, Some(CauseValue::NO_ROUTE_TO_DESTINATION)) => {
            "A route matches the called number, but its `from` does not allow this call".into()
        }
        (RoutedBy::None, _) => "The call ends before a route is selected".into(),
    };
    match routing.cause {
        Some(cause) => format!("{words}: cause {cause}."),
        None => format!("{words}."),
    }
}

fn step(step: &Step<'_>, out: &mut impl Write) -> io::Result<()> {
    writeln!(out)?;
    match &step.received {
        Some(Message { message, end, .. }) if step.routed_back => {
            writeln!(
                out,
                "The exchange routes that {message} back to lineid, on trunk {}",
                end.name
            )?;
        }
        Some(received) => message(received, "from", out)?,
        None => writeln!(
            out,
            "After {} s without a further message",
            step.waited_seconds
        )?,
    }
    step.decisions
        .iter()
        .try_for_each(|each| decision(each, out))?;
    if step.decisions.is_empty() && step.received.is_some() {
        writeln!(out, "  No rule applies.")?;
    }
    for reason in &step.discarded {
        writeln!(out, "  The message is discarded: {reason}.")?;
    }
    if step.sent.is_empty() {
        writeln!(out, "  Nothing is sent.")?;
    }
    step.sent
        .iter()
        .try_for_each(|each| message(each, "to", out))
}

fn message(message: &Message<'_>, way: &str, out: &mut impl Write) -> io::Result<()> {
    writeln!(
        out,
        "{} {way} {} {}",
        message.message, message.end.kind, message.end.name
    )?;
    for line in message.hex.as_bytes().chunks(HEX_WIDTH) {
        writeln!(out, "    {}", String::from_utf8_lossy(line).trim_end())?;
    }
    message
        .contents
        .iter()
        .try_for_each(|line| writeln!(out, "    {line}"))
}

fn decision(decision: &Decision<'_>, out: &mut impl Write) -> io::Result<()> {
    let Decision {
        by, name, party, ..
    } = *decision;
    match (by, decision.subscription) {
        (_, Some(own)) => writeln!(out, "  Subscription {own} of {name}, {party} party")?,
        (BY_ACCESS, None) => writeln!(out, "  Subscription of {name}, {party} party")?,
        _ => writeln!(out, "  Agreement {name}, {by}, {party} party")?,
    }
    for rule in &decision.rules {
        writeln!(out, "    {} [{}]: {}", rule.rule, rule.clause, rule.meaning)?;
    }
    Ok(())
}
