//! The restart procedure, in both directions (Q.931 5.5).

use super::{Access, CallReferenceKey, Context, State, errors};
use crate::config::{ChannelSet, Line, Timer};
use crate::switch::notice::{Alarm, PortNotice};
use crate::switch::timer::Countdown;
use crate::wire::cause::{Cause, CauseValue};
use crate::wire::iua::Tei;
use crate::wire::q931::{
    CallReference, CallState, Channel, ChannelId, ElementList, Id, Message, MessageType as M,
    RestartClass, Selection,
};

/// 5.5.1 gives up after these. We raise the alarm and go on, so that no channel is lost for good.
const TRIES_BEFORE_ALARM: u8 = 2;

#[derive(Default)]
pub struct Restart {
    /// Out of use until a restart is acknowledged.
    pub needed: ChannelSet,
    /// What our outstanding RESTART names. There is only ever one.
    asked: ChannelSet,
    timer: Countdown,
    tries: u8,
    /// Those that the maintenance staff have been told of.
    alarmed: ChannelSet,
}

impl Restart {
    pub fn new(needed: ChannelSet) -> Self {
        Self {
            needed,
            ..Self::default()
        }
    }

    /// The procedure is not used on a multipoint line, where a channel belongs to no one terminal.
    pub fn require(&mut self, channels: ChannelSet, cx: &Context<'_>) {
        if cx.line() != Line::BriMultipoint {
            self.needed |= channels;
        }
    }

    /// Stops waiting, so that the next RESTART can go.
    pub fn abandon(&mut self) {
        *self = Self {
            alarmed: self.alarmed,
            ..Self::new(self.needed)
        };
    }

    fn finish(&mut self, channels: ChannelSet) {
        self.needed -= channels;
        self.alarmed -= channels;
        if channels.meets(self.asked) {
            self.abandon();
        }
    }

    /// Sends a RESTART if one is needed and none is outstanding.
    pub fn advance(&mut self, cx: &mut Context<'_>) {
        self.ask_after(None, cx);
    }

    /// Channels take turns, so that one which the user will not restart holds up no other.
    fn ask_after(&mut self, last: Option<Channel>, cx: &mut Context<'_>) {
        let later = self.needed.iter().find(|channel| Some(*channel) > last);
        if let Some(next) = (later.or(self.needed.first())).filter(|_| self.asked.is_empty()) {
            let is_whole = self.needed == cx.channels();
            self.asked = if is_whole { self.needed } else { next.into() };
            self.send(cx);
        }
    }

    pub fn wake(&mut self, cx: &mut Context<'_>) {
        if cx.expired(&mut self.timer).is_none() {
            return;
        }
        if self.tries < TRIES_BEFORE_ALARM {
            return self.send(cx);
        }
        let unanswered = self.asked;
        if !(unanswered - self.alarmed).is_empty() {
            cx.alarm(Alarm::RestartUnanswered, unanswered.only());
        }
        self.alarmed |= unanswered;
        self.abandon();
        self.ask_after(unanswered.only(), cx);
    }

    fn send(&mut self, cx: &mut Context<'_>) {
        let mut elements = ElementList::default();
        let mut class = RestartClass::SINGLE_INTERFACE;
        if let Some(channel) = self.asked.only() {
            let named = ChannelId::exclusive(cx.line().rate(), channel);
            elements.insert(Id::CHANNEL, &named);
            class = RestartClass::INDICATED_CHANNELS;
        }
        elements.insert(Id::RESTART_INDICATOR, &[class.0]);
        let reference = CallReference::global(cx.line().reference_width());
        let message = Message::new(reference, M::RESTART, elements.view());
        cx.send(Tei::POINT_TO_POINT, &message);
        self.timer = cx.clock.start(Timer::T316);
        self.tries += 1;
    }

    fn state(&self) -> CallState {
        match self.asked.is_empty() {
            true => CallState::NULL,
            false => CallState::RESTART_REQUEST,
        }
    }
}

impl Access {
    /// Ends the calls on these channels with no clearing messages, where the line allows that.
    pub fn restart(&mut self, channels: ChannelSet, cx: &mut Context<'_>) {
        for channel in (channels & self.engaged).iter() {
            match cx.line() == Line::BriMultipoint || self.is_unplaced(channel) {
                true => self.give_up(channel, CauseValue::TEMPORARY_FAILURE, cx),
                false => self.lose(channel, CauseValue::TEMPORARY_FAILURE, cx),
            }
        }
        self.restart.require(channels, cx);
        self.restart.abandon();
    }

