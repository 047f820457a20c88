//! `[circuits.NAME]`.

use super::circuits::{self, Owners};
use super::media::Gateways;
use super::scalar::word;
use super::section::{Checked, Section};
use super::trunk::Trunks;
use crate::config::{Circuits, Hunt, Name};

pub fn group(
    name: Name,
    section: &Section<'_>,
    trunks: &Trunks<'_>,
    owners: &mut Owners,
    gateways: &mut Gateways<'_>,
) -> Checked<Circuits> {
    let trunk = section.required("trunk", r#""core""#, |name| trunks.names.resolve(name));
    let cics = circuits::listed(section);
    let bearers = cics.clone().map(|runs| {
        let first = runs.first().map_or(0, |run| run.start().value());
        (
            first,
            runs.into_iter()
                .flat_map(|run| run.start().value()..=run.end().value()),
        )
    });
    let endpoints = gateways.endpoints(section, bearers);
    let hunt = section.or("hunt", Hunt::Controlled, word);
    let (trunk, cics) = (trunk??, cics?);
    owners.claim(section, "cics", trunk, cics.iter().cloned());
    Ok(Circuits {
        name,
        trunk,
        cics,
        endpoints: endpoints?,
        hunt: hunt?,
    })
}
