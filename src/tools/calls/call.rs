//! A call, in one shape for every type of record. It is what `lineid calls --json` prints.

use serde::{Deserialize, Serialize};

use super::text::Text;
use super::time::Time;
use crate::identity::Party;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    AccessCall,
    RoutedCall,
    /// A relay keeps no calls, so this has the decisions on one message.
    RelayDecision,
}

#[derive(Serialize)]
pub struct Call {
    #[serde(rename = "type")]
    pub kind: Kind,
    pub up: bool,
    /// Of a call that is up: since its answer, or else since it began.
    pub age_seconds: Option<u64>,
    pub began: Option<Time>,
    pub answered: Option<Time>,
    pub ended: Option<Time>,
    pub from: Option<Leg>,
    pub to: Option<Leg>,
    pub relay: Option<Text>,
    pub route: Option<Text>,
    pub deflected_by: Vec<Text>,
    pub outcome: Option<Text>,
    pub cause: Option<u8>,
    /// `None` where it is hidden, and for a relay.
    pub called: Option<Text>,
    pub decisions: Vec<Decision>,
    pub decisions_omitted: u64,
}

#[derive(Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Leg {
    pub access: Option<Text>,
    pub channel: Option<u8>,
    pub circuits: Option<Text>,
    pub trunk: Option<Text>,
    pub cic: Option<u16>,
}

#[derive(Serialize, Deserialize)]
pub struct Decision {
    #[serde(with = "PartyName")]
    pub party: Party,
    pub step: Text,
    pub agreement: Option<Text>,
    pub message: Option<Text>,
    #[serde(rename = "in")]
    pub arrived: Identity,
    #[serde(rename = "out")]
    pub left: Identity,
    pub rules: Vec<Text>,
    #[serde(default)]
    pub restricted: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Party", rename_all = "snake_case")]
enum PartyName {
    Calling,
    Connected,
}

#[derive(Serialize, Deserialize)]
pub struct Identity {
    pub number: Option<Number>,
    pub additional_number: Option<Number>,
    pub has_subaddress: bool,
}

#[derive(Serialize, Deserialize)]
pub struct Number {
    /// `None` where they are hidden, which also hides how many they are.
    pub digits: Option<Text>,
    pub nature: Text,
    pub presentation: Text,
    pub screening: Text,
}

impl Call {
    pub fn legs(&self) -> impl Iterator<Item = &Leg> + Clone {
        self.from.iter().chain(&self.to)
    }

    /// The first that the network has vouched for, or else the one that came.
    pub fn calling(&self) -> Option<&Number> {
        let of_caller = self
            .decisions
            .iter()
            .filter(|it| it.party == Party::Calling);
        let sides = of_caller.flat_map(|it| [&it.left, &it.arrived]);
        let mut numbers = sides.filter_map(|it| it.number.as_ref());
        numbers.find(|it| it.digits.as_deref() != Some(""))
    }
}

impl Decision {
    pub fn numbers(&self) -> impl Iterator<Item = &Number> {
        let sides = [&self.arrived, &self.left].into_iter();
        sides.flat_map(|it| it.number.iter().chain(&it.additional_number))
    }

    pub fn numbers_mut(&mut self) -> impl Iterator<Item = &mut Number> {
        let sides = [&mut self.arrived, &mut self.left].into_iter();
        sides.flat_map(|it| it.number.iter_mut().chain(&mut it.additional_number))
    }
}
