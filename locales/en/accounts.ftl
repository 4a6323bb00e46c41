leave-blank-for-someone-who-has-one = Leave blank for someone who has one name
contact-email-optional = Contact email (optional)
your-account = Your account
signed-in-as-display-name = Signed in as { $display_name }
change-password = Change password
where-you-are-signed-in = Where you are signed in
where = Where
sign-out-everywhere-else = Sign out everywhere else
this-one = This one
end = End
your-password-has-been-changed = Your password has been changed, and you are signed out everywhere else.
that-session-has-ended = That session has ended.
you-are-signed-out-everywhere-else = You are signed out everywhere else.
reset-your-password = Reset your password
we-will-mail-you-a-link = We will mail you a link for choosing a new one.
send-the-link = Send the link
set-password = Set password
ask-for-a-new-link = Ask for a new link
mail-about-your-policies-goes-to-the-address = Mail about your policies goes to the address that got this link.
this-address-is-mine = This address is mine
not-confirmed = Not confirmed
send-a-link-to-confirm-it = Send a link to confirm it
if-that-address-has-an-account = If that address has an account, a link is on its way. It works for an hour.
your-password-has-been-set = Your password has been set. Sign in with it.
a-link-is-on-its-way = A link is on its way.
your-address-has-been-confirmed = Your address has been confirmed.
your-family = Your family
the-people-you-can-put-on-a-policy = The people you can put on a policy. Adding someone here does not cover them.
add-your-spouse = Add your spouse, children or parents, and you can cover them together.
add-to-my-family = Add to my family
add-to-the-family = Add to the family
add-them-anyway = Add them anyway
if-that-is-right = If that is right, add them again. Each person is priced.
with-this-person-doubt-advice = With this person, { $doubt } { $advice }
save-changes = Save changes
remove-this-person = Remove this person
they-can-no-longer-be-put = They can no longer be put on a new policy. Past policies keep their name.
remove-from-the-family = Remove from the family
the-details-have-been-saved = The details have been saved.
the-person-has-been-removed = The person has been removed.
tell-us-about-yourself = Tell us about yourself
we-need-these-details-before-you-buy = We need these details before you buy or rent. Give your name as it is on your ID.
save-and-continue = Save and continue
your-profile = Your profile
changes-show-on-your-policies-and-forms = Changes show on your policies and forms straight away.
forgotten-your-password = Forgotten your password?
new-here = New here?
demo-accounts = Demo accounts
who = Who
signs-in-as = Signs in as
with-password = With password
your-choice-is-kept = Your choice is kept. An account lets you finish, and find your papers later.
it-takes-an-email-address-and-a-password = It takes an email address and a password.
create-account = Create account
already-have-one = Already have one?
at-least-count-characters = At least { $count } characters
you-have-signed-out = You have signed out.
this-person-is-not-in-the-family = This person is not in the family, or was removed.
an-account-holds-at-most-count-people = An account holds at most { $count } people. Remove someone first.
the-account-holder-cannot-be-removed = The account holder cannot be removed from their own family.
name-is-covered-by-an-open-policy = { $name } is covered by an open policy, or is its nominee. Change that on the policy’s page first.
name-is-on-an-open-policy = { $name } is on an open policy, so only an admin can change the date of birth.
name-is-on-an-open-policy-so = { $name } is on an open policy, so only an admin can change the relationship.
this-sign-in-link-has-been-used = This sign-in link has been used or has expired. Go back to where you got it, and ask for a new one.
no-mail-server-is-set-up-here = No mail server is set up here. Ask an admin for help.
this-link-has-been-used-or-has-expired = This link has been used or has expired. Ask for a new one.
add-an-email-address-to-the-profile = Add an email address to the profile first.
the-email-address-or-the-password = The email address or the password is wrong.
the-current-password-is-wrong = The current password is wrong.
this-account-is-switched-off = This account is switched off. Ask an admin to switch it on.
you-have-no-such-session = You have no such session. It may have ended already.
too-many-wrong-passwords =
    Too many wrong passwords. Try again in { $minutes ->
        [one] { $minutes } minute
       *[other] { $minutes } minutes
    }.
