//! The reasons that Coverdesk itself gives, in fields that otherwise hold what a person wrote.

use language::t;

use crate::TextEnum;

text_enum! {
    /// REST gives such a field as it is stored, so each key is a sentence. It never changes, however
    /// the words in `locales` do.
    Reason as "snake_case" {
        NotEnoughMoney = "There is not enough money in the wallet.", t!("stored-not-enough-money");
        NotForInsurance = "This wallet cannot be used for insurance.", t!("stored-not-for-insurance");
        NoSuchWallet = "The wallet service does not know the linked account.", t!("stored-no-such-wallet");
        WalletFrozen = "The wallet is frozen or closed.", t!("stored-wallet-frozen");
        PaymentInvalid = "The wallet service refused the payment as invalid.", t!("stored-payment-invalid");
        NewPolicy = "A new policy was bought.", t!("stored-new-policy");
        EveryoneDied = "Everyone whom it covered has died.", t!("stored-everyone-died");
        DeathCorrected = "The record of a death was corrected.", t!("stored-death-corrected");
        ImportUndone = "The import that brought it was undone.", t!("stored-import-undone");
        WriteOffNotOwed = "This much of what was written off is no longer owed.", t!("stored-write-off-not-owed");
        NoAutomaticRefund = "This way of paying has no automatic refund.", t!("stored-no-automatic-refund");
        RefundRefused = "The wallet service refused the refund.", t!("stored-refund-refused");
        NoWalletService = "No wallet service is set up.", t!("stored-no-wallet-service");
        UnknownSubscription = "Stripe did not know its subscription.", t!("stored-unknown-subscription");
        TestPayment = "It was a test payment, so no money moved.", t!("stored-test-payment");
        KeptUnapplied = "It is kept for you, to be used for another premium.", t!("stored-kept-unapplied");
        ChargedBack = "The payer’s bank took it back.", t!("stored-charged-back");
        RefundedAtGateway = "It was refunded through Razorpay’s dashboard.", t!("stored-refunded-at-gateway");
        ChequeReturned = "The bank returned the cheque.", t!("stored-cheque-returned");
        TestRental = "It was made with Stripe’s test keys.", t!("stored-test-rental");
        FoundAfterRestore = "It was found at Stripe after a restore.", t!("stored-found-after-restore");
    }
}

impl Reason {
    /// In the reader's language. A person's own words stay as they are.
    pub fn shown(stored: &str) -> &str {
        Self::ALL
            .iter()
            .find(|reason| reason.as_str() == stored)
            .map_or(stored, |reason| reason.label())
    }
}
