//! The shipped examples and the reference stay in step with the reader.

use std::collections::BTreeSet;
use std::fs;

use super::*;
use crate::config::load::load_with;
use crate::config::timers::UNUSED_TIMERS;
use crate::config::{Timer, Timers};

const REFERENCE: &str = include_str!("../../../docs/configuration.md");

/// The text under the heading of a section, as in ``## `[link.NAME]` ``.
fn chapter(section: &str) -> &'static str {
    let heading = format!("`[{section}]`\n");
    let (_, rest) = REFERENCE.split_once(&heading).expect(section);
    rest.split("\n#").next().unwrap()
}

/// The key of each row of its table.
fn documented(section: &str) -> BTreeSet<String> {
    let rows = chapter(section).lines();
    rows.filter_map(|row| Some(row.strip_prefix("| `")?.split_once('`')?.0.to_owned()))
        .collect()
}

/// What the reader offers in place of a key that resembles none.
fn offered(text: &str) -> Vec<String> {
    let faults = faults(text);
    let list = faults
        .iter()
        .find_map(|fault| fault.hint.strip_prefix("the keys here are "));
    list.iter()
        .flat_map(|list| list.split(", "))
        .map(String::from)
        .collect()
}

fn known(section: &str) -> BTreeSet<String> {
    let keys_in = |section: &str| offered(&format!("[{section}]\nzzzzzzzz = 1"));
    let with_inner_keys = |key: String| match keys_in(&format!("{section}.{key}")) {
        inner if inner.is_empty() => vec![key],
        inner => inner.iter().map(|inner| format!("{key}.{inner}")).collect(),
    };
    keys_in(section)
        .into_iter()
        .flat_map(with_inner_keys)
        .collect()
}

#[test]
fn the_reference_has_the_keys_that_the_reader_knows_and_no_others() {
    let sections = offered("zzzzzzzz = 1");
    assert_eq!(sections.len(), REFERENCE.matches("\n### `[").count());
    for mut section in sections {
        if REFERENCE.contains(&format!("`[{section}.NAME]`")) {
            section += ".NAME";
        }
        let mut documented = documented(&section);
        if section == "timers" {
            documented.extend(UNUSED_TIMERS.iter().map(|key| key.to_string()));
        }
        if section == "template.NAME" {
            documented = self::documented("access.NAME");
            documented.remove("template");
        }
        assert_eq!(documented, known(&section), "[{section}]");
    }
}

#[test]
fn the_reference_has_the_table_of_timers() {
    let (chapter, defaults) = (chapter("timers"), Timers::default());
    for &timer in Timer::ALL {
        let range = timer.standard_range().map(|range| range.into_inner());
        let range = match range.map(|(least, most)| (least.as_secs(), most.as_secs())) {
            None => "-".to_owned(),
            Some((least, most)) if least == most => least.to_string(),
            Some((least, most)) => format!("{least} to {most}"),
        };
        let (key, default, purpose) = (timer.key(), defaults[timer].as_secs_f32(), timer.purpose());
        let row = format!("| `{key}` | {default} | {range} | {purpose} |");
        assert!(chapter.contains(&row), "{row}");
    }
    for key in UNUSED_TIMERS {
        assert!(chapter.contains(&format!("`{key}`")), "{key}");
    }
}

#[test]
fn every_example_loads_without_a_warning() {
    let examples = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/config")).unwrap();
    let paths = examples.map(|entry| entry.unwrap().path());
    let paths: Vec<_> = paths
        .filter(|path| path.extension() == Some("toml".as_ref()))
        .collect();
    assert!(paths.len() >= 3);
    for path in paths {
        assert_eq!(load_with(&path, [], None).unwrap().warnings, []);
    }
}