there-is-no-user-with-this-id = There is no user with this id.
this-account-has-no-password = This account has no password. It signs in through another app, or has not been taken over yet.
must-be-at-least-count-characters = must be at least { $count } characters
browser = Browser
app = App
the-policyholder-name-is-only-age = The policyholder, { $name }, is only { $age }.
name-is-given-as-born-on-date = { $name } is given as born on { $date }, but a { $who } must be at least { $age }. Check the years and the relationship.
name-is-given-as-born-on-date-but = { $name } is given as born on { $date }, but a { $who } must be younger than the member. Check the years and the relationship.
name-is-given-as-born-on-date-but-a = { $name } is given as born on { $date }, but a { $who } must be older than the member. Check the years and the relationship.
parent-is-a-parent-of-child = { $parent } is a parent of { $child }, but less than { $years } years older.
name-born-on-date-is-entered = { $name }, born on { $date }, is entered twice.
first-and-second-are-both-entered = { $first } and { $second } are both entered as the spouse.
mr = Mr
mrs = Mrs
ms = Ms
master = Master
female = Female
male = Male
other = Other
self = Self
spouse = Spouse
child = Child
mother = Mother
father = Father
mother-in-law = Mother-in-law
father-in-law = Father-in-law
brother-or-sister = Brother or sister
the-account-holders-relationship-is-always-self = The account holder's relationship is always self.
the-name-must-have-a-letter = The name must have a letter in it.
erased-member = Erased member
new-member = New member
use-single-sign-on = Use single sign-on
single-sign-on-is-not-working = Single sign-on is not working just now. Try again later.
you-were-not-signed-in-start = You were not signed in. Start again from the sign-in page.
privacy = Privacy
two-step-sign-in = Two-step sign-in
after-your-password-you-give-a-code = After your password, you give a code from an authenticator app on your phone. A stolen password is then not enough.
turned-on = Turned on
turned-off = Turned off
turn-it-off-or-move-it = Turn it off, or move it to another phone
set-it-up = Set it up
code = Code
from-your-authenticator-app-or-one = From your authenticator app, or one of your recovery codes
i-have-saved-them = I have saved them
to-move-to-another-phone-or-to-get = To move to another phone, or to get new recovery codes, turn it off and set it up again.
turn-off-two-step-sign-in = Turn off two-step sign-in
your-organisation-requires-two-step-sign = Your organisation requires two-step sign-in. Set it up to go on.
scan-this-with-an-authenticator-app = Scan this with an authenticator app, or type the key below into it.
qr-code-for-the-app = QR code for the app
the-six-digits-that-the-app = The six digits that the app now shows
turn-on-two-step-sign-in = Turn on two-step sign-in
if-you-have-lost-both-the-app = If you have lost both the app and your recovery codes, an admin can turn two-step sign-in off for you.
save-these-recovery-codes-somewhere-safe = Save these recovery codes somewhere safe. Each signs you in once without the app. They will not be shown again.
two-step-sign-in-is-off = Two-step sign-in is off.
through-a-link-from-our-team = Through a link from our team
privacy-notice = Privacy notice
the-member-has-heard-the-privacy = The member has heard the privacy notice, and accepts it for their family
i-accept-the-privacy-notice-for-myself = I accept the privacy notice, for myself and the family that I add
read-the-privacy-notice = Read the privacy notice
our-privacy-notice-says-what-we = Our privacy notice says what we hold about your family, and why.
read-and-accept-it = Read and accept it
you-accepted-the-privacy-notice-on = You accepted the privacy notice on { $time }.
your-data = Your data
download-all-that-we-hold-about = Download all that we hold about you
to-have-your-data-erased-ask = To have your data erased, ask us.
organisation-is-responsible-for-the-data = { $organisation } is responsible for the data that you give here. This is version { $version } of the notice.
what-we-hold = What we hold
your-name-date-of-birth-gender = Your name, date of birth, gender and contacts, your payments, and a history of the changes to your account.
for-health-cover-the-same-details = For health cover, the same details of the relatives and the nominee whom you name, your policies, and each person’s number at the hospital. We hold no medical history.
for-a-studio-your-rental-its = For a studio, your rental, its insurance and its invoices. We never see your card.
why-and-who-gets-it = Why, and who gets it
we-use-it-to-arrange-your-cover = We use it to arrange your cover, to collect and refund money, and to write to you about both. Our staff see it, and so does the agent or the app that enrolled you.
the-insurer-its-hospitals-and-the-services = The insurer, its hospitals and the services that carry your payments and our mail get what they need for their part.
your-choices = Your choices
you-can-correct-your-details-and-download = You can correct your details, and download all that we hold, in your account. You can withdraw your consent by asking us to erase your data. We can do so once nothing is open and no money is due.
after-that-we-keep-who-was = After that, we keep who was insured and what was paid for { $years ->
        [one] { $years } year
       *[other] { $years } years
    } from the last day of cover. Then that is erased too.
