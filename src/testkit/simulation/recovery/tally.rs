//! The counts that show a run to have restored calls in every way.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct RecoveryTally {
    pub crashes: u64,
    /// Those among them that came while a call was being audited.
    pub crashes_in_audit: u64,
    pub stops: u64,
    pub restored: u64,
    /// Restored calls that had ended before.
    pub stale: u64,
    /// Wired and routed calls that had to outlive a restart.
    pub survivors: [u64; 2],
    pub emergency_survivors: u64,
}

impl RecoveryTally {
    pub fn plus(self, other: Self) -> Self {
        Self {
            crashes: self.crashes + other.crashes,
            crashes_in_audit: self.crashes_in_audit + other.crashes_in_audit,
            stops: self.stops + other.stops,
            restored: self.restored + other.restored,
            stale: self.stale + other.stale,
            survivors: [0, 1].map(|kind| self.survivors[kind] + other.survivors[kind]),
            emergency_survivors: self.emergency_survivors + other.emergency_survivors,
        }
    }

    pub fn has_every_kind(self) -> bool {
        let [wired, routed] = self.survivors;
        ![self.crashes_in_audit, self.stops, self.stale, wired, routed].contains(&0)
    }
}
