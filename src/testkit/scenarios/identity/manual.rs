//! The rules as an operator meets them: in the manual, and in the metrics.

use super::bench::Function::Screen;
use crate::identity::{Party, Rule};
use crate::testkit::captured_output;

const MANUAL: &str = include_str!("../../../../docs/identity.md");

#[test]
fn the_manual_lists_every_rule_with_its_meaning_and_no_other() {
    let (_, list) = MANUAL.split_once("\n## The rules by name").unwrap();
    let listed: Vec<_> = list
        .lines()
        .filter(|line| line.starts_with("| `"))
        .collect();
    let row = |rule: &Rule| format!("| `{}` | {} |", rule.name(), rule.meaning());
    assert_eq!(listed, Rule::ALL.iter().map(row).collect::<Vec<_>>());
}

#[test]
fn each_outcome_is_counted_by_its_trunk_and_access() {
    let mut rig = Screen.rig("agreement.boundary = 'national'");
    Screen.apply(&mut rig, Party::Calling, r#"6c 05 01 a0 "123""#);
    let metrics = captured_output::of(&rig).metrics;
    let counted = metrics
        .lines()
        .filter_map(|line| line.strip_prefix("lineid_identity_rules_total"));
    assert_eq!(
        counted.collect::<Vec<_>>(),
        [
            r#"{access="",by="agreement",party="calling",rule="withheld_restricted",trunk="core"} 1"#,
            r#"{access="acme",by="subscription",party="calling",rule="completed",trunk="core"} 1"#,
            r#"{access="acme",by="subscription",party="calling",rule="restricted_on_request",trunk="core"} 1"#,
        ]
    );
}
