//! From the name and the list in a command to the channels or circuits that it is for.

use std::collections::BTreeMap;

use super::protocol::Refusal;
use crate::config::{
    self, Access, AccessId, ChannelSet, CicBlock, CircuitSet, Circuits, CircuitsId, Id, MediaId,
    Name, SpanId, Table,
};
use crate::daemon::state::blocking::numbers;
use crate::switch::IndexedConfig;
use crate::wire::isup::Cic;
use crate::wire::q931::Channel;

pub struct Selection {
    pub spans: BTreeMap<SpanId, CircuitSet>,
    /// For the reply and the log.
    pub words: String,
}

pub fn find<'a, I: Id, T: AsRef<Name>>(
    table: &'a Table<I, T>,
    noun: &str,
    name: &str,
) -> Result<(I, &'a T), Refusal> {
    table.find(name).ok_or_else(|| {
        let names = table.values().map(|value| &**value.as_ref());
        let hint = match config::nearest(name, names) {
            Some(nearest) => format!("did you mean {nearest:?}?"),
            None => "`lineid status` lists the names".to_owned(),
        };
        Refusal::Invalid(format!("there is no {noun} {name:?}; {hint}"))
    })
}

impl Selection {
    pub fn of_access(
        id: AccessId,
        access: &Access,
        listed: Option<Vec<u8>>,
    ) -> Result<Self, Refusal> {
        let (span, all) = (SpanId::Access(id), access.channels);
        let words =
            |channels: ChannelSet| in_words("channel", numbers(span, channels.renumbered()));
        let listed = listed.into_iter().flatten().map(Channel);
        if let Some(Channel(stray)) = listed.clone().find(|channel| !all.contains(*channel)) {
            let (name, all) = (&*access.name, words(all));
            return Err(Refusal::Invalid(format!(
                "access {name:?} has no B-channel {stray}; it has {all}"
            )));
        }
        let channels = Some(listed.collect::<ChannelSet>())
            .filter(|it| !it.is_empty())
            .unwrap_or(all);
        Ok(Self {
            spans: [(span, channels.renumbered())].into(),
            words: format!("access {:?}: {}", &*access.name, words(channels)),
        })
    }

    pub fn of_circuits(
        id: CircuitsId,
        group: &Circuits,
        runs: Option<Vec<[u16; 2]>>,
    ) -> Result<Self, Refusal> {
        let (name, all) = (&*group.name, group.all().map(Cic::value));
        let listed: Vec<_> = match runs {
            Some(runs) => runs.into_iter().map(|[first, last]| first..=last).collect(),
            None => (group.cics.iter())
                .map(|run| run.start().value()..=run.end().value())
                .collect(),
        };
        let mut spans = BTreeMap::<_, CircuitSet>::new();
        for number in listed.into_iter().flatten() {
            let Some(cic) = Cic::new(number).filter(|cic| group.has(*cic)) else {
                let all = in_words("CIC", all);
                return Err(Refusal::Invalid(format!(
                    "circuits {name:?} has no CIC {number}; it has {all}"
                )));
            };
            let (block, place) = CicBlock::of(cic);
            *spans.entry(SpanId::Circuits(id, block)).or_default() |= place;
        }
        if spans.is_empty() {
            return Err(Refusal::Invalid("the list of CICs is empty".into()));
        }
        let chosen = spans.iter().flat_map(|(span, it)| numbers(*span, *it));
        let words = format!("circuits {name:?}: {}", in_words("CIC", chosen));
        Ok(Self { spans, words })
    }

    pub fn of_media(id: MediaId, indexed: &IndexedConfig) -> Self {
        let spans = indexed.spans_at(id).iter();
        let spans: BTreeMap<_, _> = spans.map(|it| (*it, indexed.equipped(*it))).collect();
        let count: u32 = spans.values().map(|it| it.count()).sum();
        let (name, plural) = (
            indexed.config.media.name(id),
            if count == 1 { "" } else { "s" },
        );
        let words = format!("media {name:?}: {count} endpoint{plural}");
        Self { spans, words }
    }
}

/// Rising numbers, in the form that `--channels` and `--cics` take.
fn in_words(noun: &str, numbers: impl Iterator<Item = u16>) -> String {
    let numbers: Vec<_> = numbers.collect();
    let runs = numbers
        .chunk_by(|one, next| one + 1 == *next)
        .map(|run| match run {
            [first, .., last] => format!("{first}-{last}"),
            only => only.iter().map(u16::to_string).collect(),
        });
    let plural = if numbers.len() == 1 { "" } else { "s" };
    format!("{noun}{plural} {}", runs.collect::<Vec<_>>().join(","))
}
