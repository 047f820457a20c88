//! How a trunk shares its messages among its links, and keeps each circuit's in order.

use std::time::Duration;

use crate::config::LinkId;
use crate::switch::sigtran::{Availability, Choice, Delivery, DestinationState};
use crate::switch::timer::Time;
use crate::wire::isup::Cic;
use crate::wire::m3ua::Sls;

/// A circuit leaves a way that still works only after this long without a message, so that none
/// overtakes another (Q.704 6.4).
const CHANGEBACK: Duration = Duration::from_secs(1);

#[derive(Clone, Copy)]
#[repr(Rust, packed)]
pub struct Sent {
    pub link: LinkId,
    pub delivery: Delivery,
    pub at: Time,
}

#[derive(Default)]
pub struct Sharing {
    /// The links that reach the far end best, and share the load.
    carriers: Vec<LinkId>,
    /// Those that reach it at all.
    usable: Vec<LinkId>,
    /// By CIC.
    latest: Vec<Option<Sent>>,
}

impl Sharing {
    /// Gives the destination state of the trunk.
    pub fn update(
        &mut self,
        links: impl Iterator<Item = (LinkId, DestinationState)> + Clone,
    ) -> DestinationState {
        let destinations = links.clone().map(|(_, destination)| destination);
        let availability = destinations
            .clone()
            .map(|destination| destination.availability)
            .max()
            .unwrap_or_default();
        let reaching = |least: Availability| {
            let good_enough = links
                .clone()
                .filter(|(_, destination)| destination.availability >= least);
            good_enough.map(|(id, _)| id).collect()
        };
        self.carriers = reaching(availability.max(Availability::Lapsing));
        self.usable = reaching(Availability::Restricted);
        // Load is shared without regard to congestion, so that of one link is the trunk's.
        let carrying = destinations.filter(|it| {
            it.availability == availability && availability > Availability::Unavailable
        });
        let congestion = carrying.map(|it| it.congestion).max().unwrap_or_default();
        DestinationState {
            availability,
            congestion,
        }
    }

    pub fn choose(
        &self,
        links: &[LinkId],
        cic: Cic,
        Sls(sls): Sls,
        now: Time,
    ) -> Option<(LinkId, Choice)> {
        let sls = usize::from(sls);
        let (own, rest) = (links[sls.checked_rem(links.len())?], sls / links.len());
        // The loss of one link leaves the traffic of the others where it is.
        let usual = match self.carriers.contains(&own) {
            true => own,
            false => self.carriers[rest.checked_rem(self.carriers.len())?],
        };
        let latest = self.latest.get(cic.index()).copied().flatten();
        let in_flight = latest
            .filter(|sent| now < sent.at + CHANGEBACK && self.usable.contains(&{ sent.link }));
        let choice = Choice {
            key: u32::try_from(rest).ok()?,
            keep_to: in_flight.and_then(|sent| match sent.delivery {
                Delivery::Sent(association) => Some(association),
                Delivery::Held => None,
            }),
        };
        Some((in_flight.map_or(usual, |sent| sent.link), choice))
    }

    pub fn note(&mut self, cic: Cic, sent: Sent) {
        if self.latest.len() <= cic.index() {
            self.latest.resize(cic.index() + 1, None);
        }
        self.latest[cic.index()] = Some(sent);
    }
}
