//! Every metric. A test keeps the table in `docs/operations.md` the same as this one.

use prometheus::{Histogram, HistogramOpts};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Counter,
    Gauge,
    Histogram,
}

pub struct Family {
    pub name: &'static str,
    pub kind: Kind,
    pub labels: &'static [&'static str],
    pub help: &'static str,
}

impl Family {
    /// From 4 microseconds to a quarter of a second.
    pub fn histogram(&self) -> prometheus::Result<Histogram> {
        let buckets = prometheus::exponential_buckets(4e-6, 4.0, 9)?;
        Histogram::with_opts(HistogramOpts::new(self.name, self.help).buckets(buckets))
    }
}

macro_rules! families {
    ($($family:ident $kind:ident $name:literal $labels:tt $help:literal)*) => {
        $(pub const $family: &Family =
            &Family { name: $name, kind: Kind::$kind, labels: &$labels, help: $help };)*

        pub const ALL: &[&Family] = &[$($family),*];
    };
}

families! {
    BUILD Gauge "lineid_build_info" ["version"]
        "Always 1."
    START_TIME Gauge "lineid_start_time_seconds" []
        "The start time of the daemon, in Unix time."
    READY Gauge "lineid_ready" []
        "1 while /readyz answers 200."

    LINK_STATE Gauge "lineid_link_state" ["link", "state"]
        "1 for the best state among the link's ASPs: down, inactive or active."
    LINK_ASPS Gauge "lineid_link_asps" ["link", "state"]
        "Associations, by the state of their ASP."
    LINK_AS_STATE Gauge "lineid_link_as_state" ["link", "state"]
        "1 for the state of the application server, if the peers send ASP Up: down, inactive, active or pending."
    LINK_BLOCKED Gauge "lineid_link_blocked" ["link"]
        "1 if an operator has blocked the link."
    LINK_QUEUE Gauge "lineid_link_queued_bytes" ["link"]
        "Octets that wait to be sent on the link."
    LINK_MESSAGES Counter "lineid_link_messages_total" ["link", "direction", "type"]
        "M3UA and IUA messages."
    LINK_ERRORS Counter "lineid_link_errors_total" ["link", "direction", "code"]
        "M3UA and IUA Error messages."
    LINK_EVENTS Counter "lineid_link_events_total" ["link", "event"]
        "Events of associations: up, down, connect_failed, refused, peer_silent or replaced."

    TRUNK_AVAILABLE Gauge "lineid_trunk_available" ["trunk"]
        "1 if calls can reach the far exchange."
    TRUNK_ROUTE Gauge "lineid_trunk_route_state" ["trunk", "state"]
        "1 for the state of the destination: unavailable, pending, restricted or available."
    TRUNK_CONGESTED Gauge "lineid_trunk_congested" ["trunk"]
        "1 while new calls are refused because of congestion."
    ISUP_MESSAGES Counter "lineid_isup_messages_total" ["trunk", "direction", "type"]
        "ISUP messages."

    CIRCUITS Gauge "lineid_circuits" ["trunk", "access", "state"]
        "Channels of accesses, by state."
    DATA_LINKS Gauge "lineid_data_links" ["trunk", "access", "state"]
        "Accesses, by whether their data link is up or down."
    DSS1_MESSAGES Counter "lineid_dss1_messages_total" ["trunk", "access", "direction", "type"]
        "DSS1 messages."

    GROUP_CIRCUITS Gauge "lineid_circuit_group_circuits" ["trunk", "circuits", "state"]
        "Circuits of circuit groups, by state."

    MEDIA_UP Gauge "lineid_media_up" ["media"]
        "1 while the media gateway answers."
    MEDIA_CONNECTIONS Gauge "lineid_media_connections" ["media"]
        "Connections that the media gateway holds for lineid. A call has two."
    MEDIA_ENDPOINTS Gauge "lineid_media_endpoints" ["media", "state"]
        "Endpoints that are in_service or out_of_service. All are out of service while the media gateway does not answer."
    MEDIA_EVENTS Counter "lineid_media_events_total" ["media", "event"]
        "Events of media gateways: up, silent, endpoint_fault or tone_refused."
    MEDIA_RESTARTS Counter "lineid_media_restarts_total" ["media", "method"]
        "RSIP commands received, by restart method."
    MGCP_OPEN Gauge "lineid_mgcp_open_commands" ["media"]
        "MGCP commands that await their response."
    MGCP_COMMANDS Counter "lineid_mgcp_commands_total" ["media", "direction", "command"]
        "MGCP commands, excluding lineid's retransmissions."
    MGCP_REPEATS Counter "lineid_mgcp_repeats_total" ["media", "command"]
        "Retransmissions of MGCP commands."
    MGCP_UNANSWERED Counter "lineid_mgcp_unanswered_total" ["media", "command"]
        "MGCP commands that were abandoned without a response."
    MGCP_RESPONSES Counter "lineid_mgcp_responses_total" ["media", "command", "code"]
        "Final responses to lineid's MGCP commands. An unknown code is counted by its class, such as 5xx."
    MGCP_DISCARDED Counter "lineid_mgcp_discarded_total" ["media", "reason"]
        "Discarded MGCP datagrams."

    CALL_ATTEMPTS Counter "lineid_call_attempts_total" []
        "Call attempts on all accesses, circuit groups and relays."
    ACCESS_CALLS Counter "lineid_access_calls_total" ["trunk", "access", "direction", "outcome", "cause"]
        "Ended calls of accesses: answered, unanswered or refused, with the Q.850 cause."
    GROUP_CALLS Counter "lineid_circuit_group_calls_total" ["trunk", "circuits", "direction", "outcome", "cause"]
        "Ended calls of circuit groups. An incoming call came from the far exchange."
    ROUTE_CALLS Counter "lineid_route_calls_total" ["route", "outcome", "cause"]
        "Ended routed calls. The route is empty if the call used none."
    ROUTE_OVERFLOWS Counter "lineid_route_overflows_total" ["route", "cause"]
        "Overflows to the next choice of a route or hunt group."
    DEFLECTIONS Counter "lineid_deflections_total" ["access"]
        "Calls that the called user deflected or rerouted."
    RELAY_CALLS Counter "lineid_relay_calls_total" ["trunk", "relay", "outcome", "cause"]
        "Relayed calls: passed, answered or refused. An answered call also counts as passed. The trunk is the relay's first."
    RELAY_TRUNK_CALLS Counter "lineid_relay_trunk_calls_total" ["trunk", "relay", "direction", "outcome"]
        "Relayed calls on each of the relay's trunks. An incoming call came from that trunk's exchange."
    RELAY_RELEASES Counter "lineid_relay_releases_total" ["trunk", "relay", "direction", "cause"]
        "REL messages that a relay received or sent on the trunk, with the Q.850 cause."
    EMERGENCY_CALLS Counter "lineid_emergency_calls_total" ["trunk", "access", "relay", "outcome"]
        "Emergency calls that were passed or refused."
    RULES Counter "lineid_identity_rules_total" ["trunk", "access", "by", "party", "rule"]
        "Identity rules that an agreement or a subscription applied."

    DISCARDED Counter "lineid_discarded_messages_total" ["link", "trunk", "access", "reason"]
        "Discarded messages."
    UNEXPECTED Counter "lineid_unexpected_messages_total" ["trunk", "access", "protocol"]
        "Messages that did not fit the state of their call."
    TIMERS Counter "lineid_timer_expiries_total" ["timer"]
        "Timers that expired."
    ALARMS Counter "lineid_alarms_total" ["trunk", "access", "alarm"]
        "Alarms for the maintenance staff."

    WAITING Gauge "lineid_engine_queued_batches" []
        "Batches of received messages that wait to be processed."
    PROCESSING Histogram "lineid_processing_seconds" []
        "The time to process one batch of messages."
    PAUSES Histogram "lineid_engine_pause_seconds" []
        "The time for which a command, a reload or monitoring interrupted the processing of messages."

    RELOADS Counter "lineid_reloads_total" ["outcome"]
        "Reloads that were applied or refused."
    LAST_RELOAD Gauge "lineid_last_reload_successful" []
        "0 if the last reload was refused."
    RESTART_NEEDED Gauge "lineid_restart_needed" []
        "1 if a changed key needs a restart."
    BLOCKING_SAVED Gauge "lineid_blocking_saved" []
        "0 while the state file cannot be read or written."
    RECORDS Counter "lineid_records_total" ["outcome"]
        "Records that were written or lost."
    MALICIOUS_CALLS Counter "lineid_malicious_calls_total" ["outcome"]
        "Entries of the register of malicious calls that were written or lost."
    REGISTER_FAILING Gauge "lineid_register_failing" []
        "1 while the register of malicious calls cannot be written."
    STORE_UP Gauge "lineid_recovery_store_up" []
        "0 while the store of answered calls fails."
    KEPT_CALLS Gauge "lineid_recovery_kept_calls" []
        "Calls of this instance in the store, at the last successful write."
    STORE_WRITES Counter "lineid_recovery_writes_total" ["outcome"]
        "Updates of the store: written, late (over 100 ms) or failed. An update also counts as fenced if another instance has taken over."
    STORED_CALLS Counter "lineid_recovery_calls_total" ["outcome"]
        "Stored calls that were restored or set_aside. A damaged file counts as one."
    UNCONFIRMED Gauge "lineid_recovery_unconfirmed" []
        "Channels and circuits whose restored call is still being audited."
    LOST_LOG_LINES Counter "lineid_lost_log_lines_total" []
        "Log lines that were dropped because stderr was read too slowly."
    TRACES Gauge "lineid_traces" []
        "Traces that are running."
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_manual_lists_every_metric_and_no_other() {
        let rows = ALL.iter().map(|family| {
            let kind = match family.kind {
                Kind::Counter => "counter",
                Kind::Gauge => "gauge",
                Kind::Histogram => "histogram",
            };
            let labels = family.labels.join(", ");
            format!(
                "| `{}` | {kind} | {labels} | {} |",
                family.name, family.help
            )
        });
        let expected = rows.collect::<Vec<_>>().join("\n");
        let manual = include_str!("../../../docs/operations.md").lines();
        let listed: Vec<_> = manual
            .filter(|line| line.starts_with("| `lineid_"))
            .collect();
        assert!(
            listed.join("\n") == expected,
            "the rows should be:\n{expected}"
        );
    }
}
