//! Which links should stand aside for a replica, and which should take over from one.

use crate::config::{self, LinkId, SpanId, TrunkId};
use crate::switch::output::{Link, Output, Phase};
use crate::switch::sigtran::{AspState, Availability, TargetAspState, Traffic};

impl Output<'_> {
    pub fn update_target_state(&mut self, id: LinkId) {
        let (Some(config), Some(link)) = (self.indexed.config.links.get(id), self.link(id)) else {
            return;
        };
        let on_link = self.indexed.links.get(id);
        let trunks = || {
            on_link
                .into_iter()
                .flat_map(|link| link.trunks.iter().copied())
        };
        let target_state = if self.network.phase == Phase::Leaving || link.is_blocked {
            TargetAspState::Down
        } else if config.withdraw && !trunks().any(|trunk| self.serves(id, trunk))
            || config.standby && trunks().any(|trunk| self.is_led_away(id, trunk))
        {
            TargetAspState::Inactive
        } else {
            TargetAspState::Active
        };
        self.with_link(id, |link, context| {
            link.set_target_state(target_state, context)
        });
    }

    /// The instance that has a trunk's first link takes its other links and its lines too, or each
    /// would hold half of every call.
    pub fn claim_for(&mut self, id: TrunkId) {
        let indexed = self.indexed;
        let Some((trunk, on_trunk)) = indexed
            .trunk(id)
            .filter(|(_, on_trunk)| !on_trunk.spans.is_empty())
        else {
            return;
        };
        let traffic = Traffic::Trunk(trunk.relation);
        let is_ours = |id: &LinkId| {
            indexed
                .config
                .links
                .get(*id)
                .is_some_and(config::Link::is_exclusive)
                && (self.link(*id)).is_some_and(|link| link.adaptation.is_serving(traffic))
        };
        let Some(first) = trunk.links.iter().position(is_ours) else {
            return;
        };
        for &id in &trunk.links[first..] {
            self.with_link(id, |link, context| link.claim([traffic], context));
        }
        for &id in &on_trunk.gateways {
            let accesses = on_trunk.accesses.iter();
            let interfaces = accesses
                .filter_map(|access| indexed.config.accesses.get(*access))
                .filter(|access| access.link == id)
                .map(|access| Traffic::Interface(access.interface.on_the_wire()));
            self.with_link(id, |link, context| link.claim(interfaces, context));
        }
    }

    fn link(&self, id: LinkId) -> Option<&Link> {
        self.network.links.get(id)
    }

    /// Whether a link that the trunk lists before this one has gone to another instance.
    fn is_led_away(&self, id: LinkId, trunk: TrunkId) -> bool {
        self.indexed.trunk(trunk).is_some_and(|(trunk, on_trunk)| {
            let earlier = trunk.links.iter().take_while(|other| **other != id);
            let mut earlier = earlier.filter_map(|other| self.link(*other));
            let traffic = Traffic::Trunk(trunk.relation);
            !on_trunk.spans.is_empty() && earlier.any(|link| link.adaptation.stands_by_for(traffic))
        })
    }

    /// Whether what comes in by this link and trunk has anywhere to go. A link that has only stood
    /// aside, or is on its way back, counts as being there, or two would wait for each other.
    fn serves(&self, id: LinkId, trunk: TrunkId) -> bool {
        let is_up = |link: &Link| link.adaptation.state() != AspState::Down && !link.is_blocked;
        let reaches = |(_, far): (TrunkId, &config::Trunk)| {
            let mut links = far.links.iter().filter_map(|link| self.link(*link));
            far.links.contains(&id)
                || links.any(|Link { adaptation, .. }| {
                    adaptation.is_at_hand(Traffic::Trunk(far.relation))
                        || adaptation.destination(far.relation).availability
                            > Availability::Unavailable
                })
        };
        let gateways = self
            .indexed
            .trunks
            .get(trunk)
            .into_iter()
            .flat_map(|on_trunk| &on_trunk.gateways);
        let mut spans = self
            .indexed
            .trunks
            .get(trunk)
            .into_iter()
            .flat_map(|it| &it.spans);
        // A routed call may go anywhere.
        spans.any(|it| matches!(it, SpanId::Circuits(..)))
            || gateways.filter_map(|link| self.link(*link)).any(is_up)
            || self.indexed.joined_to(trunk).any(reaches)
    }
}
