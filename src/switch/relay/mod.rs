//! The relay: a message comes in by one trunk, crosses both agreements, and leaves by the other.
//!
//! It runs no call control. What little it remembers only saves the two exchanges some work, so
//! losing it in a restart drops no call.

mod admission;

use rustc_hash::FxHashSet;

use super::agreement::{Direction, Outcome, Stop};
use super::indexed_config::Owner;
use super::notice::RelayNotice;
use super::output::Output;
use super::report::{Discard, Place, Report};
use super::signal::Circuit;
use crate::config::{RelayId, TrunkId};
use crate::wire::cause::{Cause, CauseValue, Location};
use crate::wire::isup::{Cic, Message, MessageType as M};
use crate::wire::m3ua::{Label, ProtocolData};
use admission::{Admission, Verdict};

/// One message, and the two circuits that it is between.
#[derive(Clone, Copy)]
pub struct Transit<'a> {
    pub relay: RelayId,
    pub from: Circuit,
    pub to: Circuit,
    pub message: &'a Message<'a>,
    /// The message as it came.
    pub data: ProtocolData<'a>,
}

impl<'a> Transit<'a> {
    pub fn new(
        relay: RelayId,
        [from, to]: [Circuit; 2],
        message: &'a Message<'a>,
        data: ProtocolData<'a>,
    ) -> Self {
        Self {
            relay,
            from,
            to,
            message,
            data,
        }
    }

    fn send(self, output: &mut Output<'_>, to: Circuit, kind: M, octets: &[u8]) {
        let sls = match to.cic == self.from.cic {
            true => self.data.label.sls,
            false => to.cic.sls(),
        };
        output.transfer(
            to,
            kind,
            octets,
            Some(Label {
                sls,
                ..self.data.label
            }),
        );
    }

    fn notice(self, output: &mut Output<'_>, notice: RelayNotice) {
        output.report(Report::Relay(self.relay, notice));
    }
}

#[derive(Default)]
pub struct Relays {
    /// Where we have sent REL ourselves, so that the other exchange expects no RLC.
    released: FxHashSet<Circuit>,
    admission: Admission,
    imported: Vec<u8>,
    leaving: Vec<u8>,
}

impl Relays {
    pub fn pass(&mut self, transit: Transit<'_>, output: &mut Output<'_>) {
        let Transit {
            from, to, message, ..
        } = transit;
        if self.is_for_us(transit) {
            if message.kind != M::RLC {
                output.discard(Place::Trunk(transit.from.trunk), Discard::RefusedCall);
            }
            return;
        }
        let Verdict {
            admitted,
            is_emergency,
        } = self.admission.judge(transit, output);
        let outcome = admitted.and_then(|()| self.forward(transit, output));
        match outcome {
            Ok(()) => {}
            Err(cause) if message.kind == M::IAM => self.refuse(transit, &[from], cause, output),
            Err(cause) => self.refuse(transit, &[from, to], cause, output),
        }
        if is_emergency {
            transit.notice(output, RelayNotice::Emergency(outcome));
        }
    }

    /// Where no agreement has to see into it, a message that we cannot read is left for the far
    /// exchange to judge. False if it is not for such a relay.
    pub fn pass_unread(
        &mut self,
        trunk: TrunkId,
        data: ProtocolData<'_>,
        output: &mut Output<'_>,
    ) -> bool {
        let from = Cic::read_from(data.payload).map(|cic| Circuit { trunk, cic });
        let owner = from.and_then(|from| output.indexed.owner(from));
        let (Some(from), Some(Owner::Relay(id, to))) = (from, owner) else {
            return false;
        };
        let trunks = &output.indexed.config.trunks;
        let is_plain = |id| trunks.get(id).is_some_and(|it| it.agreement.is_none());
        let is_passed = is_plain(from.trunk) && is_plain(to.trunk);
        if is_passed {
            let message = Message::new(from.cic, M::read_from(data.payload));
            self.pass(Transit::new(id, [from, to], &message, data), output);
        }
        is_passed
    }

    /// An error if the call is to be released.
    fn forward(&mut self, transit: Transit<'_>, output: &mut Output<'_>) -> Result<(), CauseValue> {
        let (kind, from) = (transit.message.kind, transit.from.trunk);
        match self.rewrite(transit, output) {
            Ok(()) => {
                transit.send(output, transit.to, kind, &self.leaving);
                match kind {
                    M::IAM => transit.notice(output, RelayNotice::Passed(from)),
                    M::ANM | M::CON => transit.notice(output, RelayNotice::Answered(from)),
                    M::REL => {
                        let cause = Cause::parse(transit.message.first_variable()).ok();
                        transit.notice(
                            output,
                            RelayNotice::Released(from, cause.map(|it| it.value)),
                        );
                    }
                    _ => {}
                }
            }
            Err(Stop::Refused) => return Err(CauseValue::CALL_REJECTED),
            Err(Stop::Oversize) if kind == M::IAM => return Err(CauseValue::INVALID_MESSAGE),
            Err(Stop::Oversize) => {
                output.discard(Place::Trunk(transit.from.trunk), Discard::Oversize)
            }
        }
        Ok(())
    }

    /// The RLC for our REL, and the rest of the call that it refused. Anything else shows that the
    /// two exchanges are talking about this circuit again, and they are left to it.
    fn is_for_us(&mut self, transit: Transit<'_>) -> bool {
        let Transit { from, to, .. } = transit;
        match transit.message.kind {
            _ if self.released.is_empty() => false,
            M::SAM | M::SGM | M::COT => self.released.contains(&from),
            M::RLC => self.released.remove(&from),
            _ => {
                self.released.remove(&from);
                self.released.remove(&to);
                false
            }
        }
    }

    fn rewrite(&mut self, transit: Transit<'_>, output: &mut Output<'_>) -> Result<(), Stop> {
        let Transit { from, to, .. } = transit;
        let (mut message, mut octets) = (*transit.message, transit.data.payload);
        let trunks = &output.indexed.config.trunks;
        let variant = |it: Circuit| trunks.get(it.trunk).map(|trunk| trunk.variant);
        self.imported.clear();
        self.leaving.clear();
        let (near, far) = ((from.trunk, variant(to)), (to.trunk, variant(from)));
        if output.cross(near, Direction::Import, &message, &mut self.imported)?
            == Outcome::Rewritten
        {
            octets = &self.imported;
            message = Message::parse(octets).map_err(|_| Stop::Oversize)?;
        }
        message.cic = to.cic;
        if output.cross(far, Direction::Export, &message, &mut self.leaving)? == Outcome::Unchanged
        {
            self.leaving.extend_from_slice(octets);
            to.cic.write_over(&mut self.leaving);
        }
        Ok(())
    }

    /// The REL is not repeated: if it is lost, the exchange's own T7 releases the call.
    fn refuse(
        &mut self,
        transit: Transit<'_>,
        circuits: &[Circuit],
        value: CauseValue,
        output: &mut Output<'_>,
    ) {
        transit.notice(output, RelayNotice::Refused(transit.from.trunk, value));
        for &circuit in circuits {
            let trunk = output.indexed.config.trunks.get(circuit.trunk);
            let location = match trunk.is_some_and(|it| it.relation.network.is_international()) {
                true => Location::INTERNATIONAL,
                false => Location::TRANSIT,
            };
            let cause = Cause::new(value, location).encode();
            self.leaving.clear();
            if Message::new(circuit.cic, M::REL)
                .with_variable(&cause)
                .encode(&mut self.leaving)
                .is_ok()
            {
                transit.send(output, circuit, M::REL, &self.leaving);
                self.released.insert(circuit);
            }
        }
    }
}
