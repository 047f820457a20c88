//! The engine among simulated exchanges, gateways and users, on a virtual clock. One seed decides
//! the network, the traffic and the faults. `docs/testing.md` says how to run one seed, or many.

mod configuration;
mod envelope;
mod exchange;
mod faults;
mod ladder;
mod media_gateway;
mod numbers;
mod peer;
mod plan;
mod quiescence;
mod recovery;
mod rng;
mod routed;
mod scene;
mod traffic;
mod user;
mod world;

use std::ops::Range;
use std::time::Duration;

use ladder::Ladder;
use plan::{FaultProfile, Path};
use recovery::RecoveryTally;
use routed::RoutedTally;
use scene::Subject;
use world::World;

const TRAFFIC_PHASES: usize = 10;
const QUICK_SEEDS: Range<u64> = 0..16;
/// Of several seeds that fail, the first has this much of its ladder shown.
const LADDER_TAIL: usize = 150;

struct Failure {
    subject: Subject,
    what: String,
}

impl Failure {
    fn new(subject: Subject, what: impl Into<String>) -> Self {
        Self {
            subject,
            what: what.into(),
        }
    }

    fn on(path: Path, what: String) -> Self {
        Self::new(
            Subject::Circuit(path.0),
            format!("{what}; it leads to {:?}", path.1),
        )
    }
}

impl From<&str> for Failure {
    fn from(what: &str) -> Self {
        Self::new(Subject::Everything, what)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Tally {
    /// These three leave out the calls that test each circuit at the end.
    calls: u64,
    answered: u64,
    routed: RoutedTally,
    recovery: RecoveryTally,
    messages: u64,
    /// Messages that met a fault.
    faults: u64,
    /// Restricted numbers that the search found where they may be.
    restricted: u64,
    deflected: u64,
    /// As malicious.
    registered: u64,
}

impl Tally {
    fn plus(self, other: Self) -> Self {
        Self {
            calls: self.calls + other.calls,
            answered: self.answered + other.answered,
            routed: self.routed.plus(other.routed),
            recovery: self.recovery.plus(other.recovery),
            messages: self.messages + other.messages,
            faults: self.faults + other.faults,
            restricted: self.restricted + other.restricted,
            deflected: self.deflected + other.deflected,
            registered: self.registered + other.registered,
        }
    }
}

impl World {
    fn run(&mut self) -> Result<Tally, Failure> {
        // Without faults, not even the start of a link may lose a message.
        if self.plan.fault_profile == FaultProfile::Calm {
            let seconds = if self.plan.has_store { 15 } else { 5 };
            self.wait(Duration::from_secs(seconds))?;
        }
        for _ in 0..TRAFFIC_PHASES {
            self.traffic()?;
            self.quiescence()?;
        }
        let (
            calls,
            Tally {
                answered, routed, ..
            },
        ) = (self.scene.calls, self.tally);
        self.check_service()?;
        Ok(Tally {
            calls,
            answered,
            routed,
            faults: self.faults.count,
            ..self.tally
        })
    }
}

fn untouched(configuration: String) -> String {
    configuration
}

fn ladder_of(seed: u64) -> Vec<String> {
    let mut world = World::new(seed, untouched, Ladder(Some(Vec::new())));
    let subject = world
        .run()
        .map_or_else(|failure| failure.subject, |_| Subject::Everything);
    world.ladder.draw(subject, &world.plan)
}

/// `SEEDS=7` or `SEEDS=0..5000`.
fn seeds() -> Range<u64> {
    let Ok(text) = std::env::var("SEEDS") else {
        return QUICK_SEEDS;
    };
    let number = |text: &str| {
        text.parse::<u64>()
            .expect("SEEDS is a number, or a range such as 0..5000")
    };
    match text.split_once("..") {
        Some((start, end)) => number(start)..number(end),
        None => number(&text)..number(&text) + 1,
    }
}

#[test]
fn no_fault_strands_a_circuit_or_leaks_a_number() {
    let (seeds, mut total, mut failed) = (seeds(), Tally::default(), Vec::new());
    for seed in seeds.clone() {
        let mut world = World::new(seed, untouched, Ladder(None));
        match world.run() {
            Ok(tally) => total = total.plus(tally),
            Err(Failure { subject, what }) => {
                println!(
                    "seed {seed} ({:?}), {subject:?}: {what}",
                    world.plan.fault_profile
                );
                failed.push(seed);
            }
        }
    }
    let is_single = seeds.end - seeds.start == 1;
    if is_single {
        let plan = World::new(seeds.start, untouched, Ladder(None)).plan;
        println!("{}", configuration::text(&plan, Default::default()));
        println!("{}", ladder_of(seeds.start).join("\n"));
    } else if let Some(&seed) = failed.first() {
        let ladder = ladder_of(seed);
        println!(
            "{}",
            ladder[ladder.len().saturating_sub(LADDER_TAIL)..].join("\n")
        );
    }
    println!("seeds {seeds:?}: {total:?}");
    assert!(
        failed.is_empty(),
        "{} failed; replay one with SEEDS={}",
        failed.len(),
        failed[0]
    );
    assert!(is_single || (total.answered > 0 && total.faults > 0 && total.restricted > 0));
    assert!(seeds != QUICK_SEEDS || total.routed.has_every_kind());
    assert!(seeds != QUICK_SEEDS || total.recovery.has_every_kind());
    assert!(seeds != QUICK_SEEDS || (total.deflected > 0 && total.registered > 0));
}

/// The first failure with a configuration that differs from what the checks were told.
fn first_failure(tamper: fn(String) -> String) -> String {
    let failure = QUICK_SEEDS
        .clone()
        .find_map(|seed| World::new(seed, tamper, Ladder(None)).run().err());
    failure.expect("no check failed").what
}

#[test]
fn the_checks_catch_a_restricted_number_that_reaches_a_user() {
    let what = first_failure(|text| text.replace("override = false", "override = true"));
    assert!(what.starts_with("leaked"), "{what}");
}

#[test]
fn the_checks_catch_a_restricted_number_that_reaches_a_partner() {
    let what = first_failure(|text| text.replace("'unrestricted'", "'all'"));
    assert!(what.starts_with("leaked"), "{what}");
}

#[test]
fn the_checks_catch_a_timer_that_does_not_run_out() {
    let what = first_failure(|text| {
        let heading = if text.contains("[timers]") {
            ""
        } else {
            "[timers]\n"
        };
        text + heading + "t16 = '1d'\nt17 = '1d'\nt22 = '1d'\nt23 = '1d'"
    });
    assert!(
        what == "a timer is left" || what.starts_with("not idle"),
        "{what}"
    );
}

#[test]
fn a_seed_replays_exactly() {
    // It has wired, relayed and routed calls, and faults.
    assert!(ladder_of(7) == ladder_of(7));
}
