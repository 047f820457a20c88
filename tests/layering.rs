//! Holds the code to the table of modules in docs/architecture.md.

#[cfg(test)]
mod tests {
    use std::fs;
    use std::path::{Path, PathBuf};

    /// The highest module that does no input or output. `config` reads its files before the engine starts.
    const CORE: &str = "sim";
    const OUTSIDE_WORLD: [&str; 6] = [
        "tokio::",
        "Instant::now",
        "SystemTime",
        "std::thread",
        "std::fs",
        "Mutex",
    ];

    /// From the top down.
    fn layers() -> Vec<&'static str> {
        let table = include_str!("../docs/architecture.md")
            .split("## Modules")
            .nth(1)
            .unwrap();
        let rows = table.lines().filter_map(|line| line.strip_prefix("| `"));
        rows.map(|row| row.split('`').next().unwrap()).collect()
    }

    fn is_for_tests(path: &Path) -> bool {
        let declaration = format!("#[cfg(test)]\nmod {};", path.file_stem().unwrap().display());
        fs::read_to_string(path.with_file_name("mod.rs"))
            .is_ok_and(|parent| parent.replace("pub mod", "mod").contains(&declaration))
    }

    /// Each file of a module, without its tests.
    fn sources(module: &str) -> Vec<(PathBuf, String)> {
        let root = Path::new(env!("CARGO_MANIFEST_DIR"))
            .join("src")
            .join(module);
        let mut paths = vec![if root.is_dir() {
            root
        } else {
            root.with_extension("rs")
        }];
        let mut sources = Vec::new();
        while let Some(path) = paths.pop() {
            if is_for_tests(&path) {
                continue;
            }
            if path.is_dir() {
                paths.extend(
                    fs::read_dir(path)
                        .unwrap()
                        .map(|entry| entry.unwrap().path()),
                );
            } else if path.extension().is_some_and(|extension| extension == "rs") {
                let text = fs::read_to_string(&path).unwrap();
                sources.push((
                    path,
                    text.split("#[cfg(test)]\nmod tests {")
                        .next()
                        .unwrap()
                        .to_owned(),
                ));
            }
        }
        assert!(!sources.is_empty(), "{module} has no source");
        sources
    }

    /// The modules named after `crate::`, alone or in braces.
    fn imports(source: &str) -> Vec<String> {
        let first_word = |path: &str| {
            path.trim()
                .chars()
                .take_while(|c| c.is_alphanumeric() || *c == '_')
                .collect()
        };
        let mut modules = Vec::new();
        for path in source.split("crate::").skip(1) {
            let Some(group) = path.strip_prefix('{') else {
                modules.push(first_word(path));
                continue;
            };
            let mut depth = 0_i32;
            let at_top = |c| {
                depth += i32::from(c == '{') - i32::from(c == '}');
                c == ',' && depth == 0
            };
            modules.extend(
                group
                    .split(';')
                    .next()
                    .unwrap()
                    .split(at_top)
                    .map(first_word),
            );
        }
        modules.retain(|module: &String| !module.is_empty());
        modules
    }

    #[test]
    fn imports_are_found_in_every_form() {
        let source =
            "use crate::wire::{a, b}; use crate::{call::{x, y}, relay}; crate::clock::Time::ZERO";
        assert_eq!(imports(source), ["wire", "call", "relay", "clock"]);
    }

    #[test]
    fn the_table_has_every_module_of_the_product_and_only_cli_is_public() {
        let items = include_str!("../src/lib.rs")
            .split_inclusive(';')
            .filter(|item| !item.contains("#[cfg("));
        let (mut declared, mut public) = (Vec::new(), Vec::new());
        for (before, name) in
            items.filter_map(|item| item.trim_end_matches(';').rsplit_once("mod "))
        {
            declared.push(name);
            public.extend(before.ends_with("pub ").then_some(name));
        }
        let mut documented = layers();
        documented.sort_unstable();
        declared.sort_unstable();
        assert_eq!(declared, documented);
        assert_eq!(public, ["cli"]);
    }

    #[test]
    fn imports_go_down_the_table() {
        let layers = layers();
        for (place, module) in layers.iter().enumerate() {
            for (path, source) in sources(module) {
                for import in imports(&source) {
                    assert!(
                        layers[place..].contains(&&*import),
                        "{} imports {import}",
                        path.display()
                    );
                    assert!(
                        (*module, &*import) != ("daemon", "sim"),
                        "{} uses the simulator",
                        path.display()
                    );
                }
            }
        }
    }

    #[test]
    fn the_core_touches_no_socket_clock_lock_or_task() {
        let core = layers().into_iter().skip_while(|module| *module != CORE);
        let sources: Vec<_> = core
            .filter(|module| *module != "config")
            .flat_map(sources)
            .collect();
        assert!(!sources.is_empty());
        for (path, source) in sources {
            for name in OUTSIDE_WORLD {
                assert!(!source.contains(name), "{} uses {name}", path.display());
            }
        }
    }
}
