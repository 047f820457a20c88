//! `lineid check`: finds every fault of a configuration, or says in plain words what it does.

mod access;
mod against;
mod agreement;
mod network;
mod recovery;
mod routing;
mod signalling;

use std::io::{self, Write};
use std::path::PathBuf;

use serde::Serialize;

use super::Failure;
use super::print::{counted, pretty_json, warn};
use crate::config::{self, Change, Config, Fault, Faults, Loaded};

/// Validate a configuration, and summarise what it does
#[derive(clap::Args)]
#[command(after_help = "\
Opens no socket. Exits 0 if the configuration is valid, even with warnings, and 2 if it is not.

Example:
  lineid check --config config/international-relay.toml")]
pub struct Args {
    /// A TOML file, or a directory of them
    #[arg(short, long, value_name = "PATH")]
    config: PathBuf,
    /// Print the faults, the warnings and the summary as one JSON object
    #[arg(long)]
    json: bool,
    /// Instead of the summary, list the changes from this other configuration to the one in --config
    #[arg(long, value_name = "OTHER")]
    against: Option<PathBuf>,
}

/// One named section of the configuration, or the network.
#[derive(Serialize)]
struct Item<'a> {
    kind: &'static str,
    name: &'a str,
    headline: String,
    details: Vec<String>,
}

#[derive(Default, Serialize)]
struct Verdict<'a> {
    valid: bool,
    faults: Vec<&'a Fault>,
    warnings: &'a [Fault],
    summary: Vec<Item<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    changes: Option<&'a [Change]>,
}

pub fn run(args: &Args, out: &mut impl Write) -> Result<(), Failure> {
    let (outcome, changes) = match &args.against {
        Some(other) => against::load(&args.config, other),
        None => (config::load(&args.config, None), None),
    };
    let written = match &outcome {
        _ if args.json => write_json(&outcome, changes.as_deref(), out),
        Ok(loaded) => {
            loaded.warnings.iter().for_each(warn);
            match &changes {
                Some(changes) => against::write(changes, out),
                None => write_text(loaded, out),
            }
        }
        Err(_) => Ok(()),
    };
    // Faults come first, so that a closed pipe cannot hide them from the exit status.
    outcome?;
    Ok(written?)
}

fn write_json(
    outcome: &Result<Loaded, Faults>,
    changes: Option<&[Change]>,
    out: &mut impl Write,
) -> io::Result<()> {
    let verdict = match outcome {
        Ok(loaded) => Verdict {
            valid: true,
            warnings: &loaded.warnings,
            summary: summary(&loaded.config),
            changes,
            ..Verdict::default()
        },
        Err(faults) => Verdict {
            faults: faults.iter().collect(),
            ..Verdict::default()
        },
    };
    pretty_json(&verdict, out)
}

fn write_text(loaded: &Loaded, out: &mut impl Write) -> io::Result<()> {
    let items = summary(&loaded.config);
    for group in items.chunk_by(|one, next| one.kind == next.kind && one.details.is_empty()) {
        for item in group {
            writeln!(out, "{} {}: {}", item.kind, item.name, item.headline)?;
            for detail in &item.details {
                writeln!(out, "  {detail}")?;
            }
        }
        writeln!(out)?;
    }
    match loaded.warnings.len() as u64 {
        0 => writeln!(out, "The configuration is valid."),
        count => writeln!(
            out,
            "The configuration is valid, with {}.",
            counted(count, "warning")
        ),
    }
}

fn summary(config: &Config) -> Vec<Item<'_>> {
    let mut items: Vec<_> = config.links.values().map(signalling::link).collect();
    items.extend(
        config
            .trunks
            .values()
            .map(|trunk| signalling::trunk(trunk, config)),
    );
    items.extend(
        config
            .relays
            .values()
            .map(|relay| signalling::relay(relay, config)),
    );
    items.extend(config.agreements.values().map(agreement::describe));
    items.extend((config.media.iter()).map(|(id, it)| routing::media(id, it, config)));
    items.extend((config.circuits.values()).map(|it| routing::circuits(it, config)));
    items.extend(
        config
            .accesses
            .values()
            .map(|access| access::describe(access, config)),
    );
    items.extend(config.routes.values().map(|it| routing::route(it, config)));
    items.extend(config.recovery.as_ref().map(recovery::describe));
    items.push(network::describe(config));
    items
}

#[cfg(test)]
mod tests {
    use serde_json::Value;

    use super::*;

    const RELAY: &str = include_str!("../../../config/international-relay.toml");
    const ACCESSES: &str = include_str!("../../../config/accesses.toml");
    const ROUTED: &str = include_str!("../../../config/routed.toml");

    fn check(text: &str, json: bool) -> (Result<(), Failure>, String) {
        let directory = tempfile::tempdir().unwrap();
        let config = directory.path().join("lineid.toml");
        std::fs::write(&config, text).unwrap();
        let mut out = Vec::new();
        let outcome = run(
            &Args {
                config,
                json,
                against: None,
            },
            &mut out,
        );
        (outcome, String::from_utf8(out).unwrap())
    }

    #[track_caller]
    fn assert_says(text: &str, phrases: &[&str]) {
        let (outcome, said) = check(text, false);
        outcome.unwrap();
        for phrase in phrases {
            assert!(said.contains(phrase), "{phrase:?} is not in:\n{said}");
        }
    }

