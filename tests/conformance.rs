//! The conformance page names only tests and keys that exist.
#![cfg(test)]

use std::fs;
use std::path::Path;

const PAGE: &str = include_str!("../docs/conformance.md");
const CONFIGURATION: &str = include_str!("../docs/configuration.md");

/// The clause, what lineid does, the keys and the tests.
fn rows() -> Vec<[&'static str; 4]> {
    let (_standards, clauses) = PAGE.split_once("\n## Departures").unwrap();
    let lines = clauses.lines().filter(|line| line.starts_with("| "));
    let rows = lines
        .filter(|line| !line.ends_with("| Test |"))
        .map(|line| {
            let cells: Vec<_> = line[1..line.len() - 1].split('|').map(str::trim).collect();
            cells
                .try_into()
                .unwrap_or_else(|_| panic!("not four cells: {line}"))
        });
    let rows: Vec<_> = rows.collect();
    assert!(!rows.is_empty());
    rows
}

fn names(cell: &str) -> impl Iterator<Item = &str> {
    cell.split(", ")
        .filter(|name| !name.is_empty())
        .map(|name| name.trim_matches('`'))
}

/// That of every module of this name.
fn source_of(module: &str) -> String {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/testkit/scenarios");
    let files = [
        format!("identity/{module}.rs"),
        format!("identity/{module}/mod.rs"),
        format!("identity/properties/{module}.rs"),
        format!("services/{module}.rs"),
        format!("routed/{module}.rs"),
    ];
    files
        .iter()
        .filter_map(|file| fs::read_to_string(root.join(file)).ok())
        .collect()
}

#[test]
fn every_test_that_is_named_exists() {
    for name in rows().into_iter().flat_map(|[.., tests]| names(tests)) {
        let (module, test) = name.split_once("::").unwrap_or_default();
        let source = source_of(module).replace(char::is_whitespace, "");
        assert!(
            source.contains(&format!("#[test]fn{test}(")),
            "no test {name}"
        );
    }
}

#[test]
fn every_key_that_is_named_exists() {
    for key in rows().into_iter().flat_map(|[_, _, keys, _]| names(keys)) {
        assert!(
            CONFIGURATION.contains(&format!("\n| `{key}` |")),
            "no key {key}"
        );
    }
}

#[test]
fn every_clause_that_applies_has_a_test() {
    for [clause, .., tests] in rows() {
        assert!(!tests.is_empty(), "{clause}");
    }
}
