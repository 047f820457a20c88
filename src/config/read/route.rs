//! `[route.NAME]`.

use rustc_hash::FxHashMap;

use super::names::Names;
use super::number;
use super::plan::Plan;
use super::section::{Checked, Parsed, Section};
use crate::config::fault::{Objection, Reported};
use crate::config::spelling::{nearest, quoted};
use crate::config::{
    Access, AccessId, CalledPrefix, CircuitsId, Name, Port, RelayId, Route, Table, TrunkId, limits,
};
use crate::identity::Network;

pub struct Routes<'r, 'a> {
    pub access_names: &'r Names<'a, AccessId>,
    pub accesses: &'r Table<AccessId, Access>,
    pub groups: &'r Names<'a, CircuitsId>,
    pub trunks: &'r Names<'a, TrunkId>,
    pub relays: &'r Names<'a, RelayId>,
    pub plan: Checked<(&'r Plan, &'r Network)>,
    /// The route that has each prefix, for each origin. `None` stands for no `called`, and no `from`.
    pub taken: FxHashMap<(Option<CalledPrefix>, Option<Port>), Name>,
}

impl Routes<'_, '_> {
    pub fn read(&mut self, name: Name, section: &Section<'_>) -> Checked<Route> {
        let called = section.list("called", |text| match self.plan {
            Ok((plan, network)) => number::called_prefix(text, plan, network).map(Some),
            Err(Reported) => Ok(None),
        });
        let [to, from] = ["to", "from"].map(|key| {
            let ports =
                section.short_list(key, limits::SEARCHED_ENTRIES, |name| self.port(name))?;
            ports
                .map(|all| all.into_iter().collect::<Checked<Vec<_>>>())
                .transpose()
        });
        let to = to?.filter(|it| !it.is_empty());
        let to = to.ok_or_else(|| section.missing("to", r#"["east", "west"]"#))?;
        let repeated = (1..).zip(&to).find_map(|(position, port)| {
            let first = 1 + to.iter().position(|it| it == port)?;
            (first < position).then_some((first, position))
        });
        if let Some((first, second)) = repeated {
            let problem = format!("entry {second} is the same choice as entry {first}");
            section.warn(
                "to",
                problem,
                "remove it, or name the choice that was meant",
            );
        }
        let called = called?;
        if called.as_ref().is_some_and(Vec::is_empty) {
            let hint = "give the prefixes of the called numbers, or remove the key to make this the default route";
            return Err(section.fault("called", "is empty", hint));
        }
        let called: Option<Vec<_>> = called.into_iter().flatten().collect();
        let mut from = from?.unwrap_or_default();
        from.sort_unstable();
        from.dedup();
        let route = Route {
            name,
            called: called.ok_or(Reported)?,
            to,
            from,
        };
        self.claim(section, &route)?;
        Ok(route)
    }

    /// A name, behind `access:` or `circuits:` where both have it.
    fn port(&self, text: &str) -> Parsed<Checked<Port>> {
        let (kind, name) = match text.split_once(':') {
            Some((kind @ ("access" | "circuits"), name))
                if !self.access_names.has(text) && !self.groups.has(text) =>
            {
                (Some(kind), name)
            }
            _ => (None, text),
        };
        let is_access = kind != Some("circuits") && self.access_names.has(name);
        match (is_access, kind != Some("access") && self.groups.has(name)) {
            (true, true) => Err(Objection::new(
                format!("{} is an access and a circuit group", quoted(name)),
                "put access: or circuits: in front",
            )),
            (false, true) => Ok(self.groups.resolve(name)?.map(Port::Circuits)),
            (true, false) => match self.access_names.resolve(name)? {
                Ok(id)
                    if self
                        .accesses
                        .get(id)
                        .is_some_and(|it| it.wiring().is_some()) =>
                {
                    Err(Objection::new(
                        format!("access {} is wired to its own circuits", quoted(name)),
                        "name a circuit group, or an access without trunk and first_cic",
                    ))
                }
                id => Ok(id.map(Port::Access)),
            },
            (false, false) if !self.groups.is_whole() || !self.access_names.is_whole() => {
                Ok(Err(Reported))
            }
            (false, false) if self.trunks.has(name) => Err(Objection::new(
                format!(
                    "{} is a trunk, not a circuit group or an access",
                    quoted(name)
                ),
                format!("name a [circuits.NAME] that has trunk = {}", quoted(name)),
            )),
            (false, false) if self.relays.has(name) => Err(Objection::new(
                format!("{} is a relay, whose calls take no route", quoted(name)),
                "name a circuit group, [circuits.NAME], with other CICs than the relay's",
            )),
            (false, false) => {
                let hint = match nearest(name, self.groups.all().chain(self.access_names.all())) {
                    Some(meant) => format!("did you mean {}?", quoted(meant)),
                    None => "define it as [circuits.NAME] or [access.NAME]".into(),
                };
                Err(Objection::new(
                    format!("no circuit group or access is named {}", quoted(name)),
                    hint,
                ))
            }
        }
    }

    /// Two routes may share a prefix only if no origin could take either. One that names the origin
    /// wins over one that is open to all.
    fn claim(&mut self, section: &Section<'_>, route: &Route) -> Checked<()> {
        let as_national = |prefix: &CalledPrefix| match *prefix {
            CalledPrefix::Bare(digits) => CalledPrefix::National(digits),
            other => other,
        };
        let prefixes = route.called.iter().map(as_national).map(Some);
        let prefixes = prefixes.chain(route.called.is_empty().then_some(None));
        for (position, prefix) in (1_usize..).zip(prefixes) {
            let origins = route.from.iter().copied().map(Some);
            for origin in origins.chain(route.from.is_empty().then_some(None)) {
                let owner = self
                    .taken
                    .entry((prefix, origin))
                    .or_insert(route.name.clone());
                if *owner != route.name {
                    let what = prefix.map_or("is the default route".into(), |_| {
                        format!("has entry {position}")
                    });
                    let problem =
                        format!("route {} {what} too, for the same origin", quoted(owner));
                    let hint = "list the choices in the `to` of one route, or give the routes different origins in `from`";
                    return Err(section.fault("called", problem, hint));
                }
            }
        }
        Ok(())
    }
}
