//! The identity rules, through the whole engine. `docs/conformance.md` leads from each clause to
//! its test.
//!
//! The numbers, as ISUP codes them:
//!
//! | Whose | Digits | Octets |
//! |---|---|---|
//! | The access's default | 2079460000 | `02 97 64 00 00` |
//! | Another of its own | 2079460123 | `02 97 64 10 32` |
//! | Others at home | 1632960001, 1632960002 | `61 23 69 00 10`, `61 23 69 00 20` |
//! | Abroad | 12025550100 | `21 20 55 05 01 00`, odd |

pub(super) mod bench;
mod deliver;
mod diversion;
mod emergency;
mod export;
mod field_faults;
mod import;
mod length;
mod manual;
mod messages;
mod other_numbers;
mod parameters;
mod properties;
mod restriction;
mod screen;
mod screening;
mod segments;
mod uk;
