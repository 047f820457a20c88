//! Lists of channels and of CICs, as an operator types them.

use std::collections::BTreeSet;
use std::str::FromStr;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Channels(pub Vec<u8>);

/// The first and the last of each run, since a request has no room for thousands of numbers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cics(pub Vec<[u16; 2]>);

impl FromStr for Channels {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let runs =
            runs::<u8>(text).ok_or("expected channels and ascending ranges, as in 1-15,17")?;
        let channels: BTreeSet<_> = (runs.into_iter())
            .flat_map(|[first, last]| first..=last)
            .collect();
        Ok(Self(channels.into_iter().collect()))
    }
}

impl FromStr for Cics {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        (runs(text).map(Self)).ok_or("expected CICs and ascending ranges, as in 33-47,49")
    }
}

fn runs<N: FromStr + Ord>(text: &str) -> Option<Vec<[N; 2]>> {
    let run = |part: &str| {
        let (first, last) = part.split_once('-').unwrap_or((part, part));
        let (first, last) = (first.trim().parse().ok()?, last.trim().parse().ok()?);
        (first <= last).then_some([first, last])
    };
    text.split(',').map(run).collect()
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

    #[test]
    fn a_list_of_cics_keeps_its_runs() {
        assert_eq!(
            "0-4000, 4095".parse(),
            Ok(Cics(vec![[0, 4000], [4095, 4095]]))
        );
        assert!("300-299".parse::<Cics>().is_err());
    }
}
