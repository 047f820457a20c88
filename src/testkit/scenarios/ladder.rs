//! A scenario as a ladder diagram, between the user and the exchange of the access in [`ACCESS`].
//!
//! A step is about the current circuit, call reference and terminal. Neither party may send while
//! it has something unread, and an alarm that no step expects fails the scenario.

use std::fmt::Display;
use std::ops::RangeInclusive;

use super::ACCESS;
use crate::config::{ChannelSet, Line};
use crate::switch::{Alarm, Blocks, CircuitUse, MaintenanceCommand, PortNotice, Report};
use crate::testkit::Rig;
use crate::testkit::rig::{Queue, spaced};
use crate::wire::iua::Tei;
use crate::wire::q931::{Channel, Rate};
use crate::wire::ua::Kind;

/// A call reference value, by who chose it. That of a restart is 0.
#[derive(Clone, Copy)]
pub enum Reference {
    User(u8),
    Network(u8),
}

#[must_use = "a scenario ends with `finish`"]
pub struct Ladder {
    pub rig: Rig,
    pub(super) circuit: u8,
    reference: Reference,
    terminal: u8,
    offers: u8,
}

impl Ladder {
    pub fn e1() -> Self {
        Self::with("")
    }

    /// With more keys for the access, and then any further sections.
    pub fn with(more: &str) -> Self {
        Self::on(Rig::in_service(&format!("{ACCESS}{more}")))
    }

    pub fn with_trunk_key(key: &str) -> Self {
        let config = ACCESS.replace("[trunk.core]", &format!("[trunk.core]\n{key}"));
        Self::on(Rig::in_service(&config))
    }

    pub fn on(rig: Rig) -> Self {
        Self {
            rig,
            circuit: 1,
            reference: Reference::User(1),
            terminal: 0,
            offers: 0,
        }
    }

    pub fn circuit(self, circuit: u8) -> Self {
        Self { circuit, ..self }
    }

    pub fn call(self, reference: Reference) -> Self {
        Self { reference, ..self }
    }

    pub fn terminal(self, terminal: u8) -> Self {
        Self { terminal, ..self }
    }

    #[track_caller]
    pub fn exchange_sends(mut self, message: impl Display) -> Self {
        self.expect_read(Queue::Trunk("core".into()));
        let message = format!("{:02x} 00 {message}", self.circuit);
        self.rig.isup("core", &message);
        self
    }

    #[track_caller]
    pub fn exchange_gets(mut self, message: impl Display) -> Self {
        let message = format!("{:02x} 00 {message}", self.circuit);
        self.rig.expect_isup("core", &message);
        self
    }

    #[track_caller]
    pub fn user_sends(mut self, message: impl Display) -> Self {
        self.expect_read(Queue::Access("acme".into()));
        let message = format!("{} {message}", self.header(true));
        self.rig.terminal("acme", self.terminal, &message);
        self
    }

    #[track_caller]
    pub fn user_gets(self, message: impl Display) -> Self {
        let tei = Tei(self.terminal);
        self.gets(tei, message)
    }

    /// On a multipoint line it goes to every terminal.
    #[track_caller]
    pub fn user_gets_setup(self, message: impl Display) -> Self {
        let tei = match self.line() {
            Line::BriMultipoint => Tei::BROADCAST,
            _ => Tei::POINT_TO_POINT,
        };
        self.gets(tei, message)
    }

    /// A SETUP with the network's next call reference, which becomes the current one.
    #[track_caller]
    pub fn user_is_offered(mut self, setup: impl Display) -> Self {
        self.offers += 1;
        self.reference = Reference::Network(self.offers);
        self.user_gets_setup(setup)
    }

    #[track_caller]
    fn gets(mut self, tei: Tei, message: impl Display) -> Self {
        let message = format!("{} {message}", self.header(false));
        assert_eq!(self.rig.expect_dss1("acme", &message).tei, Some(tei));
        self
    }

    /// An IUA message about the terminal's data link.
    pub fn gateway_sends(mut self, kind: Kind) -> Self {
        self.rig.qptm("acme", self.terminal, kind, None);
        self
    }

    /// An Establish Request for the terminal's data link (RFC 4233 3.2, 3.3.1.1).
    #[track_caller]
    pub fn gateway_is_asked_to_establish(mut self) -> Self {
        let tei = self.terminal << 1 | 1;
        let request =
            format!("01 00 05 05 00000018 0001 0008 00000001 0005 0008 00 {tei:02x} 0000");
        self.rig.expect_management("gateway", &request);
        self
    }

