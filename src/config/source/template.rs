//! Gives each access the keys of its template that it does not have itself.
//!
//! A reference that leads nowhere is left as it is, for the reader to report.

use rustc_hash::FxHashMap;

use super::Document;
use super::tree::{Entries, Node, Value};
use crate::config::fault::{Objection, Report};
use crate::config::limits;
use crate::config::spelling::{fold, key_path};

pub fn apply_templates(document: &mut Document, report: &Report) {
    let [Some(accesses), Some(templates)] = document.root.get_disjoint_mut(["access", "template"])
    else {
        return;
    };
    let (Some(accesses), Some(templates)) = (accesses.table_mut(), templates.table_mut()) else {
        return;
    };
    let mut lower_case = FxHashMap::default();
    for (index, name) in templates.keys().enumerate() {
        let entry = lower_case.entry(name.to_lowercase());
        entry.and_modify(|it| *it = None).or_insert(Some(index));
    }
    let mut bytes = 0;
    for own in accesses.values_mut().filter_map(Node::table_mut) {
        let index = own.get("template").and_then(|node| {
            let name = node.value.text()?;
            let any_case = || *lower_case.get(&name.trim().to_lowercase())?;
            templates.get_index_of(name).or_else(any_case)
        });
        let Some((name, template)) = index.and_then(|it| templates.get_index_mut(it)) else {
            continue;
        };
        let path = key_path("template", name);
        bytes += size(template);
        if bytes > limits::TEMPLATE_MEGABYTES << 20 {
            let most = limits::TEMPLATE_MEGABYTES;
            let objection = Objection::new(
                format!(
                    "the templates need more than {most} MiB when they are copied into each access"
                ),
                "move long lists from the template to the accesses that own them",
            );
            report.fault(&template.origin, &path, objection);
            accesses.clear();
            document.is_whole = false;
            return;
        }
        inherit(own, template, &path);
    }
}

fn inherit(own: &mut Entries, template: &mut Node, path: &str) {
    for (key, node) in template.table_mut().into_iter().flatten() {
        // The name of an inner section may be part of a heading, which can be in any case.
        let any_case = || {
            let folded = node.table().map(|_| fold(key))?;
            own.keys().position(|own| fold(own) == folded)
        };
        let index = own.get_index_of(key).or_else(any_case);
        if let Some((_, given)) = index.and_then(|it| own.get_index_mut(it)) {
            if let Some(inner) = given.table_mut() {
                inherit(inner, node, &key_path(path, key));
            }
        } else {
            mark_as_taken(node, path, key);
            own.insert(key.clone(), node.clone());
        }
    }
}

fn mark_as_taken(node: &mut Node, parent: &str, key: &str) {
    if node.template_key.is_none() {
        let path = key_path(parent, key);
        for (key, inner) in node.table_mut().into_iter().flatten() {
            mark_as_taken(inner, &path, key);
        }
        node.template_key = Some(path.into());
    }
}

fn size(node: &Node) -> usize {
    let within = match &node.value {
        Value::List(nodes) => nodes.iter().map(size).sum(),
        Value::Table(entries) => entries.iter().map(|(key, it)| key.len() + size(it)).sum(),
        single => single.text().map_or(0, str::len),
    };
    size_of::<Node>() + within
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_section_within_both_is_merged_key_by_key() {
        let text = "template.t.inner.Boss = { own = 1, shared = 2 }
                    access.a = { template = 't', inner.BOSS.own = 3 }";
        let (mut document, report) = (Document::new("test"), Report::default());
        document.add("test", Ok(text.as_bytes()), &report);
        apply_templates(&mut document, &report);
        let levels = ["access", "a", "inner", "BOSS"].into_iter();
        let merged = levels.fold(&document.root, |it, key| it[key].table().unwrap());
        assert_eq!(merged["own"].value.text(), Some("3"));
        assert_eq!(merged["shared"].value.text(), Some("2"));
        let key = merged["shared"].template_key.as_deref();
        assert_eq!(key, Some("template.t.inner.Boss.shared"));
    }
}
