//! Far ends that do just enough to bring a [`Rig`] into service.

use super::rig::{Queue, Rig, Sent};
use crate::wire::iua::Address;
use crate::wire::sctp::Stream;
use crate::wire::ua::{Kind, Message, Writer};
use crate::wire::{isup, q931};

impl Rig {
    /// Every link active, every circuit reset and idle, and nothing sent or reported so far.
    pub fn in_service(config: &str) -> Self {
        let mut rig = Self::new(config);
        let names: Vec<_> = rig
            .config()
            .links
            .values()
            .map(|link| link.name.to_string())
            .collect();
        for name in names {
            rig.bring_up(&name);
        }
        rig.acknowledge_all();
        rig.reports.clear();
        rig.notices.clear();
        rig
    }

    /// Connects, and takes the ASP to active. Whatever else that brings is left to be read.
    pub fn bring_up(&mut self, link: &str) {
        self.connect(link, 17);
        if self.config().links.find(link).unwrap().1.role.initiates() {
            self.expect_management(link, "01 00 03 01 ..");
            self.manage(link, "01 00 03 04 00000008");
        } else {
            self.manage(link, "01 00 03 01 00000008");
            self.manage(link, "01 00 04 01 00000008");
        }
        let queue = Queue::Link(link.into());
        for sent in self.sent.remove(&queue).unwrap_or_default() {
            if sent.octets[2..4] == [4, 1] {
                self.manage(link, "01 00 04 03 00000008");
            }
        }
        self.sent
            .entry(queue)
            .or_default()
            .retain(|sent| sent.octets[2..4] != [2, 3]);
    }

    /// Acknowledges each request of start-up and supervision, and drops all else, until a second passes in silence.
    pub fn acknowledge_all(&mut self) {
        loop {
            let all = std::mem::take(&mut self.sent);
            for (queue, sent) in all
                .iter()
                .flat_map(|(queue, all)| all.iter().map(move |sent| (queue, sent)))
            {
                self.acknowledge(queue, sent);
            }
            if self.sent.is_empty() {
                self.wait(1.0);
            }
            if self.sent.is_empty() {
                return;
            }
        }
    }

    fn acknowledge(&mut self, queue: &Queue, sent: &Sent) {
        let mut reply = Vec::new();
        match queue {
            Queue::Link(_) => {
                let request = Message::parse(&sent.whole).unwrap();
                match request.kind {
                    Kind::ASP_ACTIVE => drop(Writer::new(&mut reply, Kind::ASP_ACTIVE_ACK)),
                    Kind::ESTABLISH_REQUEST => Address::of(&request)
                        .unwrap()
                        .write(&mut Writer::new(&mut reply, Kind::ESTABLISH_CONFIRM)),
                    _ => return,
                }
                self.receive(sent.link, Stream::MANAGEMENT, &reply);
            }
            Queue::Trunk(trunk) => {
                use isup::MessageType as M;
                let request = isup::Message::parse(&sent.octets).unwrap();
                let kind = match request.kind {
                    M::RSC => M::RLC,
                    M::BLO => M::BLA,
                    M::UBL => M::UBA,
                    M::GRS => M::GRA,
                    M::CGB => M::CGBA,
                    M::CGU => M::CGUA,
                    _ => return,
                };
                let range = isup::RangeAndStatus::of(&request).map(|range| range.encode(kind));
                let mut message = isup::Message::new(request.cic, kind).with_fixed(request.fixed);
                if let Ok(range) = &range {
                    message = message.with_variable(range);
                }
                message.encode(&mut reply).unwrap();
                self.isup_octets(trunk, &reply);
            }
            Queue::Access(access) => {
                let request = q931::Message::parse(&sent.octets).unwrap();
                if request.kind == q931::MessageType::RESTART {
                    let kind = q931::MessageType::RESTART_ACKNOWLEDGE;
                    q931::Message {
                        kind,
                        reference: request.reference.reversed(),
                        ..request
                    }
                    .encode(&mut reply);
                    self.dss1(access, &hex::encode(reply));
                }
            }
        }
    }
}
