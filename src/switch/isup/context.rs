//! What a circuit group has of its trunk.

use crate::config::{self, Config, GroupId, RelativeCic, Timer};
use crate::switch::indexed_config::Group;
use crate::switch::notice::{AccessNotice, Alarm};
use crate::switch::output::Output;
use crate::switch::timer::schedule::TimerOwner;
use crate::switch::timer::{Clock, Countdown, Time};
use crate::wire::cause::Cause;
use crate::wire::isup::{Cic, Message, MessageType};

pub struct Context<'a> {
    id: GroupId,
    pub config: &'a Config,
    pub group: &'a Group,
    pub trunk: &'a config::Trunk,
    pub clock: Clock<'a>,
    output: Output<'a>,
}

impl<'a> Context<'a> {
    pub fn new(id: GroupId, output: Output<'a>) -> Option<Self> {
        let (config, group) = (&output.indexed.config, output.indexed.groups.get(id)?);
        Some(Self {
            id,
            config,
            group,
            trunk: config.trunks.get(group.trunk)?,
            clock: output.clock(),
            output,
        })
    }

    pub fn cic(&self, circuit: RelativeCic) -> Cic {
        let first = self.group.first;
        first.offset(circuit.0).unwrap_or(first)
    }

    pub fn send(&mut self, message: &Message<'_>) {
        self.output.send(self.group.trunk, message);
    }

    /// A message that is only its type.
    pub fn send_bare(&mut self, circuit: RelativeCic, kind: MessageType) {
        self.send(&Message::new(self.cic(circuit), kind));
    }

    /// A message whose mandatory variable parameter is a cause.
    pub fn send_cause(&mut self, circuit: RelativeCic, kind: MessageType, cause: Cause) {
        self.send(&Message::new(self.cic(circuit), kind).with_variable(&cause.encode()));
    }

    /// Books the trunk's next free moment for a supervision message.
    pub fn book_supervision(&mut self) -> Time {
        let (now, trunks) = (self.output.now, &mut self.output.network.trunks);
        (trunks.get_mut(self.group.trunk)).map_or(now, |trunk| trunk.supervision.book(now))
    }

    pub fn expired(&mut self, countdown: &mut Countdown) -> Option<Timer> {
        let expired = countdown.expired(&self.clock);
        expired.inspect(|timer| self.notice(AccessNotice::Expired(*timer)))
    }

    /// The operator knows a wired circuit by its access and channel.
    pub fn alarm(&mut self, alarm: Alarm, circuit: RelativeCic) {
        self.notice(AccessNotice::Alarm(alarm, Some(circuit.channel())));
    }

    pub fn notice(&mut self, notice: AccessNotice) {
        self.output.notice(self.id.access(), notice);
    }
}

impl Drop for Context<'_> {
    #[inline]
    fn drop(&mut self) {
        (self.output).wake_by(TimerOwner::Group(self.id), &self.clock);
    }
}
