//! The numbers that name a subscriber but are no part of a calling or connected identity. Each is
//! converted like those, and withheld by its own indicator under the same terms.

use super::{Direction, Passage};
use crate::identity::{self, Party, Sending};
use crate::wire::isup::{Diversion, MessageType, Number, NumberParameter, Role};
use crate::wire::number::Presentation;

/// Whose terms apply, and under whose name the outcome is counted.
pub(super) fn party_of(role: Role) -> Party {
    match role {
        Role::Connected | Role::AdditionalConnected | Role::Redirection => Party::Connected,
        _ => Party::Calling,
    }
}

impl Passage<'_> {
    /// The number as it goes on, if it does.
    pub(super) fn judge_other(&self, parameter: NumberParameter<'_>) -> Option<Number> {
        let (role, agreement) = (parameter.role, self.crossing.agreement);
        let numbering = self.crossing.numbering;
        let number = Number::parse_without_st(parameter.octets).ok()?;
        let loses_restriction =
            || self.is_restricted_by_diversion(role) && !self.carries_diversion();
        if self.withheld.has_copy(&number, numbering)
            || self.withheld.is_spelt_in(parameter.octets)
            || (role.is_calling() && !self.carries_second_caller())
            || loses_restriction()
        {
            return None;
        }
        let (restricted, send) = (self.is_restricted(parameter), self.sending(role));
        match (self.crossing.direction, role) {
            (Direction::Export, Role::Unspecified) if restricted && send != Sending::All => None,
            (_, Role::Unspecified) => Some(number),
            (Direction::Export, _) => {
                identity::export_other(number, restricted, send, agreement, numbering)
            }
            (Direction::Import, _) => identity::import_other(number, role, agreement, numbering),
        }
    }

    pub(super) fn sending(&self, role: Role) -> Sending {
        match role {
            Role::Transfer => self.release.calling.send.min(self.release.connected.send),
            _ => self.release[party_of(role)].send,
        }
    }

    pub(super) fn is_restricted(&self, parameter: NumberParameter<'_>) -> bool {
        Number::presentation_in(parameter.octets).is_some_and(Presentation::restricts)
            || self.is_restricted_by_diversion(parameter.role)
    }

    fn is_restricted_by_diversion(&self, role: Role) -> bool {
        if !matches!(role, Role::Redirecting | Role::Redirection) {
            return false;
        }
        let own = Diversion::read(self.message.parameters());
        let first = self.first_part.map(|it| it.diversion).unwrap_or_default();
        if role == Role::Redirecting {
            return own.restricts_redirecting || first.restricts_redirecting;
        }
        // While a call is being diverted the user's wish may come in a later message than the
        // number, and a relay cannot wait for it. In a release the number is for routing, and has none.
        let awaits_wish = own.redirection_presentation.is_none()
            && matches!(
                self.message.kind,
                MessageType::ACM | MessageType::CPG | MessageType::SGM
            );
        awaits_wish || own.hides_destination() || first.hides_destination()
    }

    fn carries_diversion(&self) -> bool {
        let stripped = &self.crossing.agreement.strip_parameters;
        !Diversion::CODES.iter().any(|code| stripped.contains(code))
    }

    /// A further number of the caller goes only where the calling number does.
    fn carries_second_caller(&self) -> bool {
        let decision = &self.decisions.calling;
        let (arrived, left) = (&decision.arrived, &decision.left);
        let has_network_number = match self.message.kind {
            MessageType::SGM => {
                let first = self.first_part.and_then(|first| first.passed.calling);
                first.is_some() && arrived.is_restricted() == left.is_restricted()
            }
            _ => left.network.is_some_and(|number| !number.digits.is_empty()),
        };
        has_network_number
            && (self.crossing.direction == Direction::Import
                || self.crossing.agreement.additional_numbers)
    }
}
