//! What follows from a change in a link: which trunks have a route, what accesses and peers are
//! told, and which links should stand aside for a replica.

use std::collections::BTreeMap;

use super::Users;
use super::report::Report;
use super::step::{Link, Path, Phase, Step};
use crate::config::{self, AccessId, LinkId, Role, TrunkId};
use crate::sigtran::{AspState, Reach, Stance, Standing};
use crate::wire::m3ua::PointCode;
use crate::wire::ua::TrafficMode;

impl Users {
    pub(super) fn follow_routes(&mut self, step: &mut Step<'_>) {
        if !step.network.has_changed {
            return;
        }
        let config = &step.layout.config;
        // One link at a time, so that of two which depend on each other only one withdraws.
        for (id, link) in config.links.iter() {
            let stance = step.stance_for(id, link);
            step.with_link(id, |link, context| link.set_stance(stance, context));
        }
        for (id, trunk) in config.trunks.iter() {
            step.update_trunk(id, trunk);
        }
        for (id, link) in config.links.iter() {
            step.update_gateway(id);
            if link.role == Role::Sg {
                let offers = step.offers_on(id);
                step.with_link(id, |link, context| link.offer(offers, context));
            }
        }
        step.network.has_changed = false;
        for id in std::mem::take(&mut step.network.stale_accesses) {
            self.update_access(id, step);
        }
    }

    fn update_access(&mut self, id: AccessId, step: &mut Step<'_>) {
        let (Some(access), Some(slot)) = (
            step.layout.config.accesses.get(id),
            self.accesses.get_mut(id),
        ) else {
            return;
        };
        let gateway = step
            .network
            .links
            .get(access.link)
            .map_or(Path::Lost, |link| link.gateway);
        let exchange = step
            .network
            .trunks
            .get(access.trunk)
            .map_or(Path::Lost, |trunk| trunk.exchange);
        let now = [gateway, exchange];
        let before = std::mem::replace(&mut slot.paths, now);
        let is_displaced = |paths: [Path; 2]| paths.contains(&Path::Displaced);
        let is_open =
            |paths: [Path; 2]| paths.map(|path| path == Path::Open && !is_displaced(paths));
        self.stimulate(id, step, |access, cx| {
            // Whatever we know of its calls goes stale while another instance has them.
            if is_displaced(now) {
                return access.start_afresh(cx);
            }
            let ([had_gateway, had_route], [has_gateway, has_route]) =
                (is_open(before), is_open(now));
            if has_route != had_route {
                access.set_route(has_route, cx);
            }
            if has_gateway != had_gateway {
                access.set_gateway(has_gateway, cx);
            }
        });
    }
}

