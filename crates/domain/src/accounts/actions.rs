actions! {
    /// What the audit log can say of an account.
    AccountAction {
        Added = "added", "Added";
        AddressChanged = "address_changed", "Address changed";
        AddressConfirmed = "address_confirmed", "Address confirmed";
        CodeRefused = "code_refused", "Code refused";
        DataExported = "data_exported", "Data exported";
        Deactivated = "deactivated", "Deactivated";
        Enrolled = "enrolled", "Enrolled";
        Erased = "erased", "Erased";
        GivenToAgent = "given_to_agent", "Given to agent";
        HandoverLinkCreated = "handover_link_created", "Handover link created";
        LocationsChanged = "locations_changed", "Locations changed";
        Onboarded = "onboarded", "Onboarded";
        PasswordChanged = "password_changed", "Password changed";
        PrivacyNoticeAccepted = "privacy_notice_accepted", "Privacy notice accepted";
        ProfileChanged = "profile_changed", "Profile changed";
        Reactivated = "reactivated", "Reactivated";
        RecoveryCodeUsed = "recovery_code_used", "Recovery code used";
        RetentionEnded = "retention_ended", "Retention ended";
        Revoked = "revoked", "Revoked";
        RecoveryCodesRenewed = "recovery_codes_renewed", "New recovery codes made";
        Joined = "joined", "Joined to the account on a slip";
        SecondFactorAdded = "second_factor_added", "Second factor added";
        SecondFactorRemoved = "second_factor_removed", "Second factor removed";
        SignInLinkCreated = "sign_in_link_created", "Sign in link created";
        SignedIn = "signed_in", "Signed in";
        TakenFromAgent = "taken_from_agent", "Taken from agent";
        TakenOver = "taken_over", "Taken over";
    }
}
