//! Holds the code to the tables of modules in docs/architecture.md.
#![cfg(test)]

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

const OUTSIDE_WORLD: &str = "tokio::net tokio::time tokio::sync tokio::task std::fs std::io std::thread \
                             std::process std::sync::Mutex std::time::Instant std::time::SystemTime";

/// The names that lead to a module or an item, such as `switch::isup`.
type Names = Vec<String>;

/// The modules in the table under a heading, from the top down.
fn table(heading: &str) -> Vec<&'static str> {
    let manual = include_str!("../docs/architecture.md");
    let (_, chapter) = manual.split_once(&format!("# {heading}\n")).unwrap();
    let lines = chapter.lines().take_while(|line| !line.starts_with('#'));
    let cells = lines.filter_map(|line| line.strip_prefix("| ")?.split(" |").next());
    cells
        .flat_map(|it| it.split('`').skip(1).step_by(2))
        .collect()
}

/// Every path that one `use` tree names.
fn expand(tree: &str) -> Vec<String> {
    let Some((start, rest)) = tree.split_once('{') else {
        return Vec::from_iter(tree.split_whitespace().next().map(String::from));
    };
    let mut depth = 0;
    let parts = rest
        .trim_end()
        .strip_suffix('}')
        .unwrap_or(rest)
        .split(|it| {
            depth += i32::from(it == '{') - i32::from(it == '}');
            it == ',' && depth == 0
        });
    let paths = parts.flat_map(expand);
    paths.map(|end| format!("{}{end}", start.trim())).collect()
}

/// What a source file imports, or names in full, before its tests.
fn imports(module: &[String], source: &str) -> Vec<Names> {
    let source = source.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let code: Vec<_> = (source.lines().filter_map(|it| it.split("//").next())).collect();
    let code = code.join("\n");
    let trees = code
        .split(';')
        .filter_map(|it| Some(it.rsplit_once("use ")?.1));
    let words = code.split(|it: char| !it.is_alphanumeric() && !"_:".contains(it));
    let in_full = words.filter(|it| {
        ["crate::", "super::", "std::", "tokio::"]
            .iter()
            .any(|start| it.starts_with(start))
    });
    let paths = trees.flat_map(expand).chain(in_full.map(String::from));
    let resolve = |path: String| {
        let names: Names = path.split("::").map(String::from).collect();
        let supers = names.iter().take_while(|it| *it == "super").count();
        let is_child = code.contains(&format!("mod {};", names[0]));
        match &*names[0] {
            "crate" => names[1..].to_vec(),
            "self" => [module, &names[1..]].concat(),
            _ if is_child || supers > 0 => {
                [&module[..module.len() - supers], &names[supers..]].concat()
            }
            _ => names,
        }
    };
    paths.map(resolve).collect()
}

/// The imports of each module of the product. One of a name that a module only passes on is
/// followed to its source.
fn product() -> BTreeMap<Names, Vec<Names>> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let mut all = BTreeMap::new();
    let mut pending: Vec<(Names, PathBuf)> = vec![(Vec::new(), root.join("lib.rs"))];
    while let Some((module, file)) = pending.pop() {
        let source = fs::read_to_string(&file).unwrap();
        let items = source
            .split_inclusive(';')
            .filter(|it| !it.contains("#[cfg("));
        let last_lines = items.filter_map(|it| it.lines().last()?.strip_suffix(';'));
        for name in last_lines.filter_map(|it| it.trim_start_matches("pub ").strip_prefix("mod ")) {
            let paths = [format!("{name}.rs"), format!("{name}/mod.rs")];
            let child = paths
                .map(|it| file.with_file_name(it))
                .into_iter()
                .find(|it| it.exists());
            pending.push(([&module[..], &[name.into()]].concat(), child.unwrap()));
        }
        all.insert(module.clone(), imports(&module, &source));
    }
    let direct = all.clone();
    for import in all.values_mut().flatten() {
        let source_of = |path: &Names| {
            let (name, owner) = path.split_last()?;
            let is_passed_on =
                |it: &&Names| it.last() == Some(name) && it.starts_with(owner) && *it != path;
            direct.get(owner)?.iter().find(is_passed_on).cloned()
        };
        while let Some(source) = source_of(import) {
            *import = source;
        }
    }
    all.remove(&Vec::new());
    all
}

