use language::t;

actions! {
    /// What the audit log can say of a policy.
    PolicyAction {
        CancellationApproved = "cancellation_approved", t!("cancellation-approved");
        CancellationDeclined = "cancellation_declined", t!("cancellation-declined");
        CancellationRequested = "cancellation_requested", t!("cancellation-requested");
        CancellationWithdrawn = "cancellation_withdrawn", t!("cancellation-withdrawn");
        ChangeApproved = "change_approved", t!("change-approved");
        ChangeDeclined = "change_declined", t!("change-declined");
        ChangeRequested = "change_requested", t!("change-requested");
        ChangeWithdrawn = "change_withdrawn", t!("change-withdrawn");
        DeathRecorded = "death_recorded", t!("history-death-recorded");
        DeathTakenBack = "death_taken_back", t!("history-death-taken-back");
        ImportUndone = "import_undone", "Import undone";
        Exported = "exported", "Exported";
        NewNameAccepted = "new_name_accepted", t!("new-name-accepted");
        NomineeChanged = "nominee_changed", t!("nominee-changed");
        NomineeRemoved = "nominee_removed", t!("nominee-removed");
        NoteAdded = "note_added", t!("note-added");
        PeopleChanged = "people_changed", t!("people-changed");
        PersonCorrected = "person_corrected", t!("person-corrected");
        PlanKept = "plan_kept", t!("plan-kept");
        Purchased = "purchased", t!("application-received");
        Renamed = "renamed", t!("renamed");
        StatusChanged = "status_changed", "Status changed";
        TermsChanged = "terms_changed", t!("details-changed");
        VerificationLinkCreated = "verification_link_created", t!("verification-link-created");
        VerificationLinksRevoked = "verification_links_revoked", t!("verification-links-revoked");
    }
}
