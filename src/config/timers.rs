//! Every timer, with its default and the range that its standard gives.

use std::ops::{Index, IndexMut, RangeInclusive};
use std::time::Duration;

macro_rules! timers {
    ($($timer:ident $key:literal $default:literal $([$least:literal, $most:literal])? $purpose:literal)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Timer {
            $(#[doc = $purpose] $timer,)*
        }

        impl Timer {
            pub const ALL: &[Self] = &[$(Self::$timer),*];

            /// The key under `[timers]`, and the value of the `timer` label.
            pub fn key(self) -> &'static str {
                match self { $(Self::$timer => $key,)* }
            }

            #[cfg(test)]
            pub fn purpose(self) -> &'static str {
                match self { $(Self::$timer => $purpose,)* }
            }

            pub fn standard_range(self) -> Option<RangeInclusive<Duration>> {
                match self {
                    $($(Self::$timer => Some(Duration::from_secs($least)..=Duration::from_secs($most)),)?)*
                    _ => None,
                }
            }

            fn default_duration(self) -> Duration {
                Duration::from_secs_f32(match self { $(Self::$timer => $default,)* })
            }
        }
    };
}

// In seconds. Q.764 annex A, Q.118, Q.931 table 9-1, RFC 4666 4.3; then lineid's own.
timers! {
    T1 "t1" 15.0 [15, 60] "RLC, before REL is repeated"
    T2 "t2" 180.0 [180, 180] "RES after a user's SUS"
    T4 "t4" 300.0 [300, 900] "an answer to UPT, before it is repeated"
    T5 "t5" 300.0 [300, 900] "RLC, before the circuit is reset"
    T6 "t6" 60.0 [10, 120] "RES after a network's SUS"
    T7 "t7" 25.0 [20, 30] "ACM or CON after the latest address message"
    T8 "t8" 12.0 [10, 15] "the COT that an IAM announced"
    T9 "t9" 120.0 [90, 180] "ANM after ACM"
    T10 "t10" 5.0 [4, 6] "another digit of a number that may be complete"
    T11 "t11" 17.0 [15, 20] "the called user's response, before ACM is sent anyway"
    T12 "t12" 15.0 [15, 60] "BLA, before BLO is repeated"
    T13 "t13" 300.0 [300, 900] "BLA, before the alarm"
    T14 "t14" 15.0 [15, 60] "UBA, before UBL is repeated"
    T15 "t15" 300.0 [300, 900] "UBA, before the alarm"
    T16 "t16" 15.0 [15, 60] "RLC, before RSC is repeated"
    T17 "t17" 300.0 [300, 900] "RLC after RSC, before the alarm"
    T18 "t18" 15.0 [15, 60] "CGBA, before CGB is repeated"
    T19 "t19" 300.0 [300, 900] "CGBA, before the alarm"
    T20 "t20" 15.0 [15, 60] "CGUA, before CGU is repeated"
    T21 "t21" 300.0 [300, 900] "CGUA, before the alarm"
    T22 "t22" 15.0 [15, 60] "GRA, before GRS is repeated"
    T23 "t23" 300.0 [300, 900] "GRA, before the alarm"
    T27 "t27" 240.0 [240, 240] "CCR after a failed continuity check"
    T28 "t28" 10.0 [10, 10] "CQR after CQM"
    T30 "t30" 5.0 [5, 10] "another SCON, before a destination counts as no longer congested"
    T33 "t33" 12.0 [12, 15] "INF after INR"
    T34 "t34" 3.0 [2, 4] "the SGM that a message announced"
    T35 "t35" 15.0 [15, 20] "the digits that a called number still lacks"
    T36 "t36" 12.0 [10, 15] "COT or REL after CCR"
    T39 "t39" 4.0 [4, 15] "IRS after IDR"
    T301 "t301" 180.0 [180, 3600] "CONNECT after ALERTING"
    T302 "t302" 15.0 [10, 15] "the calling user's next digit"
    T303 "t303" 4.0 [4, 4] "a response to SETUP"
    T304 "t304" 20.0 [20, 20] "the called user's response to the latest digit"
    T305 "t305" 30.0 [30, 30] "RELEASE after DISCONNECT"
    T308 "t308" 4.0 [4, 4] "RELEASE COMPLETE"
    T309 "t309" 6.0 [6, 90] "the return of a data link, before its active calls are cleared"
    T310 "t310" 30.0 [10, 40] "ALERTING or CONNECT after CALL PROCEEDING"
    T312 "t312" 6.0 [6, 6] "late responses to a broadcast SETUP"
    T316 "t316" 120.0 [120, 120] "RESTART ACKNOWLEDGE"
    T322 "t322" 4.0 [4, 4] "STATUS after STATUS ENQUIRY"
    Ack "t_ack" 2.0 "the acknowledgement of ASP Up, Active or Inactive"
    Recovery "t_r" 2.0 "another ASP, when the last active one is lost"
    Audit "t_audit" 30.0 "DAVA, before DAUD is repeated"
    Establish "t_establish" 5.0 "a data link, before it is asked for again"
    Seizure "t_seizure" 0.25 "a dual seizure, before the calling user is told its channel"
    Clearing "t_clearing" 2.0 "the RLC of the previous call on a circuit that a user's new call needs"
    Confirm "t_confirm" 30.0 "the data link of a restored call, before the call is cleared"
    Mgcp "t_mgcp" 0.25 "the response to an MGCP command, before its first repeat"
    MgcpMax "t_mgcp_max" 20.0 "the response to an MGCP command, before the media gateway counts as silent"
    MgcpAudit "t_mgcp_audit" 5.0 "the next keep-alive of a media gateway"
}

/// Standard timers of procedures that lineid does not have, or that it finishes at once.
pub const UNUSED_TIMERS: &[&str] = &[
    "t3", "t24", "t25", "t26", "t29", "t31", "t32", "t37", "t38", "t306", "t307", "t313", "t314",
    "t317", "t318", "t319", "t320", "t321",
];

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Timers([Duration; Timer::ALL.len()]);

impl Default for Timers {
    fn default() -> Self {
        Self(std::array::from_fn(|index| {
            Timer::ALL[index].default_duration()
        }))
    }
}

impl Index<Timer> for Timers {
    type Output = Duration;

    fn index(&self, timer: Timer) -> &Duration {
        &self.0[timer as usize]
    }
}

impl IndexMut<Timer> for Timers {
    fn index_mut(&mut self, timer: Timer) -> &mut Duration {
        &mut self.0[timer as usize]
    }
}
