use language::t;

actions! {
    /// What the audit log can say of a rental or a report.
    StudioAction {
        CancellationWithdrawn = "cancellation_withdrawn", t!("cancellation-withdrawn");
        CheckoutAbandoned = "checkout_abandoned", t!("checkout-abandoned");
        CheckoutStarted = "checkout_started", t!("checkout-started");
        CommissionSet = "commission_set", "Commission set";
        Filed = "filed", "Filed";
        InsuranceAdded = "insurance_added", t!("insurance-added");
        InsuranceRemoved = "insurance_removed", t!("insurance-removed");
        InsuranceReplaced = "insurance_replaced", t!("insurance-replaced");
        LockoutCancelled = "lockout_cancelled", t!("rental-cancelled");
        LockoutConfirmed = "lockout_confirmed", t!("rental-confirmed");
        LockoutEnded = "lockout_ended", t!("rental-ended");
        LostRentalDismissed = "lost_rental_dismissed", "Lost rental dismissed";
        OwnPolicyRecorded = "own_policy_recorded", t!("own-policy-recorded");
        OwnPolicyRemoved = "own_policy_removed", t!("own-policy-removed");
        RentChanged = "rent_changed", t!("rent-changed");
        StudioReleased = "studio_released", t!("studio-released");
    }
}
