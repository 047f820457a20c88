//! A phase of traffic, in which everyone does everything, and mostly to the same few circuits.

use super::Failure;
use super::configuration::{Edition, name};
use super::numbers::{LISTED_OTHERS, LISTED_USERS};
use super::plan::{Beyond, Circuit, FaultProfile, LINES, Link, Path, Trunk};
use super::scene::Behaviour;
use super::world::World;
use crate::config::{CicBlock, CircuitSet, Line, RelativeCic, SpanId};
use crate::switch::{Blocks, Busy, Clearing, Engine, Event, MaintenanceCommand};
use crate::wire::isup::Supervision;
use crate::wire::q931::Channel;
use crate::wire::ua::Kind;

/// The phases are short, since a later call or reset would correct what an earlier fault has broken.
const MOVES: [usize; 4] = [10, 30, 100, 300];

impl World {
    pub fn traffic(&mut self) -> Result<(), Failure> {
        self.faults.fault_profile = self.plan.fault_profile;
        self.scene.behaviour = Behaviour::Restless;
        let routed = self.routed_favourites();
        let rng = &mut self.scene.rng;
        let mut favourites = Vec::new();
        for _ in 0..=rng.below(6) {
            // A short line or a relay is as likely to be chosen as an E1.
            let firsts = self.plan.accesses.iter().filter_map(|access| access.first);
            let firsts: Vec<_> = firsts
                .chain(self.plan.relays.iter().map(|relay| relay.first[0]))
                .collect();
            let first = rng.pick(&firsts);
            let paths = self.plan.paths.iter().skip_while(|path| path.0 != first);
            favourites.extend(paths.take(1 + rng.index(4)));
        }
        let (pace, unrest) = (rng.pick(&[50, 400, 3000]), rng.pick(&[2, 4, 12, 40]));
        let moves = rng.pick(&MOVES);
        // Half of the restarts are at the end, so that nothing corrects what they leave behind.
        let restart = (self.plan.has_store && rng.toss()).then(|| rng.index(2 * moves));
        for index in 0..moves {
            let rng = &mut self.scene.rng;
            let paths = if rng.one_in(10) {
                &self.plan.paths
            } else {
                &favourites
            };
            let path = rng.pick(paths);
            if !routed.is_empty() && !rng.one_in(4) {
                let end = rng.pick(&routed);
                self.make_routed_move(end, unrest);
            } else if rng.one_in(unrest) {
                self.maintain(path);
            } else if rng.one_in(2 * unrest) && self.plan.fault_profile > FaultProfile::Calm {
                self.disrupt(path.0.0, path.1);
            } else {
                self.use_telephone(path);
            }
            let rng = &mut self.scene.rng;
            let limit = if rng.one_in(200) {
                400_000
            } else {
                rng.pick(&[10, pace])
            };
            let pause = rng.millis(0..limit);
            self.wait(pause)?;
            if restart.is_some_and(|it| it.min(moves - 1) == index) {
                self.restart_with_calls()?;
            }
        }
        Ok(())
    }

    fn use_telephone(&mut self, Path(near, beyond): Path) {
        let ends = match self.scene.rng.below(5) {
            0 | 1 => vec![beyond],
            2 | 3 => vec![Beyond::Exchange(near)],
            _ => vec![beyond, Beyond::Exchange(near)],
        };
        let hangs_up = self.scene.rng.one_in(4);
        for end in ends {
            if hangs_up {
                self.hang_up(end)
            } else {
                self.call_from(end)
            }
        }
    }

    /// On a wired or relayed circuit, where the number does not decide the way.
    pub fn call_from(&mut self, end: Beyond) {
        match end {
            Beyond::User(..) => self.call_to(LISTED_OTHERS, end),
            Beyond::Exchange(_) => self.call_to(LISTED_USERS, end),
        }
    }

    pub fn call_to(&mut self, block: &str, from: Beyond) {
        let scene = &mut self.scene;
        match from {
            Beyond::User(line, channel) => self.users[line as usize].call(channel, block, scene),
            Beyond::Exchange(Circuit(trunk, cic)) => {
                self.exchanges[trunk as usize].call(cic, block, scene)
            }
        }
    }

