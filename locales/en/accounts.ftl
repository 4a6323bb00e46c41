person-last-name-hint = Leave blank for someone who has one name
contact-email-optional = Contact email (optional)
your-account = Your account
account-lead = Signed in as { $display_name }
change-password = Change password
account-sessions-heading = Where you are signed in
where = Where
sign-out-everywhere-else = Sign out everywhere else
this-one = This one
end = End
account-password-changed-notice = Your password has been changed, and you are signed out everywhere else.
that-session-has-ended = That session has ended.
account-others-signed-out-notice = You are signed out everywhere else.
reset-your-password = Reset your password
link-reset-lead = We will mail you a link for choosing a new one.
send-the-link = Send the link
set-password = Set password
link-ask-again = Ask for a new link
link-confirm-lead = Mail about your policies goes to the address that got this link.
this-address-is-mine = This address is mine
not-confirmed = Not confirmed
link-confirm-button = Send a link to confirm it
link-reset-sent-notice = If that address has an account, a link is on its way. It works for an hour.
link-password-set-notice = Your password has been set. Sign in with it.
link-sent-notice = A link is on its way.
link-confirmed-notice = Your address has been confirmed.
your-family = Your family
family-lead = The people you can put on a policy. Adding someone here does not cover them.
family-empty = Add your spouse, children or parents, and you can cover them together.
add-to-my-family = Add to my family
add-to-the-family = Add to the family
add-them-anyway = Add them anyway
family-duplicate-advice = If that is right, add them again. Each person is priced.
family-doubt = With this person, { $doubt } { $advice }
save-changes = Save changes
remove-this-person = Remove this person
family-removal-hint = They can no longer be put on a new policy. Past policies keep their name.
remove-from-the-family = Remove from the family
family-saved-notice = The details have been saved.
family-removed-notice = The person has been removed.
tell-us-about-yourself = Tell us about yourself
profile-welcome-lead = We need these details before you buy or rent. Give your name as it is on your ID.
save-and-continue = Save and continue
your-profile = Your profile
profile-lead = Changes show on your policies and forms straight away.
forgotten-your-password = Forgotten your password?
new-here = New here?
demo-accounts = Demo accounts
who = Who
signs-in-as = Signs in as
with-password = With password
sign-up-choice-kept-lead = Your choice is kept. An account lets you finish, and find your papers later.
sign-up-lead = It takes an email address and a password.
create-account = Create account
already-have-one = Already have one?
at-least-count-characters = At least { $count } characters
you-have-signed-out = You have signed out.
family-person-not-found = This person is not in the family, or was removed.
family-full = An account holds at most { $count } people. Remove someone first.
family-holder-irremovable = The account holder cannot be removed from their own family.
family-on-open-policy = { $name } is covered by an open policy, or is its nominee. Change that on the policy’s page first.
family-birth-date-locked = { $name } is on an open policy, so only an admin can change the date of birth.
family-relationship-locked = { $name } is on an open policy, so only an admin can change the relationship.
sign-in-link-expired = This sign-in link has been used or has expired. Go back to where you got it, and ask for a new one.
link-mail-off = No mail server is set up here. Ask an admin for help.
link-expired = This link has been used or has expired. Ask for a new one.
link-no-address = Add an email address to the profile first.
sign-in-wrong-credentials = The email address or the password is wrong.
sign-in-wrong-current-password = The current password is wrong.
sign-in-switched-off = This account is switched off. Ask an admin to switch it on.
sign-in-session-not-found = You have no such session. It may have ended already.
throttle-passwords =
    Too many wrong passwords. Try again in { $minutes ->
        [one] { $minutes } minute
       *[other] { $minutes } minutes
    }.