#[test]
fn imports_are_found_in_every_form() {
    let source =
        "mod x; use x::A; use super::{b::{C, D as E}, f}; use std::{fs}; crate::g::H::new()";
    let found = imports(&["p".into(), "q".into()], source);
    let found: Vec<_> = found.iter().map(|it| it.join(".")).collect();
    for path in ["p.q.x.A", "p.b.C", "p.b.D", "p.f", "std.fs", "g.H.new"] {
        assert!(found.contains(&path.into()), "{path} is not in {found:?}");
    }
}

#[test]
fn each_table_has_every_module_and_imports_go_down_it() {
    let product = product();
    for (heading, parent) in [
        ("Modules", &[][..]),
        ("Inside `switch`", &["switch"]),
        ("Inside `daemon`", &["daemon"]),
        ("Inside `tools`", &["tools"]),
    ] {
        let table = table(heading);
        let place = |path: &Names| {
            let name = path
                .get(parent.len())
                .filter(|_| path[..parent.len()] == *parent)?;
            table.iter().position(|it| it == name)
        };
        let is_child = |it: &&Names| it.len() == parent.len() + 1 && it[..parent.len()] == *parent;
        let mut children: Vec<_> = product.keys().filter(is_child).map(place).collect();
        children.sort();
        assert_eq!(
            children,
            Vec::from_iter((0..table.len()).map(Some)),
            "{heading}"
        );
        for (module, imports) in &product {
            for import in imports {
                let goes_up = place(module)
                    .zip(place(import))
                    .is_some_and(|(from, to)| to < from);
                assert!(!goes_up, "{module:?} imports {import:?}");
            }
        }
    }
}

#[test]
fn no_two_parts_of_a_folder_import_each_other_in_a_circle() {
    let (product, mut edges) = (product(), Vec::new());
    for (module, import) in product
        .iter()
        .flat_map(|(it, all)| all.iter().map(move |to| (it, to)))
    {
        let shared = module
            .iter()
            .zip(import)
            .take_while(|(a, b)| a == b)
            .count();
        let ends = module.get(..=shared).zip(import.get(..=shared));
        edges.extend(ends.filter(|(_, to)| product.contains_key(*to)));
    }
    edges.sort();
    edges.dedup();
    // What imports nothing, or is imported by nothing, is in no circle.
    let is_inner = |all: &[(&[String], &[String])], (from, to)| {
        all.iter().any(|it| it.0 == to) && all.iter().any(|it| it.1 == from)
    };
    while let Some(outer) = edges.iter().position(|it| !is_inner(&edges, *it)) {
        edges.remove(outer);
    }
    assert_eq!(edges, []);
}

#[test]
fn what_must_not_know_each_other_does_not() {
    let pairs = [
        ("daemon", "tools"),
        ("switch::isup", "switch::dss1"),
        ("switch::dss1", "switch::isup"),
    ];
    let core = ["switch", "identity", "wire"].into_iter();
    let outside = OUTSIDE_WORLD
        .split_whitespace()
        .chain(["std::net", "transport"]);
    let barred = core.flat_map(|from| outside.clone().map(move |to| (from, to)));
    let barred: Vec<_> = barred.chain(pairs).collect();
    for (module, imports) in product() {
        let is_in =
            |path: &Names, name: &str| (path.join("::") + "::").starts_with(&format!("{name}::"));
        for (_, to) in barred.iter().filter(|(from, _)| is_in(&module, from)) {
            assert!(
                !imports.iter().any(|it| is_in(it, to)),
                "{module:?} imports {to}"
            );
        }
    }
}

#[test]
fn only_the_command_line_is_public() {
    let items = include_str!("../src/lib.rs").split_inclusive(';');
    let public = items.filter(|it| it.contains("pub ") && !it.contains("#[cfg("));
    assert_eq!(
        Vec::from_iter(public.filter_map(|it| it.lines().last())),
        ["pub mod cli;"]
    );
}
