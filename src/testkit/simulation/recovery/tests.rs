//! The checks of kept calls can fail.

use crate::testkit::simulation::first_failure;

#[test]
fn the_checks_catch_a_kept_call_that_is_lost() {
    let what = first_failure(|text| match text.contains("[timers]") {
        true => text + "t_confirm = '10ms'",
        false => text + "[timers]\nt_confirm = '10ms'",
    });
    assert!(what.starts_with("a kept call is lost"), "{what}");
}
