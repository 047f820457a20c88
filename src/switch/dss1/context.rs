//! What an access has of its link.

use std::time::Duration;

use crate::config::{self, AccessId, ChannelSet, Config, Timer};
use crate::identity::{Decision, Party, Rule, Rules};
use crate::switch::indexed_config::Owner;
use crate::switch::notice::{Alarm, PortNotice};
use crate::switch::output::Output;
use crate::switch::report::{Discard, MaliciousCall, Place, Report};
use crate::switch::signal::Bearer;
use crate::switch::signal::Way;
use crate::switch::sigtran::Request;
use crate::switch::timer::schedule::TimerOwner;
use crate::switch::timer::{Clock, Countdown, Time};
use crate::wire::iua::{Address, Tei};
use crate::wire::q931::{Channel, Message};

pub struct Context<'a> {
    pub id: AccessId,
    pub config: &'a Config,
    pub access: &'a config::Access,
    pub clock: Clock<'a>,
    output: Output<'a>,
}

impl<'a> Context<'a> {
    pub fn new(id: AccessId, output: Output<'a>) -> Option<Self> {
        let config = &output.indexed.config;
        Some(Self {
            id,
            config,
            access: config.accesses.get(id)?,
            clock: output.clock(),
            output,
        })
    }

    pub fn line(&self) -> config::Line {
        self.access.line
    }

    /// Those of the line that are in use.
    pub fn channels(&self) -> ChannelSet {
        self.access.channels
    }

    /// To every terminal, as unit data, if the TEI is the broadcast one.
    pub fn send(&mut self, tei: Tei, message: &Message<'_>) {
        let mut octets = std::mem::take(&mut self.output.network.buffer);
        octets.clear();
        message.encode(&mut octets);
        let request = match tei {
            Tei::BROADCAST => Request::UnitData(&octets),
            _ => Request::Data(&octets),
        };
        let is_sent = self.try_request(tei, request);
        self.output.network.buffer = octets;
        match is_sent {
            true => self.output.count_dss1(self.id, Way::Sent, message.kind),
            false => self
                .output
                .discard(Place::Access(self.id), Discard::NoRoute),
        }
    }

    /// Without a gateway there is no data link to ask about, and the access is told so next.
    pub fn request(&mut self, tei: Tei, request: Request<'_>) {
        self.try_request(tei, request);
    }

    #[inline(always)]
    fn try_request(&mut self, tei: Tei, request: Request<'_>) -> bool {
        let address = Address::of_call_control(self.access.interface.on_the_wire(), tei);
        let link = self.access.link;
        (self.output).with_link(link, |link, cx| link.request(address, request, cx)) == Some(true)
    }

    pub fn decided(&mut self, channel: Channel, party: Party, decision: &Decision) {
        let locate = || Some((Owner::Access(self.id, channel), None));
        let (call, place) = (self.output.call, Place::Access(self.id));
        (self.output.actions).decided(place, call, party, decision, locate);
    }

    /// For a rule that is no part of a decision on an identity.
    pub fn fired(&mut self, party: Party, rule: Rule) {
        let mut fired = Rules::default();
        fired.add(rule);
        self.output
            .report(Report::Fired(Place::Access(self.id), party, fired));
    }

    pub fn register(&mut self, call: Box<MaliciousCall>) {
        self.output.report(Report::Malicious(call));
    }

    /// Books this much of the time in which restored calls are asked about, and gives its start.
    pub fn book_enquiries(&mut self, time: Duration) -> Time {
        let start = self.output.network.next_enquiries.max(self.output.now);
        self.output.network.next_enquiries = start + time;
        start
    }

    pub fn expired(&mut self, countdown: &mut Countdown) -> Option<Timer> {
        let expired = countdown.expired(&self.clock);
        expired.inspect(|timer| self.notice(PortNotice::Expired(*timer)))
    }

    pub fn alarm(&mut self, alarm: Alarm, channel: Option<Channel>) {
        self.notice(PortNotice::Alarm(alarm, channel.map(Bearer::Channel)));
    }

    pub fn notice(&mut self, notice: PortNotice) {
        self.output.notice(self.id, notice);
    }
}

impl Drop for Context<'_> {
    #[inline]
    fn drop(&mut self) {
        (self.output).wake_by(TimerOwner::Access(self.id), &self.clock);
    }
}