    /// The user has not been told this call's channel, so a RESTART of that does not end it there.
    fn is_unplaced(&self, channel: Channel) -> bool {
        self.state(channel) == State::Initiated
    }

    /// Takes the operator's word that these channels are idle. To lift one's own blocking is no such
    /// word, until the user has been found to ignore RESTART.
    pub fn waive_restart(&mut self, channels: ChannelSet, were_blocked: ChannelSet) {
        self.restart
            .finish(channels - (were_blocked - self.restart.alarmed));
    }

    pub fn being_restarted(&self) -> ChannelSet {
        self.restart.needed
    }

    /// 5.8.3.2 f): the global reference serves the restart procedure and nothing else.
    pub fn on_global(
        &mut self,
        key: CallReferenceKey,
        message: &Message<'_>,
        cx: &mut Context<'_>,
    ) {
        let outcome = match message.kind {
            M::RESTART => {
                named_in(message, cx).map(|named| self.on_restart(key, named, message, cx))
            }
            M::RESTART_ACKNOWLEDGE => {
                // Some users leave out what they acknowledge.
                let named = named_in(message, cx).unwrap_or(self.restart.asked);
                if (self.restart.asked - named).is_empty() {
                    self.restart.finish(self.restart.asked);
                }
                Ok(())
            }
            M::STATUS => {
                if errors::state_in(message).is_some_and(|state| state != CallState::NULL) {
                    cx.notice(PortNotice::UnexpectedDss1(M::STATUS));
                }
                Ok(())
            }
            _ => Err(Cause::local(CauseValue::INVALID_CALL_REFERENCE)),
        };
        if let Err(cause) = outcome {
            cx.notice(PortNotice::UnexpectedDss1(message.kind));
            key.send_status(self.restart.state(), cause, cx);
        }
    }

    /// 5.5.2. A terminal on a multipoint line ends only its own calls.
    fn on_restart(
        &mut self,
        key: CallReferenceKey,
        named: ChannelSet,
        message: &Message<'_>,
        cx: &mut Context<'_>,
    ) {
        for channel in (named & self.engaged).iter() {
            if self.keys[channel].tei != key.tei {
                continue;
            }
            if self.is_unplaced(channel) && named != cx.channels() {
                self.give_up(channel, CauseValue::TEMPORARY_FAILURE, cx);
            } else {
                self.tell_cleared(channel, Cause::local(CauseValue::TEMPORARY_FAILURE));
                self.enter(channel, State::Null, Countdown::STOPPED);
            }
        }
        // A RESTART of ours that names more is still to be acknowledged, and would end a new call.
        let outstanding = self.restart.asked;
        self.restart.finish(match (outstanding - named).is_empty() {
            true => named,
            false => named - outstanding,
        });
        let mut elements = ElementList::default();
        for id in [Id::CHANNEL, Id::RESTART_INDICATOR] {
            for element in message.elements.all(id) {
                elements.insert(id, element.contents);
            }
        }
        key.send(M::RESTART_ACKNOWLEDGE, elements.view(), cx);
    }
}

/// The user of a fractional line may restart the channels that are not in use, too.
fn named_in(message: &Message<'_>, cx: &Context<'_>) -> Result<ChannelSet, Cause> {
    let line = cx.line();
    let invalid = |id: Id| Cause::local(CauseValue::INVALID_CONTENTS).about(id.0);
    errors::fault_in(message).map_or(Ok(()), Err)?;
    let class = message
        .elements
        .find(Id::RESTART_INDICATOR)
        .and_then(<[u8]>::first);
    match class.map(|octet| RestartClass(octet | 0x80)) {
        Some(RestartClass::SINGLE_INTERFACE | RestartClass::ALL_INTERFACES) => {
            return Ok(cx.channels());
        }
        Some(RestartClass::INDICATED_CHANNELS) => {}
        _ => return Err(invalid(Id::RESTART_INDICATOR)),
    }
    errors::fault_of(message, Id::CHANNEL).map_or(Ok(()), Err)?;
    let mut named = ChannelSet::NONE;
    for element in message.elements.all(Id::CHANNEL) {
        match ChannelId::parse(element.contents).map(|id| id.selection) {
            Ok(Selection::Channels(all)) if all.iter().all(|channel| line.has(*channel)) => {
                named |= all.into_iter().collect::<ChannelSet>();
            }
            Ok(Selection::Channels(_) | Selection::Foreign) => {
                return Err(Cause::local(CauseValue::CHANNEL_DOES_NOT_EXIST));
            }
            _ => return Err(invalid(Id::CHANNEL)),
        }
    }
    Ok(named & cx.channels())
}
