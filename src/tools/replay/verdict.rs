//! What one configuration makes of one message, in terms that hold for any configuration.

use serde::Serialize;

use crate::identity::{Party, Rule};
use crate::switch::agreement::{Direction, Stop};
use crate::wire::isup::Variant;

#[derive(Default)]
pub struct Verdict {
    pub fate: Fate,
    pub rules: Vec<Applied>,
    pub privacy: Privacy,
    pub variant: Variant,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Fate {
    Unchanged,
    Changed,
    Refused,
    TooLong,
    /// It matched nothing, or could not be read.
    #[default]
    NotTried,
}

impl Fate {
    pub(super) fn of(changed: Result<bool, Stop>) -> Self {
        match changed {
            Ok(true) => Self::Changed,
            Ok(false) => Self::Unchanged,
            Err(Stop::Refused) => Self::Refused,
            Err(Stop::Oversize) => Self::TooLong,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Applied {
    pub direction: Direction,
    pub party: Party,
    pub rule: Rule,
}

/// Of several opinions on a message, the greatest counts.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Privacy {
    #[default]
    Unjudged,
    Public,
    Private,
}