    pub fn hang_up(&mut self, end: Beyond) {
        match end {
            Beyond::User(line, channel) => {
                self.users[line as usize].hang_up(channel, &mut self.scene)
            }
            Beyond::Exchange(Circuit(trunk, cic)) => {
                self.exchanges[trunk as usize].hang_up(cic, &mut self.scene)
            }
        }
    }

    /// The staff at one of the three parties start a procedure.
    fn maintain(&mut self, Path(near, beyond): Path) {
        match (self.scene.rng.below(3), beyond) {
            (0, _) => self.maintain_exchange(near),
            (_, Beyond::Exchange(far)) => self.maintain_exchange(far),
            (1, Beyond::User(..)) => self.operate(beyond),
            (_, Beyond::User(line, channel)) => self.maintain_user(line, channel),
        }
    }

    pub fn maintain_user(&mut self, line: Line, channel: Channel) {
        let (user, scene) = (&mut self.users[line as usize], &mut self.scene);
        match scene.rng.below(6) {
            0 => user.restart(None, scene),
            1 => user.restart(Some(channel), scene),
            2 => user.reset_data_link(scene),
            _ => user.enquire(scene),
        }
    }

    pub fn maintain_exchange(&mut self, Circuit(trunk, cic): Circuit) {
        let (exchange, scene) = (&mut self.exchanges[trunk as usize], &mut self.scene);
        let range = scene.rng.pick(&[0, 0, 1, 2, 5, 12, 31]);
        match scene.rng.below(8) {
            0 | 1 => exchange.block(cic, range, scene.rng.pick(&Supervision::BOTH), scene),
            2 | 3 => exchange.reset(cic, range, scene),
            4 => exchange.query(cic, range, scene),
            _ => exchange.unblock_all(scene),
        }
    }

    /// Where lineid keeps a channel, or a circuit of a group.
    pub fn place_of(&self, end: Beyond) -> Option<(SpanId, RelativeCic)> {
        let config = &self.engine.indexed().config;
        match end {
            Beyond::User(line, channel) => {
                let (id, _) = config.accesses.find(&name(line))?;
                Some((SpanId::Access(id), RelativeCic::wired_to(channel)))
            }
            Beyond::Exchange(Circuit(_, cic)) => {
                let (id, _) = config.circuits.find(&self.plan.port_of(end)?.name)?;
                let (block, place) = CicBlock::of(cic);
                Some((SpanId::Circuits(id, block), place))
            }
        }
    }

    pub fn operate(&mut self, end: Beyond) {
        let Some((span, RelativeCic(first))) = self.place_of(end) else {
            return;
        };
        let rng = &mut self.scene.rng;
        let count = rng.pick(&[1, 1, 2, 3, 31]);
        let places: CircuitSet = (first..32).take(count).map(RelativeCic).collect();
        let command = match rng.below(8) {
            0 => MaintenanceCommand::Block(Blocks::for_maintenance(places)),
            1 => MaintenanceCommand::Block(Blocks::for_hardware(places)),
            2 => MaintenanceCommand::Reset(places),
            3 | 4 => MaintenanceCommand::Query(places),
            _ => return self.unblock(|it| it == span),
        };
        self.command(span, command);
    }

    /// Only what the operator has blocked: to unblock any other channel is to vouch that it is idle.
    pub fn unblock(&mut self, is_meant: impl Fn(SpanId) -> bool) {
        for (span, status) in self.engine.snapshot().spans.iter() {
            if is_meant(span) && !status.blocks.all().is_empty() {
                self.command(span, MaintenanceCommand::Unblock(status.blocks.all()));
            }
        }
    }

    fn command(&mut self, span: SpanId, command: MaintenanceCommand<RelativeCic>) {
        let name = self.engine.indexed().config.name_of(span.port()).to_owned();
        self.note(|| format!("{name}: {command:x?}"));
        (self.engine).command(span, command, self.scene.now, &mut self.actions);
    }

