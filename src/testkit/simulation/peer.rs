//! The far end of one link: an STP, a signalling gateway or an ASP (RFC 4666 4.3, 4.5).

use std::time::Duration;

use super::plan::{Link, Trunk};
use super::scene::{Content, OrderedPath, Scene};
use crate::switch::timer::Time;
use crate::wire::sctp::AssociationId;
use crate::wire::ua::{ErrorCode, Kind, Message, Status, Tag, Writer};

const T_ACK: Duration = Duration::from_secs(2);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    Down,
    Inactive,
    Active,
}

pub struct Peer {
    link: Link,
    pub association: Option<AssociationId>,
    state: State,
    /// When it next connects, or repeats a request or a notification.
    due: Option<Time>,
    /// Its destinations are unavailable until then.
    isolated_until: Time,
    /// A fault has hit a message that nothing repeats, so the two ends may disagree for good.
    pub is_confused: bool,
}

impl Peer {
    pub fn new(link: Link, scene: &mut Scene) -> Self {
        let delay = scene.rng.millis(0..500);
        Self {
            link,
            association: None,
            state: State::Down,
            due: Some(scene.start(OrderedPath::Link(link), delay)),
            isolated_until: Time::ZERO,
            is_confused: false,
        }
    }

    pub fn carries_traffic(&self, now: Time) -> bool {
        self.state == State::Active && now >= self.isolated_until
    }

    pub fn lose_association(&mut self, scene: &mut Scene) {
        *self = Self::new(self.link, scene);
        self.due = Some(scene.soon(OrderedPath::Link(self.link)));
    }

    /// Whether it is time to connect.
    #[must_use]
    pub fn wake(&mut self, scene: &mut Scene) -> bool {
        if self.due.take_if(|due| *due <= scene.now).is_none() {
            return false;
        }
        if self.association.is_some() {
            self.urge(scene);
        }
        self.association.is_none()
    }

    /// Takes the next step towards an active ASP.
    pub fn urge(&mut self, scene: &mut Scene) {
        match (self.link.is_served(), self.state) {
            (true, State::Down) => self.send(Kind::ASP_UP, &[], scene),
            (true, State::Inactive) => self.send(Kind::ASP_ACTIVE, &[], scene),
            (false, State::Inactive) => {
                self.send(Kind::NOTIFY, &[(Tag::STATUS, Status::AS_INACTIVE.0)], scene)
            }
            _ => return,
        }
        self.due = Some(scene.start(
            OrderedPath::Link(self.link),
            if self.link.is_served() {
                T_ACK
            } else {
                T_ACK * 30
            },
        ));
    }

    /// Another ASP takes the traffic for a while.
    pub fn displace(&mut self, scene: &mut Scene) {
        if self.state == State::Active && !self.link.is_served() {
            self.state = State::Inactive;
            self.send(
                Kind::NOTIFY,
                &[(Tag::STATUS, Status::ALTERNATE_ASP_ACTIVE.0)],
                scene,
            );
            self.due = Some(scene.soon(OrderedPath::Link(self.link)));
        }
    }

    /// DUNA, DRST, SCON or DUPU.
    pub fn report(&mut self, kind: Kind, trunk: Trunk, scene: &mut Scene) {
        const ISUP_INACCESSIBLE: u32 = 0x0002_0005;
        if self.link.is_served() {
            return;
        }
        if kind == Kind::DUNA {
            self.isolated_until = scene.now + scene.rng.pause();
        }
        let mut parameters = vec![(Tag::AFFECTED_POINT_CODE, trunk.remote().0)];
        parameters.extend((kind == Kind::DUPU).then_some((Tag::USER_CAUSE, ISUP_INACCESSIBLE)));
        self.send(kind, &parameters, scene);
    }

    pub fn receive(&mut self, octets: &[u8], scene: &mut Scene) {
        let Ok(message) = Message::parse(octets) else {
            return;
        };
        let (state, reply) = match (message.kind, self.state, self.link.is_served()) {
            (Kind::HEARTBEAT, state, _) => (state, Kind::HEARTBEAT_ACK),
            (Kind::DAUD, ..) => {
                let kind = if scene.now < self.isolated_until {
                    Kind::DUNA
                } else {
                    Kind::DAVA
                };
                for affected in message
                    .words(Tag::AFFECTED_POINT_CODE)
                    .into_iter()
                    .flatten()
                {
                    self.send(kind, &[(Tag::AFFECTED_POINT_CODE, affected)], scene);
                }
                return;
            }
            (Kind::ASP_UP, _, false) => (State::Inactive, Kind::ASP_UP_ACK),
            (Kind::ASP_DOWN, _, false) => (State::Down, Kind::ASP_DOWN_ACK),
            (Kind::ASP_ACTIVE | Kind::ASP_INACTIVE, State::Down, false) => {
                return self.send(
                    Kind::ERROR,
                    &[(Tag::ERROR_CODE, ErrorCode::UNEXPECTED_MESSAGE.0)],
                    scene,
                );
            }
            (Kind::ASP_ACTIVE, _, false) => (State::Active, Kind::ASP_ACTIVE_ACK),
            (Kind::ASP_INACTIVE, _, false) => (State::Inactive, Kind::ASP_INACTIVE_ACK),
            (Kind::ASP_UP_ACK, _, true) => return self.enter(State::Inactive, scene),
            (Kind::ASP_ACTIVE_ACK, _, true) => return self.enter(State::Active, scene),
            (Kind::ASP_DOWN_ACK, _, true) => return self.enter(State::Down, scene),
            _ => return,
        };
        self.state = state;
        self.send(reply, &[], scene);
    }

    fn enter(&mut self, state: State, scene: &mut Scene) {
        self.state = state;
        self.urge(scene);
    }

    fn send(&self, kind: Kind, parameters: &[(Tag, u32)], scene: &mut Scene) {
        let mut octets = Vec::new();
        let mut writer = Writer::new(&mut octets, kind);
        for &(tag, value) in parameters {
            writer.word(tag, value);
        }
        scene.posted.push(Content::Management(self.link, octets));
    }
}
