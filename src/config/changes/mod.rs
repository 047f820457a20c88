//! What differs between two configurations, key by key, with no telephone number and no password.

mod secrecy;

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::sync::Arc;

use serde::Serialize;

use super::settings::{Keys, SectionName};
use super::spelling::quoted;
use super::{AgreementId, Config, Id, Loaded, Name, Settings, Table};

/// What a configuration is compared with. A daemon keeps the two apart.
#[derive(Clone, Copy)]
pub struct Earlier<'a> {
    pub config: &'a Config,
    pub settings: &'a Settings,
}

impl<'a> From<&'a Loaded> for Earlier<'a> {
    fn from(
        Loaded {
            config, settings, ..
        }: &'a Loaded,
    ) -> Self {
        Self { config, settings }
    }
}
use crate::identity::{CallerClass, NumberList};
use crate::wire::m3ua::PointCode;

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Change {
    /// The dotted key, or that of a whole section.
    pub key: String,
    #[serde(flatten)]
    pub kind: Kind,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(tag = "change", rename_all = "kebab-case")]
pub enum Kind {
    Added,
    Removed,
    /// `None` where the key is not given.
    Value {
        old: Option<String>,
        new: Option<String>,
    },
    /// The old or the new value is a telephone number, or has a password.
    Hidden,
    /// The contents of a file that the key names. `None` where its name may not be shown.
    File {
        file: Option<String>,
    },
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shown = |value: &Option<String>| match value {
            Some(value) => format!("{value:?}"),
            None => "not set".to_owned(),
        };
        write!(f, "{}: ", self.key)?;
        match &self.kind {
            Kind::Added => write!(f, "added"),
            Kind::Removed => write!(f, "removed"),
            Kind::Value { old, new } => write!(f, "{} -> {}", shown(old), shown(new)),
            Kind::Hidden => write!(f, "changed (the values are not shown)"),
            Kind::File { file: Some(file) } => {
                write!(f, "the contents of {} changed", quoted(file))
            }
            Kind::File { file: None } => write!(f, "the contents of a file changed"),
        }
    }
}

/// `new` must have been loaded with `old` as the previous one, so that their identifiers agree.
///
/// A change to a template shows in each access that it reaches. A section that means the same as
/// before is left out, however it is written.
pub fn changes<'a>(old: impl Into<Earlier<'a>>, new: &Loaded) -> Vec<Change> {
    let old = old.into();
    let (before, after) = (&old.settings.sections, &new.settings.sections);
    let same = unchanged(old.config, &new.config);
    let mut changes = Vec::new();
    for section in BTreeSet::from_iter(before.keys().chain(after.keys())) {
        let (was, is) = (before.get(section), after.get(section));
        if was == is || same.contains(&(section.noun.as_str(), section.name.as_deref())) {
            continue;
        }
        let key = section.path();
        match (was, is) {
            (None, _) => changes.push(Change {
                key,
                kind: Kind::Added,
            }),
            (_, None) => changes.push(Change {
                key,
                kind: Kind::Removed,
            }),
            _ => {}
        }
        // A named section that comes or goes is one change, for a file may have thousands.
        if section.name.is_none() || (was.is_some() && is.is_some()) {
            let [was, is] = [(was, old), (is, new.into())]
                .map(|(keys, loaded)| keys_of(section, keys, loaded.config));
            changes.extend(changed_keys(section, &was, &is));
        }
    }
    changes.extend(changed_lists(old, new));
    for (path, digest) in &new.settings.provisioning_files {
        if (old.settings.provisioning_files.get(path)).is_some_and(|old| old != digest) {
            changes.push(changed_file(
                "provisioning.accesses".into(),
                &path.to_string_lossy(),
            ));
        }
    }
    changes
}

/// A value as it is shown, and the point code that it stands for, if any.
type Written = (String, Option<PointCode>);