    pub fn disrupt(&mut self, trunk: Trunk, beyond: Beyond) {
        let scene = &mut self.scene;
        let carrier = scene.rng.pick(&self.plan.trunk(trunk).links);
        let (line, link) = match beyond {
            Beyond::User(line, _) => (
                line,
                scene.rng.pick(&[carrier, self.plan.access(line).link]),
            ),
            Beyond::Exchange(_) => (scene.rng.pick(&LINES), carrier),
        };
        match scene.rng.below(20) {
            0..=3 => self.cut(link),
            4 | 5 => {
                let kind =
                    scene
                        .rng
                        .pick(&[Kind::DUNA, Kind::DUNA, Kind::DRST, Kind::SCON, Kind::DUPU]);
                self.peers[carrier as usize].report(kind, trunk, scene);
            }
            6 => self.peers[link as usize].displace(scene),
            7 | 8 => self.users[line as usize].fail(scene.rng.pause(), scene),
            9 => self.users[line as usize].reboot(scene),
            10 => self.exchanges[trunk as usize].restart(scene),
            11 => self.tell(link, Event::Backlog(true)),
            12 => self.block_link(link),
            13 => self.crash(),
            14 => self
                .engine
                .clear_calls(Clearing::AllButEmergency, scene.now, &mut self.actions),
            15 => {
                let (rng, relay) = (&mut scene.rng, &self.plan.relays[trunk as usize]);
                let edition = Edition {
                    without_access: rng.one_in(3).then_some(line),
                    without_relay: rng.one_in(3).then_some(relay.first[0]),
                    altered_link: rng.one_in(3).then_some(link),
                    limits_calls: rng.toss(),
                    shortened_group: self.plan.groups.get(rng.index(8)).map(|it| it.name),
                    reorders_routes: rng.toss(),
                    moves_media_gateway: self.edition.moves_media_gateway != rng.one_in(4),
                };
                if edition.without_relay.is_some() {
                    let circuits = |first: Circuit| (0..relay.count).map(move |at| first.plus(at));
                    self.faults
                        .parted
                        .extend(relay.first.into_iter().flat_map(circuits));
                }
                self.reload(edition);
            }
            _ => self.restore(),
        }
    }

    /// Undoes all that was done to lineid's links and configuration.
    pub fn restore(&mut self) {
        for link in Link::ALL {
            self.tell(link, Event::Backlog(false));
            self.engine
                .block_link(self.link_id(link), false, self.scene.now, &mut self.actions);
        }
        self.note(|| "every link is unblocked".into());
        // To change a link back would close its association, and so correct whatever was wrong with it.
        self.reload(Edition {
            altered_link: self.edition.altered_link,
            moves_media_gateway: self.edition.moves_media_gateway,
            ..Edition::default()
        });
    }

    fn block_link(&mut self, link: Link) {
        self.note(|| format!("{link:?} is blocked"));
        self.engine
            .block_link(self.link_id(link), true, self.scene.now, &mut self.actions);
    }

    fn reload(&mut self, edition: Edition) {
        if edition == self.edition {
            return;
        }
        let next = self.indexed_for(edition);
        // A wired access goes even while it is busy, to show that its calls are then cleared.
        if let Err(Busy(ports)) = self.engine.check_reload(&next)
            && (ports.iter())
                .any(|(port, _)| self.engine.indexed().config.endpoints(*port).is_some())
        {
            return self.note(|| format!("reload refused: {edition:?}"));
        }
        self.note(|| format!("reload: {edition:?}"));
        self.media_socket +=
            u32::from(edition.moves_media_gateway != self.edition.moves_media_gateway);
        self.edition = edition;
        self.engine.reload(next, self.scene.now, &mut self.actions);
        self.open_media();
    }

    /// Only the operator's blocking and the store survive.
    pub fn restart_lineid(&mut self) {
        self.note(|| "lineid restarts".into());
        let (before, now) = (self.engine.snapshot(), self.scene.now);
        let blocks = |id| {
            before
                .spans
                .get(id)
                .map(|access| access.blocks)
                .unwrap_or_default()
        };
        self.engine = Engine::new(before.indexed.clone(), blocks, now, &mut self.actions);
        self.open_records.clear();
        self.media_socket += 1;
        self.faults.has_stranded_tones = true;
        self.faults.has_restarted = true;
        self.faults.forget_queues();
        self.start_lineid();
        for peer in &mut self.peers {
            peer.lose_association(&mut self.scene);
        }
    }
}
