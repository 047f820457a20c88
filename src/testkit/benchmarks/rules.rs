//! Screening against few and many numbers, and an agreement applied to a whole IAM.

use std::hint::black_box;

use criterion::Criterion;

use crate::config::{self, Config};
use crate::identity::{Claim, Party, Rule, Rules, screen};
use crate::switch::agreement::{Crossing, Direction, Segments};
use crate::switch::timer::{Clock, Time};
use crate::wire::isup::{Message, Variant};
use crate::wire::q931::{ElementList, Id};

/// Callers take turns among at most this many of the access's numbers.
const CALLERS: usize = 1024;

pub fn add(criterion: &mut Criterion) -> Option<()> {
    let mut group = criterion.benchmark_group("rules");
    for count in [10_usize, 100_000] {
        // No two are neighbours, so none merge into a range. They lie in a code that is not in use.
        let numbers: Vec<_> = (0..count)
            .map(|index| format!("60{:08}", index * 7))
            .collect();
        let config = with_numbers(&numbers)?;
        let subscription = &config.accesses.values().next()?.subscription;
        let callers = numbers.iter().step_by(count.div_ceil(CALLERS));
        let setups: Vec<_> = callers
            .map(|number| {
                ElementList::default().with(
                    Id::CALLING_NUMBER,
                    &[&[0x21, 0x80], number.as_bytes()].concat(),
                )
            })
            .collect();
        let judge = |setup: &ElementList| {
            let mut fired = Rules::default();
            let claim = Claim::read(black_box(setup).view(), Party::Calling, &mut fired);
            (
                screen(
                    claim,
                    Party::Calling,
                    subscription,
                    &config.network,
                    &mut fired,
                ),
                fired,
            )
        };
        setups
            .iter()
            .all(|setup| judge(setup).1.iter().eq([Rule::Verified]))
            .then_some(())?;
        let mut setups = setups.iter().cycle();
        group.bench_function(format!("screen against {count}"), |bencher| {
            bencher.iter(|| setups.next().map(judge))
        });
    }

    let config = with_numbers(&["2079460000".into()])?;
    let agreement = &config.agreements.values().next()?.terms;
    let crossing = Crossing {
        direction: Direction::Export,
        agreement,
        numbering: &config.network.numbering,
        dialling: &config.network.dialling,
        variant: Variant::Itu,
    };
    let octets = hex::decode(super::codecs::IAM).ok()?;
    let iam = Message::parse(&octets).ok()?;
    let (mut segments, mut out) = (Segments::default(), Vec::new());
    let clock = Clock::new(Time::ZERO, &config.timers);
    group.bench_function("export iam", |bencher| {
        bencher.iter(|| {
            out.clear();
            crossing.apply(
                black_box(&iam),
                &mut segments,
                &clock,
                &mut out,
                |_, decision| {
                    black_box(decision);
                },
            )
        });
    });
    Some(())
}

fn with_numbers(numbers: &[String]) -> Option<Config> {
    let access = "[access.a]\nlink = 'gateway'\ninterface = 1\ntrunk = 'home'\nfirst_cic = 1";
    let (links, default) = (include_str!("../workload.toml"), numbers.first()?);
    let text = format!("{links}\n{access}\ndefault_number = '{default}'\nnumbers = {numbers:?}");
    Some(config::from_text(&text, None).ok()?.config)
}
