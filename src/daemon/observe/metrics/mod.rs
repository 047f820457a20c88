//! Prometheus metrics. The engine's thread only counts; each scrape builds the series afresh from a
//! snapshot, so the two share no lock, and a name that is gone leaves no series behind.

mod counters;
mod gauges;

use prometheus::{GaugeVec, IntCounterVec, Opts, Registry, Result, TextEncoder};
use rustc_hash::FxHashMap;

use super::health::Health;
use super::metric_table;
use super::metric_table::{Family, Kind};
use super::snapshot::DaemonSnapshot;

pub fn render(snapshot: &DaemonSnapshot, health: &Health) -> Result<String> {
    let registry = Registry::new();
    registry.register(Box::new(snapshot.totals.processing.clone()))?;
    registry.register(Box::new(snapshot.totals.pauses.clone()))?;
    let scrape = Scrape::new(&registry)?;
    gauges::read(snapshot, health, &scrape)?;
    counters::read(snapshot, health, &scrape)?;
    TextEncoder::new().encode_to_string(&registry.gather())
}

/// Values that are given for the same labels add up.
#[derive(Default)]
struct Scrape {
    counters: FxHashMap<&'static str, IntCounterVec>,
    gauges: FxHashMap<&'static str, GaugeVec>,
}

impl Scrape {
    fn new(registry: &Registry) -> Result<Self> {
        let mut scrape = Self::default();
        for family in metric_table::ALL {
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

    fn count(&self, family: &Family, labels: &[&str], count: u64) -> Result<()> {
        let series = series_of(family, &self.counters)?;
        series.get_metric_with_label_values(labels)?.inc_by(count);
        Ok(())
    }

    fn gauge(&self, family: &Family, labels: &[&str], value: impl Into<f64>) -> Result<()> {
        let series = series_of(family, &self.gauges)?.get_metric_with_label_values(labels)?;
        series.add(value.into());
        Ok(())
    }
}

fn series_of<'a, T>(family: &Family, all: &'a FxHashMap<&str, T>) -> Result<&'a T> {
    let error = || prometheus::Error::Msg(format!("{} is of another type", family.name));
    all.get(family.name).ok_or_else(error)
}
