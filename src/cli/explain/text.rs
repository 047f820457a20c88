//! The explanation for people.

use std::io::{self, Write};

use super::report::{Decision, Message, Report, Step};

/// Twenty-four octets, each with its space.
const HEX_WIDTH: usize = 72;

pub fn write(report: &Report<'_>, out: &mut impl Write) -> io::Result<()> {
    let Report { from, to, steps } = report;
    writeln!(
        out,
        "A call from {} {} to {} {}.",
        from.kind, from.name, to.kind, to.name
    )?;
    steps.iter().try_for_each(|each| step(each, out))
}

fn step(step: &Step<'_>, out: &mut impl Write) -> io::Result<()> {
    writeln!(out)?;
    match &step.received {
        Some(Message { message, end, .. }) if step.routed_back => {
            writeln!(
                out,
                "The exchange routes that {message} back to lineid, by trunk {}",
                end.name
            )?;
        }
        Some(received) => message(received, "from", out)?,
        None => writeln!(
            out,
            "After {} s, in which nothing more came",
            step.waited_seconds
        )?,
    }
    step.decisions
        .iter()
        .try_for_each(|each| decision(each, out))?;
    if step.decisions.is_empty() && step.received.is_some() {
        writeln!(out, "  No rule fires.")?;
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
    match by {
        "subscription" => writeln!(out, "  Subscription of {name}, {party} party")?,
        _ => writeln!(out, "  Agreement {name}, {by}, {party} party")?,
    }
    for rule in &decision.rules {
        writeln!(out, "    {} [{}]: {}", rule.rule, rule.clause, rule.meaning)?;
    }
    Ok(())
}
