//! What the parameters of call diversion say about presentation (Q.763 3.6, 3.45, 3.47).

use super::{Code, Parameters};
use crate::wire::number::Presentation;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Diversion {
    /// The redirection information restricts the numbers of the users who diverted the call.
    pub restricts_redirecting: bool,
    /// Their subscription keeps the diverted-to number from the caller.
    pub restricts_redirection: bool,
    /// The wish of the diverted-to user, once it is known.
    pub redirection_presentation: Option<Presentation>,
}

impl Diversion {
    /// The parameters that this is read from.
    pub const CODES: [Code; 3] = [
        Code::REDIRECTION_INFORMATION,
        Code::CALL_DIVERSION_INFORMATION,
        Code::REDIRECTION_NUMBER_RESTRICTION,
    ];

    /// A restriction counts wherever it stands, and so does a parameter that is too short to read.
    pub fn read(parameters: Parameters<'_>) -> Self {
        const PRESENTATION_WITH_NUMBER: u8 = 2;
        let mut diversion = Self::default();
        for (code, value) in parameters.iter() {
            let bits = value.first().map(|octet| octet & 7);
            match code {
                // 2 and 4 restrict all redirection information, 5 and 6 the redirection number.
                Code::REDIRECTION_INFORMATION => {
                    diversion.restricts_redirecting |= matches!(bits, None | Some(2 | 4 | 7));
                    diversion.restricts_redirection |= matches!(bits, None | Some(2 | 4..));
                }
                Code::CALL_DIVERSION_INFORMATION => {
                    diversion.restricts_redirection |= bits != Some(PRESENTATION_WITH_NUMBER);
                }
                Code::REDIRECTION_NUMBER_RESTRICTION if !diversion.is_restricted_by_user() => {
                    let wish = bits.map_or(Presentation::Restricted, Presentation::from_bits);
                    diversion.redirection_presentation = Some(wish);
                }
                _ => {}
            }
        }
        diversion
    }

    /// Whether the caller may not learn where the call went, by anyone's wish.
    pub fn hides_destination(self) -> bool {
        self.restricts_redirection || self.is_restricted_by_user()
    }

    pub fn is_restricted_by_user(self) -> bool {
        (self.redirection_presentation).is_some_and(|wish| wish != Presentation::Allowed)
    }

    /// Whether an IAM with these parameters is that of a diverted call.
    pub fn is_in(parameters: Parameters<'_>) -> bool {
        parameters.iter().any(|(code, _)| {
            matches!(
                code,
                Code::REDIRECTION_INFORMATION
                    | Code::REDIRECTING_NUMBER
                    | Code::ORIGINAL_CALLED_NUMBER
            )
        })
    }
}
