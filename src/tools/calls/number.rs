//! Whether a number as somebody wrote it is one that a record has, in whatever form.

use std::str::FromStr;

use unicode_normalization::UnicodeNormalization;

use crate::daemon::protocol::Home;

/// Fewer digits end too many numbers to stand for one.
const SHORTEST_END: usize = 6;

#[derive(Clone)]
pub struct Wanted {
    digits: String,
    has_plus: bool,
}

/// One way to understand some digits.
enum Reading {
    /// With its country code.
    Whole(String),
    /// It may lack its country code and its area code.
    End(String),
}

impl FromStr for Wanted {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const EXPECTED: &str = "expected one number, as in 020 7946 0123 or +44 20 7946 0123";
        let text = String::from_iter(text.trim().nfkc()).to_lowercase();
        let text = text.trim_start_matches("tel:");
        // The national prefix, as in +44 (0)20, is not dialled from abroad.
        let text = match text.split_once("(0)") {
            Some((code, rest)) if code.contains(char::is_numeric) => format!("{code}{rest}"),
            _ => text.into(),
        };
        let (mut digits, mut has_plus) = (String::new(), false);
        for character in text.chars() {
            match character {
                '0'..='9' => digits.push(character),
                // The records have these keys as ISUP codes them.
                '*' => digits.push('B'),
                '#' => digits.push('C'),
                '+' if digits.is_empty() => has_plus = true,
                _ if character.is_alphanumeric() || "+,;".contains(character) => {
                    return Err(EXPECTED);
                }
                _ => {}
            }
        }
        match digits.contains(char::is_numeric) {
            true => Ok(Self { digits, has_plus }),
            false => Err(EXPECTED),
        }
    }
}

impl Wanted {
    /// `nature` is as the records name it. Without `home`, only the ends of numbers can be compared.
    pub fn is(&self, digits: &str, nature: &str, home: Option<&Home>) -> bool {
        if digits == self.digits && !self.has_plus {
            return true;
        }
        let own_nature = if self.has_plus { "international" } else { "" };
        let theirs = readings(digits, nature, home);
        let ours = readings(&self.digits, own_nature, home);
        (ours.iter()).any(|one| theirs.iter().any(|other| agree(one, other)))
    }
}

fn agree(one: &Reading, other: &Reading) -> bool {
    use Reading::{End, Whole};
    let ends = |long: &str, end: &str| end.len() >= SHORTEST_END && long.ends_with(end);
    match (one, other) {
        (Whole(one), Whole(other)) => one == other,
        (Whole(whole), End(end)) | (End(end), Whole(whole)) => ends(whole, end),
        (End(one), End(other)) => ends(one, other) || ends(other, one),
    }
}

/// Equipment leaves prefixes in numbers of every nature, and one such as 8 can also start a number.
fn readings(digits: &str, nature: &str, home: Option<&Home>) -> Vec<Reading> {
    use Reading::{End, Whole};
    let behind = |prefix: &str| digits.strip_prefix(prefix).filter(|_| !prefix.is_empty());
    let dialled_abroad = home.and_then(|it| behind(&it.international_prefix));
    let abroad = dialled_abroad.or(behind("00"));
    let mut all = Vec::from_iter(abroad.map(|it| Whole(it.into())));
    let Some(home) = home else {
        all.push(match nature {
            "international" => Whole(digits.into()),
            _ => End(digits.trim_start_matches('0').into()),
        });
        return all;
    };
    let at_home = |national: &str| Whole(format!("{}{national}", home.country_code));
    if nature == "international" {
        let with_both = format!("{}{}", home.country_code, home.national_prefix);
        all.extend(behind(&with_both).map(at_home));
        all.push(Whole(digits.into()));
    } else {
        all.extend(behind(&home.national_prefix).map(at_home));
        all.push(match nature {
            "national" => at_home(digits),
            _ => End(digits.into()),
        });
    }
    all
}

#[cfg(test)]
mod tests {
    use super::*;

    fn finds(home: Option<[&str; 3]>, written: &str, digits: &str, nature: &str) -> bool {
        let home = home.map(|[code, national, international]| Home {
            country_code: code.into(),
            national_prefix: national.into(),
            international_prefix: international.into(),
        });
        (written.parse::<Wanted>().unwrap()).is(digits, nature, home.as_ref())
    }

    const UK: Option<[&str; 3]> = Some(["44", "0", "00"]);

    #[test]
    fn every_written_form_finds_every_recorded_one() {
        for written in [
            "020 7946 0123",
            "(020) 7946\u{2011}0123",
            "(0)20 7946 0123",
            "2079460123",
            "7946 0123",
            "442079460123",
            "+44 (0)20 7946 0123",
            "0044 20.7946.0123",
            "tel:+44-20-7946-0123",
            "\u{202a}＋４４\u{a0}20 7946 0123\u{202c}",
        ] {
            for (digits, nature) in [
                ("2079460123", "national"),
                ("442079460123", "international"),
                ("79460123", "subscriber"),
                ("02079460123", "unknown"),
                ("00442079460123", "unknown"),
            ] {
                for home in [UK, None] {
                    assert!(finds(home, written, digits, nature), "{written} {digits}");
                    let other = digits.replace("0123", "0124");
                    assert!(!finds(home, written, &other, nature), "{written} {other}");
                }
            }
        }
    }

    #[test]
    fn the_country_counts_and_a_short_number_is_no_end() {
        assert!(!finds(UK, "+1 207 946 0123", "2079460123", "national"));
        assert!(!finds(UK, "020 7946 0123", "12079460123", "international"));
        assert!(finds(UK, "112", "112", "national"));
        assert!(!finds(UK, "112", "2079460112", "national"));
        let us = Some(["1", "1", "011"]);
        assert!(finds(
            us,
            "011 44 20 7946 0123",
            "442079460123",
            "international"
        ));
        assert!(finds(us, "1 (202) 555-0100", "2025550100", "national"));
    }

    #[test]
    fn what_is_not_one_number_is_refused() {
        for text in [
            "",
            "+",
            "office",
            "020 7946 0xxx",
            "2.07946E+09",
            "112,999",
            "***",
        ] {
            assert!(text.parse::<Wanted>().is_err(), "{text}");
        }
    }
}
