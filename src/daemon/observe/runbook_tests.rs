//! The runbook explains all that the daemon and the alert rules can report, and nothing else.

use std::collections::BTreeSet;

use strum::VariantNames;

use super::status::Code;
use super::tally::MgcpDiscard;
use crate::identity::Rule;
use crate::switch::{Alarm, Discard};

const RUNBOOK: &str = include_str!("../../../docs/runbook.md");
const ALERT_RULES: &str = include_str!("../../../deploy/prometheus/alerts.yml");

/// Up to the next heading of the same or a higher level.
fn section(heading: &str) -> impl Iterator<Item = &'static str> {
    let level = |line: &str| line.split_once(' ').map_or(0, |(start, _)| start.len());
    let own_level = level(heading);
    let mut lines = RUNBOOK.lines();
    assert!(lines.any(|it| it == heading), "no heading {heading}");
    lines.take_while(move |it| !it.starts_with('#') || level(it) > own_level)
}

fn quoted(text: &'static str) -> impl Iterator<Item = &'static str> {
    text.split('`').skip(1).step_by(2)
}

/// An entry is an item of a list, with its names before a colon and its explanation after it.
fn entries(heading: &str) -> impl Iterator<Item = &'static str> {
    let items = section(heading).filter(|it| it.starts_with("- "));
    items.flat_map(|item| match item.split_once(": ") {
        Some((names, _)) => quoted(names),
        None => panic!("no explanation: {item}"),
    })
}

#[track_caller]
fn assert_lists(headings: &[&str], names: &[&str]) {
    let listed = BTreeSet::from_iter(headings.iter().flat_map(|it| entries(it)));
    let names = BTreeSet::from_iter(names.iter().copied());
    let (missing, unknown) = (&names - &listed, &listed - &names);
    assert!(
        missing.is_empty() && unknown.is_empty(),
        "docs/runbook.md, {headings:?}: add {missing:?}, and remove {unknown:?}"
    );
}

#[test]
fn it_lists_every_alarm_and_no_other() {
    assert_lists(&["## Alarms"], Alarm::VARIANTS);
}

#[test]
fn it_lists_every_discard_reason_and_no_other() {
    assert_lists(&["## Discard reasons"], Discard::VARIANTS);
    assert_lists(&["## MGCP discard reasons"], MgcpDiscard::VARIANTS);
}

#[test]
fn it_lists_every_problem_and_no_other() {
    let headings = [
        "## Why is this link down?",
        "## Why is this trunk or circuit out of service?",
    ];
    assert_lists(&headings, Code::VARIANTS);
}

#[test]
fn it_lists_every_alert_under_its_severity_and_no_other() {
    let rules = Vec::from_iter(ALERT_RULES.split("- alert: ").skip(1));
    let names = |text: &str| {
        let chosen = rules.iter().filter(|rule| rule.contains(text));
        Vec::from_iter(chosen.filter_map(|rule| rule.lines().next()))
    };
    assert_lists(&["## Alerts"], &names(""));
    assert_lists(&["### Critical"], &names("severity: critical"));
    assert_lists(&["### Warning"], &names("severity: warning"));
    assert_lists(&["### Info"], &names("severity: info"));
}

#[test]
fn it_names_only_identity_rules_that_exist() {
    let rows = section("## Why was this caller's number not shown?");
    let cells = rows.filter_map(|row| row.strip_prefix('|')?.split('|').next());
    let names = Vec::from_iter(cells.flat_map(quoted));
    assert!(!names.is_empty());
    for name in names {
        assert!(Rule::ALL.iter().any(|it| it.name() == name), "{name}");
    }
}
