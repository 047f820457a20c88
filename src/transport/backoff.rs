//! How long to wait before connecting again.

use std::time::Duration;

const FIRST: Duration = Duration::from_millis(100);
const LONGEST: Duration = Duration::from_secs(3);
/// A peer that accepts and closes at once is backed off from like one that refuses.
const STABLE_AFTER: Duration = Duration::from_secs(1);

pub struct Backoff {
    next: Duration,
    jitter: fastrand::Rng,
}

impl Backoff {
    pub fn new() -> Self {
        Self {
            next: FIRST,
            jitter: fastrand::Rng::with_seed(getrandom::u64().unwrap_or_default()),
        }
    }

    /// `uptime` is how long the last attempt held an association: zero if it failed.
    pub fn delay_after(&mut self, uptime: Duration) -> Duration {
        if uptime >= STABLE_AFTER {
            self.next = FIRST;
        }
        let delay = self.next.mul_f64(0.75 + self.jitter.f64() / 2.0);
        self.next = LONGEST.min(self.next * 2);
        delay
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn delays_double_to_a_cap_and_start_over_after_a_stable_association() {
        let mut backoff = Backoff::new();
        let brief = Duration::from_millis(5);
        let uptimes = [brief; 7].into_iter().chain([STABLE_AFTER]);
        for (uptime, nominal) in uptimes.zip([100, 200, 400, 800, 1600, 3000, 3000, 100]) {
            let delay = backoff.delay_after(uptime).as_millis();
            assert!((nominal * 3 / 4..=nominal * 5 / 4).contains(&delay));
        }
    }
}
