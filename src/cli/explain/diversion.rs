//! The options that describe a diversion.

use crate::tools::explain::{Diversion, DivertedTo, Typed, User};
use crate::wire::isup::{Notice, NotificationOption, Reason, Redirection};

const SO_FAR: &str = "A call that has been diverted";
const ONWARD: &str = "A call that the called side diverts";

#[derive(clap::Args)]
pub struct Options {
    /// The number that last diverted the call
    #[arg(long, value_name = "NUMBER", help_heading = SO_FAR)]
    redirecting: Option<String>,
    /// Send the redirecting number with "presentation restricted"
    #[arg(long, help_heading = SO_FAR)]
    redirecting_restricted: bool,
    /// The number that was called first
    #[arg(long, value_name = "NUMBER", help_heading = SO_FAR)]
    original_called: Option<String>,
    /// Send the original called number with "presentation restricted"
    #[arg(long, help_heading = SO_FAR)]
    original_called_restricted: bool,
    /// Why it was last diverted [default: unconditional]
    #[arg(long, value_name = "REASON", help_heading = SO_FAR)]
    diversion_reason: Option<Why>,
    /// How often it has been diverted [default: 1, or 2 with an original called number]
    #[arg(
        long,
        value_name = "COUNT",
        value_parser = clap::value_parser!(u8).range(1..=i64::from(Redirection::MAX_COUNT)),
        help_heading = SO_FAR
    )]
    diversions: Option<u8>,

    /// The number that it is diverted to
    #[arg(long, value_name = "NUMBER", help_heading = ONWARD)]
    diverted_to: Option<String>,
    /// Send the diverted-to number with "presentation restricted"
    #[arg(long, requires = "diverted_to", help_heading = ONWARD)]
    diverted_to_restricted: bool,
    /// Why it is diverted there
    #[arg(long, value_name = "REASON", default_value = "unconditional", requires = "diverted_to", help_heading = ONWARD)]
    diverted_to_reason: Why,
    /// The notification subscription option: what the caller is told of the diversion
    #[arg(long, value_name = "OPTION", default_value = "with-number", requires = "diverted_to", help_heading = ONWARD)]
    caller_told: Told,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Why {
    Unconditional,
    Busy,
    NoReply,
    Deflection,
    DeflectionDuringAlerting,
    Unknown,
}

impl From<Why> for Reason {
    fn from(why: Why) -> Self {
        match why {
            Why::Unconditional => Self::UNCONDITIONAL,
            Why::Busy => Self::BUSY,
            Why::NoReply => Self::NO_REPLY,
            Why::Deflection => Self::IMMEDIATE_DEFLECTION,
            Why::DeflectionDuringAlerting => Self::DEFLECTION_DURING_ALERTING,
            Why::Unknown => Self::UNKNOWN,
        }
    }
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Told {
    WithNumber,
    WithoutNumber,
    Nothing,
}

impl Options {
    pub fn so_far(&self) -> Diversion {
        Diversion {
            redirecting: user(&self.redirecting, self.redirecting_restricted),
            original: user(&self.original_called, self.original_called_restricted),
            reason: self.diversion_reason.map(Reason::from),
            counter: self.diversions,
        }
    }

    pub fn onward(&self) -> Option<DivertedTo> {
        let option = match self.caller_told {
            Told::WithNumber => NotificationOption::WithNumber,
            Told::WithoutNumber => NotificationOption::WithoutNumber,
            Told::Nothing => NotificationOption::NoNotification,
        };
        let reason = self.diverted_to_reason.into();
        self.diverted_to.is_some().then(|| DivertedTo {
            user: user(&self.diverted_to, self.diverted_to_restricted),
            notice: Notice { reason, option },
        })
    }
}

fn user(number: &Option<String>, is_restricted: bool) -> User {
    User {
        number: number.clone().map(Typed),
        is_restricted,
    }
}
