//! What each protocol's numbers, bearers, indicators and causes become in the other.

mod bearers;
mod called;
mod causes;
mod progress;

use super::ladder::Ladder;
use super::messages::{At, isup::*, q931::*};

const CHANNEL: &str = "18 03 a9 83 81";
