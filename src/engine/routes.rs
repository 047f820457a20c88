//! What follows from a change in a link: which trunks have a route, and what accesses and peers
//! are told.

use super::Owners;
use super::report::Report;
use super::stale::Task;
use super::step::{Path, Step};
use crate::config::{AccessId, LinkId, TrunkId};
use crate::sigtran::{Reach, Stance, Standing, Traffic};
use crate::wire::m3ua::PointCode;

impl Owners {
    pub(super) fn follow_routes(&mut self, step: &mut Step<'_>) {
        if std::mem::take(&mut step.network.has_changed) {
            step.doubt_everything();
        }
        while let Some(task) = step.network.stale.take() {
            match task {
                Task::Dependents(id) => step.network.stale.add_dependents(id, step.layout),
                Task::Stance(id) => step.update_stance(id),
                Task::Route(id) => {
                    step.update_route(id);
                    step.claim_for(id);
                }
                Task::Gateway(id) => self.compare_gateways(id, step),
                Task::Offer(id, point_code) => step.update_offer(id, point_code),
            }
        }
        for id in std::mem::take(&mut step.network.stale_accesses) {
            self.update_access(id, step);
        }
    }

    fn compare_gateways(&self, id: LinkId, step: &mut Step<'_>) {
        let (layout, network) = (step.layout, &mut *step.network);
        let (Some(link), Some(on_link)) = (network.links.get(id), layout.links.get(id)) else {
            return;
        };
        let has_changed = |id: &&AccessId| {
            let access = layout
                .config
                .accesses
                .get(**id)
                .zip(self.accesses.get(**id));
            access.is_some_and(|(access, slot)| link.path_to(&access.interface) != slot.paths[0])
        };
        let changed = on_link.accesses.iter().filter(has_changed);
        network.stale_accesses.extend(changed);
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
            .map_or(Path::Lost, |link| link.path_to(&access.interface));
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
    fn doubt_everything(&mut self) {
        let stale = &mut self.network.stale;
        for (id, link) in self.network.links.iter() {
            stale.add(Task::Stance(id));
            stale.add(Task::Gateway(id));
            for point_code in link.adaptation.offered() {
                stale.add(Task::Offer(id, point_code));
            }
        }
        for (id, _) in self.layout.config.trunks.iter() {
            stale.add(Task::Route(id));
            stale.add_offers(id, self.layout);
        }
    }

    fn update_route(&mut self, id: TrunkId) {
        let (layout, network) = (self.layout, &mut *self.network);
        let (Some(trunk), Some((config, on_trunk))) =
            (network.trunks.get_mut(id), layout.trunk(id))
        else {
            return;
        };
        let links = config
            .links
            .iter()
            .filter_map(|id| Some((*id, &network.links.get(*id)?.adaptation)));
        let standings = links
            .clone()
            .map(|(id, link)| (id, link.standing(config.relation)));
        let traffic = Traffic::Trunk(config.relation);
        let standing = trunk.sharing.update(standings);
        trunk.is_backlogged = links.clone().any(|(_, link)| link.is_backlogged(traffic));
        let before = std::mem::replace(&mut trunk.standing, standing);

        let stands_aside = links
            .clone()
            .any(|(_, link)| link.stands_by_for(traffic) || link.stance() == Stance::Withdrawn);
        let exchange = match (trunk.is_reachable(), stands_aside) {
            (true, _) => Path::Open,
            (false, true) if standing.reach == Reach::Unavailable => Path::Displaced,
            (false, _) => Path::Lost,
        };
        if std::mem::replace(&mut trunk.exchange, exchange) != exchange {
            // The accesses drop their procedures, and with them the turns that they had booked.
            trunk.supervision = Default::default();
            network.stale_accesses.extend(&on_trunk.accesses);
        }
        if standing == before {
            return;
        }
        let doubts_user_part = !trunk.has_user_part();
        self.report(Report::Route(id, standing));
        for &other in &on_trunk.joined {
            self.network.stale.add_offers(other, layout);
        }
        if standing.reach > before.reach && before.reach < Reach::Restricted {
            self.redirect_held(id);
            if doubts_user_part {
                self.test_user_part(id);
            }
        }
    }

    /// Our point code on a trunk stands for whatever lies behind that trunk's relays and accesses.
    fn update_offer(&mut self, id: LinkId, point_code: PointCode) {
        let behind = |trunk: &TrunkId| {
            let on_trunk = self.layout.trunks.get(*trunk);
            let joined = on_trunk
                .filter(|on_trunk| on_trunk.accesses.is_empty())
                .into_iter()
                .flat_map(|on_trunk| &on_trunk.joined);
            let standings =
                joined.filter_map(|other| Some(self.network.trunks.get(*other)?.standing));
            let standing = Standing::best(standings).unwrap_or(Standing::CLEAR);
            Some((self.layout.config.trunks.get(*trunk)?.relation, standing))
        };
        let trunks = self.layout.trunks_at(id, point_code).iter();
        let trunks: Vec<_> = trunks.filter_map(behind).collect();
        self.with_link(id, |link, context| link.offer(point_code, &trunks, context));
    }
}
