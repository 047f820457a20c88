//! Hold, retrieval and the other notifications that DSS1 and ISUP code alike (Q.932 9.3, Q.763 3.25).

use crate::switch::dss1::{Access, Context, State};
use crate::wire::isup::{Code, ParameterList, Parameters};
use crate::wire::q931::{Channel, ElementList, Elements, Id, MessageType as M, Notification};

/// Of one message.
const MOST: usize = 4;

pub fn read(elements: Elements<'_>, parameters: &mut ParameterList) {
    let values = elements.all(Id::NOTIFICATION).map(|it| it.contents);
    for notification in generic(values) {
        parameters.push(Code::GENERIC_NOTIFICATION, &[notification.0]);
    }
}

fn generic<'a>(values: impl Iterator<Item = &'a [u8]>) -> impl Iterator<Item = Notification> {
    let all = values.filter_map(|value| Some(Notification(value.first()? | 0x80)));
    all.filter(|it| it.is_generic()).take(MOST)
}

impl Access {
    /// Each in a NOTIFY of its own, since much equipment reads only one.
    pub(super) fn tell_notifications(
        &self,
        channel: Channel,
        parameters: Parameters<'_>,
        cx: &mut Context<'_>,
    ) {
        let (key, state) = (self.keys[channel], self.state(channel));
        if !state.is_live()
            || matches!(state, State::Initiated | State::Present)
            || key.is_broadcast()
        {
            return;
        }
        let values = parameters
            .iter()
            .filter(|it| it.0 == Code::GENERIC_NOTIFICATION);
        for notification in generic(values.map(|it| it.1)) {
            let elements = ElementList::default().with(Id::NOTIFICATION, &[notification.0]);
            key.send(M::NOTIFY, elements.view(), cx);
        }
    }
}
