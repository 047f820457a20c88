//! What names a call on a D-channel, and so addresses every message about it.

use super::Context;
use crate::wire::cause::Cause;
use crate::wire::iua::Tei;
use crate::wire::q931::{
    CallReference, CallState, ElementList, Elements, Id, Message, MessageType as M, Origin, Width,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CallReferenceKey {
    pub(super) tei: Tei,
    /// As it stands in the messages that we send.
    pub(super) reference: CallReference,
}

impl Default for CallReferenceKey {
    fn default() -> Self {
        Self {
            tei: Tei::POINT_TO_POINT,
            reference: CallReference::global(Width::Dummy),
        }
    }
}

impl CallReferenceKey {
    pub fn of(tei: Tei, received: &Message<'_>) -> Self {
        Self {
            tei,
            reference: received.reference.reversed(),
        }
    }

    pub(super) fn is_same_call(self, other: Self) -> bool {
        self.tei == other.tei && self.reference.names_same_call(other.reference)
    }

    /// The network chose the reference, so this is a call to the user.
    pub(super) fn is_ours(self) -> bool {
        self.reference.origin == Origin::Sender
    }

    pub(super) fn is_broadcast(self) -> bool {
        self.tei == Tei::BROADCAST
    }

    pub(super) fn send(self, kind: M, elements: Elements<'_>, cx: &mut Context<'_>) {
        cx.send(self.tei, &Message::new(self.reference, kind, elements));
    }

    pub(super) fn send_cause(self, kind: M, cause: impl Into<Option<Cause>>, cx: &mut Context<'_>) {
        let mut elements = ElementList::default();
        if let Some(cause) = cause.into() {
            elements.insert(Id::CAUSE, &cause.encode());
        }
        self.send(kind, elements.view(), cx);
    }

    pub(super) fn send_status(self, state: CallState, cause: Cause, cx: &mut Context<'_>) {
        let elements = ElementList::default()
            .with(Id::CAUSE, &cause.encode())
            .with(Id::CALL_STATE, &[state.0]);
        self.send(M::STATUS, elements.view(), cx);
    }

    /// Turns down a SETUP (5.3.2 a).
    pub fn refuse(self, cause: Cause, cx: &mut Context<'_>) {
        self.send_cause(M::RELEASE_COMPLETE, cause, cx);
    }
}
