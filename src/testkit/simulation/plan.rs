//! The network of one run: three trunks, a line of each kind, and three relays. The seed lays their
//! circuits side by side, so that a range can reach into several. In half of the runs some lines are
//! routed, and four circuit groups lie among the other circuits.

use super::numbers::{OF_GROUPS, OF_LINES};
use super::rng::Rng;
use crate::config::Line;
use crate::wire::isup::Cic;
use crate::wire::m3ua::{NetworkIndicator, PointCode};
use crate::wire::q931::Channel;

/// What may go wrong in a run. Each has all that the one before has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum FaultProfile {
    /// Every procedure crosses every other, but each message arrives promptly.
    Calm,
    /// Messages are lost or held up, links are cut, all parties restart, the configuration changes.
    Lossy,
    /// Messages are also repeated, reordered and damaged.
    Hostile,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Link {
    StpA,
    StpB,
    Partner,
    Abroad,
    GatewayA,
    GatewayB,
}

impl Link {
    pub const ALL: [Self; 6] = [
        Self::StpA,
        Self::StpB,
        Self::Partner,
        Self::Abroad,
        Self::GatewayA,
        Self::GatewayB,
    ];

    pub fn is_iua(self) -> bool {
        self >= Self::GatewayA
    }

    /// Whether the far end sends ASP Up.
    pub fn is_served(self) -> bool {
        self == Self::Partner
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Trunk {
    Core,
    Partner,
    Abroad,
}

impl Trunk {
    pub const ALL: [Self; 3] = [Self::Core, Self::Partner, Self::Abroad];
    pub const LOCAL: PointCode = PointCode(300);

    pub fn remote(self) -> PointCode {
        PointCode([100, 200, 2000][self as usize])
    }

    pub fn network(self) -> NetworkIndicator {
        match self {
            Self::Abroad => NetworkIndicator::INTERNATIONAL,
            _ => NetworkIndicator::NATIONAL,
        }
    }

    /// Q.764 2.9.1.4: the higher point code controls the even circuits.
    pub fn far_end_controls(self, cic: Cic) -> bool {
        (self.remote() > Self::LOCAL) == cic.value().is_multiple_of(2)
    }
}

pub const LINES: [Line; 4] = [Line::E1, Line::T1, Line::Bri, Line::BriMultipoint];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Circuit(pub Trunk, pub Cic);

/// What lies beyond a circuit, as its exchange sees it; or one end of a routed call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Beyond {
    User(Line, Channel),
    Exchange(Circuit),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Path(pub Circuit, pub Beyond);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Restriction {
    Off,
    DefaultAllowed,
    DefaultRestricted,
    Permanent,
}

pub struct TrunkPlan {
    pub links: Vec<Link>,
    pub has_agreement: bool,
    /// Restricted numbers may be sent on it, with "presentation restricted".
    pub is_trusted: bool,
}

pub struct AccessPlan {
    pub link: Link,
    /// `None` if its calls are routed.
    pub first: Option<Circuit>,
    pub restriction: Restriction,
    pub overrides: bool,
    pub restarts_at_start: bool,
}

pub struct RelayPlan {
    pub first: [Circuit; 2],
    pub count: u8,
}

pub struct GroupPlan {
    pub name: &'static str,
    pub first: Circuit,
    pub count: u8,
}

/// A routed access or a circuit group.
#[derive(Clone)]
pub struct PortPlan {
    pub name: String,
    /// A call to one of these numbers tries it first.
    pub block: &'static str,
    pub ends: Vec<Beyond>,
}

pub struct Plan {
    pub fault_profile: FaultProfile,
    /// Whether lineid keeps its answered calls.
    pub has_store: bool,
    pub trunks: [TrunkPlan; 3],
    pub accesses: [AccessPlan; 4],
    pub relays: [RelayPlan; 3],
    pub groups: Vec<GroupPlan>,
    /// The wired and the relayed circuits.
    pub paths: Vec<Path>,
    pub ports: Vec<PortPlan>,
    /// For the settings that no far end needs to know.
    pub settings_seed: u64,
}

impl Plan {
    pub fn new(seed: u64, rng: &mut Rng) -> Self {
        use Restriction::{DefaultAllowed, DefaultRestricted, Off, Permanent};
        use Trunk::{Abroad, Core, Partner};
        let trunks = Trunk::ALL.map(|trunk| {
            let has_agreement = trunk == Abroad || (trunk == Partner && rng.toss());
            let links = match (trunk, rng.toss()) {
                (Core, true) => vec![Link::StpA],
                (Core, false) => vec![Link::StpA, Link::StpB],
                (Partner, true) => vec![Link::Partner],
                (Partner, false) => vec![Link::Partner, Link::StpB],
                (Abroad, _) => vec![Link::Abroad],
            };
            TrunkPlan {
                links,
                has_agreement,
                is_trusted: !has_agreement || rng.one_in(3),
            }
        });
        let unplaced = |trunk| Circuit(trunk, cic(0));
        let mut accesses = LINES.map(|line| AccessPlan {
            link: rng.pick(&[Link::GatewayA, Link::GatewayB]),
            first: Some(unplaced(rng.pick(&[Core, Core, Core, Partner, Abroad]))),
            restriction: rng.pick(&[
                Off,
                DefaultAllowed,
                DefaultAllowed,
                DefaultRestricted,
                Permanent,
            ]),
            overrides: rng.one_in(6),
            restarts_at_start: line != Line::BriMultipoint && !rng.one_in(4),
        });
        let mut relays =
            [[Core, Partner], [Core, Abroad], [Partner, Abroad]].map(|between| RelayPlan {
                first: between.map(unplaced),
                count: 1 + rng.below(6),
            });

        let mut groups = Vec::new();
        // The lowest bit decides on heartbeats.
        if seed & 2 != 0 {
            let mut lines = LINES;
            rng.shuffle(&mut lines);
            for line in &lines[..2 + rng.index(2)] {
                accesses[*line as usize].first = None;
            }
            let all = [
                ("North", Core),
                ("East", Core),
                ("South", Partner),
                ("West", Abroad),
            ];
            groups.extend(all.map(|(name, trunk)| GroupPlan {
                name,
                first: unplaced(trunk),
                count: 2 + rng.below(7),
            }));
        }

        let lines = accesses.iter_mut().zip(LINES);
        let mut blocks: Vec<_> = lines
            .filter_map(|(access, line)| Some((access.first.as_mut()?, line.last_channel().0)))
            .collect();
        blocks.extend(
            groups
                .iter_mut()
                .map(|group| (&mut group.first, group.count)),
        );
        for RelayPlan { first, count } in &mut relays {
            blocks.extend(first.iter_mut().map(|first| (first, *count)));
        }
        rng.shuffle(&mut blocks);
        let mut next = [1; 3];
        for (Circuit(trunk, first), count) in blocks {
            *first = cic(next[*trunk as usize]);
            next[*trunk as usize] += count + u8::from(rng.one_in(5));
        }

        let (mut paths, mut ports) = (Vec::new(), Vec::new());
        for (access, line) in accesses.iter().zip(LINES) {
            let end = |channel| Beyond::User(line, channel);
            match access.first {
                Some(first) => {
                    paths.extend((line.channels()).map(|it| Path(first.plus(it.0 - 1), end(it))))
                }
                None => ports.push(PortPlan {
                    name: format!("{line:?}"),
                    block: OF_LINES[line as usize],
                    ends: line.channels().map(end).collect(),
                }),
            }
        }
        ports.extend(groups.iter().zip(OF_GROUPS).map(|(group, block)| PortPlan {
            name: group.name.into(),
            block,
            ends: Vec::from_iter((0..group.count).map(|at| Beyond::Exchange(group.first.plus(at)))),
        }));
        for RelayPlan {
            first: [one, other],
            count,
        } in &relays
        {
            paths
                .extend((0..*count).map(|at| Path(one.plus(at), Beyond::Exchange(other.plus(at)))));
        }
        Self {
            // In turn, so that a few seeds have each profile with routed calls and without.
            fault_profile: [
                FaultProfile::Calm,
                FaultProfile::Lossy,
                FaultProfile::Hostile,
            ][(seed % 3) as usize],
            has_store: seed & 4 != 0,
            trunks,
            accesses,
            relays,
            groups,
            paths,
            ports,
            settings_seed: seed,
        }
    }

    pub fn has_routed_calls(&self) -> bool {
        !self.ports.is_empty()
    }

    pub fn routed_ends(&self) -> impl Iterator<Item = Beyond> {
        self.ports.iter().flat_map(|port| port.ends.iter().copied())
    }

    pub fn port_of(&self, end: Beyond) -> Option<&PortPlan> {
        self.ports.iter().find(|port| port.ends.contains(&end))
    }

    /// Its name at the media gateway.
    pub fn endpoint(&self, end: Beyond) -> String {
        let port = self.port_of(end).unwrap();
        let timeslot = match end {
            Beyond::User(_, channel) => usize::from(channel.0),
            Beyond::Exchange(_) => 1 + port.ends.iter().position(|it| *it == end).unwrap(),
        };
        format!("{}/{timeslot}@mgw", port.name)
    }

    pub fn trunk(&self, trunk: Trunk) -> &TrunkPlan {
        &self.trunks[trunk as usize]
    }

    /// A relay between trunks without an agreement passes what it cannot read.
    pub fn relays_unread(&self, circuit: Circuit) -> bool {
        self.paths.iter().any(|path| match *path {
            Path(near, Beyond::Exchange(far)) if [near, far].contains(&circuit) => {
                !self.trunk(near.0).has_agreement && !self.trunk(far.0).has_agreement
            }
            _ => false,
        })
    }

    pub fn access(&self, line: Line) -> &AccessPlan {
        &self.accesses[line as usize]
    }
}

impl Circuit {
    pub fn plus(self, offset: u8) -> Self {
        Self(self.0, self.1.offset(offset).unwrap())
    }
}

fn cic(value: u8) -> Cic {
    Cic::new(value).unwrap()
}
