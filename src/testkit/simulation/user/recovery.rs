//! The user's side of restart (Q.931 5.5), and of a data link's reset and failure (5.8.8, 5.8.9).

use std::collections::BTreeSet;
use std::time::Duration;

use super::calls::channel_in;
use super::messages::{channel_element, element};
use super::{Call, User};
use crate::config::Line;
use crate::testkit::simulation::scene::{Content, Scene};
use crate::wire::iua::Tei;
use crate::wire::q931::{CallReference, CallState, Channel, Id, Message, MessageType as M};
use crate::wire::ua::Kind;

const T309: Duration = Duration::from_secs(10);
const T316: Duration = Duration::from_secs(120);
const INDICATED_CHANNELS: u8 = 0x80;
const ALL_INTERFACES: u8 = 0x87;

impl User {
    /// One channel, or the whole line. Terminals on a multipoint line do not use the procedure.
    pub fn restart(&mut self, channel: Option<Channel>, scene: &mut Scene) {
        self.need_restart(channel);
        self.settle(scene);
    }

    /// A PBX forgets its calls. On a multipoint line, one terminal does, and comes back with another TEI.
    pub fn reboot(&mut self, scene: &mut Scene) {
        let index = scene.rng.index(self.terminals.len());
        let (tei, _) = self.terminals[index];
        self.drop_calls(|call| call.tei == tei);
        if self.line == Line::BriMultipoint {
            self.terminals[index] = (Tei(64 + (tei.0 - 61) % 60), false);
            let unassigned = vec![0, 0, 0, 1];
            scene.posted.push(Content::Primitive(
                self.line,
                tei,
                Kind::TEI_STATUS_INDICATION,
                unassigned,
            ));
        }
        self.restart(None, scene);
    }

    /// Q.921 has set a data link up again, and frames may have been lost.
    pub fn reset_data_link(&mut self, scene: &mut Scene) {
        if self.outage.is_none() {
            let (tei, _) = scene.rng.pick(&self.terminals);
            self.set_link(tei, true, Kind::ESTABLISH_INDICATION, scene);
        }
    }

    pub fn fail(&mut self, duration: Duration, scene: &mut Scene) {
        for (tei, _) in self.terminals.clone() {
            self.set_link(tei, false, Kind::RELEASE_INDICATION, scene);
        }
        self.drop_calls(|call| call.state != CallState::ACTIVE);
        self.outage = Some(scene.start(self.ordered_path(), duration));
        self.patience
            .get_or_insert(scene.start(self.ordered_path(), T309));
        self.settle(scene);
    }

    pub(super) fn recover_line(&mut self, scene: &mut Scene) {
        self.patience = None;
        if self.line != Line::BriMultipoint {
            self.set_link(Tei::POINT_TO_POINT, true, Kind::ESTABLISH_INDICATION, scene);
        }
        for index in 0..self.calls.len() {
            self.enquire_about(index, scene);
        }
    }

    pub(super) fn drop_calls(&mut self, is_dropped: impl Fn(&Call) -> bool) {
        for index in 0..self.calls.len() {
            if self.calls[index].state != CallState::NULL && is_dropped(&self.calls[index]) {
                self.drop_call(index);
            }
        }
    }

    /// The network may still hold the call, so its channel is restarted.
    pub(super) fn drop_call(&mut self, index: usize) {
        self.need_restart(self.calls[index].channel);
        self.calls[index].end();
    }

    fn need_restart(&mut self, channel: Option<Channel>) {
        if self.line != Line::BriMultipoint {
            let named = self
                .line
                .channels()
                .filter(|each| channel.is_none_or(|one| one == *each));
            self.to_restart.extend(named);
        }
    }

    pub(super) fn is_restarting(&self, channel: Channel) -> bool {
        self.restarting
            .as_ref()
            .is_some_and(|(named, _)| named.contains(&channel))
    }

    pub(super) fn advance_restart(&mut self, scene: &mut Scene) {
        let named = match self.restarting.take() {
            Some((named, due)) if due <= scene.now => {
                self.miss_answer(M::RESTART, scene);
                named
            }
            None if !self.to_restart.is_empty() && self.outage.is_none() => {
                std::mem::take(&mut self.to_restart)
            }
            outstanding => return self.restarting = outstanding,
        };
        let one = named.first().copied().filter(|_| named.len() == 1);
        let mut elements = one.map_or(Vec::new(), |channel| {
            channel_element(self.line, channel, true)
        });
        let class = one.map_or(ALL_INTERFACES, |_| INDICATED_CHANNELS);
        elements.extend(element(Id::RESTART_INDICATOR, &[class]));
        self.end_calls(Tei::POINT_TO_POINT, one);
        let named = one.map_or(self.line.channels().collect(), |channel| {
            BTreeSet::from([channel])
        });
        self.restarting = Some((named, scene.start(self.ordered_path(), T316)));
        self.restarts += 1;
        let global = CallReference::global(self.line.reference_width());
        self.send(Tei::POINT_TO_POINT, global, (M::RESTART, elements), scene);
    }

    fn end_calls(&mut self, tei: Tei, channel: Option<Channel>) {
        self.calls
            .retain(|call| call.tei != tei || channel.is_some_and(|one| call.channel != Some(one)));
    }

    pub(super) fn hear_global(&mut self, tei: Tei, message: &Message<'_>, scene: &mut Scene) {
        let channel = channel_in(message);
        match message.kind {
            M::RESTART => {
                self.end_calls(tei, channel);
                let acknowledgement = (M::RESTART_ACKNOWLEDGE, message.elements.0.to_vec());
                self.send(tei, message.reference.reversed(), acknowledgement, scene);
            }
            M::RESTART_ACKNOWLEDGE => {
                self.restarting.take_if(|(named, _)| match channel {
                    Some(channel) => *named == BTreeSet::from([channel]),
                    None => named.len() > 1,
                });
            }
            _ => {}
        }
    }
}

impl Call {
    fn end(&mut self) {
        self.state = CallState::NULL;
        (self.guard, self.enquiry, self.cue) = (None, None, None);
    }
}
