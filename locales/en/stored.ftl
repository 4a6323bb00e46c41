# The reasons that Coverdesk itself gives.
stored-not-enough-money = There is not enough money in the wallet.
stored-not-for-insurance = This wallet cannot be used for insurance.
stored-no-such-wallet = The wallet service does not know the linked account.
stored-wallet-frozen = The wallet is frozen or closed.
stored-payment-invalid = The wallet service refused the payment as invalid.
stored-new-policy = A new policy was bought.
stored-everyone-died = No one whom it covered is living.
stored-write-off-not-owed = This much of what was written off is no longer owed.
stored-no-automatic-refund = This way of paying has no automatic refund.
stored-refund-refused = The wallet service refused the refund.
stored-no-wallet-service = No wallet service is set up.
stored-unknown-subscription = Stripe did not know its subscription.
stored-test-payment = It was a test payment, so no money moved.
stored-test-rental = It was made with Stripe’s test keys.
stored-found-after-restore = It was found at Stripe after a restore.
stored-death-corrected = The record of a death was corrected.
stored-import-undone = The import that brought it was undone.
