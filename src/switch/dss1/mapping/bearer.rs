//! Bearer capability to and from medium requirement and user service information.

use crate::config::Line;
use crate::wire::cause::CauseValue;
use crate::wire::isup::Medium;
use crate::wire::q931::{BearerCapability, Elements, Id, Layer1, Transfer};

const CARRIED: [(Transfer, Medium); 3] = [
    (Transfer::SPEECH, Medium::SPEECH),
    (Transfer::AUDIO_3K1, Medium::AUDIO_3K1),
    (Transfer::UNRESTRICTED_DIGITAL, Medium::UNRESTRICTED_64K),
];

pub fn of_setup(setup: Elements<'_>) -> Result<(BearerCapability, Medium), CauseValue> {
    let bearer = BearerCapability::parse(setup.find(Id::BEARER_CAPABILITY).unwrap_or_default());
    let bearer = bearer.map_err(|_| CauseValue::INVALID_CONTENTS)?;
    medium_for(&bearer).map(|medium| (bearer, medium))
}

/// What an emergency call is taken for, if it asks for nothing that can be carried.
pub fn speech(line: Line) -> (BearerCapability, Medium) {
    (audio(Transfer::SPEECH, line), Medium::SPEECH)
}

fn audio(transfer: Transfer, line: Line) -> BearerCapability {
    let law = match line {
        Line::T1 => Layer1::MU_LAW,
        _ => Layer1::A_LAW,
    };
    BearerCapability::circuit(transfer, Some(law))
}

fn medium_for(bearer: &BearerCapability) -> Result<Medium, CauseValue> {
    let carried = CARRIED
        .into_iter()
        .find(|(transfer, _)| Some(*transfer) == bearer.transfer());
    carried
        .map(|(_, medium)| medium)
        .ok_or(CauseValue::BEARER_NOT_IMPLEMENTED)
}

/// The service information wins. Where 64 kbit/s is only preferred, it names what to fall back to.
pub fn bearer_for(
    medium: Medium,
    service: Option<&[u8]>,
    line: Line,
) -> Result<BearerCapability, CauseValue> {
    let transfer = CARRIED.into_iter().find(|(_, carried)| *carried == medium);
    let given = service.map(BearerCapability::parse).and_then(Result::ok);
    match (transfer.map(|(transfer, _)| transfer), given) {
        (transfer, Some(given)) if transfer.is_some() || medium == Medium::PREFERRED_64K => {
            medium_for(&given).and(Ok(given))
        }
        (Some(Transfer::UNRESTRICTED_DIGITAL), _) => Ok(BearerCapability::circuit(
            Transfer::UNRESTRICTED_DIGITAL,
            None,
        )),
        (Some(transfer), _) => Ok(audio(transfer, line)),
        (None, _) => Err(CauseValue::BEARER_NOT_IMPLEMENTED),
    }
}
