//! Prometheus metrics. The engine's thread only counts; each scrape builds the series afresh from a
//! survey, so the two share no lock, and a name that is gone leaves no series behind.

mod counters;
mod frequent;
mod gauges;
mod table;
mod tally;

use prometheus::{GaugeVec, IntCounterVec, Opts, Registry, TextEncoder};
use rustc_hash::FxHashMap;

pub use tally::{Count, Scope, Tally, Totals};

use super::condition::Condition;
use super::survey::Survey;
use crate::config::Config;
use table::{Family, Kind};

/// With more accesses than this, theirs are summed by trunk, under an empty `access` label.
const MAX_LABELLED_ACCESSES: usize = 200;

fn labels_accesses(config: &Config) -> bool {
    let mut accesses = config.accesses.values();
    accesses.nth(MAX_LABELLED_ACCESSES).is_none()
}

pub fn render(survey: &Survey, condition: &Condition) -> prometheus::Result<String> {
    let registry = Registry::new();
    registry.register(Box::new(survey.totals.processing.clone()))?;
    registry.register(Box::new(survey.totals.pauses.clone()))?;
    let scrape = Scrape::new(&registry)?;
    gauges::read(survey, condition, &scrape)?;
    counters::read(survey, condition, &scrape)?;
    TextEncoder::new().encode_to_string(&registry.gather())
}

/// Values that are given for the same labels add up.
#[derive(Default)]
struct Scrape {
    counters: FxHashMap<&'static str, IntCounterVec>,
    gauges: FxHashMap<&'static str, GaugeVec>,
}

impl Scrape {
    fn new(registry: &Registry) -> prometheus::Result<Self> {
        let mut scrape = Self::default();
        for family in table::ALL {
            let options = Opts::new(family.name, family.help);
            match family.kind {
                Kind::Counter => {
                    let series = IntCounterVec::new(options, family.labels)?;
                    registry.register(Box::new(series.clone()))?;
                    scrape.counters.insert(family.name, series);
                }
                Kind::Gauge => {
                    let series = GaugeVec::new(options, family.labels)?;
                    registry.register(Box::new(series.clone()))?;
                    scrape.gauges.insert(family.name, series);
                }
                Kind::Histogram => {}
            }
        }
        Ok(scrape)
    }

    fn count(&self, family: &Family, labels: &[&str], count: u64) -> prometheus::Result<()> {
        let series = self
            .counters
            .get(family.name)
            .ok_or_else(|| miscast(family))?;
        series.get_metric_with_label_values(labels)?.inc_by(count);
        Ok(())
    }

    fn gauge(
        &self,
        family: &Family,
        labels: &[&str],
        value: impl Into<f64>,
    ) -> prometheus::Result<()> {
        let series = self
            .gauges
            .get(family.name)
            .ok_or_else(|| miscast(family))?;
        series
            .get_metric_with_label_values(labels)?
            .add(value.into());
        Ok(())
    }
}

fn miscast(family: &Family) -> prometheus::Error {
    prometheus::Error::Msg(format!("{} is of another type", family.name))
}