    pub fn operator_blocks(self, channels: RangeInclusive<u8>) -> Self {
        self.command(MaintenanceCommand::Block(Blocks::for_maintenance(set_of(
            channels,
        ))))
    }

    pub fn operator_blocks_for_failure(self, channels: RangeInclusive<u8>) -> Self {
        self.command(MaintenanceCommand::Block(Blocks::for_hardware(set_of(
            channels,
        ))))
    }

    pub fn operator_unblocks(self, channels: RangeInclusive<u8>) -> Self {
        self.command(MaintenanceCommand::Unblock(set_of(channels)))
    }

    pub fn operator_resets(self, channels: RangeInclusive<u8>) -> Self {
        self.command(MaintenanceCommand::Reset(set_of(channels)))
    }

    pub fn operator_queries(self, channels: RangeInclusive<u8>) -> Self {
        self.command(MaintenanceCommand::Query(set_of(channels)))
    }

    fn command(mut self, command: MaintenanceCommand) -> Self {
        self.rig.command("acme", command);
        self
    }

    /// For a step that only the rig has.
    pub fn then(mut self, step: impl FnOnce(&mut Rig)) -> Self {
        step(&mut self.rig);
        self
    }

    /// Nothing is sent until the last millisecond of these seconds.
    #[track_caller]
    pub fn after(mut self, seconds: impl Into<f64>) -> Self {
        self.rig.wait(seconds.into() - 0.001);
        self = self.nothing_happens();
        self.rig.wait(0.001);
        self
    }

    #[track_caller]
    pub fn nothing_happens(mut self) -> Self {
        self.rig.expect_nothing();
        assert_eq!(self.take_alarms(), []);
        self
    }

    #[track_caller]
    pub fn alarm(mut self, alarm: Alarm) -> Self {
        assert_eq!(self.take_alarms(), [alarm]);
        self
    }

    #[track_caller]
    pub fn reported(self, is_it: impl Fn(&Report) -> bool) -> Self {
        assert!(self.rig.reports.iter().any(is_it), "{:?}", self.rig.reports);
        self
    }

    #[track_caller]
    pub fn circuit_is(self, expected: CircuitUse) -> Self {
        let snapshot = self.rig.engine.snapshot();
        let uses = snapshot.spans.iter().next().unwrap().1.uses;
        let at = uses
            .iter()
            .position(|all| all.renumbered().contains(Channel(self.circuit)));
        assert_eq!(at.map(|at| CircuitUse::ALL[at]), Some(expected));
        self
    }

    #[track_caller]
    pub fn finish(self) {
        self.nothing_happens().rig.finish();
    }

    /// The channel identification of the circuit's channel, exclusive (Q.931 4.5.13).
    pub fn channel(&self) -> String {
        match self.line().rate() {
            Rate::Primary => format!("18 03 a9 83 {:02x}", 0x80 | self.circuit),
            Rate::Basic => format!("18 01 {:02x}", 0x88 | self.circuit),
        }
    }

    pub fn preferred_channel(&self) -> String {
        match self.line().rate() {
            Rate::Primary => format!("18 03 a1 83 {:02x}", 0x80 | self.circuit),
            Rate::Basic => format!("18 01 {:02x}", 0x80 | self.circuit),
        }
    }

    pub(super) fn line(&self) -> Line {
        let (_, access) = self.rig.config().accesses.find("acme").unwrap();
        access.line
    }

    /// Q.931 4.3: the flag is set in messages to the side that chose the value.
    fn header(&self, is_from_user: bool) -> String {
        let (value, is_users) = match self.reference {
            Reference::User(value) => (value, true),
            Reference::Network(value) => (value, false),
        };
        let flag = u8::from(is_users != is_from_user) << 7;
        match self.line().rate() {
            Rate::Primary => format!("08 02 {flag:02x} {value:02x}"),
            Rate::Basic => format!("08 01 {:02x}", flag | value),
        }
    }

    pub(super) fn current_call(&self) -> Reference {
        self.reference
    }

    #[track_caller]
    fn expect_read(&mut self, queue: Queue) {
        let unread = self.rig.take(&queue).map(|sent| spaced(&sent.octets));
        assert_eq!(unread, None, "not expected on {queue:?}");
    }

    fn take_alarms(&mut self) -> Vec<Alarm> {
        let mut alarms = Vec::new();
        self.rig.reports.retain(|report| match report {
            Report::Port(_, PortNotice::Alarm(alarm, _)) => {
                alarms.push(*alarm);
                false
            }
            _ => true,
        });
        alarms
    }
}

fn set_of(channels: RangeInclusive<u8>) -> ChannelSet {
    channels.map(Channel).collect()
}
