//! When ISUP at the far end is unavailable (RFC 4666 3.4.5, Q.764 2.13). Our own circuits test for
//! its return. A relay passes the news on, and leaves the test to the exchanges.

use std::time::Duration;

use crate::config::{LinkId, Relation, Timer, TrunkId};
use crate::switch::output::Output;
use crate::switch::output::pending::Task;
use crate::switch::report::Report;
use crate::switch::timer::schedule::TimerOwner;
use crate::wire::isup::{Message, MessageType};
use crate::wire::m3ua::{UserPart, UserPartUnavailable};

/// Each message for the far end brings a DUPU, and one trunk may be joined to many.
const BETWEEN_ANNOUNCEMENTS: Duration = Duration::from_secs(1);

impl Output<'_> {
    pub fn lose_user_part(&mut self, link: LinkId, news: UserPartUnavailable, about: &[Relation]) {
        if news.user_part != UserPart::ISUP {
            return;
        }
        let indexed = self.indexed;
        for id in about.iter().filter_map(|it| indexed.trunk_for(link, *it)) {
            let (Some(trunk), Some(on_trunk)) =
                (self.network.trunks.get_mut(id), self.indexed.trunks.get(id))
            else {
                continue;
            };
            let needs_test = !on_trunk.spans.is_empty() && trunk.has_user_part();
            if self.now >= trunk.user_part_told_until {
                trunk.user_part_told_until = self.now + BETWEEN_ANNOUNCEMENTS;
                self.pass_on(id, news);
            }
            if needs_test {
                self.report(Report::UserPart(id, false));
                self.network.pending.add(Task::Availability(id));
                self.test_user_part(id);
            }
        }
    }

    /// Only for a point code of ours that stands for nothing but this far end.
    fn pass_on(&mut self, id: TrunkId, news: UserPartUnavailable) {
        let indexed = self.indexed;
        let leads_only_here = |trunk: &TrunkId| {
            let on_trunk = indexed.trunks.get(*trunk);
            on_trunk.is_some_and(|on_trunk| on_trunk.spans.is_empty() && on_trunk.joined == [id])
        };
        for (other, trunk) in indexed.joined_to(id) {
            let point_code = trunk.relation.local;
            for &link in &trunk.links {
                let routing_context = |id: &TrunkId| {
                    let trunk = indexed.config.trunks.get(*id)?;
                    trunk.routing_context_on(indexed.config.links.get(link)?)
                };
                let mut sharers = (indexed.trunks_at(link, point_code).iter())
                    .filter(|id| routing_context(id) == routing_context(&other));
                if sharers.clone().next() == Some(&other) && sharers.all(leads_only_here) {
                    let news = UserPartUnavailable { point_code, ..news };
                    self.with_link(link, |link, context| {
                        link.announce_user_part(news, trunk.relation, context);
                    });
                }
            }
        }
    }

    /// Any message from the far end shows that its user part is there.
    pub fn regain_user_part(&mut self, id: TrunkId) {
        let trunk = self.network.trunks.get_mut(id);
        if let Some(trunk) = trunk.filter(|trunk| !trunk.has_user_part()) {
            trunk.user_part_test.stop();
            self.report(Report::UserPart(id, true));
            self.network.pending.add(Task::Availability(id));
        }
    }

    pub fn wake_trunk(&mut self, id: TrunkId) {
        let clock = self.clock();
        let trunk = self.network.trunks.get_mut(id);
        if let Some(timer) = trunk.and_then(|trunk| trunk.user_part_test.expired(&clock)) {
            self.report(Report::Expired(id, timer));
            self.test_user_part(id);
        }
        self.wake_by(TimerOwner::Trunk(id), &clock);
    }

    pub fn test_user_part(&mut self, id: TrunkId) {
        let (indexed, clock) = (self.indexed, self.clock());
        let span = (indexed.trunks.get(id)).and_then(|it| indexed.groups.get(*it.spans.first()?));
        let first = span.and_then(|it| it.first.offset(it.equipped.first()?.0));
        // A reload may have taken the last circuit away.
        let (Some(cic), Some(trunk)) = (first, self.network.trunks.get_mut(id)) else {
            return self.network.pending.add(Task::Availability(id));
        };
        trunk.user_part_test = clock.start(Timer::T4);
        self.wake_by(TimerOwner::Trunk(id), &clock);
        self.send(id, &Message::new(cic, MessageType::UPT));
    }
}
