//! The replies to a user's remote operations (Q.932 6.3). Whatever is wrong with one, the call goes on.

use super::{Access, CallReferenceKey, Context};
use crate::wire::q931::{Channel, ElementList, Elements, Id, Message, MessageType as M};
use crate::wire::rose::{self, Component, ErrorCode, Operation, Reply};

impl Access {
    /// Replies to every component but the first request for deflection in a FACILITY, which is for
    /// call control to decide.
    pub(super) fn serve_components(
        &mut self,
        channel: Channel,
        key: CallReferenceKey,
        message: &Message<'_>,
        cx: &mut Context<'_>,
    ) {
        if !message.elements.contains(Id::FACILITY) {
            return;
        }
        let mut may_deflect = message.kind == M::FACILITY;
        let replies = rose::components(message.elements).filter_map(|component| match component {
            Component::Invoke(id, Operation::McidRequest) => {
                Some(Reply::to(id, self.register(channel, cx)))
            }
            Component::Invoke(_, Operation::Deflection(_)) if std::mem::take(&mut may_deflect) => {
                None
            }
            other => refusal(other),
        });
        key.reply(Vec::from_iter(replies), cx);
    }
}

/// For a message that belongs to no call yet, or to none at all.
pub fn refusals(elements: Elements<'_>) -> impl Iterator<Item = Reply> {
    rose::components(elements).filter_map(refusal)
}

/// Diverting leg information asks for no reply.
fn refusal(component: Component) -> Option<Reply> {
    match component {
        Component::Faulty(id, problem) => Some(Reply::Reject(id, problem)),
        Component::Invoke(id, Operation::McidRequest | Operation::Deflection(_)) => {
            Some(Reply::Error(id, ErrorCode::InvalidCallState))
        }
        Component::Invoke(..) => None,
    }
}

impl CallReferenceKey {
    /// In one FACILITY, if there is anything to say.
    pub(super) fn reply(self, replies: impl IntoIterator<Item = Reply>, cx: &mut Context<'_>) {
        let mut elements = ElementList::default();
        replies.into_iter().for_each(|it| it.write(&mut elements));
        if !elements.view().0.is_empty() {
            self.send(M::FACILITY, elements.view(), cx);
        }
    }
}
