//! The channel for a call from the user (Q.931 5.1.2). On a wired access, a call can have a channel
//! only if it can have its circuit too (Q.764 2.8.1).

use super::SpanView;
use crate::config::{CircuitSet, RelativeCic};
use crate::switch::dss1::{Access, SetupRequest};
use crate::switch::isup::CircuitSpan;
use crate::wire::cause::CauseValue;
use crate::wire::q931::Channel;

impl SpanView<'_> {
    /// A circuit that only lacks its RLC will do, where no other will. So will a channel that a call to
    /// the user has taken and not been offered on yet: that call can take another.
    pub fn select(
        self,
        request: &SetupRequest<'_>,
        is_controlled: impl Fn(RelativeCic) -> bool,
    ) -> Result<Channel, CauseValue> {
        let soon_idle = || {
            self.in_service()
                & (self.of_circuits(CircuitSpan::being_released) - self.of_access(Access::engaged))
        };
        let named = request
            .channel
            .filter(|it| self.equipped.renumbered().contains(*it));
        let named = named.map(RelativeCic::wired_to);
        let place = if request.is_exclusive {
            let place = named.ok_or(CauseValue::CHANNEL_DOES_NOT_EXIST)?;
            let is_usable = self.idle().contains(place) || soon_idle().contains(place);
            (is_usable.then_some(place)).ok_or(CauseValue::REQUESTED_CIRCUIT_NOT_AVAILABLE)
        } else {
            let pick = |from: CircuitSet| {
                (named.filter(|it| from.contains(*it)))
                    .or_else(|| self.first_of(from, &is_controlled))
            };
            (pick(self.idle()).or_else(|| pick(soon_idle())))
                .ok_or(CauseValue::NO_CIRCUIT_AVAILABLE)
        };
        place.map(RelativeCic::channel)
    }

    /// The channel for a repeat attempt on a wired access.
    pub fn select_again(
        self,
        from: Channel,
        is_controlled: impl Fn(RelativeCic) -> bool,
    ) -> Result<Channel, CauseValue> {
        if !self.access.is_some_and(|it| it.may_move(from)) {
            return Err(CauseValue::REQUESTED_CIRCUIT_NOT_AVAILABLE);
        }
        let vacant = self
            .idle()
            .iter()
            .filter(|it| self.is_vacant(*it))
            .collect();
        let place = self.first_of(vacant, is_controlled);
        (place.map(RelativeCic::channel)).ok_or(CauseValue::NO_CIRCUIT_AVAILABLE)
    }

    /// A circuit that we control cannot be lost in a dual seizure (Q.764 2.9.1.3).
    fn first_of(
        self,
        idle: CircuitSet,
        is_controlled: impl Fn(RelativeCic) -> bool,
    ) -> Option<RelativeCic> {
        let is_best = |it: &RelativeCic| match self.circuits {
            Some(_) => is_controlled(*it),
            None => self.is_vacant(*it),
        };
        idle.iter().find(is_best).or(idle.first())
    }
}
