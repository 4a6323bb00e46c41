the-reason-reason = The reason: { $reason }
when-you-need-care = When you need care, call the insurer on { $number }.
due-is-still-due = { $due } is still due.
amount-has-been-refunded = { $amount } has been refunded
we-have-your-renewal-for-product = We have your renewal for { $product }
we-have-your-application-for-product = We have your application for { $product }
it-is-for-people = Your application is for { $people }, at { $amount } a year. We will write again when the insurer has answered.
the-policys-page-shows-how-to-pay = The policy’s page shows how to pay.
your-product-policy-is-active = Your { $product } policy is active
policy-number-covers-people-from-start =
    Policy { $number } covers { $people } from { $start } to { $end }.

    Your certificate of cover and your enrolment form are attached. Check the names, and keep the certificate on your phone to show at a hospital.
the-insurer-did-not-accept-it-anything = The insurer did not accept it. Anything that you paid comes back to you.
your-application-for-product-was-not-accepted = Your application for { $product } was not accepted
you-can-apply-again = You can apply again, or choose another plan: { $plans }
your-product-policy-has-been-changed = Your { $product } policy has been changed
it-now-covers-people = It now covers { $people }. Your new enrolment form and certificate of cover are attached. Use them in place of the old ones.
if-a-refund-is-due = If a refund is due, we will write again when it has been paid.
due-is-still-due-for-the-days = { $due } is still due for the days that it covered.
your-product-policy-has-been-cancelled = Your { $product } policy has been cancelled
your-request-about-product-was-declined = Your request about { $product } was declined
the-policy-stays-as-it-was = The policy stays as it was.
if-you-have-a-question-about-it-get = If you have a question about it, get in touch with us.
we-could-not-take-amount-from-their-wallet = We could not take { $amount } from their wallet. { $reason } Nothing was taken.
we-could-not-take-amount-from-your-wallet = We could not take { $amount } from your wallet. { $reason } Nothing was taken.
a-payment-for-product-failed = A payment for { $product } failed
you-can-try-again-on-the-policys = You can try again on the policy’s page.
amount-for-product-is-back-in-their-wallet = { $amount } for { $product } is back in their wallet.
amount-for-product-is-back-in-your-wallet = { $amount } for { $product } is back in your wallet.
amount-of-it-was-not-needed = { $amount } of it was not needed, and comes back to you.
we-have-received-amount-for-product = We have received { $amount } for { $product }
thank-you-your-receipt-is-attached = Thank you. Your receipt is attached.
a-payment-for-product-has-been-reversed = A payment for { $product } has been reversed
the-payment-of-amount-no-longer-counts = The payment of { $amount } no longer counts, and its receipt is void.
we-could-not-confirm-your-payment = We could not confirm your payment for { $product }
you-reported-a-payment-of-amount = You reported a payment of { $amount }, and we have not counted it.
if-the-reference-was-wrong = If the reference was wrong, report it again.
amount-for-product-has-been-sent = { $amount } for { $product } has been sent back to the card or account that you paid with. Your bank may take a week to show it.
autopay-for-product-could-not-take = Autopay for { $product } could not take your premium
reason-due-is-due-so-far = { $reason } { $due } is due so far. We try again each day, and take the missed days once the wallet can pay.
due-is-due-for-product = { $due } is due for { $product }
due-of-your-premium-is-unpaid = { $due } of your premium is unpaid.
the-policy-has-not-been-issued = The policy has not been issued, so it does not cover you yet.
the-policys-page-shows-what-it-is-for-and = The policy’s page shows what it is for, and how to pay.
we-have-paid-you-amount-for-product = We have paid you { $amount } for { $product }.
the-policys-statement-has-the-reference = The policy’s statement has the reference.
your-product-policy-ended-on-date = Your { $product } policy ended on { $date }
your-product-policy-ends-on-date = Your { $product } policy ends on { $date }
it-cannot-be-renewed-in-their-name = It cannot be renewed in their name. To stay covered, the family needs a policy of its own: { $plans }
renew-it-by-date-to-stay = Renew it by { $date } to stay covered without a gap.
product-is-no-longer-sold = { $product } is no longer sold, so it cannot be renewed. To stay covered, choose another plan: { $plans }
dear-name-this-is-about-the-policy =
    Dear { $name },

    This is about the policy of the late { $holder }.

    { $news }

    Reply to this mail if you need anything.
dear-name-news-your-policy-link =
    Dear { $name },

    { $news }

    Your policy: { $link }
set-up-the-monthly-billing-for-studio = Set up the monthly billing for { $studio }
the-rent-for-studio-is-moving =
    The rent for { $studio } is moving to card billing. Open this link to set it up, and to choose insurance if it is offered:

    { $link }

    Nothing is charged before your billing day.
open-this-link-within-seven-days =
    Open this link within seven days to confirm that this address is yours:

    { $link }

    If you have no account with us, ignore this mail.
open-this-link-within-an-hour =
    Open this link within an hour to choose a new password:

    { $link }

    If you did not ask for it, ignore this mail. Your password stays as it is.
owed-is-still-unpaid = { $owed } is still unpaid.
your-insurance-is-a-further-amount = Your insurance is a further { $amount } a month.
you-have-rented-studio = You have rented { $studio }
studio-at-place-is-yours-from-date = { $studio } at { $place } is yours from { $date }, at { $amount } a month.
your-insurance-for-studio = Your insurance for { $studio }
from-date-your-insurance-is-amount = From { $date }, your insurance is { $amount } a month. It is billed with the rent.
your-insurance-for-studio-stops = Your insurance for { $studio } stops
its-cover-ends-on-date = Its cover ends on { $date }, and is not billed after that. Any credit for unused days comes off your next invoice.
a-payment-for-studio-failed = A payment for { $studio } failed
owed-is-unpaid = { $owed } is unpaid. Open the page below to pay it, and to change your card. If it stays unpaid, the rental can end.
your-rental-of-studio-ends-on-day = Your rental of { $studio } ends on { $day }
any-insurance-ends-with-it-until = Any insurance ends with it. Until then you can change your mind on the page below.
the-studio-is-not-being-offered = The studio is not being offered to anyone else yet. Speak to the staff at { $place } about your things, or about staying.
your-rental-of-studio-has-ended = Your rental of { $studio } has ended
it-ended-on-date = It ended on { $date }, and so did any insurance.
your-own-insurance-for-studio-expired = Your own insurance for { $studio } expired on { $date }
your-own-insurance-for-studio-expires = Your own insurance for { $studio } expires on { $date }
this-is-policy-number-with-insurer = This is policy { $number } with { $insurer }. Show the staff at { $place } its renewal, or add our insurance on the page below.
dear-tenant-news-your-studio-link =
    Dear { $tenant },

    { $news }

    Your studio: { $link }
mail-closing = Regards,
about-the-premium-for-product = About the premium for { $product }
dear-name-news-scan-your-slip =
    Dear { $name },

    { $news }

    To see your policy and pay online, scan the slip that you were given, or ask us for one. Do not create a new account: your policy would not be in it.
your-two-step-sign-in-has-changed = Your two-step sign-in has changed
two-step-sign-in-was-turned-on-or-off = Two-step sign-in has been turned on or off for your account. If you did not ask for this, get in touch with us at once.
