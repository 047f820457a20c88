//! Reports a fault where its key was written: in the section itself, its template, or a heading.

use super::Section;
use crate::config::fault::{Fault, Objection, Reported, Severity};
use crate::config::origin::Origin;
use crate::config::source::Value;
use crate::config::spelling::{has_number, key_path};

impl Section<'_> {
    pub fn fault(
        &self,
        key: &str,
        problem: impl Into<String>,
        hint: impl Into<String>,
    ) -> Reported {
        self.object(key, Objection::new(problem, hint))
    }

    pub fn object(&self, key: &str, objection: Objection) -> Reported {
        if !self.is_template.get() {
            self.add(Severity::Fault, key, None, objection);
        }
        Reported
    }

    pub fn warn(&self, key: &str, problem: impl Into<String>, hint: impl Into<String>) {
        if !self.is_template.get() {
            self.add(Severity::Warning, key, None, Objection::new(problem, hint));
        }
    }

    /// Refuses a key, if it is given, that means nothing beside the others.
    pub fn forbid(&self, key: &str, problem: &str) {
        if self.has(key) {
            self.fault(key, problem, "remove it");
        }
    }

    /// For what is wrong with a value by itself. `entry` is where one entry of a list stands.
    pub(super) fn refuse(
        &self,
        key: &str,
        entry: Option<&Origin>,
        objection: Objection,
    ) -> Reported {
        let objection = self.without_number(key, objection);
        let is_taken = self.node(key).is_some_and(|it| it.template_key.is_some());
        if !(self.is_template.get() && is_taken) {
            self.add(Severity::Fault, key, entry, objection);
        }
        Reported
    }

    /// TOML takes 2.07946E+09 and 20.79460000 for fractions, whose digits are not those written.
    pub(super) fn doubt_fraction(&self, key: &str, value: &Value) {
        let is_long = |text: &str| has_number(text) && !text.starts_with('0');
        if matches!(value, Value::Bare(text) if text.contains('.') && is_long(text)) {
            let problem = "is read as a decimal fraction, which can gain or lose zeros";
            self.warn(
                key,
                problem,
                "write a telephone number in full, and in quotes",
            );
        }
    }

    /// Cells that have moved put telephone numbers under keys whose faults quote the value.
    fn without_number(&self, key: &str, objection: Objection) -> Objection {
        match self.value(key) {
            Some(Value::Cell { text, .. })
                if has_number(text) && objection.problem.contains('"') =>
            {
                Objection::new(
                    "is not possible here, and looks like a telephone number",
                    "correct it, and check that each cell of the row is under its own heading",
                )
            }
            _ => objection,
        }
    }

    fn add(&self, severity: Severity, key: &str, entry: Option<&Origin>, objection: Objection) {
        let fault = objection.at(entry.unwrap_or(self.origin_of(key)), &self.path_of(key));
        let template_key = match self.node(key) {
            Some(node) => node.template_key.as_deref().map(String::from),
            None => self.template_key.map(|own| key_path(own, key)),
        };
        match template_key {
            None => self.report.add(severity, fault),
            Some(key) if self.report.is_first(severity, key.clone(), &self.path) => {
                let used_by = Some(self.path.clone());
                self.report.add(
                    severity,
                    Fault {
                        key,
                        used_by,
                        ..fault
                    },
                );
            }
            Some(_) => {}
        }
    }

    pub(super) fn refuse_unknown(&self, key: &str, hint: String) {
        let Origin { file, cell, .. } = self.origin_of(key);
        let Some(column) = cell.map(|cell| format!("{file}:{}", cell.column)) else {
            self.refuse(key, None, Objection::new("is not a known key", hint));
            return;
        };
        if self.report.is_first(Severity::Fault, column, &self.path) {
            let problem = "the heading is not a known key, and does not start with #, which indicates a column of notes";
            self.fault(key, problem, hint);
        }
    }
}
