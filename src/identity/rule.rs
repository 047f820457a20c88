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
        "a number or subaddress that cannot be read is dropped"
    Repeated "repeated" "Q.931 5.8.5.2" "Q.931 5.8.5.2"
        "of repeated numbers the first counts, and a restriction on any"
    SegmentWithoutContext "segment_without_context" OWN OWN
        "identity in a segment whose first part was not seen is withheld"
    SegmentOfWithheld "segment_of_withheld" OWN OWN
        "identity in a segment is withheld, as that in its first part was"
    TransportFiltered "transport_filtered" OWN OWN
        "elements that do not belong in access transport are removed"

    PlanDiscarded "plan_discarded" "Q.951 3.5.2.1.1.2" "Q.951 5.5.2.3.1.2"
        "a number whose plan is neither E.164 nor unknown counts as absent"
    DefaultNumber "default_number" "Q.951 3.5.2.1.1.2" "Q.951 5.5.2.3.1.2"
        "the user gave no number, so the network provides the default"
    Verified "verified" "Q.951 3.5.2.1.1.2" "Q.951 5.5.2.3.1.2"
        "the number is one of the user's own"
    Completed "completed" "Q.951 table 3-1" "Q.951 table 5-2"
        "an extension is completed to the user's full number"
    Replaced "replaced" "Q.951 3.5.2.1.1.2" "Q.951 5.5.2.3.1.2"
        "the number is not the user's, so the default replaces it"
    FailedForwarded "failed_forwarded" "Q.951 A.4" "Q.951 A.4"
        "the number that failed screening travels too, so marked"
    Unscreened "unscreened" "Q.951 3.5.2.1.1.3" "Q.731.5 6.4.2.5.1"
        "by special arrangement the user's number travels unscreened, beside the default"
    UnscreenedDiscarded "unscreened_discarded" "Q.951 3.5.2.1.1.3" "Q.951 5.5.2.3.1.3"
        "a special arrangement takes only a valid national or international number"
    RestrictedPermanently "restricted_permanently" "Q.951 4.5.2.2.1" "Q.951 6.5.2.4.1"
        "the subscription restricts every call"
    RestrictedOnRequest "restricted_on_request" "Q.951 4.5.2.2.1" "Q.951 6.5.2.4.1"
        "the user asked for restriction"
    RestrictedByDefault "restricted_by_default" "Q.951 4.5.2.2.1" "Q.951 6.5.2.4.1"
        "the subscription restricts unless the user says otherwise"
    AllowedOnRequest "allowed_on_request" "Q.951 4.5.2.2.1" "Q.951 6.5.2.4.1"
        "the user lifted the default restriction"
    RestrictionNotSubscribed "restriction_not_subscribed" OWN OWN
        "the user asked for restriction, but has no such service"
    RedirectingVerified "redirecting_verified" OWN OWN
        "the number that diverted the call is one of the user's own"
    RedirectingUnscreened "redirecting_unscreened" OWN OWN
        "by special arrangement the number that diverted the call is not screened"
    RedirectingReplaced "redirecting_replaced" OWN OWN
        "the number that diverted the call is missing or not the user's, so the default replaces it"
    NotRequested "not_requested" "Q.731.5 6.4.2.5.1" "Q.731.5 6.4.2.5.1"
        "the caller did not ask for the connected identity, so none is sent"
    RedirectionRestricted "redirection_restricted" OWN "Q.951 6.2.1, 6.6.10"
        "the answer to a diverted call says that the diverted-to number is restricted"

    HomeAccepted "home_accepted" OWN OWN
        "a call from abroad claims a home number, and the agreement accepts that"
    HomeExempt "home_exempt" OWN OWN
        "a call from abroad claims a home number, and is exempt"
    HomeRestricted "home_restricted" OWN OWN
        "a call from abroad claims a home number, which is marked restricted"
    HomeWithheld "home_withheld" OWN OWN
        "a call from abroad claims a home number, which is made not available"
    HomeReleased "home_released" OWN OWN
        "a call from abroad claims a home number, and is refused"
    InvalidAccepted "invalid_accepted" OWN OWN
        "a calling number cannot exist in its country's plan, and the agreement accepts that"
    InvalidRestricted "invalid_restricted" OWN OWN
        "a calling number cannot exist in its country's plan, and is marked restricted"
    InvalidWithheld "invalid_withheld" OWN OWN
        "a calling number cannot exist in its country's plan, and is made not available"
    InvalidReleased "invalid_released" OWN OWN
        "a calling number cannot exist in its country's plan, and the call is refused"
    DoNotOriginateAccepted "do_not_originate_accepted" OWN OWN
        "a calling number is on the do-not-originate list, and the agreement accepts that"
    DoNotOriginateRestricted "do_not_originate_restricted" OWN OWN
        "a calling number is on the do-not-originate list, and is marked restricted"
    DoNotOriginateWithheld "do_not_originate_withheld" OWN OWN
        "a calling number is on the do-not-originate list, and is made not available"
    DoNotOriginateReleased "do_not_originate_released" OWN OWN
        "a calling number is on the do-not-originate list, and the call is refused"
    NotPermittedAccepted "not_permitted_accepted" OWN OWN
        "a calling number is not one that this partner may present, and the agreement accepts that"
    NotPermittedRestricted "not_permitted_restricted" OWN OWN
        "a calling number is not one that this partner may present, and is marked restricted"
    NotPermittedWithheld "not_permitted_withheld" OWN OWN
        "a calling number is not one that this partner may present, and is made not available"
    NotPermittedReleased "not_permitted_released" OWN OWN
        "a calling number is not one that this partner may present, and the call is refused"
    PartnerCodeAdded "partner_code_added" OWN OWN
        "a national number from the partner gets the partner's country code"
    WithheldNoCountry "withheld_no_country" OWN "Q.731.5 6.1.1"
        "a connected number from abroad has no country code, and is withheld"
    UnmarkedNetworkProvided "unmarked_network_provided" "EN 300 092-1 11" "ETS 300 097-1 11"
        "the partner cannot signal restriction, and its number is taken as network provided"
    UnmarkedRestricted "unmarked_restricted" "Q.951 3.7.1" "Q.951 5.7.1"
        "the partner cannot signal restriction, so its number is taken as restricted"
    UnmarkedNotAvailable "unmarked_not_available" "Q.951 3.7.1" "Q.951 5.7.1"
        "the partner cannot signal restriction, so its number is taken as not available"
    CountryCodeRemoved "country_code_removed" "as Q.731.5 6.4.2.3.1" "Q.731.5 6.4.2.3.1"
        "our own country code is removed"
    PrefixAdded "prefix_added" "as Q.731.5 6.4.2.3.1, note" "Q.731.5 6.4.2.3.1, note"
        "the arriving number gets a dialling prefix"

    CopyOfRestricted "copy_of_restricted" OWN OWN
        "the number is restricted elsewhere in the message"
    WithheldByAgreement "withheld_by_agreement" "Q.81 3.9.3, 931 and 933" "Q.731.5 6.4.2.4.1"
        "the agreement lets no identity out"
    WithheldRestricted "withheld_restricted" "Q.81 table 3-3, note 2" "Q.731.5 6.4.2.4.1"
        "the agreement keeps restricted identities from this partner"
    WithheldIncomplete "withheld_incomplete" "Q.81 3.9.3, 930" "Q.81 5.9.3, 930"
        "without a complete network number, no identity is sent"
    WithheldNotInternational "withheld_not_international" "Q.81 3.9.3, 933" "Q.731.5 6.1.1"
        "the number cannot be made a full international number, so no identity is sent"
    RestrictedSent "restricted_sent" "Q.81 3.9.3, 931" "Q.731.5 6.4.2.4.1"
        "the agreement trusts this partner with restricted identities"
    EmergencySent "emergency_sent" OWN OWN
        "an emergency call carries its identity, which the agreement would otherwise withhold"
    CountryCodeAdded "country_code_added" "Q.81 3.9.3, 932" "Q.731.5 6.4.2.4.1"
        "the number is made international"
    AdditionalNotCarried "additional_not_carried" "as Q.731.5 6.6" "Q.731.5 6.6"
        "the partner carries one number only"
    AdditionalNotFit "additional_not_fit" OWN "Q.731.5 6.1.1"
        "an additional number that failed screening or is not a full number stays at home"
    RequestCleared "request_cleared" "Q.731.5 6.6" "Q.731.5 6.6"
        "the partner lacks COLP, so the request for it is cleared"

    CalledConverted "called_converted" OWN OWN
        "the called number is put in the form that the next network expects"
    OtherConverted "other_converted" OWN OWN
        "a redirecting, location or similar number is converted"
    OtherWithheld "other_withheld" OWN OWN
        "a redirecting, location or similar number is withheld"
    ParameterWithheld "parameter_withheld" OWN OWN
        "a parameter that may hold a number or text is removed with the identity"
    NationalParameterRemoved "national_parameter_removed" OWN OWN
        "a parameter for national use does not cross an international boundary"
    ParameterStripped "parameter_stripped" OWN OWN
        "the agreement strips a parameter"
    AdditionalShed "additional_shed" OWN OWN
        "the additional number is given up to fit 272 octets"
    SubaddressShed "subaddress_shed" OWN OWN
        "the subaddress is given up to fit 272 octets"
    NumbersShed "numbers_shed" OWN OWN
        "further numbers are given up to fit 272 octets"

    RestrictedByDiversion "restricted_by_diversion" OWN "Q.951 5.6.10"
        "the diversion keeps the connected number from the caller"
    NotSubscribed "not_subscribed" "Q.951 3.5.2.3.1" "Q.951 5.5.2.1.1"
        "the user has no presentation service, and gets nothing"
    Presented "presented" "Q.951 3.5.2.3.1" "Q.951 5.5.2.1.1"
        "the number is shown"
    AdditionalPresented "additional_presented" "EN 300 092-1 9.4.1, 9.5.1" "Q.951 table 5-3"
        "the additional number is shown"
    PresentationNumber "presentation_number" OWN OWN
        "the presentation number of UK-ISUP stands in for the calling number"
    BothPresented "both_presented" "Q.951 A.2.1" "Q.951 A.2.1"
        "both numbers are shown"
    Hidden "hidden" "Q.951 3.5.2.3.1" "Q.951 5.5.2.1.1"
        "the identity is restricted, so the user gets the mark and no digits"
    Overridden "overridden" "Q.951 3.5.2.3.1" "Q.951 5.5.2.1.1"
        "the user has the override category, and sees the restricted number"
    NotAvailable "not_available" "Q.951 3.5.2.3.1" "Q.951 5.5.2.1.1"
        "there is no number to show"
    DiversionPresented "diversion_presented" "Q.951 3.6.10" "Q.951 5.6.10"
        "a redirecting, original called or diverted-to number is shown"
    DiversionHidden "diversion_hidden" "Q.951 4.6.10" "Q.951 6.6.10"
        "the user is told of the diversion, but not of a number that is restricted or missing"
    DiversionOverridden "diversion_overridden" "as Q.951 4.6.5" "as Q.951 6.6.3"
        "the user has the override category, and sees a restricted number of the diversion"
    DisplayDropped "display_dropped" OWN OWN
        "display text is dropped, because a number of the call is not shown"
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
