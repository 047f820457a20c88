//! What follows from a change in a link: which trunks have a route, and what accesses and peers
//! are told.

mod target_state;
mod user_part;

use super::Owners;
use super::output::Output;
use super::output::pending::Task;
use super::report::Report;
use super::sigtran::{Availability, DestinationState, TargetAspState, Traffic};
use super::trunk::Reachability;
use crate::config::{AccessId, LinkId, TrunkId};
use crate::wire::m3ua::PointCode;

impl Owners {
    pub fn update_availability(&mut self, output: &mut Output<'_>) {
        if std::mem::take(&mut output.network.has_changed) {
            output.update_everything();
        }
        while let Some(task) = output.network.pending.take() {
            match task {
                Task::Dependents(id) => output.network.pending.add_dependents(id, output.indexed),
                Task::TargetState(id) => output.update_target_state(id),
                Task::Availability(id) => {
                    output.update_availability(id);
                    output.claim_for(id);
                }
                Task::Gateway(id) => self.compare_gateways(id, output),
                Task::Announcement(id, point_code) => output.update_announcement(id, point_code),
            }
        }
        for id in std::mem::take(&mut output.network.pending_accesses) {
            self.update_access(id, output);
        }
    }

    fn compare_gateways(&self, id: LinkId, output: &mut Output<'_>) {
        let (indexed, network) = (output.indexed, &mut *output.network);
        let (Some(link), Some(on_link)) = (network.links.get(id), indexed.links.get(id)) else {
            return;
        };
        let has_changed = |id: &&AccessId| {
            let access = indexed
                .config
                .accesses
                .get(**id)
                .zip(self.accesses.get(**id));
            access.is_some_and(|(access, slot)| {
                link.reachability(&access.interface) != slot.reachability[0]
            })
        };
        let changed = on_link.accesses.iter().filter(has_changed);
        network.pending_accesses.extend(changed);
    }

    fn update_access(&mut self, id: AccessId, output: &mut Output<'_>) {
        let (Some(access), Some(slot)) = (
            output.indexed.config.accesses.get(id),
            self.accesses.get_mut(id),
        ) else {
            return;
        };
        let gateway = output
            .network
            .links
            .get(access.link)
            .map_or(Reachability::Lost, |link| {
                link.reachability(&access.interface)
            });
        let exchange = output
            .network
            .trunks
            .get(access.trunk)
            .map_or(Reachability::Lost, |trunk| trunk.exchange);
        let now = [gateway, exchange];
        let before = std::mem::replace(&mut slot.reachability, now);
        let is_displaced =
            |reachability: [Reachability; 2]| reachability.contains(&Reachability::Displaced);
        let is_open = |reachability: [Reachability; 2]| {
            reachability.map(|path| path == Reachability::Open && !is_displaced(reachability))
        };
        self.stimulate(id, output, |access, cx| {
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

impl Output<'_> {
    fn update_everything(&mut self) {
        let pending = &mut self.network.pending;
        for (id, link) in self.network.links.iter() {
            pending.add(Task::TargetState(id));
            pending.add(Task::Gateway(id));
            for point_code in link.adaptation.announced_destinations() {
                pending.add(Task::Announcement(id, point_code));
            }
        }
        for (id, _) in self.indexed.config.trunks.iter() {
            pending.add(Task::Availability(id));
            pending.add_announcements(id, self.indexed);
        }
    }

    fn update_availability(&mut self, id: TrunkId) {
        let (indexed, network) = (self.indexed, &mut *self.network);
        let (Some(trunk), Some((config, on_trunk))) =
            (network.trunks.get_mut(id), indexed.trunk(id))
        else {
            return;
        };
        let links = config
            .links
            .iter()
            .filter_map(|id| Some((*id, &network.links.get(*id)?.adaptation)));
        let destinations = links
            .clone()
            .map(|(id, link)| (id, link.destination(config.relation)));
        let traffic = Traffic::Trunk(config.relation);
        let destination = trunk.sharing.update(destinations);
        trunk.is_backlogged = links.clone().any(|(_, link)| link.is_backlogged(traffic));
        let before = std::mem::replace(&mut trunk.destination, destination);

        let stands_aside = links.clone().any(|(_, link)| {
            link.stands_by_for(traffic) || link.target_state() == TargetAspState::Inactive
        });
        let exchange = match (trunk.is_reachable(), stands_aside) {
            (true, _) => Reachability::Open,
            (false, true) if destination.availability == Availability::Unavailable => {
                Reachability::Displaced
            }
            (false, _) => Reachability::Lost,
        };
        if std::mem::replace(&mut trunk.exchange, exchange) != exchange {
            // The accesses drop their procedures, and with them the turns that they had booked.
            trunk.supervision = Default::default();
            network.pending_accesses.extend(&on_trunk.accesses);
        }
        if destination == before {
            return;
        }
        let doubts_user_part = !trunk.has_user_part();
        self.report(Report::Route(id, destination));
        for &other in &on_trunk.joined {
            self.network.pending.add_announcements(other, indexed);
        }
        if destination.availability > before.availability
            && before.availability < Availability::Restricted
        {
            self.redirect_held(id);
            if doubts_user_part {
                self.test_user_part(id);
            }
        }
    }

    /// Our point code on a trunk stands for whatever lies behind that trunk's relays and accesses.
    fn update_announcement(&mut self, id: LinkId, point_code: PointCode) {
        let behind = |trunk: &TrunkId| {
            let on_trunk = self.indexed.trunks.get(*trunk);
            let joined = on_trunk
                .filter(|on_trunk| on_trunk.accesses.is_empty())
                .into_iter()
                .flat_map(|on_trunk| &on_trunk.joined);
            let destinations =
                joined.filter_map(|other| Some(self.network.trunks.get(*other)?.destination));
            let destination =
                DestinationState::best(destinations).unwrap_or(DestinationState::CLEAR);
            Some((
                self.indexed.config.trunks.get(*trunk)?.relation,
                destination,
            ))
        };
        let trunks = self.indexed.trunks_at(id, point_code).iter();
        let trunks: Vec<_> = trunks.filter_map(behind).collect();
        self.with_link(id, |link, context| {
            link.announce_destination(point_code, &trunks, context)
        });
    }
}
