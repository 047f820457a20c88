//! Endpoint names (RFC 3435 2.1.2), and the patterns that give one to each timeslot.

use std::fmt;
use std::str::FromStr;

use arrayvec::ArrayString;

/// 3.2.1.3 allows 255 characters for the local name and for the domain.
const MAX_LEN: usize = 255;

/// What stands for `{n}` in a pattern.
#[derive(Clone, Copy, Debug, derive_more::Display, PartialEq, Eq, PartialOrd, Ord)]
pub struct Timeslot(pub u16);

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum PatternError {
    #[error("has a space, a wildcard or a character that is not ASCII")]
    Character,
    #[error("is too long")]
    Length,
    #[error("needs one @, with a name before it and a domain after it")]
    Domain,
    #[error("needs one {{n}}, {{n:x}}, {{n:02}} or {{n:02x}} before the @")]
    Placeholder,
}

/// Printable ASCII, with one place for a number.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct EndpointPattern {
    before: Box<str>,
    after: Box<str>,
    domain: Box<str>,
    is_hexadecimal: bool,
    width: usize,
}

impl FromStr for EndpointPattern {
    type Err = PatternError;

    fn from_str(text: &str) -> Result<Self, PatternError> {
        if !text
            .bytes()
            .all(|it| it.is_ascii_graphic() && !b"*$".contains(&it))
        {
            return Err(PatternError::Character);
        } else if text.len() > MAX_LEN {
            return Err(PatternError::Length);
        }
        let parts = text.split_once('@');
        let parts = parts.filter(|(_, domain)| !domain.is_empty() && !domain.contains('@'));
        let (local, domain) = parts.ok_or(PatternError::Domain)?;
        let (before, rest) = local.split_once("{n").ok_or(PatternError::Placeholder)?;
        let (format, after) = rest.split_once('}').ok_or(PatternError::Placeholder)?;
        let (is_hexadecimal, width) = match format {
            _ if [before, after, domain].concat().contains(['{', '}']) => {
                Err(PatternError::Placeholder)
            }
            "" => Ok((false, 0)),
            ":x" => Ok((true, 0)),
            ":02" => Ok((false, 2)),
            ":02x" => Ok((true, 2)),
            _ => Err(PatternError::Placeholder),
        }?;
        let [before, after, domain] = [before, after, domain].map(Box::from);
        Ok(Self {
            before,
            after,
            domain,
            is_hexadecimal,
            width,
        })
    }
}

impl EndpointPattern {
    pub fn name(&self, timeslot: Timeslot) -> EndpointName<'_> {
        EndpointName(self, timeslot)
    }

    /// Whether a name that a gateway has sent is in this pattern's domain.
    pub fn has_domain_of(&self, name: &str) -> bool {
        (name.split_once('@')).is_some_and(|(_, domain)| domain.eq_ignore_ascii_case(&self.domain))
    }

    /// False if the name covers none of the pattern's endpoints, for all that its start shows.
    pub fn may_be_covered_by(&self, name: &str) -> bool {
        let literal = name.bytes().take_while(|it| !b"*[@".contains(it));
        (literal.zip(self.before.bytes())).all(|(one, other)| one.eq_ignore_ascii_case(&other))
    }
}

#[derive(Clone, Copy)]
pub struct EndpointName<'a>(&'a EndpointPattern, Timeslot);

impl EndpointName<'_> {
    /// The parts that make the name when they are joined.
    pub(super) fn for_each_part(self, mut each: impl FnMut(&str)) {
        use fmt::Write;
        let Self(pattern, Timeslot(number)) = self;
        let (mut decimal, mut hexadecimal) = (itoa::Buffer::new(), ArrayString::<4>::new());
        let number = match pattern.is_hexadecimal {
            true => write!(hexadecimal, "{number:x}").map_or("", |()| &hexadecimal),
            false => decimal.format(number),
        };
        each(&pattern.before);
        (number.len()..pattern.width).for_each(|_| each("0"));
        each(number);
        each(&pattern.after);
        each("@");
        each(&pattern.domain);
    }

    /// Whether the local part of a name that a gateway has sent takes this endpoint in. A term may be
    /// `*`, which as the last stands for all the rest, or end in a range such as `[1-12,17]` (E.5).
    pub fn is_covered_by(self, name: &str) -> bool {
        let mut own = ArrayString::<{ MAX_LEN + 8 }>::new();
        self.for_each_part(|part| own.try_push_str(part).unwrap_or_default());
        let [mut own, theirs] =
            [&*own, name].map(|it| it.split('@').next().unwrap_or(it).split('/'));
        let mut last = "";
        for term in theirs {
            if !own.next().is_some_and(|own| term_covers(term, own)) {
                return false;
            }
            last = term;
        }
        last == "*" || own.next().is_none()
    }
}

fn term_covers(term: &str, own: &str) -> bool {
    let Some((start, ranges)) = term.strip_suffix(']').and_then(|it| it.split_once('[')) else {
        return term == "*" || term.eq_ignore_ascii_case(own);
    };
    let number = own.split_at_checked(start.len());
    let number = number.filter(|(own_start, _)| own_start.eq_ignore_ascii_case(start));
    let number = number.and_then(|(_, number)| number.parse::<u32>().ok());
    ranges.split(',').any(|range| {
        let (first, last) = range.split_once('-').unwrap_or((range, range));
        let range = first.parse().ok().zip(last.parse().ok());
        range
            .zip(number)
            .is_some_and(|((first, last), it)| (first..=last).contains(&it))
    })
}

impl fmt::Display for EndpointName<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut outcome = Ok(());
        self.for_each_part(|part| outcome = outcome.and_then(|()| f.write_str(part)));
        outcome
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pattern_cannot_hold_more_than_a_name() {
        let name = |text: &str| {
            Ok(text
                .parse::<EndpointPattern>()?
                .name(Timeslot(12))
                .to_string())
        };
        assert_eq!(name("ds/e1-0/{n}@mgw"), Ok("ds/e1-0/12@mgw".into()));
        assert_eq!(
            name("s-{n:02x}/su64-0@[192.0.2.1]"),
            Ok("s-0c/su64-0@[192.0.2.1]".into())
        );
        for text in [
            "a/{n}@mgw\r\nX: 1",
            "a/{n}@mgw MGCP",
            "*/{n}@mgw",
            "é{n}@mgw",
        ] {
            assert_eq!(name(text), Err(PatternError::Character), "{text}");
        }
        for text in ["a/1@mgw", "a/{n}/{n}@mgw", "a@{n}", "{n:o}@mgw"] {
            assert_eq!(name(text), Err(PatternError::Placeholder), "{text}");
        }
        assert_eq!(name("a/{n}"), Err(PatternError::Domain));
    }

    #[test]
    fn wildcards_and_ranges_cover_what_rfc_3435_says() {
        let pattern: EndpointPattern = "ds/e1-3/{n}@mgw".parse().unwrap();
        let covers = |name| {
            pattern.may_be_covered_by(name) && pattern.name(Timeslot(17)).is_covered_by(name)
        };
        for name in [
            "*",
            "*@mgw",
            "DS/*@mgw",
            "ds/*/17@mgw",
            "ds/E1-3/17@MGW",
            "ds/e1-[1-4]/[1,17]@mgw",
        ] {
            assert!(covers(name), "{name}");
        }
        for name in [
            "ds/e1-3@mgw",
            "ds/e1-3/1@mgw",
            "ds/*/1@mgw",
            "ds/e1-3/17/*@mgw",
            "ds/e1-3/[1-12]@mgw",
            "",
        ] {
            assert!(!covers(name), "{name}");
        }
    }
}
