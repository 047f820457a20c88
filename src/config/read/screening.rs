//! The keys of an agreement that screen arriving calls.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::number;
use super::plan::Plan;
use super::scalar::word;
use super::section::{Checked, Section};
use crate::config::fault::{Objection, Reported};
use crate::config::limits::SEARCHED_ENTRIES;
use crate::config::{country, number_file};
use crate::identity::{Action, Boundary, CallerClass, CallerScreening, NumberList, NumberSet};

/// A file that several agreements name is read, and held, once.
pub struct NumberFiles<'a> {
    directory: &'a Path,
    lists: RefCell<FxHashMap<PathBuf, Checked<Arc<NumberList>>>>,
}

impl<'a> NumberFiles<'a> {
    pub fn in_directory(directory: &'a Path) -> Self {
        Self {
            directory,
            lists: RefCell::default(),
        }
    }

    fn read(&self, name: &str, section: &Section<'_>, plan: &Plan) -> Checked<Arc<NumberList>> {
        let mut lists = self.lists.borrow_mut();
        let list = lists
            .entry(self.directory.join(name))
            .or_insert_with_key(|path| {
                let read = number_file::read(path, &plan.numbering, section.report());
                let list = read.map_err(|Objection { problem, hint }| {
                    section.fault("file", format!("{} {problem}", path.display()), hint)
                });
                list?.map(Arc::new)
            });
        list.clone()
    }
}

pub fn screening(
    section: &Section<'_>,
    boundary: Checked<Boundary>,
    plan: Checked<&Plan>,
    files: &NumberFiles<'_>,
) -> Checked<Vec<CallerScreening>> {
    let all = [
        section.section("home_callers", |own| home_callers(own, boundary, plan)),
        section.section("invalid_callers", |own| invalid_callers(own, plan)),
        section.section("do_not_originate", |own| do_not_originate(own, plan, files)),
        section.section("permitted_callers", |own| permitted_callers(own, plan)),
    ];
    all.into_iter().filter_map(Result::transpose).collect()
}

fn home_callers(
    section: &Section<'_>,
    boundary: Checked<Boundary>,
    plan: Checked<&Plan>,
) -> Checked<Option<CallerScreening>> {
    let action = section.or("action", Action::Accept, word);
    let [exempt_calling, exempt_called] = ["exempt_calling", "exempt_called"].map(|key| {
        let Ok(plan) = plan else {
            return section.list(key, number::legible).and(Err(Reported));
        };
        section.short_list(key, SEARCHED_ENTRIES, |text| number::prefix(text, plan))
    });
    let class = CallerClass::Home {
        exempt_calling: exempt_calling?.unwrap_or_default(),
        exempt_called: exempt_called?.unwrap_or_default(),
    };
    let (action, is_international) = (action?, boundary? == Boundary::International);
    if action != Action::Accept && !is_international {
        section.warn(
            "action",
            "has no effect at a national boundary",
            "remove it",
        );
    }
    Ok(is_international.then_some(CallerScreening { class, action }))
}

/// An action that is given counts these calls, even if it accepts them.
fn invalid_callers(
    section: &Section<'_>,
    plan: Checked<&Plan>,
) -> Checked<Option<CallerScreening>> {
    let action = section.optional("action", word)?;
    if action > Some(Action::Accept) && plan?.country.is_none() {
        let problem =
            "would apply to every home number, since the home country's plan is not known";
        return Err(section.fault("action", problem, "correct network.country_code"));
    }
    Ok(action.map(|action| CallerScreening {
        class: CallerClass::Invalid(country::number_lengths()),
        action,
    }))
}

fn do_not_originate(
    section: &Section<'_>,
    plan: Checked<&Plan>,
    files: &NumberFiles<'_>,
) -> Checked<Option<CallerScreening>> {
    let name = section.optional("file", |name| Ok(name.to_owned()));
    let list = name.and_then(|name| {
        name.map(|name| files.read(&name, section, plan?))
            .transpose()
    });
    listed(
        section,
        "file",
        list.map(|it| it.map(CallerClass::DoNotOriginate)),
    )
}

fn permitted_callers(
    section: &Section<'_>,
    plan: Checked<&Plan>,
) -> Checked<Option<CallerScreening>> {
    let blocks = match plan {
        Ok(plan) => section.list("numbers", |text| {
            if number::may_lack_plus(text, plan) {
                let problem =
                    "an entry starts with the country code, but is read as a national number";
                section.warn("numbers", problem, "write it in quotes, with a plus sign");
            }
            number::block(text, plan, None)
        }),
        Err(Reported) => section.list("numbers", number::legible).and(Err(Reported)),
    };
    let blocks = blocks.map(|blocks| blocks.filter(|it| !it.is_empty()));
    let class =
        blocks.map(|it| it.map(|blocks| CallerClass::NotPermitted(NumberSet::new(&blocks))));
    listed(section, "numbers", class)
}

/// A class that takes effect when its list is given.
fn listed(
    section: &Section<'_>,
    key: &str,
    class: Checked<Option<CallerClass>>,
) -> Checked<Option<CallerScreening>> {
    let action = section.or("action", Action::Release, word);
    let (class, action) = (class?, action?);
    if class.is_none() && section.has("action") && !section.has(key) {
        section.warn(
            "action",
            format!("has no effect without `{key}`"),
            "add that key, or remove this one",
        );
    }
    Ok(class.map(|class| CallerScreening { class, action }))
}
