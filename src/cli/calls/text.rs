//! Calls in words.

use std::io::{self, Write};
use std::time::Duration;

use crate::cli::print::{counted, listed};
use crate::cli::status::table;
use crate::identity::Rule;
use crate::tools::calls::{Call, Decision, Identity, Kind, Leg, Number};
use crate::wire::cause::CauseValue;

const HIDDEN: &str = "(hidden)";

pub fn write_table(calls: &[Call], out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "{} up", counted(calls.len() as u64, "call"))?;
    let row = |call: &Call| {
        let [from, to] = [&call.from, &call.to].map(|it| it.as_ref().map_or("-".into(), leg));
        [
            state(call).into(),
            duration(call.age_seconds.unwrap_or(0)),
            from,
            to,
            call.calling().map_or("-".into(), digits),
            called(call).into(),
        ]
    };
    let headings = ["STATE", "FOR", "FROM", "TO", "CALLING", "CALLED"];
    table(out, headings, calls.iter().map(row))
}

pub fn write_call(call: &Call, out: &mut impl Write) -> io::Result<()> {
    let time = call.began.or(call.answered).or(call.ended);
    let relay = call.relay.iter().map(|it| format!("relay {it}"));
    let from = call.from.iter().map(|it| format!("from {}", leg(it)));
    let to = call.to.iter().map(|it| format!("to {}", leg(it)));
    let route = call.route.iter().map(|it| format!("by route {it}"));
    let way = Vec::from_iter(relay.chain(from).chain(to).chain(route)).join(" ");
    writeln!(out, "{}  {way}", listed(time))?;
    if call.kind != Kind::RelayDecision {
        writeln!(out, "  called {}: {}", called(call), result(call))?;
    }
    for access in &call.deflected_by {
        writeln!(out, "  deflected by access {access}")?;
    }
    for decision in &call.decisions {
        write_decision(decision, out)?;
    }
    if call.decisions_omitted > 0 {
        let omitted = counted(call.decisions_omitted, "more decision");
        writeln!(out, "  and {omitted}, which the records omit")?;
    }
    writeln!(out)
}

fn write_decision(decision: &Decision, out: &mut impl Write) -> io::Result<()> {
    let step = match &*decision.step {
        "screen" => "screened",
        "deliver" => "delivered",
        "export" => "exported",
        "import" => "imported",
        other => other,
    };
    write!(out, "  {} party, {step}", decision.party.into_str())?;
    if let Some(message) = &decision.message {
        write!(out, " in {message}")?;
    }
    if let Some(agreement) = &decision.agreement {
        write!(out, " by agreement {agreement}")?;
    }
    writeln!(out, "\n    in:  {}", identity(&decision.arrived))?;
    writeln!(out, "    out: {}", identity(&decision.left))?;
    for name in &decision.rules {
        match Rule::ALL.iter().find(|it| it.name() == &**name) {
            Some(rule) => {
                let (meaning, clause) = (rule.meaning(), rule.clause(decision.party));
                writeln!(out, "    {name}: {meaning} [{clause}]")?;
            }
            None => writeln!(out, "    {name}")?,
        }
    }
    Ok(())
}

fn state(call: &Call) -> &'static str {
    match call.answered {
        Some(_) => "answered",
        None => "being set up",
    }
}

fn result(call: &Call) -> String {
    if let Some(age) = call.age_seconds {
        return format!("in progress, {} for {}", state(call), duration(age));
    }
    let lasted = call.answered.zip(call.ended).map(|(answered, ended)| {
        let lasted = ended.0.duration_since(answered.0).unwrap_or_default();
        format!("lasted {}", duration(lasted.as_secs()))
    });
    let cause = call.cause.map(|value| match CauseValue(value).name() {
        Some(name) => format!("cause {value} ({})", spaced(&name.to_lowercase())),
        None => format!("cause {value}"),
    });
    let outcome = call.outcome.as_ref().map(ToString::to_string);
    listed([outcome, lasted, cause].into_iter().flatten())
}

fn called(call: &Call) -> &str {
    match call.called.as_deref() {
        None => HIDDEN,
        Some("") => "(no digits)",
        Some(digits) => digits,
    }
}

fn leg(leg: &Leg) -> String {
    let parts = [
        leg.access.as_ref().map(|it| format!("access {it}")),
        leg.channel.map(|it| format!("channel {it}")),
        leg.circuits.as_ref().map(|it| format!("circuits {it}")),
        leg.trunk.as_ref().map(|it| format!("trunk {it}")),
        leg.cic.map(|it| format!("CIC {it}")),
    ];
    Vec::from_iter(parts.into_iter().flatten()).join(" ")
}

fn identity(identity: &Identity) -> String {
    let additional = identity.additional_number.as_ref();
    let parts = [
        Some(identity.number.as_ref().map_or("no number".into(), number)),
        additional.map(|it| format!("additional number {}", number(it))),
        identity.has_subaddress.then(|| "a subaddress".into()),
    ];
    Vec::from_iter(parts.into_iter().flatten()).join("; ")
}

fn number(number: &Number) -> String {
    let presentation = spaced(&number.presentation);
    // The records' word for "verified and passed" is not the one that `explain` prints.
    let screening = spaced(&number.screening).replace("passed", "verified");
    match number.digits.as_deref().unwrap_or(HIDDEN) {
        "" => format!("no digits, {presentation}"),
        digits => format!("{digits}, {}, {presentation}, {screening}", number.nature),
    }
}

fn digits(number: &Number) -> String {
    match (number.digits.as_deref(), &*number.nature) {
        (None, _) => HIDDEN.into(),
        (Some(digits), "international") => format!("+{digits}"),
        (Some(digits), _) => digits.into(),
    }
}

fn duration(seconds: u64) -> String {
    humantime::format_duration(Duration::from_secs(seconds)).to_string()
}

fn spaced(name: &str) -> String {
    name.replace('_', " ")
}
