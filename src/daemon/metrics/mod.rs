//! Prometheus metrics. Counters are kept as events happen; gauges are read off a snapshot at each scrape.

mod gauges;
mod tally;

use prometheus::{Histogram, HistogramOpts, IntCounterVec, Opts, Registry, TextEncoder};

pub use tally::Tally;

use crate::config::Config;
use crate::engine::Snapshot;

/// With more accesses than this, theirs are summed by trunk, under an empty `access` label.
const MAX_LABELLED_ACCESSES: usize = 200;

fn labels_accesses(config: &Config) -> bool {
    config
        .accesses
        .values()
        .nth(MAX_LABELLED_ACCESSES)
        .is_none()
}

macro_rules! families {
    ($($family:ident $name:literal $labels:tt $help:literal)*) => {
        #[derive(Clone, Copy)]
        enum Family { $($family,)* }

        const FAMILIES: &[(&str, &[&str], &str)] = &[$(($name, &$labels, $help),)*];
    };
}

families! {
    LinkMessages "lineid_link_messages_total" ["link", "direction", "type"]
        "M3UA and IUA messages."
    LinkErrors "lineid_link_errors_total" ["link", "direction", "code"]
        "M3UA and IUA Error messages."
    LinkEvents "lineid_link_events_total" ["link", "event"]
        "Associations that came up, went down, could not be set up or were refused."
    IsupMessages "lineid_isup_messages_total" ["trunk", "direction", "type"]
        "ISUP messages."
    Dss1Messages "lineid_dss1_messages_total" ["trunk", "access", "direction", "type"]
        "DSS1 messages."
    Discarded "lineid_discarded_messages_total" ["link", "trunk", "access", "reason"]
        "Messages that went no further, those that cannot be parsed among them."
    Unexpected "lineid_unexpected_messages_total" ["trunk", "access", "protocol"]
        "Messages that did not fit the state of their call."
    AccessCalls "lineid_access_calls_total" ["trunk", "access", "direction", "outcome", "cause"]
        "Calls of accesses that have ended."
    RelayCalls "lineid_relay_calls_total" ["trunk", "relay", "outcome", "cause"]
        "Calls that relays have passed on, seen answered or refused, by the first of their trunks."
    Rules "lineid_identity_rules_total" ["trunk", "access", "by", "party", "rule"]
        "Identity rules that fired, by an agreement or by a subscription."
    Timers "lineid_timer_expiries_total" ["timer"]
        "Timers that ran out."
    Alarms "lineid_alarms_total" ["trunk", "access", "alarm"]
        "Faults that need the maintenance staff."
}

pub struct Metrics {
    registry: Registry,
    /// By [`Family`].
    counters: Vec<IntCounterVec>,
    latency: Histogram,
}

impl Metrics {
    pub fn new() -> prometheus::Result<Self> {
        let registry = Registry::new();
        let mut counters = Vec::new();
        for (name, labels, help) in FAMILIES {
            let family = IntCounterVec::new(Opts::new(*name, *help), labels)?;
            registry.register(Box::new(family.clone()))?;
            counters.push(family);
        }
        let help = "Time from taking a batch of messages to having queued all that it calls for.";
        let buckets = prometheus::exponential_buckets(4e-6, 4.0, 9)?;
        let latency = Histogram::with_opts(
            HistogramOpts::new("lineid_processing_seconds", help).buckets(buckets),
        )?;
        registry.register(Box::new(latency.clone()))?;
        Ok(Self {
            registry,
            counters,
            latency,
        })
    }

    pub fn render(&self, snapshot: &Snapshot) -> prometheus::Result<String> {
        let mut families = gauges::read(snapshot)?.gather();
        families.extend(self.registry.gather());
        TextEncoder::new().encode_to_string(&families)
    }
}