impl Step<'_> {
    fn link(&self, id: LinkId) -> Option<&Link> {
        self.network.links.get(id)
    }

    fn stance_for(&self, id: LinkId, config: &config::Link) -> Stance {
        if self.network.phase == Phase::Leaving || self.link(id).is_some_and(|link| link.is_blocked)
        {
            Stance::Locked
        } else if config.withdraw && !self.serves_anything(id) {
            Stance::Withdrawn
        } else {
            Stance::Serving
        }
    }

    /// A link that has only stood aside counts as being there, or two would wait for each other.
    fn serves_anything(&self, id: LinkId) -> bool {
        let is_up = |link: &Link| link.adaptation.state() != AspState::Down && !link.is_blocked;
        let reaches = |trunk: &config::Trunk| {
            trunk.links.contains(&id)
                || trunk
                    .links
                    .iter()
                    .filter_map(|other| self.link(*other))
                    .any(|link| {
                        match link.adaptation.stance() == Stance::Withdrawn
                            || link.adaptation.stands_by()
                        {
                            true => is_up(link),
                            false => {
                                link.adaptation.standing(trunk.relation.remote).reach
                                    > Reach::Unavailable
                            }
                        }
                    })
        };
        let trunks = self
            .layout
            .links
            .get(id)
            .into_iter()
            .flat_map(|link| &link.trunks);
        trunks
            .filter_map(|trunk| self.layout.trunks.get(*trunk))
            .any(|trunk| {
                trunk
                    .gateways
                    .iter()
                    .filter_map(|gateway| self.link(*gateway))
                    .any(is_up)
                    || trunk
                        .joined
                        .iter()
                        .filter_map(|other| self.layout.config.trunks.get(*other))
                        .any(reaches)
            })
    }

    fn update_trunk(&mut self, id: TrunkId, config: &config::Trunk) {
        let (layout, network) = (self.layout, &mut *self.network);
        let (Some(trunk), Some(users)) = (network.trunks.get_mut(id), layout.trunks.get(id)) else {
            return;
        };
        let links = config
            .links
            .iter()
            .filter_map(|id| Some((*id, &network.links.get(*id)?.adaptation)));
        let standings = links
            .clone()
            .map(|(id, link)| (id, link.standing(config.relation.remote)));
        let best = standings
            .clone()
            .map(|(_, standing)| standing)
            .fold(Standing::default(), Standing::better);
        let reaching = |least: Reach| {
            let good_enough = standings
                .clone()
                .filter(move |(_, standing)| standing.reach >= least);
            good_enough.map(|(id, _)| id).collect()
        };
        trunk.carriers = reaching(best.reach.max(Reach::Lapsing));
        trunk.usable = reaching(Reach::Restricted);
        // Load is shared without regard to congestion, so that of one link is the trunk's.
        let congested = standings
            .clone()
            .any(|(_, standing)| standing.reach == best.reach && standing.congested);
        let standing = Standing { congested, ..best };
        if std::mem::replace(&mut trunk.standing, standing) != standing {
            self.actions.reports.push(Report::Route(id, standing));
        }

        let stands_aside = links
            .clone()
            .any(|(_, link)| link.stands_by() || link.stance() == Stance::Withdrawn);
        let exchange = match (trunk.is_reachable(), stands_aside) {
            (true, _) => Path::Open,
            (false, true) if standing.reach == Reach::Unavailable => Path::Displaced,
            (false, _) => Path::Lost,
        };
        if std::mem::replace(&mut trunk.exchange, exchange) != exchange {
            network.stale_accesses.extend(&users.accesses);
        }

        // The instance that the exchange has chosen takes the lines too, or each would hold half of every call.
        let is_exclusive =
            |link: &config::Link| link.standby || link.traffic_mode == Some(TrafficMode::OVERRIDE);
        if trunk
            .carriers
            .iter()
            .filter_map(|id| layout.config.links.get(*id))
            .any(is_exclusive)
        {
            for gateway in &users.gateways {
                self.with_link(*gateway, |link, context| link.claim(context));
            }
        }
    }

    fn update_gateway(&mut self, id: LinkId) {
        let (Some(link), Some(users)) = (self.network.links.get_mut(id), self.layout.links.get(id))
        else {
            return;
        };
        let gateway = match (link.is_active(), link.adaptation.stands_by()) {
            (true, _) if link.adaptation.stance() == Stance::Serving => Path::Open,
            (_, true) => Path::Displaced,
            _ => Path::Lost,
        };
        if std::mem::replace(&mut link.gateway, gateway) != gateway {
            self.network.stale_accesses.extend(&users.accesses);
        }
    }

    /// Our point code on a trunk stands for whatever lies behind that trunk's relays and accesses.
    fn offers_on(&self, id: LinkId) -> BTreeMap<PointCode, Standing> {
        let mut offers = BTreeMap::<_, Standing>::new();
        for id in self
            .layout
            .links
            .get(id)
            .into_iter()
            .flat_map(|link| &link.trunks)
        {
            let (Some(config), Some(users)) = (
                self.layout.config.trunks.get(*id),
                self.layout.trunks.get(*id),
            ) else {
                continue;
            };
            let behind = users
                .joined
                .iter()
                .filter_map(|other| Some(self.network.trunks.get(*other)?.standing));
            let standing = match users.accesses.is_empty() {
                true => behind.reduce(Standing::better).unwrap_or(Standing::CLEAR),
                false => Standing::CLEAR,
            };
            let offer = offers.entry(config.relation.local).or_default();
            *offer = offer.better(standing);
        }
        offers
    }
}
