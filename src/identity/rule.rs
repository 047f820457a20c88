//! Every outcome that a rule can have, with its name, its meaning and its source.

use super::Party;

/// The source of a rule that fills a point which the standards leave open.
const OWN: &str = "lineid";

macro_rules! rules {
    ($($rule:ident $name:literal $calling:tt $connected:tt $meaning:literal)*) => {
        /// In the order in which they can fire.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Rule {
            $(#[doc = $meaning] $rule,)*
        }

        impl Rule {
            pub const ALL: &[Self] = &[$(Self::$rule),*];

            /// The value of the `rule` label in metrics and records.
            pub fn name(self) -> &'static str {
                match self { $(Self::$rule => $name,)* }
            }

            pub fn meaning(self) -> &'static str {
                match self { $(Self::$rule => $meaning,)* }
            }

            pub fn clause(self, party: Party) -> &'static str {
                match (self, party) {
                    $((Self::$rule, Party::Calling) => $calling,
                      (Self::$rule, Party::Connected) => $connected,)*
                }
            }
        }
    };
}

rules! {
    Unreadable "unreadable" OWN OWN
        "an unreadable number or subaddress is discarded"
    Repeated "repeated" "Q.931 5.8.5.2" "Q.931 5.8.5.2"
        "the first of repeated numbers is used, and a restriction on any of them applies"
    SegmentWithoutContext "segment_without_context" OWN OWN
        "the identity in an SGM is withheld, because the message before it was not seen"
    SegmentOfWithheld "segment_of_withheld" OWN OWN
        "the identity in an SGM is withheld, as in the message before it"
    TransportFiltered "transport_filtered" OWN OWN
        "elements that do not belong in access transport are removed"

    PlanDiscarded "plan_discarded" "Q.951 3.5.2.1.1.2" "Q.951 5.5.2.3.1.2"
        "a number is discarded, because its plan is neither E.164 nor unknown"
    DefaultNumber "default_number" "Q.951 3.5.2.1.1.2" "Q.951 5.5.2.3.1.2"
        "the user gave no usable number, so the default number is used"
    Verified "verified" "Q.951 3.5.2.1.1.2" "Q.951 5.5.2.3.1.2"
        "the number is one of the user's own"
    Completed "completed" "Q.951 table 3-1" "Q.951 table 5-2"
        "an extension is completed to the user's full number"
    Replaced "replaced" "Q.951 3.5.2.1.1.2" "Q.951 5.5.2.3.1.2"
        "the number is not the user's, so the default number replaces it"
    FailedForwarded "failed_forwarded" "Q.951 A.4" "Q.951 A.4"
        "the number that failed screening is also sent, as verified and failed"
    Unscreened "unscreened" "Q.951 3.5.2.1.1.3" "Q.731.5 6.4.2.5.1"
        "by special arrangement, the user's number is sent unscreened with the default number"
    UnscreenedDiscarded "unscreened_discarded" "Q.951 3.5.2.1.1.3" "Q.951 5.5.2.3.1.3"
        "a special arrangement accepts only a valid national or international number"
    RestrictedPermanently "restricted_permanently" "Q.951 4.5.2.2.1" "Q.951 6.5.2.4.1"
        "the subscription restricts every call"
    RestrictedOnRequest "restricted_on_request" "Q.951 4.5.2.2.1" "Q.951 6.5.2.4.1"
        "the user asked for restriction"
    RestrictedByDefault "restricted_by_default" "Q.951 4.5.2.2.1" "Q.951 6.5.2.4.1"
        "the subscription restricts the number by default"
    AllowedOnRequest "allowed_on_request" "Q.951 4.5.2.2.1" "Q.951 6.5.2.4.1"
        "the user overrode the default restriction"
    RestrictionNotSubscribed "restriction_not_subscribed" OWN OWN
        "the user asked for restriction, but does not subscribe to it"
    RedirectingVerified "redirecting_verified" OWN OWN
        "the redirecting number is one of the user's own"
    RedirectingUnscreened "redirecting_unscreened" OWN OWN
        "by special arrangement, the redirecting number is not screened"
    RedirectingReplaced "redirecting_replaced" OWN OWN
        "the default number replaces a missing or incorrect redirecting number"
    NotRequested "not_requested" "Q.731.5 6.4.2.5.1" "Q.731.5 6.4.2.5.1"
        "the caller did not ask for the connected identity, so none is sent"
    RedirectionRestricted "redirection_restricted" OWN "Q.951 6.2.1, 6.6.10"
        "the answer to a diverted call says that the diverted-to number is restricted"

    HomeAccepted "home_accepted" OWN OWN
        "a call from abroad has a home number, and is accepted"
    HomeExempt "home_exempt" OWN OWN
        "a call from abroad has a home number, and is exempt"
    HomeRestricted "home_restricted" OWN OWN
        "a home number from abroad is restricted"
    HomeWithheld "home_withheld" OWN OWN
        "a home number from abroad is removed"
    HomeReleased "home_released" OWN OWN
        "a call from abroad has a home number, and is released"
    InvalidAccepted "invalid_accepted" OWN OWN
        "the calling number is invalid, and is accepted"
    InvalidRestricted "invalid_restricted" OWN OWN
        "the calling number is invalid, and is restricted"
    InvalidWithheld "invalid_withheld" OWN OWN
        "the calling number is invalid, and is removed"
    InvalidReleased "invalid_released" OWN OWN
        "the calling number is invalid, and the call is released"
    DoNotOriginateAccepted "do_not_originate_accepted" OWN OWN
        "a number on the do-not-originate list is accepted"
    DoNotOriginateRestricted "do_not_originate_restricted" OWN OWN
        "a number on the do-not-originate list is restricted"
    DoNotOriginateWithheld "do_not_originate_withheld" OWN OWN
        "a number on the do-not-originate list is removed"
    DoNotOriginateReleased "do_not_originate_released" OWN OWN
        "a call from a number on the do-not-originate list is released"
    NotPermittedAccepted "not_permitted_accepted" OWN OWN
        "a number that this partner may not present is accepted"
    NotPermittedRestricted "not_permitted_restricted" OWN OWN
        "a number that this partner may not present is restricted"
    NotPermittedWithheld "not_permitted_withheld" OWN OWN
        "a number that this partner may not present is removed"
    NotPermittedReleased "not_permitted_released" OWN OWN
        "a call from a number that this partner may not present is released"
    PartnerCodeAdded "partner_code_added" OWN OWN
        "the partner's country code is added to its national number"
    WithheldNoCountry "withheld_no_country" OWN "Q.731.5 6.1.1"
        "a connected number from abroad has no country code, and is withheld"
    UnmarkedNetworkProvided "unmarked_network_provided" "EN 300 092-1 11" "ETS 300 097-1 11"
        "the partner cannot signal restriction, and its number becomes network provided"
    UnmarkedRestricted "unmarked_restricted" "Q.951 3.7.1" "Q.951 5.7.1"
        "the partner cannot signal restriction, so its number is restricted"
    UnmarkedNotAvailable "unmarked_not_available" "Q.951 3.7.1" "Q.951 5.7.1"
        "the partner cannot signal restriction, so its number is removed"
    CountryCodeRemoved "country_code_removed" "as Q.731.5 6.4.2.3.1" "Q.731.5 6.4.2.3.1"
        "the home country code is removed"
    PrefixAdded "prefix_added" "as Q.731.5 6.4.2.3.1, note" "Q.731.5 6.4.2.3.1, note"
        "a dialling prefix is added to the received number"

    CopyOfRestricted "copy_of_restricted" OWN OWN
        "the same number is restricted elsewhere in the message"
    WithheldByAgreement "withheld_by_agreement" "Q.81 3.9.3, 931 and 933" "Q.731.5 6.4.2.4.1"
        "the agreement sends no identity to this partner"
    WithheldRestricted "withheld_restricted" "Q.81 table 3-3, note 2" "Q.731.5 6.4.2.4.1"
        "the agreement keeps restricted identities from this partner"
    WithheldIncomplete "withheld_incomplete" "Q.81 3.9.3, 930" "Q.81 5.9.3, 930"
        "no identity is sent, because the network number is missing or incomplete"
    WithheldNotInternational "withheld_not_international" "Q.81 3.9.3, 933" "Q.731.5 6.1.1"
        "no identity is sent, because the number cannot be made international"
    RestrictedSent "restricted_sent" "Q.81 3.9.3, 931" "Q.731.5 6.4.2.4.1"
        "the agreement sends restricted identities to this partner"
    EmergencySent "emergency_sent" OWN OWN
        "the identity is sent only because this is an emergency call"
    CountryCodeAdded "country_code_added" "Q.81 3.9.3, 932" "Q.731.5 6.4.2.4.1"
        "the number is made international"
    AdditionalNotCarried "additional_not_carried" "as Q.731.5 6.6" "Q.731.5 6.6"
        "the additional number is removed, because the partner supports only one number"
    AdditionalNotFit "additional_not_fit" OWN "Q.731.5 6.1.1"
        "an additional number that failed screening or is incomplete is removed"
    RequestCleared "request_cleared" "Q.731.5 6.6" "Q.731.5 6.6"
        "the COLP request is cleared, because the partner does not support COLP"

    CalledConverted "called_converted" OWN OWN
        "the called number is converted for the next network"
    OtherConverted "other_converted" OWN OWN
        "a redirecting, location or similar number is converted"
    OtherWithheld "other_withheld" OWN OWN
        "a redirecting, location or similar number is withheld"
    ParameterWithheld "parameter_withheld" OWN OWN
        "a parameter that may contain a number or text is removed with the identity"
    NationalParameterRemoved "national_parameter_removed" OWN OWN
        "a parameter for national use is removed at an international boundary"
    ParameterStripped "parameter_stripped" OWN OWN
        "a parameter in strip_parameters is removed"
    AdditionalShed "additional_shed" OWN OWN
        "the additional number is dropped to fit 272 octets"
    SubaddressShed "subaddress_shed" OWN OWN
        "the subaddress is dropped to fit 272 octets"
    NumbersShed "numbers_shed" OWN OWN
        "further numbers are dropped to fit 272 octets"

    RestrictedByDiversion "restricted_by_diversion" OWN "Q.951 5.6.10"
        "the diversion hides the connected number from the caller"
    NotSubscribed "not_subscribed" "Q.951 3.5.2.3.1" "Q.951 5.5.2.1.1"
        "the user does not subscribe to presentation, and gets no number"
    Presented "presented" "Q.951 3.5.2.3.1" "Q.951 5.5.2.1.1"
        "the number is shown"
    AdditionalPresented "additional_presented" "EN 300 092-1 9.4.1, 9.5.1" "Q.951 table 5-3"
        "the additional number is shown"
    PresentationNumber "presentation_number" OWN OWN
        "the UK-ISUP presentation number is shown instead of the calling number"
    BothPresented "both_presented" "Q.951 A.2.1" "Q.951 A.2.1"
        "both numbers are shown"
    Hidden "hidden" "Q.951 3.5.2.3.1" "Q.951 5.5.2.1.1"
        "the identity is restricted, so the user gets the presentation indicator without digits"
    Overridden "overridden" "Q.951 3.5.2.3.1" "Q.951 5.5.2.1.1"
        "the override category sees a restricted, incomplete or failed number"
    NotAvailable "not_available" "Q.951 3.5.2.3.1" "Q.951 5.5.2.1.1"
        "there is no number to show"
    DiversionPresented "diversion_presented" "Q.951 3.6.10" "Q.951 5.6.10"
        "a redirecting, original called or diverted-to number is shown"
    DiversionHidden "diversion_hidden" "Q.951 4.6.10" "Q.951 6.6.10"
        "the user is told of the diversion, without a restricted or missing number"
    DiversionOverridden "diversion_overridden" "as Q.951 4.6.5" "as Q.951 6.6.3"
        "the override category sees a restricted number of the diversion"
    DisplayDropped "display_dropped" OWN OWN
        "display text is removed, because a number of the call is not shown"
}

/// The rules that fired for one party in one message.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Rules(u128);

const _: () = assert!(Rule::ALL.len() <= u128::BITS as usize);

impl Rules {
    pub fn add(&mut self, rule: Rule) {
        self.0 |= 1 << rule as u32;
    }

    pub fn add_if(&mut self, fired: bool, rule: Rule) {
        self.0 |= u128::from(fired) << rule as u32;
    }

    pub fn contains(self, rule: Rule) -> bool {
        self.0 >> rule as u32 & 1 == 1
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn iter(self) -> impl Iterator<Item = Rule> {
        let mut left = self.0;
        std::iter::from_fn(move || {
            let rule = Rule::ALL.get(left.trailing_zeros() as usize)?;
            left &= left - 1;
            Some(*rule)
        })
    }
}
