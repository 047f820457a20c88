//! What a span of circuits has of its trunk.

use crate::config::{self, Config, RelativeCic, SpanId, Timer};
use crate::switch::indexed_config::Group;
use crate::switch::notice::{Alarm, PortNotice};
use crate::switch::output::Output;
use crate::switch::signal::LegId;
use crate::switch::timer::schedule::TimerOwner;
use crate::switch::timer::{Clock, Countdown, Time};
use crate::wire::cause::Cause;
use crate::wire::isup::{Cic, Message, MessageType, Variant};

pub struct Context<'a> {
    id: SpanId,
    pub config: &'a Config,
    pub group: &'a Group,
    pub trunk: &'a config::Trunk,
    pub clock: Clock<'a>,
    output: Output<'a>,
}

impl<'a> Context<'a> {
    pub fn new(id: SpanId, output: Output<'a>) -> Option<Self> {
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

    /// `beyond` is the variant of the trunk that its parameters came by.
    pub fn send_from(&mut self, beyond: Variant, message: &Message<'_>) {
        self.output
            .send_from(Some(beyond), self.group.trunk, message);
    }

    pub fn is_routed(&self) -> bool {
        matches!(self.id, SpanId::Circuits(..))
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
        expired.inspect(|timer| self.notice(PortNotice::Expired(*timer)))
    }

    pub fn alarm(&mut self, alarm: Alarm, circuit: RelativeCic) {
        let bearer = LegId::Isup(self.id, circuit).bearer();
        self.notice(PortNotice::Alarm(alarm, Some(bearer)));
    }

    pub fn notice(&mut self, notice: PortNotice) {
        self.output.notice(self.id.port(), notice);
    }
}

impl Drop for Context<'_> {
    #[inline]
    fn drop(&mut self) {
        (self.output).wake_by(TimerOwner::Circuits(self.id), &self.clock);
    }
}
