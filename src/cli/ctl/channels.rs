//! A list of channels as an operator types it.

use std::collections::BTreeSet;
use std::str::FromStr;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Channels(pub Vec<u8>);

impl FromStr for Channels {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const EXPECTED: &str = "expected channels and rising ranges, as in 1-15,17";
        let number = |text: &str| text.trim().parse::<u8>().map_err(|_| EXPECTED);
        let mut channels = BTreeSet::new();
        for part in text.split(',') {
            let (first, last) = part.split_once('-').unwrap_or((part, part));
            let range = number(first)?..=number(last)?;
            if range.is_empty() {
                return Err(EXPECTED);
            }
            channels.extend(range);
        }
        Ok(Self(channels.into_iter().collect()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_list_has_channels_and_rising_ranges() {
        assert_eq!("17, 1-3,2".parse(), Ok(Channels(vec![1, 2, 3, 17])));
        for wrong in ["", "3-1", "1,", "1-2-3", "-1", "256", "all"] {
            assert!(wrong.parse::<Channels>().is_err(), "{wrong}");
        }
    }
}
