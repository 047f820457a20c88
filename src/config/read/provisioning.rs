//! `[provisioning]` and `[template.NAME]`.

use std::path::{Path, PathBuf};

use super::names::Names;
use super::plan;
use super::section::{Checked, Section};
use crate::config::fault::{Objection, Report};
use crate::config::provisioning::Provisioning;
use crate::config::source::Document;
use crate::config::table::TemplateId;
use crate::config::{Access, Name, Table, limits};

/// Reports nothing, since the same keys are read again with all the others.
pub fn preview(document: &Document, directory: &Path) -> Provisioning {
    Section::root(document, &Report::default(), |root| {
        let (own, network) = (root.child("provisioning"), root.child("network"));
        let files = files(&own, directory);
        let country_code = network.optional("country_code", plan::country_code);
        Provisioning {
            is_whole: files.is_ok(),
            files: files.unwrap_or_default(),
            origin: own.origin_of("accesses").clone(),
            country_code: country_code.ok().flatten(),
        }
    })
}

pub fn files(section: &Section<'_>, directory: &Path) -> Checked<Vec<PathBuf>> {
    let mut earlier = Vec::new();
    let files = section.short_list("accesses", limits::PROVISIONING_FILES, |text| {
        let path = directory.join(text);
        if text.trim().is_empty() || text.contains(char::is_control) {
            return Err(Objection::new("is not a path", "name a CSV file"));
        }
        if earlier
            .iter()
            .take(limits::PROVISIONING_FILES)
            .any(|it| *it == path)
        {
            return Err(Objection::new("names a file again", "name each once"));
        }
        earlier.push(path.clone());
        Ok(path)
    });
    Ok(files?.unwrap_or_default())
}

/// Their keys are in the accesses already. What is left is to check them, and the references to them.
pub struct Templates<'a>(Names<'a, TemplateId>);

impl<'a> Templates<'a> {
    pub fn collect(root: &Section<'a>) -> Self {
        let previous = None::<&Table<_, Access>>;
        Self(Names::collect(
            root,
            "template",
            limits::TEMPLATES,
            previous,
        ))
    }

    pub fn check_reference(&self, access: &Section<'_>) {
        let template = access.optional("template", |name| self.0.resolve(name));
        if !matches!(template, Ok(None | Some(Ok(_)))) {
            access.excuse_missing_keys();
        }
    }

    /// Finds the faults of the keys that no access has taken. It must follow the accesses, for
    /// `read` claims circuits and endpoints.
    pub fn check(&self, mut read: impl FnMut(Name, &Section<'a>) -> Checked<Access>) {
        self.0.read(|_, name, own| {
            if own.has("template") {
                own.know(["template"]);
                own.forbid("template", "one template cannot name another");
            }
            own.take_as_template();
            read(name, own)
        });
        self.0.warn_of_unused("name it in an access, or remove it");
    }
}
