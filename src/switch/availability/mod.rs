//! What follows from a change in a link: which trunks have a route, and what accesses and peers
//! are told.

mod target_state;
mod user_part;

use super::Owners;
use super::notice::RecoveryNotice;
use super::output::pending::Task;
use super::output::{Output, Phase};
use super::report::Report;
use super::route::Recovery;
use super::sigtran::{Availability, DestinationState, TargetAspState, Traffic};
use super::trunk::Reachability;
use crate::config::{self, AccessId, LinkId, SpanId, TrunkId};
use crate::wire::m3ua::PointCode;

impl Owners {
    #[inline]
    pub fn update_availability(&mut self, output: &mut Output<'_>) {
        let network = &output.network;
        if network.has_changed || !network.pending.is_empty() || !network.pending_spans.is_empty() {
            self.follow_changes(output);
        }
    }

    #[cold]
    fn follow_changes(&mut self, output: &mut Output<'_>) {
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
        for id in std::mem::take(&mut output.network.pending_spans) {
            self.update_span(id, output);
        }
    }

    fn compare_gateways(&self, id: LinkId, output: &mut Output<'_>) {
        let (indexed, network) = (output.indexed, &mut *output.network);
        let (Some(link), Some(on_link)) = (network.links.get(id), indexed.links.get(id)) else {
            return;
        };
        let has_changed = |id: &&AccessId| {
            let state =
                (indexed.config.accesses.get(**id)).zip(self.calls.spans.get(SpanId::Access(**id)));
            state.is_some_and(|(it, route)| {
                link.reachability(&it.interface) != route.reachability[0]
            })
        };
        let changed = on_link.accesses.iter().filter(has_changed);
        network
            .pending_spans
            .extend(changed.copied().map(SpanId::Access));
    }

    fn update_span(&mut self, id: SpanId, output: &mut Output<'_>) {
        let (config, network) = (&output.indexed.config, &output.network);
        let Some(state) = self.calls.spans.get_mut(id) else {
            return;
        };
        let access = id.access().and_then(|id| config.accesses.get(id));
        let trunk = config.trunk_of(id.port());
        let gateway =
            access.map(|it| Some(network.links.get(it.link)?.reachability(&it.interface)));
        let exchange = trunk.map(|it| Some(network.trunks.get(it)?.exchange));
        // A span needs no path to an end that it does not have.
        let now =
            [gateway, exchange].map(|it| it.map_or(Reachability::Open, Option::unwrap_or_default));
        let before = std::mem::replace(&mut state.reachability, now);
        // Until its links show that no other instance has a span, its endpoints are left alone.
        let is_exclusive = |id: &LinkId| {
            config
                .links
                .get(*id)
                .is_some_and(config::Link::is_exclusive)
        };
        let trunk_links = trunk
            .and_then(|it| config.trunks.get(it))
            .map_or(&[][..], |it| &it.links);
        let exclusive = [
            access.is_some_and(|it| is_exclusive(&it.link)),
            trunk_links.iter().any(is_exclusive),
        ];
        let is_shared = exclusive.contains(&true);
        let is_ours = now == [Reachability::Open; 2] || !is_shared;
        let is_won = |paths: [Reachability; 2]| {
            paths
                .into_iter()
                .zip(exclusive)
                .any(|it| it == (Reachability::Open, true))
        };
        let is_displaced =
            |reachability: [Reachability; 2]| reachability.contains(&Reachability::Displaced);
        let is_open = |reachability: [Reachability; 2]| {
            reachability.map(|path| path == Reachability::Open && !is_displaced(reachability))
        };
        if network.has_recovery {
            let has_left = network.phase == Phase::Leaving && now != [Reachability::Open; 2];
            match state.recovery {
                _ if is_displaced(now) || has_left => {
                    return self.calls.stimulate(id, output, |it| it.hand_over(id));
                }
                Recovery::Awaited if is_won(now) || !is_shared => {
                    state.recovery = Recovery::Requested;
                    return output.recovery(id, RecoveryNotice::Awaits);
                }
                Recovery::Awaited | Recovery::Requested => return,
                Recovery::Done if is_won(now) && is_open(now) != is_open(before) => {
                    output.recovery(id, RecoveryNotice::Regained)
                }
                Recovery::Done => {}
            }
        }
        self.calls.stimulate(id, output, |control| {
            // Whatever we know of its calls goes stale while another instance has them.
            if is_displaced(now) {
                return control.start_afresh(id);
            }
            if is_ours {
                control.with_media(|media, output| media.set_ours(id, true, output));
            }
            let ([had_gateway, had_route], [has_gateway, has_route]) =
                (is_open(before), is_open(now));
            control.with_group(id, |group, cx| match (had_route, has_route) {
                (false, true) => group.regain_route(cx),
                (true, false) => group.lose_route(cx),
                _ => {}
            });
            control.with_access(id.access()?, |access, cx| {
                match (had_gateway, has_gateway) {
                    (false, true) => access.gain_gateway(cx),
                    (true, false) => access.lose_gateway(cx),
                    _ => {}
                }
            })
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
            // The spans drop their procedures, and with them the turns that they had booked.
            trunk.supervision = Default::default();
            network.pending_spans.extend(&on_trunk.spans);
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
                .filter(|on_trunk| on_trunk.spans.is_empty())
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