user-not-found = There is no such user.
user-without-password = This account has no password. It signs in through another app, or has not been taken over yet.
password-too-short = must be at least { $count } characters
browser = Browser
app = App
household-young-holder = The policyholder, { $name }, is only { $age }.
kinship-too-young = { $name } is given as born on { $date }, but a { $who } must be at least { $age }. Check the years and the relationship.
kinship-not-younger = { $name } is given as born on { $date }, but a { $who } must be younger than the member. Check the years and the relationship.
kinship-not-older = { $name } is given as born on { $date }, but a { $who } must be older than the member. Check the years and the relationship.
kinship-gap-too-small = { $parent } is a parent of { $child }, but less than { $years } years older.
kinship-duplicate = { $name }, born on { $date }, is entered twice.
kinship-two-spouses = { $first } and { $second } are both entered as the spouse.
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
person-holder-relationship = The account holder's relationship is always self.
person-name-without-letter = The name must have a letter in it.
erased-member = Erased member
new-member = New member
use-single-sign-on = Use single sign-on
single-sign-on-failed = Single sign-on is not working just now. Try again later.
single-sign-on-refused = You were not signed in. Start again from the sign-in page.
privacy = Privacy
two-step-sign-in = Two-step sign-in
second-factor-lead = After your password, you give a code from an authenticator app on your phone. A stolen password is then not enough.
turned-on = Turned on
turned-off = Turned off
second-factor-manage-summary = Turn it off, or move it to another phone
set-it-up = Set it up
code = Code
second-factor-code-hint = From your authenticator app, or one of your recovery codes
i-have-saved-them = I have saved them
second-factor-move-hint = To move to another phone, turn it off and set it up again.
second-factor-off-button = Turn off two-step sign-in
second-factor-required = Your organisation requires two-step sign-in. Set it up to go on.
second-factor-scan-hint = Scan this with an authenticator app, or type the key below into it.
second-factor-qr-alt = QR code for the app
second-factor-first-code-hint = The six digits that the app now shows
second-factor-on-button = Turn on two-step sign-in
second-factor-lost-hint = If you have lost both the app and your recovery codes, an admin can turn two-step sign-in off for you.
second-factor-recovery-codes = Save these recovery codes somewhere safe. Each signs you in once without the app. They will not be shown again.
second-factor-off-notice = Two-step sign-in is off.
account-session-by-link = Through a link from our team
privacy-notice = Privacy notice
privacy-desk-consent = The member has heard the privacy notice, and accepts it for their family
privacy-own-consent = I accept the privacy notice, for myself and the family that I add
read-the-privacy-notice = Read the privacy notice
privacy-reminder = Our privacy notice says what we hold about your family, and why.
read-and-accept-it = Read and accept it
privacy-accepted-at = You accepted the privacy notice on { $time }.
your-data = Your data
privacy-download-link = Download all that we hold about you
privacy-erasure-hint = To have your data erased, ask us.
privacy-controller = { $organisation } is responsible for the data that you give here. This is version { $version } of the notice.
what-we-hold = What we hold
privacy-data-held = Your name, date of birth, gender and contacts, your payments, and a history of the changes to your account.
privacy-health-data = For health cover, the same details of the relatives and the nominee whom you name, your policies, and each person’s number at the hospital. We hold no medical history.
privacy-studio-data = For a studio, your rental, its insurance and its invoices. We never see your card.
privacy-purpose-heading = Why, and who gets it
privacy-purpose = We use it to arrange your cover, to collect and refund money, and to write to you about both. Our staff see it, and so does the agent or the app that enrolled you.
privacy-recipients = The insurer, its hospitals and the services that carry your payments and our mail get what they need for their part.
your-choices = Your choices
privacy-rights = You can correct your details, and download all that we hold, in your account. You can withdraw your consent by asking us to erase your data. We can do so once nothing is open and no money is due.
privacy-retention = After that, we keep who was insured and what was paid for { $years ->
        [one] { $years } year
       *[other] { $years } years
    } from the last day of cover. Then that is erased too.
privacy-complaints = Ask us if you have a question or a complaint.
i-accept-this-notice = I accept this notice
privacy-consent-notice = Thank you. Your consent has been recorded.
link-needs-birth-date = This address was never confirmed, so give your date of birth too.
link-new-address-title = Confirm your new email address
link-new-address-lead = From then on, you sign in with the address that got this link.
link-change-address-summary = Sign in with another address
new-email-address = New email address
your-password = Your password
link-unconfirmed-reminder = We mail you about your account only once { $address } is confirmed.
confirm-or-correct-it = Confirm or correct it
link-change-sent-notice = A link is on its way to the new address. Until you open it, you sign in with the old one.
link-changed-notice = You now sign in with your new address.
second-factor-wrong-code = This code is wrong, or has been used. Wait for the next one.
second-factor-already-on = Two-step sign-in is on already. Turn it off before you move it to another phone.
second-factor-needs-password = Give your password first, to get a key for the app.
second-factor-code-lead = Enter the code from your authenticator app, or a recovery code.
second-factor-challenge-expired = That took too long. Sign in again.
link-wrong-account = This link is for another account. Sign in to that one, then open it again.
link-wrong-birth-date = This is not the date of birth of the account’s holder.
throttle-codes = Too many wrong codes. Try again in { $minutes ->
        [one] { $minutes } minute
       *[other] { $minutes } minutes
    }.
throttle-sign-ups = Too many accounts have been created from your network. Try again in { $minutes ->
        [one] { $minutes } minute
       *[other] { $minutes } minutes
    }.
mail-change-address-body =
    To sign in with this address from now on, open this link within a day:

    { $link }

    If you did not ask for this, you need do nothing.
mail-address-changed-subject = Your sign-in address has been changed
mail-address-changed-body = Your account no longer signs in with this address. If you did not expect this, get in touch with us at once.
your-password-was-changed = Your password was changed
mail-password-changed-body =
    The password of your account has just been changed. If you did not expect this, choose a new one at once, and get in touch with us:

    { $site }reset-password
mail-withheld-body =
    We send details and documents only to an address that has been confirmed. Sign in to read this news, and to confirm your address:

    { $site }my
privacy-consent-required = The privacy notice has to be accepted to go on.
address-mailed-recently = We wrote to this address a moment ago. Ask again in five minutes.
second-factor-unreadable = Your app’s codes can no longer be checked here. Use a recovery code, then turn two-step sign-in off and on again. Or ask an admin to turn it off.
privacy-notice-outdated = The notice has changed since you opened it. Read it again, then accept it.
link-needs-sign-in = Sign in first, to confirm this address.
sign-in-link-lead = This link opens your account. It works once.
open-my-account = Open my account
second-factor-codes-left = Recovery codes left: { $count }. Making new ones stops the old ones.
second-factor-new-codes-button = Make new recovery codes
tenant-welcome-lead = We need your name and your phone before you rent.
tenant-profile-lead = This is how the staff reach you.
privacy-tenant-consent = I accept the privacy notice
privacy-tenant-reminder = Our privacy notice says what we hold about you, and why.
privacy-tenant-data-held = Your name and contacts, your payments, and a history of the changes to your account.
privacy-tenant-purpose = We use it to let you a studio, to collect and refund money, and to write to you about both. Our staff see it, and so does any app that you joined through.
privacy-tenant-recipients = The insurance carrier and the services that carry your payments and our mail get what they need for their part.