    #[test]
    fn says_what_an_agreement_sends_and_accepts() {
        assert_says(
            RELAY,
            &[
                "CICs 1-15, 17-31, 33-47, 49-63 of home are relayed to CICs 101-115, 117-131, 133-147, 149-163 of carrier",
                "Out: calling numbers are sent unless restricted; a restricted number is replaced by \"presentation restricted\" without digits",
                "a calling number of the home country continues without that number",
            ],
        );
        let generous = RELAY.replace(
            "calling.withheld_as = \"restricted\"",
            "calling.send = 'all'",
        );
        assert_says(
            &generous,
            &["Out: calling numbers are all sent, including restricted ones"],
        );
    }

    #[test]
    fn describes_the_screening_and_services_of_an_access_without_digits() {
        assert_says(
            ACCESSES,
            &[
                "Screening accepts its 201 numbers",
                "It receives the calling number and the connected number, even if restricted",
                "Its calling number is always restricted",
            ],
        );
        let (_, said) = check(ACCESSES, true);
        assert!(said.contains("head-office") && !said.contains("7946"));
    }

    #[test]
    fn says_how_the_country_dials_and_which_channels_a_line_has() {
        assert_says(
            "network.country_code = 61",
            &[
                "network AU: country code 61; national prefix 0; international prefix 0011",
                "Emergency numbers: 112, 999, 911, 000, 106.",
                "restrict the calling number for one call: *31#",
            ],
        );
        assert_says("network.country_code = 39", &["IT", "no national prefix"]);
        let heading = "[access.head-office]";
        let fractional = ACCESSES.replace(heading, &format!("{heading}\nchannels = '3-8, 20'"));
        assert_says(&fractional, &["7 channels on CICs 3-8, 20 of"]);
    }

    #[test]
    fn against_another_file_it_lists_the_changes() {
        let directory = tempfile::tempdir().unwrap();
        let [config, other] = ["new.toml", "old.toml"].map(|it| directory.path().join(it));
        std::fs::write(&config, format!("{RELAY}[timers]\nt7 = 21")).unwrap();
        std::fs::write(&other, format!("{RELAY}[timers]\nt7 = 20")).unwrap();
        let [text, json] = [false, true].map(|json| {
            let (config, against, mut out) = (config.clone(), Some(other.clone()), Vec::new());
            run(
                &Args {
                    config,
                    json,
                    against,
                },
                &mut out,
            )
            .unwrap();
            String::from_utf8(out).unwrap()
        });
        assert!(text.starts_with(r#"timers.t7: "20" -> "21""#), "{text}");
        assert_eq!(
            serde_json::from_str::<Value>(&json).unwrap()["changes"],
            serde_json::json!([{"key": "timers.t7", "change": "value", "old": "20", "new": "21"}])
        );
    }

    #[test]
    fn says_where_routed_calls_go_without_the_numbers_of_accesses() {
        assert_says(
            ROUTED,
            &[
                "media basement: at 192.0.2.20:2427, controlled by MGCP from 0.0.0.0:2727",
                "It connects 60 B-channels and 60 circuits, and lineid requests tones from it.",
                "circuits south: 30 circuits on CICs 33-47, 49-63 of transit",
                "Its endpoints on basement run from ds/e1-1/1@basement to ds/e1-1/31@basement.",
                "Its endpoints on basement run from ds/e1-2/1@basement to ds/e1-2/31@basement.",
                "route emergency: calls to the emergency numbers 999, 112 go to south, north, tried in that order",
                "route out: calls to every other number go to north, south",
                "Only calls from library, theatre may use this route.",
            ],
        );
        let (_, said) = check(ROUTED, true);
        let verdict: Value = serde_json::from_str(&said).unwrap();
        let summary = verdict["summary"].as_array().unwrap();
        let count = |kind| summary.iter().filter(|it| it["kind"] == kind).count();
        assert_eq!(["media", "circuits", "route"].map(count), [1, 2, 2]);
        assert!(!said.contains("7946"));
    }

    #[test]
    fn a_long_list_of_prefixes_is_cut_short() {
        let prefixes = Vec::from_iter((10..40).map(|it| format!("+33{it}")));
        let route = format!(
            "[route.many]\nto = 'north'\ncalled = ['0113', '118', '{}']",
            prefixes.join("', '")
        );
        assert_says(
            &format!("{ROUTED}{route}"),
            &[
                "start with +44113, 118, +3310, +3311, +3312, +3313, +3314, +3315 and 24 more go to north\n",
            ],
        );
    }

    #[test]
    fn json_holds_the_warnings_or_the_faults() {
        let (outcome, said) = check(&format!("{RELAY}[timers]\nt7 = 1"), true);
        let verdict: Value = serde_json::from_str(&said).unwrap();
        assert!(outcome.is_ok() && verdict["valid"] == true);
        assert_eq!(verdict["warnings"][0]["key"], "timers.t7");

        let (outcome, said) = check(&format!("{RELAY}[timers]\nt7 = 0"), true);
        let verdict: Value = serde_json::from_str(&said).unwrap();
        assert!(matches!(outcome, Err(Failure::Config(_))) && verdict["valid"] == false);
        assert_eq!(verdict["faults"][0]["key"], "timers.t7");
    }
}
