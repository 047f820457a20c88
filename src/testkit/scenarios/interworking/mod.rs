//! What each protocol's numbers, bearers, indicators and causes become in the other.

mod bearers;
mod called;
mod causes;
mod dialling;
mod emergency;
mod equipment;
mod plans;
mod progress;

use super::identity::bench::access;
use super::ladder::{Ladder, Reference};
use super::messages::At;
use super::messages::isup::*;
use super::messages::q931::*;

const CHANNEL: &str = "18 03 a9 83 81";

/// A type of number in Q.931 4.5.8, and the nature of address that it is in Q.763 3.9.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Type {
    Unknown,
    International,
    National,
    Subscriber,
}

impl Type {
    const ALL: [Self; 4] = [
        Self::Unknown,
        Self::International,
        Self::National,
        Self::Subscriber,
    ];

    /// A called party number element.
    fn element(self, keys: &str) -> String {
        let kind = ["81", "91", "a1", "c1"][self as usize];
        format!(r#"70 {:02x} {kind} "{keys}""#, keys.len() + 1)
    }

    /// The called party number of a user's call; ST is `F`.
    fn address(self, signals: &str) -> String {
        bcd([2, 4, 3, 1][self as usize], 0x90, signals)
    }
}

fn keypad(keys: &str) -> String {
    format!(r#"2c {:02x} "{keys}""#, keys.len())
}

/// A speech call on channel 1.
fn setup(elements: &str) -> String {
    format!("05 {SPEECH_BEARER} {CHANNEL} {elements}")
}

/// As [`iam_out`], with the caller restricted.
fn restricted_iam_out(called: &str) -> String {
    iam_out(called).replace("0a 07 03 13", "0a 07 03 17")
}

/// The access, with keys as the tests of identity write them.
fn line(keys: &str) -> Ladder {
    Ladder::on(access(keys))
}

impl Ladder {
    /// One INFORMATION for each key.
    #[track_caller]
    fn user_keys(self, keys: &str) -> Self {
        keys.chars().fold(self, |ladder, key| {
            let information = format!("7b {}", keypad(&key.to_string()));
            ladder.nothing_happens().user_sends(information)
        })
    }

    /// A whole call en bloc, which must give this IAM.
    #[track_caller]
    fn call_gives(self, elements: &str, iam: &str) {
        self.user_sends(setup(&format!("{elements} a1")))
            .exchange_gets(iam)
            .user_is_told_channel()
            .user_clears()
            .finish();
    }
}
