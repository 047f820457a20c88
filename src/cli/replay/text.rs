//! The report for people.

use std::io::{self, Write};

use super::report::{Count, Report, RuleCount};
use crate::cli::print::{counted, listed};
use crate::tools::replay::Outcomes;

pub const INDENT: &str = "          ";

pub fn write(report: &Report<'_>, out: &mut impl Write) -> io::Result<()> {
    headline(report, out)?;
    if !report.routes.is_empty() {
        writeln!(out, "\nTried")?;
    }
    for route in &report.routes {
        writeln!(out, "{:>8}  {}", route.count, route.route)?;
        writeln!(out, "{INDENT}{}", tallied(&outcomes(&route.outcomes)))?;
    }
    let same_crossing = |one: &RuleCount<'_>, next: &RuleCount<'_>| {
        (one.agreement, one.direction) == (next.agreement, next.direction)
    };
    for rules in report.rules.chunk_by(same_crossing) {
        if let Some(first) = rules.first() {
            writeln!(out, "\nAgreement {}, {}", first.agreement, first.direction)?;
        }
        rules.iter().try_for_each(|each| rule(each, out))?;
    }
    section(
        "Changed, but not by a rule",
        &report.changed_without_rule,
        out,
    )?;
    unmatched(report, out)?;
    section(
        "Not processed, because they could not be read",
        &report.unreadable,
        out,
    )?;
    section("Skipped", &report.passed_over, out)?;
    if let Some(written) = &report.output {
        let messages = counted(written.messages, "message");
        writeln!(out, "\nWrote {messages} to {}.", written.file)?;
        writeln!(
            out,
            "The file holds only the messages that were processed and would be sent, each once, as M3UA.\nIt contains any restricted numbers that would be sent."
        )?;
    }
    Ok(())
}

fn headline(report: &Report<'_>, out: &mut impl Write) -> io::Result<()> {
    let messages = &report.messages;
    let mut parts = outcomes(&messages.outcomes).to_vec();
    parts.push((messages.unmatched, "matched nothing"));
    parts.push((messages.malformed, "could not be read"));
    let total = counted(messages.total, "ISUP message");
    write!(out, "{total} in {}", counted(report.frames, "frame"))?;
    match messages.total {
        0 => writeln!(out, ".")?,
        _ => writeln!(out, ": {}.", tallied(&parts))?,
    }
    if let Some(damage) = report.damage {
        writeln!(out, "The capture was not read to its end: {damage}.")?;
    }
    if report.routes.is_empty() {
        writeln!(out, "No agreement was applied to any message.")?;
    }
    Ok(())
}

fn outcomes(outcomes: &Outcomes) -> [(u64, &'static str); 4] {
    [
        (outcomes.changed, "would change"),
        (outcomes.unchanged, "would pass unchanged"),
        (outcomes.refused, "would cause the call to be refused"),
        (outcomes.too_long, "would be too long to send"),
    ]
}

fn rule(rule: &RuleCount<'_>, out: &mut impl Write) -> io::Result<()> {
    let (count, name, party) = (rule.count, rule.rule, rule.party);
    writeln!(out, "{count:>8}  {name}, {party} party [{}]", rule.clause)?;
    writeln!(out, "{INDENT}{}", rule.meaning)?;
    for example in rule.examples {
        let (frame, message, cic) = (example.frame, &example.message, example.cic);
        writeln!(out, "{INDENT}frame {frame}, {message} on CIC {cic}")?;
        parameters("before", Some(&example.before), out)?;
        parameters("after", example.after.as_deref(), out)?;
    }
    Ok(())
}

pub fn parameters(
    mut label: &str,
    lines: Option<&[String]>,
    out: &mut impl Write,
) -> io::Result<()> {
    let instead = match lines {
        None => Some("the message is not sent"),
        Some(lines) => lines.is_empty().then_some("nothing"),
    };
    for line in lines
        .into_iter()
        .flatten()
        .map(String::as_str)
        .chain(instead)
    {
        writeln!(out, "{INDENT}  {:8}{line}", std::mem::take(&mut label))?;
    }
    Ok(())
}

fn unmatched(report: &Report<'_>, out: &mut impl Write) -> io::Result<()> {
    if report.unmatched.is_empty() {
        return Ok(());
    }
    writeln!(
        out,
        "\nNot processed, because they matched nothing in the configuration"
    )?;
    for group in report.unmatched.chunk_by(|one, next| one.hint == next.hint) {
        group.iter().try_for_each(|each| row(&each.count, out))?;
        if let Some(last) = group.last() {
            writeln!(out, "{INDENT}{}", last.hint)?;
        }
    }
    let named: u64 = report.unmatched.iter().map(|each| each.count.count).sum();
    match report.messages.unmatched - named {
        0 => Ok(()),
        others => writeln!(
            out,
            "{others:>8}  with other point codes or network indicators"
        ),
    }
}

fn section(title: &str, counts: &[Count], out: &mut impl Write) -> io::Result<()> {
    if !counts.is_empty() {
        writeln!(out, "\n{title}")?;
    }
    counts.iter().try_for_each(|count| row(count, out))
}

fn row(count: &Count, out: &mut impl Write) -> io::Result<()> {
    write!(out, "{:>8}  {}", count.count, count.what)?;
    match count.first_frame {
        Some(frame) if count.count == 1 => writeln!(out, " (frame {frame})"),
        Some(frame) => writeln!(out, " (first in frame {frame})"),
        None => writeln!(out),
    }
}

/// Leaves out what there is none of.
fn tallied(parts: &[(u64, &str)]) -> String {
    let present = parts.iter().filter(|(count, _)| *count > 0);
    listed(present.map(|(count, what)| format!("{count} {what}")))
}
