//! The relay: a message comes in by one trunk, crosses both agreements, and leaves by the other.
//!
//! It runs no call control. What little it remembers only saves the two exchanges some work, so
//! losing it in a restart drops no call.

mod admission;

use rustc_hash::FxHashSet;

use super::agreement::{Direction, Outcome, Stop};
use crate::config::TrunkId;
use crate::identity::Emergency;
use crate::wire::cause::{Cause, CauseValue, Location};
use crate::wire::isup::{Cic, Message, MessageType as M, Number};
use admission::{Admission, Verdict};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Circuit {
    pub trunk: TrunkId,
    pub cic: Cic,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Notice {
    Passed,
    Answered,
    Refused(CauseValue),
    /// Beside `Passed` or `Refused`.
    Emergency(Result<(), CauseValue>),
}

/// Why a message goes no further.
#[derive(Clone, Copy)]
pub enum Loss {
    /// It is too long for MTP, even without any identity.
    Oversize,
    RefusedCall,
}

/// All that a relay has of the world.
pub trait Ports {
    /// For a called party number, which may end in ST.
    fn emergency(&self, called: Number) -> Emergency;
    fn admit(&mut self, emergency: Emergency, is_priority: bool) -> Result<(), CauseValue>;
    /// Appends the message as the trunk's agreement has it. False, with nothing appended, if it has none.
    fn cross(
        &mut self,
        trunk: TrunkId,
        direction: Direction,
        message: &Message<'_>,
        out: &mut Vec<u8>,
    ) -> Result<Outcome, Stop>;
    fn send(&mut self, to: Circuit, kind: M, octets: &[u8]);
    fn is_international(&self, trunk: TrunkId) -> bool;
    fn notice(&mut self, notice: Notice);
    fn discard(&mut self, loss: Loss);
}

/// One message, and the two circuits that it is between.
#[derive(Clone, Copy)]
pub struct Transit<'a> {
    pub from: Circuit,
    pub to: Circuit,
    pub message: &'a Message<'a>,
    pub octets: &'a [u8],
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
    pub fn pass(&mut self, transit: Transit<'_>, ports: &mut impl Ports) {
        let Transit {
            from, to, message, ..
        } = transit;
        if self.is_for_us(transit) {
            if message.kind != M::RLC {
                ports.discard(Loss::RefusedCall);
            }
            return;
        }
        let Verdict {
            admitted,
            is_emergency,
        } = self.admission.judge(transit, ports);
        let outcome = admitted.and_then(|()| self.forward(transit, ports));
        match outcome {
            Ok(()) => {}
            Err(cause) if message.kind == M::IAM => self.refuse(&[from], cause, ports),
            Err(cause) => self.refuse(&[from, to], cause, ports),
        }
        if is_emergency {
            ports.notice(Notice::Emergency(outcome));
        }
    }

    /// An error if the call is to be released.
    fn forward(&mut self, transit: Transit<'_>, ports: &mut impl Ports) -> Result<(), CauseValue> {
        let kind = transit.message.kind;
        match self.rewrite(transit, ports) {
            Ok(()) => {
                ports.send(transit.to, kind, &self.leaving);
                match kind {
                    M::IAM => ports.notice(Notice::Passed),
                    M::ANM | M::CON => ports.notice(Notice::Answered),
                    _ => {}
                }
            }
            Err(Stop::Refused) => return Err(CauseValue::CALL_REJECTED),
            Err(Stop::Oversize) if kind == M::IAM => return Err(CauseValue::INVALID_MESSAGE),
            Err(Stop::Oversize) => ports.discard(Loss::Oversize),
        }
        Ok(())
    }

    /// The RLC for our REL, and the rest of the call that it refused. Anything else shows that the
    /// two exchanges are talking about this circuit again, and they are left to it.
    fn is_for_us(
        &mut self,
        Transit {
            from, to, message, ..
        }: Transit<'_>,
    ) -> bool {
        if self.released.is_empty() {
            return false;
        }
        match message.kind {
            M::SAM | M::SGM | M::COT => self.released.contains(&from),
            M::RLC => self.released.remove(&from),
            _ => {
                self.released.remove(&from);
                self.released.remove(&to);
                false
            }
        }
    }

    fn rewrite(&mut self, transit: Transit<'_>, ports: &mut impl Ports) -> Result<(), Stop> {
        let Transit {
            from,
            to,
            mut octets,
            ..
        } = transit;
        let mut message = *transit.message;
        self.imported.clear();
        self.leaving.clear();
        if ports.cross(from.trunk, Direction::Import, &message, &mut self.imported)?
            == Outcome::Rewritten
        {
            octets = &self.imported;
            message = Message::parse(octets).map_err(|_| Stop::Oversize)?;
        }
        message.cic = to.cic;
        if ports.cross(to.trunk, Direction::Export, &message, &mut self.leaving)?
            == Outcome::Unchanged
        {
            self.leaving.extend_from_slice(octets);
            to.cic.write_over(&mut self.leaving);
        }
        Ok(())
    }

    /// The REL is not repeated: if it is lost, the exchange's own T7 releases the call.
    fn refuse(&mut self, circuits: &[Circuit], value: CauseValue, ports: &mut impl Ports) {
        ports.notice(Notice::Refused(value));
        for &circuit in circuits {
            let location = match ports.is_international(circuit.trunk) {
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
                ports.send(circuit, M::REL, &self.leaving);
                self.released.insert(circuit);
            }
        }
    }
}
