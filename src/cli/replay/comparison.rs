//! What differs between two configurations, as JSON and for people.

use std::io::{self, Write};
use std::path::Path;

use serde::Serialize;

use super::report::{Messages, way};
use super::text::{INDENT, parameters};
use crate::cli::print::counted;
use crate::tools::capture::FrameNumber;
use crate::tools::replay::{self, Applied, Contrast, Fate};

#[derive(Serialize)]
pub struct Comparison<'a> {
    against: String,
    /// Under that configuration.
    messages: Messages,
    different: u64,
    differences: Vec<Difference<'a>>,
}

#[derive(Serialize)]
struct Difference<'a> {
    message: String,
    count: u64,
    first_frame: FrameNumber,
    old: Treatment,
    new: Treatment,
    examples: &'a [Contrast],
}

#[derive(Serialize)]
struct Treatment {
    outcome: Fate,
    /// Those that do not fire under the other configuration.
    rules: Vec<Rule>,
}

#[derive(Serialize)]
struct Rule {
    direction: &'static str,
    party: &'static str,
    rule: &'static str,
    clause: &'static str,
    meaning: &'static str,
}

impl From<&Applied> for Rule {
    fn from(
        &Applied {
            direction,
            party,
            rule,
        }: &Applied,
    ) -> Self {
        Self {
            direction: way(direction),
            party: party.into_str(),
            rule: rule.name(),
            clause: rule.clause(party),
            meaning: rule.meaning(),
        }
    }
}

impl<'a> Comparison<'a> {
    pub fn new(against: &Path, comparison: &'a replay::Comparison<'_>) -> Self {
        let differences = comparison.differences.rows().map(|row| {
            let [old, new] = [0, 1].map(|side| Treatment {
                outcome: row.kind.fates[side],
                rules: row.kind.rules[side].iter().map(Rule::from).collect(),
            });
            Difference {
                message: row.kind.message.to_string(),
                count: row.count,
                first_frame: row.first_frame,
                old,
                new,
                examples: &row.detail,
            }
        });
        Self {
            against: against.display().to_string(),
            messages: Messages::of(comparison.old_findings()),
            different: comparison.differences.total(),
            differences: differences.collect(),
        }
    }

    pub fn write(&self, out: &mut impl Write) -> io::Result<()> {
        let (against, total) = (&self.against, counted(self.messages.total, "message"));
        match self.different {
            0 => writeln!(out, "\nAgainst {against}: no difference in {total}.")?,
            count => writeln!(
                out,
                "\nAgainst {against}: {count} of {total} would be treated differently."
            )?,
        }
        self.differences.iter().try_for_each(|it| it.write(out))?;
        let named: u64 = self.differences.iter().map(|it| it.count).sum();
        match self.different - named {
            0 => Ok(()),
            others => writeln!(out, "{others:>8}  with other differences"),
        }
    }
}

impl Difference<'_> {
    fn write(&self, out: &mut impl Write) -> io::Result<()> {
        let (count, message) = (self.count, &self.message);
        let [old, new] = [&self.old, &self.new].map(|it| match it.outcome {
            Fate::Unchanged => "passed unchanged",
            Fate::Changed => "changed",
            Fate::Refused => "refused",
            Fate::TooLong => "too long to send",
            Fate::NotTried => "not matched",
        });
        match old == new {
            true => writeln!(out, "{count:>8}  {message}: changed in another way")?,
            false => writeln!(out, "{count:>8}  {message}: was {old}, and would be {new}")?,
        }
        for (when, treatment) in [("no longer", &self.old), ("now", &self.new)] {
            for it in &treatment.rules {
                let Rule {
                    direction,
                    party,
                    rule,
                    clause,
                    meaning,
                } = it;
                writeln!(
                    out,
                    "{INDENT}{when} {rule}, {direction}, {party} party [{clause}]: {meaning}"
                )?;
            }
        }
        for example in self.examples {
            writeln!(
                out,
                "{INDENT}frame {}, on CIC {}",
                example.frame, example.cic
            )?;
            if [&example.old, &example.new]
                .iter()
                .all(|it| it.as_ref().is_some_and(Vec::is_empty))
            {
                writeln!(
                    out,
                    "{INDENT}  the numbers are the same; an indicator or another parameter differs"
                )?;
                continue;
            }
            parameters("old", example.old.as_deref(), out)?;
            parameters("new", example.new.as_deref(), out)?;
        }
        Ok(())
    }
}
