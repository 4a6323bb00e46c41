choose-a-nominee = Choose a nominee.
no-nominee = No nominee
a-relative-who-is-not-listed-here = A relative who is not listed here
you-can-name-any-relative = You can name any relative.
my-spouse-who-is-not-listed = My spouse, who is not listed here
for-this-product-it-has-to-be-your-spouse = For this product it has to be your spouse.
the-nominee-receives-anything-the-policy = The nominee receives anything the policy owes you if you die.
if-the-nominee-is-under-18 = If the nominee is under 18
appointees-name = Appointee’s name
an-adult-who-can-receive-the-money = An adult who can receive the money for them
how-they-are-related-to-the-nominee = How they are related to the nominee (optional)
appointees-phone-optional = Appointee’s phone (optional)
salutation-optional = Salutation (optional)
full-name = Full name
gender-optional = Gender (optional)
phone-optional = Phone (optional)
what-is-covered = What is covered
what-is-not-covered = What is not covered
waiting-periods = Waiting periods
your-share-of-a-bill-co-payment = Your share of a bill (co-payment)
the-insurers-helpline = The insurer’s helpline:
find-a-network-hospital = Find a network hospital
for-people = For { $people }
or-amount-a-day = or { $amount } a day
covers-up-to-amount = Covers up to { $amount }
we-cannot-price-this-yet = We cannot price this yet
give-names-as-they-are-on-each = Give names as they are on each person’s ID. Leave someone blank to leave them out.
the-member = The member
you = You
email-optional = Email (optional)
continue-anyway = Continue anyway
continue = Continue
parent = Parent
name-age-age = { $name }, age { $age }
add-another-person = Add another person
if-what-you-entered-is-right = If what you entered is right, continue.
by-their-birth-dates-these-people = By their birth dates these people are { $people }, so the price is { $annual } a year, not { $shown }.
who-should-be-covered = Who should be covered?
who-is-your-nominee = Who is your nominee?
check-your-application = Check your application
step-number-of-3-name = Step { $number } of 3 · { $name }
you-always-covered = You, always covered
relationship-age-age = { $relationship } · age { $age }
the-price-could-not-be-fetched = The price could not be fetched. Check your connection, and reload the page.
people-to-cover = People to cover
add-someone-else = Add someone else
add-this-person = Add this person
update-the-price = Update the price
nothing-is-on-sale-at-the-moment = Nothing is on sale at the moment. Please look again later.
see-my-price = See my price
your-age = Your age
spouses-age = Spouse’s age
childrens-ages = Children’s ages
like-8-5 = Like 8, 5
parents-ages = Parents’ ages
if-they-join-you = If they join you
from-insurer = From { $insurer }
all-about-name = All about { $name }
you-already-have-this = You already have this.
this-cannot-be-bought-at-the-moment = This cannot be bought at the moment, because the link to the insurer is not set up. Choose another plan, or look again later.
choose-name = Choose { $name }
from-amount-a-year = From { $amount } a year
for-people-covers-up-to-amount = For { $people }. Covers up to { $amount }.
you-would-have-to-name-a-spouse = You would have to name a spouse as your nominee.
try-it-with-fewer-people = Try it with fewer people, or choose another plan.
enter-your-familys-ages-to-see = Enter your family’s ages to see what each plan costs.
covers-up-to = Covers up to
anyone-under-adult-age-counts-as-a-child = Anyone under { $adult_age } counts as a child, except you and your spouse.
anyone-under-adult-age-counts-as-a-child-sentence = Anyone under { $adult_age } counts as a child.
the-cover = The cover
prices = Prices
by-confirming-you-say-that-these = By confirming, you say that these details are correct, and that you accept the terms and documents on this page.
by-confirming-you-say-that-these-details = By confirming, you say that these details are correct.
what-you-are-buying = What you are buying
your-premium = Your premium
preview-the-enrolment-form-pdf = Preview the enrolment form (PDF)
nothing-is-charged-yet = Nothing is charged yet. Cover starts when the insurer accepts the application.
confirm-and-buy = Confirm and buy
must-be-in-whole-years = must be in whole years up to { $oldest }, with 0 for a baby
must-be-one-number = must be one number
a-child-must-be-younger = A child must be younger than the policyholder.
a-parent-must-be-older = A parent must be older than the policyholder.
give-your-own-age-too = Give your own age too. You are always on the policy.
a-policy-covers-at-most-count-people = A policy covers at most { $count } people.
here-anyone-under-adult-age-counts = Here anyone under { $adult_age } counts as a child, and anyone older as an adult.
there-is-no-plan-for-people = There is no plan for { $people }.
there-is-no-such-product-on-sale = There is no such product on sale. Choose another.
this-benefit-is-not-of-type = This benefit is not of type insurance_policy. Choose one that is.
this-benefit-has-no-plans-yet = This benefit has no plans yet. An admin has to add one before it can be bought.
policy-wording = Policy wording
information-sheet = Information sheet
the-plan-for-people-plan-code = The plan for { $people } ({ $plan_code }) needs a nominee. Choose one.
the-nominee-must-be-a-relative = The nominee must be a relative of the policyholder.
the-nominee-must-be-the-policyholders-spouse = The nominee must be the policyholder's spouse.
name-is-under-age-of-majority = { $name } is under { $age_of_majority }. Name an adult who can receive for them.
the-nominee-is-not-in-this-members = The nominee is not in this member's family. Choose another nominee.
the-nominee-does-not-exist-or-was-removed = The nominee does not exist or was removed. Choose another nominee.
the-terms-have-changed-since-you-saw = The terms have changed since you saw them. Nothing was bought. As they stand, the insurer is { $insurer } and the sum insured is { $sum_insured }, at { $annual } a year or { $daily } a day. Read what is and is not covered too, then confirm again.
the-annual-premium-is-now-annual = The annual premium is now { $annual }, not { $expected }. Nothing was bought. Check the new price, then confirm again.
a-policy-covers-at-most-count-people-the = A policy covers at most { $count } people, the policyholder included.
onboarding-is-not-finished = Onboarding is not finished. Complete the member's profile first.
someone-to-be-covered-does-not-exist = Someone to be covered does not exist or was removed. Choose who is covered again.
this-product-covers-the-policyholder-and-at-most =
    This product covers the policyholder and at most { $limit ->
        [one] { $limit } other person
       *[other] { $limit } other people
    }.
there-is-no-plan-for-people-code = There is no plan for { $people } ({ $code }).
name-is-age = { $name } is { $age }, and counts as an adult from the age of { $adult_age }.
name-is-age-and = { $name } is { $age }, and counts as a child until the age of { $adult_age }.
there-are-plans-for-plans = There are plans for: { $plans }.
this-insurers-patient-registry-accepts-only-male = This insurer’s patient registry accepts only male or female, so it cannot register { $name }. Change their gender in their details, or choose another insurer.
the-policyholder-has-died = The policyholder has died, so nothing more can be bought in their name. The family needs a policy of its own.
this-provider-registers-patients = This provider registers patients, but no patient registry is set up, so no one new can be covered for now. Nothing was bought or changed. An admin must turn off “Registers patients” for the provider, or set up a registry.
the-providers-patient-registry-failed = The provider's patient registry failed: { $cause }. Nothing was bought or changed. Try again in a few minutes.
this-renewal-has-not-begun = This renewal has not begun, so it cannot be renewed yet.
kind-pdf = { $kind } (PDF)
a-year = A year
adults =
    { $count ->
        [one] { $count } adult
       *[other] { $count } adults
    }
children =
    { $count ->
        [one] { $count } child
       *[other] { $count } children
    }
