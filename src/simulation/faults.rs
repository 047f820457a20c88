//! What becomes of a message between lineid and a far end.

use std::collections::BTreeSet;
use std::time::Duration;

use super::dice::Dice;
use super::numbers::Protocol;
use super::plan::{Circuit, Weather};
use super::scene::{Content, Happening, Heading, Lane, Parcel, Scene};
use crate::clock::Time;
use crate::wire::isup::{self, MessageType as M};
use crate::wire::ua::Kind;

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
    pub weather: Weather,
    /// One message in so many meets a fault.
    rarity: u32,
    /// When the latest message in each lane arrives.
    latest: Vec<(Lane, Heading, Time)>,
    /// A blocking message about these was forged or came out of turn. ISUP has no sequence numbers,
    /// so nobody can tell, and only the staff can put it right.
    pub misinformed: BTreeSet<Circuit>,
    /// A reload took their relay away for a time, so the two exchanges may have drifted apart.
    pub parted: BTreeSet<Circuit>,
    pub count: u64,
}

impl Faults {
    pub fn new(weather: Weather, dice: &mut Dice) -> Self {
        let rarity = dice.pick(&[4, 10, 30, 100]);
        Self {
            weather,
            rarity,
            latest: Vec::new(),
            misinformed: BTreeSet::new(),
            parted: BTreeSet::new(),
            count: 0,
        }
    }

    pub fn carry(&mut self, parcel: &mut Parcel, scene: &mut Scene) -> Fate {
        use Fate::{Damaged, HeldUp, Lost, Overtaken, Prompt, Repeated};
        let fate = match self.weather {
            Weather::Calm => Prompt,
            _ if !scene.dice.one_in(self.rarity) => Prompt,
            Weather::Lossy => scene.dice.pick(&[Lost, Lost, Lost, HeldUp]),
            Weather::Hostile => scene
                .dice
                .pick(&[Lost, HeldUp, Overtaken, Repeated, Damaged, Damaged]),
        };
        self.count += u64::from(fate != Prompt);
        let is_forged = matches!(fate, Overtaken | Repeated | Damaged);
        if is_forged {
            self.distrust(&parcel.content);
        }
        if fate == Damaged {
            damage(parcel, scene);
            self.distrust(&parcel.content);
        }
        if matches!(fate, Overtaken | Repeated) {
            let at = scene.now + scene.dice.pause();
            scene.schedule(at, Happening::Arrival(parcel.clone()));
        }
        if !matches!(fate, Lost | Overtaken) {
            let delay = if fate == HeldUp {
                scene.dice.pause()
            } else {
                scene.dice.millis(1..30)
            };
            let at = self.in_turn(parcel, scene.now, delay);
            scene.schedule(at, Happening::Arrival(parcel.clone()));
        }
        fate
    }

    fn in_turn(&mut self, parcel: &Parcel, now: Time, delay: Duration) -> Time {
        let (lane, heading) = (parcel.content.lane(), parcel.heading);
        match self
            .latest
            .iter_mut()
            .find(|entry| (entry.0, entry.1) == (lane, heading))
        {
            Some((.., latest)) => {
                *latest = (now + delay).max(*latest);
                *latest
            }
            None => {
                self.latest.push((lane, heading, now + delay));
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

fn damage(parcel: &mut Parcel, scene: &mut Scene) {
    let (protocol, octets) = match &mut parcel.content {
        Content::Isup(_, octets) => (Some(Protocol::Isup), octets),
        Content::Primitive(
            _,
            _,
            Kind::DATA_INDICATION | Kind::DATA_REQUEST | Kind::UNIT_DATA_REQUEST,
            octets,
        ) => (Some(Protocol::Dss1), octets),
        Content::Primitive(_, tei, ..) => return tei.0 = scene.dice.below(128),
        Content::Management(_, octets) => (None, octets),
    };
    let (before, dice) = (octets.clone(), &mut scene.dice);
    let at = dice.index(octets.len());
    match dice.below(6) {
        0 => octets.truncate(at),
        1 => octets.insert(at, dice.octet()),
        2 => drop(octets.remove(at)),
        3 => octets[at] = dice.octet(),
        _ => octets[at] ^= 1 << dice.below(8),
    }
    if let Some(protocol) = protocol.filter(|_| parcel.heading == Heading::ToLineid) {
        scene.numbers.note_damage(protocol, &before, octets);
    }
}