ask-us-if-you-have-a-question = Ask us if you have a question or a complaint.
i-accept-this-notice = I accept this notice
thank-you = Thank you. Your consent has been recorded.
this-address-was-never-confirmed-so = This address was never confirmed, so give your date of birth too.
confirm-your-new-email-address = Confirm your new email address
from-then-on-you-sign-in-with-the-address = From then on, you sign in with the address that got this link.
sign-in-with-another-address = Sign in with another address
new-email-address = New email address
your-password = Your password
we-mail-certificates-and-receipts-only = We mail certificates and receipts only once { $address } is confirmed.
confirm-or-correct-it = Confirm or correct it
a-link-is-on-its-way-to = A link is on its way to the new address. Until you open it, you sign in with the old one.
you-now-sign-in-with-your-new = You now sign in with your new address.
this-code-is-wrong-or-has = This code is wrong, or has been used. Wait for the next one.
two-step-sign-in-is-on = Two-step sign-in is on already. Turn it off before you move it to another phone.
give-your-password-first-to-get = Give your password first, to get a key for the app.
enter-the-code-from-your-authenticator = Enter the code from your authenticator app, or a recovery code.
that-took-too-long = That took too long. Sign in again.
this-link-is-for-another-account = This link is for another account. Sign in to that one, then open it again.
this-is-not-the-date-of-birth-of = This is not the date of birth of the account’s holder.
too-many-wrong-codes = Too many wrong codes. Try again in { $minutes ->
        [one] { $minutes } minute
       *[other] { $minutes } minutes
    }.
too-many-accounts-have-been-created = Too many accounts have been created from your network. Try again in { $minutes ->
        [one] { $minutes } minute
       *[other] { $minutes } minutes
    }.
to-sign-in-with-this-address =
    To sign in with this address from now on, open this link within a day:

    { $link }

    If you did not ask for this, you need do nothing.
your-sign-in-address-has-been = Your sign-in address has been changed
your-account-no-longer-signs-in-with-this-address = Your account no longer signs in with this address. If you did not expect this, get in touch with us at once.
your-password-was-changed = Your password was changed
the-password-of-your-account-has =
    The password of your account has just been changed. If you did not expect this, choose a new one at once, and get in touch with us:

    { $site }reset-password
we-send-details-and-documents-only =
    We send details and documents only to an address that has been confirmed. Sign in to read this news, and to confirm your address:

    { $site }my
the-privacy-notice-has-to-be = The privacy notice has to be accepted to go on.
we-wrote-to-this-address-a-moment-ago = We wrote to this address a moment ago. Ask again in five minutes.
your-apps-codes-cannot-be-checked = Your app’s codes can no longer be checked here. Use a recovery code, then turn two-step sign-in off and on again. Or ask an admin to turn it off.
the-notice-has-just-changed = The notice has changed since you opened it. Read it again, then accept it.
sign-in-to-confirm-this-address = Sign in first, to confirm this address.
this-link-opens-your-account-once = This link opens your account. It works once.
open-my-account = Open my account
