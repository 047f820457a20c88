//! What the two ends of a call say, and what they get to see.

use arrayvec::ArrayVec;

use crate::identity::{Identity, Parties, Party, Rules};
use crate::wire::cause::CauseValue;
use crate::wire::digits::Digits;
use crate::wire::isup::{Nature, Number, Parameters, Variant};
use crate::wire::number::{Presentation, Screening};
use crate::wire::q931::{Elements, Id, PartyNumber};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Caller {
    /// Of a relay, the one on its first trunk.
    Exchange,
    User,
}

#[derive(Clone)]
pub struct Script {
    pub caller: Caller,
    pub called: Number,
    /// What each end says of itself.
    pub numbers: Parties<Number>,
    /// The generic number of a calling exchange.
    pub additional: Option<Number>,
}

/// The numbers of one party in one message, in their order.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Shown(pub ArrayVec<Number, 2>);

impl Shown {
    pub fn in_isup(parameters: Parameters<'_>, party: Party) -> Self {
        Self(
            Identity::read(parameters, party, Variant::Itu, &mut Rules::default())
                .numbers()
                .copied()
                .collect(),
        )
    }

    pub fn in_dss1(elements: Elements<'_>, id: Id) -> Self {
        let numbers = elements.all(id).filter_map(|element| {
            let element = PartyNumber::parse(element.contents).ok()?;
            let (presentation, screening) = element
                .indicators
                .unwrap_or((Presentation::Allowed, Screening::NotScreened));
            let number = Number::e164(
                element.kind.nature().unwrap_or(Nature::UNKNOWN),
                Digits::dialled(element.characters)?,
            );
            Some(Number {
                presentation,
                screening,
                ..number
            })
        });
        Self(numbers.take(2).collect())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, derive_more::Display)]
pub enum Failure {
    #[display("cleared with cause {}", _0.0)]
    Cleared(CauseValue),
    #[display("reset by the gateway")]
    Reset,
    #[display("lost in a dual seizure")]
    DualSeizure,
    #[display("timed out")]
    TimedOut,
    #[display("wrong number shown")]
    WrongNumber,
    #[display("restricted number marked as allowed")]
    RestrictionLost,
}

pub struct Finished {
    pub script: Script,
    /// What each party's numbers had become at the other end.
    pub outcome: Result<Parties<Shown>, Failure>,
}
