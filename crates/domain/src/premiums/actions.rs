use language::t;

actions! {
    /// What the audit log can say of a policy's money.
    PremiumAction {
        AutopaySwitchedOff = "autopay_switched_off", "Autopay switched off";
        AutopaySwitchedOn = "autopay_switched_on", "Autopay switched on";
        Created = "created", "Created";
        CreditUnapplied = "credit_unapplied", t!("credit-unapplied");
CreditSentBack = "credit_sent_back", t!("credit-sent-back");
        EntryReversed = "entry_reversed", t!("entry-reversed");
        Failed = "failed", "Failed";
        Paid = "paid", "Paid";
        PaidOnline = "paid_online", t!("paid-online");
        PaidOut = "paid_out", t!("paid-out");
        PaymentConfirmed = "payment_confirmed", t!("payment-confirmed");
        PaymentDifferenceClosed = "payment_difference_closed", "Payment difference closed";
        PaymentRecorded = "payment_recorded", t!("payment-recorded");
        PaymentReported = "payment_reported", t!("payment-reported");
        RefundOwed = "refund_owed", t!("refund-owed");
        Refunded = "refunded", t!("refunded");
        ReportedPaymentTurnedDown = "reported_payment_turned_down", t!("reported-payment-turned-down");
        ReportCorrected = "report_corrected", t!("report-corrected");
ReportWithdrawn = "report_withdrawn", t!("history-report-withdrawn");
Retried = "retried", "Retried";
        WalletLinked = "wallet_linked", "Wallet linked";
        WalletUnlinked = "wallet_unlinked", "Wallet unlinked";
        WrittenOff = "written_off", t!("written-off");
    }
}
