//! From TOML to values with their lines.

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::syntax;
use super::tree::{Entries, Node, Value};
use crate::config::fault::Objection;
use crate::config::origin::{LineNumber, Origin};

type Outcome<T> = Result<T, (Origin, Objection)>;

pub fn toml(text: &str, file: &Origin) -> Outcome<Entries> {
    let table = DeTable::parse(text).map_err(|error| {
        let (line, objection) = syntax::diagnose(text, &error);
        (file.at(line), objection)
    })?;
    let line_ends = text.match_indices('\n').map(|(at, _)| at).collect();
    Lines { file, line_ends }.entries(table.into_inner())
}

struct Lines<'a> {
    file: &'a Origin,
    line_ends: Vec<usize>,
}

impl Lines<'_> {
    fn origin<T>(&self, written: &Spanned<T>) -> Origin {
        let start = written.span().start;
        let above = self.line_ends.partition_point(|end| *end < start);
        self.file.at(LineNumber(above as u64 + 1))
    }

    fn entries(&self, table: DeTable<'_>) -> Outcome<Entries> {
        let entries = table.into_iter().map(|(key, value)| {
            let node = self.node(self.origin(&key), value.into_inner())?;
            Ok((key.into_inner().into_owned(), node))
        });
        entries.collect()
    }

    fn node(&self, origin: Origin, parsed: DeValue<'_>) -> Outcome<Node> {
        let too_large = || {
            let hint = "correct it, or put it in quotes if it is a telephone number";
            let objection = Objection::new("the number is too large for TOML", hint);
            (origin.clone(), objection)
        };
        let value = match parsed {
            DeValue::String(text) => Value::Quoted(text.into_owned()),
            DeValue::Integer(written) => {
                let integer = i64::from_str_radix(written.as_str(), written.radix());
                let text = integer.map_err(|_| too_large())?.to_string();
                match written.radix() {
                    16 => Value::Hexadecimal(text),
                    _ => Value::Bare(text),
                }
            }
            DeValue::Float(written) => {
                let float: f64 = written.as_str().parse().map_err(|_| too_large())?;
                // With its point kept, 2079.4600 cannot pass for a whole number.
                Value::Bare(format!("{float:?}"))
            }
            DeValue::Boolean(truth) => Value::Bare(truth.to_string()),
            DeValue::Datetime(date) => Value::Quoted(date.to_string()),
            DeValue::Array(list) => {
                let nodes =
                    (list.into_iter()).map(|item| self.node(self.origin(&item), item.into_inner()));
                Value::List(nodes.collect::<Outcome<_>>()?)
            }
            DeValue::Table(table) => Value::Table(Box::new(self.entries(table)?)),
        };
        Ok(Node::new(origin, value))
    }
}
