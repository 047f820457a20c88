//! Real sockets on loopback. Each scenario runs on every stack that it applies to.

mod bursts;
mod kernel;
mod node;
mod opening;
mod privileged;
mod scenarios;
mod tcp;
mod udp;

/// Makes a test of each scenario that every stack must pass.
macro_rules! common_scenarios {
    ($transport:expr $(, #[$attribute:meta])?) => {
        super::common_scenarios! { @each [$(#[$attribute])?] $transport; bursts:
            a_burst_arrives_whole_and_in_order
            a_slow_reader_gets_all_of_a_burst
            a_reader_that_stops_gets_the_rest_when_it_resumes
        }
        super::common_scenarios! { @each [$(#[$attribute])?] $transport; scenarios:
            messages_arrive_whole_and_in_order
            ipv6_carries_messages
            an_over_long_message_ends_the_association
            a_stranger_is_refused
            a_listener_takes_64_associations
            dropping_an_association_delivers_its_queue_and_reconnects
            a_full_queue_refuses_and_recovers
            a_peer_that_stops_reading_harms_only_itself
            a_dropped_listener_frees_its_port_and_nothing_stale_follows
            connecting_goes_on_until_a_listener_appears
            a_port_in_use_is_an_error_at_once
        }
    };
    (@each $attributes:tt $transport:expr; $module:ident: $($scenario:ident)*) => {
        $(super::common_scenarios! { @one $attributes $transport; $module $scenario })*
    };
    (@one [$($attribute:tt)*] $transport:expr; $module:ident $scenario:ident) => {
        #[test]
        $($attribute)*
        fn $scenario() {
            super::node::run(super::$module::$scenario($transport));
        }
    };
}
use common_scenarios;
