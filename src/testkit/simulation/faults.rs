//! What becomes of a message between lineid and a far end.

use std::collections::BTreeSet;
use std::time::Duration;

use super::numbers::Protocol;
use super::plan::{Beyond, Circuit, FaultProfile};
use super::rng::Rng;
use super::scene::{Content, Datagram, InFlight, OrderedPath, Scene, Scheduled, Towards};
use crate::switch::timer::Time;
use crate::wire::isup::{self, MessageType as M};
use crate::wire::ua::Kind;

/// RFC 3435 3.5.1 relies on a bound: the last copy of a command must arrive while its response is kept.
pub const LONGEST_DATAGRAM_DELAY: Duration = Duration::from_secs(5);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    Prompt,
    Lost,
    /// With all that is behind it.
    HeldUp,
    Overtaken,
    Repeated,
    Damaged,
}

pub struct Faults {
    pub fault_profile: FaultProfile,
    /// One message in so many meets a fault.
    rarity: u32,
    /// When the latest message in each path arrives.
    latest: Vec<(OrderedPath, Towards, Time)>,
    /// A blocking message about these was forged or came out of turn. ISUP has no sequence numbers,
    /// so nobody can tell, and only the staff can put it right.
    pub misinformed: BTreeSet<Circuit>,
    /// A reload took their relay away for a time, so the two exchanges may have drifted apart.
    pub parted: BTreeSet<Circuit>,
    /// lineid has forgotten the tones that it asked for, or could not reach the gateway to stop one.
    pub has_stranded_tones: bool,
    /// lineid has restarted in this phase, and so has lost messages even in a calm run.
    pub has_restarted: bool,
    /// A restored call may have ended at their exchange, and no CQR need come to say so.
    pub unqueried: BTreeSet<Circuit>,
    /// lineid restarted before the media gateway had carried out the MDCX that joins their call.
    pub unjoined: Vec<Beyond>,
    pub count: u64,
}

impl Faults {
    pub fn new(fault_profile: FaultProfile, rng: &mut Rng) -> Self {
        let rarity = rng.pick(&[4, 10, 30, 100]);
        Self {
            fault_profile,
            rarity,
            latest: Vec::new(),
            misinformed: BTreeSet::new(),
            parted: BTreeSet::new(),
            has_stranded_tones: false,
            has_restarted: false,
            unqueried: BTreeSet::new(),
            unjoined: Vec::new(),
            count: 0,
        }
    }

    pub fn carry(&mut self, in_flight: &mut InFlight, scene: &mut Scene) -> Fate {
        use Fate::{Damaged, HeldUp, Lost, Overtaken, Prompt, Repeated};
        let fate = match self.fault_profile {
            FaultProfile::Calm => Prompt,
            _ if !scene.rng.one_in(self.rarity) => Prompt,
            FaultProfile::Lossy => scene.rng.pick(&[Lost, Lost, Lost, HeldUp]),
            FaultProfile::Hostile => scene
                .rng
                .pick(&[Lost, HeldUp, Overtaken, Repeated, Damaged, Damaged]),
        };
        self.count += u64::from(fate != Prompt);
        let is_forged = matches!(fate, Overtaken | Repeated | Damaged);
        if is_forged {
            self.distrust(&in_flight.content);
        }
        if fate == Damaged {
            damage(in_flight, scene);
            self.distrust(&in_flight.content);
        }
        if matches!(fate, Overtaken | Repeated) {
            let at = scene.now + scene.rng.pause();
            scene.schedule(at, Scheduled::Arrival(in_flight.clone()));
        }
        if !matches!(fate, Lost | Overtaken) {
            let delay = if fate == HeldUp {
                scene.rng.pause()
            } else {
                scene.rng.millis(1..30)
            };
            let at = self.in_turn(in_flight, scene.now, delay);
            scene.schedule(at, Scheduled::Arrival(in_flight.clone()));
        }
        fate
    }

    /// UDP keeps no order, and may repeat.
    pub fn carry_datagram(&mut self, datagram: &Datagram, scene: &mut Scene) -> Fate {
        use Fate::{Lost, Overtaken, Prompt, Repeated};
        let fate = match self.fault_profile > FaultProfile::Calm && scene.rng.one_in(self.rarity) {
            true => scene.rng.pick(&[Lost, Lost, Overtaken, Repeated]),
            false => Prompt,
        };
        self.count += u64::from(fate != Prompt);
        let prompt = matches!(fate, Prompt | Repeated).then(|| scene.rng.millis(1..30));
        let late = matches!(fate, Overtaken | Repeated).then(|| scene.rng.pause());
        for delay in prompt.into_iter().chain(late) {
            let at = scene.now + delay.min(LONGEST_DATAGRAM_DELAY - Duration::from_millis(1));
            scene.schedule(at, Scheduled::Datagram(datagram.clone()));
        }
        fate
    }

    /// What was held up on the old associations holds up nothing on the new.
    pub fn forget_queues(&mut self) {
        self.latest.clear();
    }

    fn in_turn(&mut self, in_flight: &InFlight, now: Time, delay: Duration) -> Time {
        let (ordered_path, heading) = (in_flight.content.ordered_path(), in_flight.heading);
        match self
            .latest
            .iter_mut()
            .find(|entry| (entry.0, entry.1) == (ordered_path, heading))
        {
            Some((.., latest)) => {
                *latest = (now + delay).max(*latest);
                *latest
            }
            None => {
                self.latest.push((ordered_path, heading, now + delay));
                now + delay
            }
        }
    }

    fn distrust(&mut self, content: &Content) {
        if let Content::Isup(trunk, octets) = content
            && let Ok(message) = isup::Message::parse(octets)
            && (message.kind.addresses_a_range()
                || matches!(
                    message.kind,
                    M::BLO | M::BLA | M::UBL | M::UBA | M::RSC | M::UCIC
                ))
        {
            self.misinformed
                .extend(circuits_in(&message).map(|cic| Circuit(*trunk, cic)));
        }
    }
}

pub fn circuits_in(message: &isup::Message<'_>) -> impl Iterator<Item = isup::Cic> + use<> {
    let range = message
        .first_variable()
        .first()
        .filter(|_| message.kind.addresses_a_range());
    let first = message.cic;
    (0..=range.copied().unwrap_or(0)).filter_map(move |offset| first.offset(offset))
}

fn damage(in_flight: &mut InFlight, scene: &mut Scene) {
    let (protocol, octets) = match &mut in_flight.content {
        Content::Isup(_, octets) => (Some(Protocol::Isup), octets),
        Content::Primitive(
            _,
            _,
            Kind::DATA_INDICATION | Kind::DATA_REQUEST | Kind::UNIT_DATA_REQUEST,
            octets,
        ) => (Some(Protocol::Dss1), octets),
        Content::Primitive(_, tei, ..) => return tei.0 = scene.rng.below(128),
        Content::Management(_, octets) => (None, octets),
    };
    let (before, rng) = (octets.clone(), &mut scene.rng);
    let at = rng.index(octets.len());
    match rng.below(6) {
        0 => octets.truncate(at),
        1 => octets.insert(at, rng.octet()),
        2 => drop(octets.remove(at)),
        3 => octets[at] = rng.octet(),
        _ => octets[at] ^= 1 << rng.below(8),
    }
    if let Some(protocol) = protocol.filter(|_| in_flight.heading == Towards::ToLineid) {
        scene.numbers.note_damage(protocol, &before, octets);
    }
}
