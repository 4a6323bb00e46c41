the-reason-reason = The reason: { $reason }
mail-helpline = When you need care, call the insurer on { $number }.
due-is-still-due = { $due } is still due.
amount-has-been-refunded = { $amount } has been refunded
mail-renewal-received-subject = We have your renewal for { $product }
mail-application-received-subject = We have your application for { $product }
mail-application-received-body = Your application is for { $people }, at { $amount } a year. We will write again when the insurer has answered.
mail-how-to-pay = The policy’s page shows how to pay.
mail-activated-subject = Your { $product } policy is active
mail-activated-body =
    Policy { $number } covers { $people } from { $start } to { $end }.

    Your certificate of cover and your enrolment form are attached. Check the names, and keep the certificate on your phone to show at a hospital.
mail-rejected-body = The insurer did not accept it. Anything that you paid comes back to you.
mail-rejected-subject = Your application for { $product } was not accepted
mail-apply-again = You can apply again, or choose another plan: { $plans }
mail-changed-subject = Your { $product } policy has been changed
mail-changed-body = It now covers { $people }. Your new enrolment form and certificate of cover are attached. Use them in place of the old ones.
mail-cancelled-debt = { $due } is still due for the days that it covered.
mail-cancelled-subject = Your { $product } policy has been cancelled
mail-declined-subject = Your request about { $product } was declined
mail-declined-body = The policy stays as it was.
mail-get-in-touch = If you have a question about it, get in touch with us.
mail-kin-payment-failed-body = We could not take { $amount } from their wallet. { $reason } Nothing was taken.
mail-payment-failed-body = We could not take { $amount } from your wallet. { $reason } Nothing was taken.
mail-payment-failed-subject = A payment for { $product } failed
mail-try-again = You can try again on the policy’s page.
mail-kin-refunded-body = { $amount } for { $product } is back in their wallet.
mail-refunded-body = { $amount } for { $product } is back in your wallet.
mail-surplus = { $amount } of it was not needed, and comes back to you.
mail-receipt-subject = We have received { $amount } for { $product }
mail-receipt-body = Thank you. Your receipt is attached.
mail-reversed-subject = A payment for { $product } has been reversed
mail-reversed-body = The payment of { $amount } no longer counts, and its receipt is void.
mail-turned-down-subject = We could not confirm your payment for { $product }
mail-turned-down-body = You reported a payment of { $amount }, and we have not counted it.
mail-report-again = If the reference was wrong, report it again.
mail-refunded-online-body = { $amount } for { $product } has been sent back to the card or account that you paid with. Your bank may take a week to show it.
mail-autopay-failed-subject = Autopay for { $product } could not take your premium
mail-autopay-failed-body = { $reason } { $due } is due so far. We try again each day, and take the missed days once the wallet can pay.
mail-due-subject = { $due } is due for { $product }
mail-due-body = { $due } of your premium is unpaid.
mail-not-issued = The policy has not been issued, so it does not cover you yet.
mail-due-details = The policy’s page shows what it is for, and how to pay.
mail-paid-out-body = We have paid you { $amount } for { $product }.
mail-payout-reference = The policy’s statement has the reference.
mail-term-ended-subject = Your { $product } policy ended on { $date }
mail-term-ending-subject = Your { $product } policy ends on { $date }
mail-kin-renewal-body = It cannot be renewed in their name. To stay covered, the family needs a policy of its own: { $plans }
mail-renewal-body = Renew it by { $date } to stay covered without a gap.
mail-off-sale-body = { $product } is no longer sold, so it cannot be renewed. To stay covered, choose another plan: { $plans }
mail-kin-frame =
    Dear { $name },

    This is about the policy of the late { $holder }.

    { $news }

    Reply to this mail if you need anything.
mail-policy-frame =
    Dear { $name },

    { $news }

    Your policy: { $link }
mail-invitation-subject = Set up the monthly billing for { $studio }
mail-invitation-body =
    The rent for { $studio } is moving to card billing. Open this link to set it up, and to choose insurance if it is offered:

    { $link }

    Nothing is charged before your billing day.
mail-verify-address-body =
    Open this link within seven days to confirm that this address is yours:

    { $link }

    If you have no account with us, ignore this mail.
mail-reset-password-body =
    Open this link within an hour to choose a new password:

    { $link }

    If you did not ask for it, ignore this mail. Your password stays as it is.
owed-is-still-unpaid = { $owed } is still unpaid.
mail-rented-insurance = Your insurance is a further { $amount } a month.
you-have-rented-studio = You have rented { $studio }
mail-rented-body = { $studio } at { $place } is yours from { $date }, at { $amount } a month.
your-insurance-for-studio = Your insurance for { $studio }
mail-insurance-changed-body = From { $date }, your insurance is { $amount } a month. It is billed with the rent.
mail-insurance-stops-subject = Your insurance for { $studio } stops
mail-insurance-stops-body = Its cover ends on { $date }, and is not billed after that. Any credit for unused days comes off your next invoice.
mail-rent-failed-subject = A payment for { $studio } failed
mail-rent-failed-body = { $owed } is unpaid. Open the page below to pay it, and to change your card. If it stays unpaid, the rental can end.
mail-rental-ending-subject = Your rental of { $studio } ends on { $day }
mail-rental-ending-body = Any insurance ends with it. Until then you can change your mind on the page below.
mail-studio-held-body = The studio is not being offered to anyone else yet. Speak to the staff at { $place } about your things, or about staying.
mail-rental-ended-subject = Your rental of { $studio } has ended
mail-rental-ended-body = It ended on { $date }, and so did any insurance.
mail-own-policy-expired-subject = Your own insurance for { $studio } expired on { $date }
mail-own-policy-expiring-subject = Your own insurance for { $studio } expires on { $date }
mail-own-policy-body = This is policy { $number } with { $insurer }. Show the staff at { $place } its renewal, or add our insurance on the page below.
mail-rental-frame =
    Dear { $tenant },

    { $news }

    Your studio: { $link }
mail-closing = Regards,
mail-withheld-subject = About the premium for { $product }
mail-slip-frame =
    Dear { $name },

    { $news }

    To see your policy and pay online, scan the slip that you were given, or ask us for one. Do not create a new account: your policy would not be in it.
mail-second-factor-subject = Your two-step sign-in has changed
mail-second-factor-body = Two-step sign-in has been turned on or off for your account. If you did not ask for this, get in touch with us at once.
mail-holder-died-subject = The family’s { $product } cover goes on
mail-holder-died-body = We are sorry for your loss. The policy still covers { $people }, to the end of { $date }.
mail-revived-body = It was cancelled because of a mistake in our records, and we are sorry. That has been undone, and it covers { $people }.
mail-rent-changed-subject = The rent for { $studio } changes
mail-rent-changed-body = From your bill of { $date }, the rent is { $amount } a month.
mail-insurance-stops-last-body = Its cover ends on { $date }. Any credit for unused days is not refunded: it is kept for you, and pays toward another rental.
mail-part-reversed-body = { $amount } of your payment no longer counts. The rest of it stands.