fn keys_of<'a>(
    section: &SectionName,
    keys: Option<&'a Keys>,
    config: &Config,
) -> BTreeMap<&'a str, Written> {
    let name = section.name.as_ref().filter(|_| section.noun == "trunk");
    let trunk = name.and_then(|name| Some(config.trunks.find(name)?.1));
    let written = |key: &str, text: &String| {
        let (trunk, code) = match (trunk, key) {
            (Some(trunk), "local_point_code") => (trunk, trunk.relation.local),
            (Some(trunk), "remote_point_code") => (trunk, trunk.relation.remote),
            _ => return (text.clone(), None),
        };
        (trunk.format_point_code(code), Some(code))
    };
    let keys = keys.into_iter().flatten();
    keys.map(|(key, text)| (key.as_str(), written(key, text)))
        .collect()
}

fn changed_keys(
    section: &SectionName,
    was: &BTreeMap<&str, Written>,
    is: &BTreeMap<&str, Written>,
) -> Vec<Change> {
    let change = |key: &&str| {
        let (old, new) = (was.get(key), is.get(key));
        let [old_code, new_code] = [old, new].map(|it| it.and_then(|(_, code)| *code));
        if old == new || (old_code.is_some() && old_code == new_code) {
            return None;
        }
        let [old, new] = [old, new].map(|it| it.map(|(text, _)| text.clone()));
        let kind = match old.iter().chain(&new).all(|it| secrecy::may_show(key, it)) {
            true => Kind::Value { old, new },
            false => Kind::Hidden,
        };
        let key = format!("{}.{key}", section.path());
        Some(Change { key, kind })
    };
    let keys = BTreeSet::from_iter(was.keys().chain(is.keys()));
    keys.into_iter().filter_map(change).collect()
}

fn changed_lists<'a>(old: Earlier<'a>, new: &'a Loaded) -> impl Iterator<Item = Change> {
    const KEY: &str = "do_not_originate.file";
    new.config
        .agreements
        .iter()
        .filter_map(move |(id, agreement)| {
            let [was, is] = [old.config, &new.config].map(|it| do_not_originate(it, id));
            let section = SectionName {
                noun: "agreement".into(),
                name: Some(agreement.name.to_string()),
            };
            let file = new.settings.sections.get(&section)?.get(KEY)?;
            (was? != is?).then(|| changed_file(format!("{}.{KEY}", section.path()), file))
        })
}

fn do_not_originate(config: &Config, id: AgreementId) -> Option<&Arc<NumberList>> {
    let mut screening = config.agreements.get(id)?.terms.screening.iter();
    screening.find_map(|it| match &it.class {
        CallerClass::DoNotOriginate(list) => Some(list),
        _ => None,
    })
}

fn changed_file(key: String, file: &str) -> Change {
    let file = secrecy::may_show(&key, file).then(|| file.to_owned());
    let kind = Kind::File { file };
    Change { key, kind }
}

/// The noun and the name of each section that means the same in both. One that is not known here is
/// compared as it is written.
fn unchanged<'a>(old: &'a Config, new: &'a Config) -> BTreeSet<(&'a str, Option<&'a str>)> {
    fn named<'a, I: Id, T: AsRef<Name> + PartialEq>(
        noun: &'a str,
        old: &Table<I, T>,
        new: &'a Table<I, T>,
    ) -> Vec<(&'a str, Option<&'a str>)> {
        let same = new.iter().filter(|(id, it)| old.get(*id) == Some(it));
        same.map(|(id, _)| (noun, Some(new.name(id)))).collect()
    }
    let single = [
        ("network", old.network == new.network),
        ("http", old.http == new.http),
        ("log", old.log == new.log),
        ("stop", old.drain == new.drain),
        ("timers", old.timers == new.timers),
    ];
    let single = single.into_iter().filter(|(_, is_same)| *is_same);
    let all = [
        single.map(|(noun, _)| (noun, None)).collect(),
        named("link", &old.links, &new.links),
        named("trunk", &old.trunks, &new.trunks),
        named("agreement", &old.agreements, &new.agreements),
        named("relay", &old.relays, &new.relays),
        named("access", &old.accesses, &new.accesses),
        named("media", &old.media, &new.media),
        named("circuits", &old.circuits, &new.circuits),
        named("route", &old.routes, &new.routes),
    ];
    all.into_iter().flatten().collect()
}
