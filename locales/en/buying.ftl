choose-a-nominee = Choose a nominee.
no-nominee = No nominee
nominee-other-relative = A relative who is not listed here
nominee-any-relative-hint = You can name any relative.
nominee-other-spouse = My spouse, who is not listed here
nominee-spouse-only-hint = For this product it has to be your spouse.
nominee-lead = The nominee receives anything the policy owes you if you die.
nominee-minor-summary = If the nominee is under 18
appointees-name = Appointee’s name
nominee-appointee-hint = An adult who can receive the money for them
nominee-appointee-relation-label = How they are related to the nominee (optional)
appointees-phone-optional = Appointee’s phone (optional)
salutation-optional = Salutation (optional)
full-name = Full name
gender-optional = Gender (optional)
phone-optional = Phone (optional)
what-is-covered = What is covered
what-is-not-covered = What is not covered
waiting-periods = Waiting periods
product-co-payment-label = Your share of a bill (co-payment)
the-insurers-helpline = The insurer’s helpline:
find-a-network-hospital = Find a network hospital
for-people = For { $people }
or-amount-a-day = or { $amount } a day
covers-up-to-amount = Covers up to { $amount }
quote-unavailable = We cannot price this yet
household-lead = Give names as they are on each person’s ID. Leave someone blank to leave them out.
the-member = The member
you = You
email-optional = Email (optional)
continue-anyway = Continue anyway
continue = Continue
parent = Parent
name-age-age = { $name }, age { $age }
add-another-person = Add another person
household-doubt-advice = If what you entered is right, continue.
household-price-differs = By their birth dates these people are { $people }, so the price is { $annual } a year, not { $shown }.
who-should-be-covered = Who should be covered?
who-is-your-nominee = Who is your nominee?
check-your-application = Check your application
buying-step-count = Step { $number } of 3 · { $name }
you-always-covered = You, always covered
relationship-age-age = { $relationship } · age { $age }
person-price-fetch-failed = The price could not be fetched. Check your connection, and reload the page.
people-to-cover = People to cover
add-someone-else = Add someone else
add-this-person = Add this person
update-the-price = Update the price
plans-empty = Nothing is on sale at the moment. Please look again later.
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
plans-registry-missing = This cannot be bought at the moment, because the link to the insurer is not set up. Choose another plan, or look again later.
choose-name = Choose { $name }
from-amount-a-year = From { $amount } a year
plans-price-basis = For { $people }. Covers up to { $amount }.
plans-spouse-nominee-needed = You would have to name a spouse as your nominee.
plans-no-plan-advice = Try it with fewer people, or choose another plan.
plans-ages-hint = Enter your family’s ages to see what each plan costs.
covers-up-to = Covers up to
plans-age-rule-with-couple = Anyone under { $adult_age } counts as a child, except you and your spouse.
plans-age-rule = Anyone under { $adult_age } counts as a child.
the-cover = The cover
prices = Prices
review-declaration-with-terms = By confirming, you say that these details are correct, and that you accept the terms and documents on this page.
review-declaration = By confirming, you say that these details are correct.
what-you-are-buying = What you are buying
your-premium = Your premium
review-preview-link = Preview the enrolment form (PDF)
review-nothing-charged-hint = Nothing is charged yet. Cover starts when the insurer accepts the application.
confirm-and-buy = Confirm and buy
ages-not-whole-years = must be in whole years up to { $oldest }, with 0 for a baby
must-be-one-number = must be one number
ages-child-too-old = A child must be younger than the policyholder.
ages-parent-too-young = A parent must be older than the policyholder.
ages-own-missing = Give your own age too. You are always on the policy.
ages-too-many = A policy covers at most { $count } people.
ages-adult-age-hint = Here anyone under { $adult_age } counts as a child, and anyone older as an adult.
ages-no-plan = There is no plan for { $people }.
product-not-on-sale = There is no such product on sale. Choose another.
product-wrong-type = This benefit is not of type insurance_policy. Choose one that is.
product-without-plans = This benefit has no plans yet. An admin has to add one before it can be bought.
policy-wording = Policy wording
information-sheet = Information sheet
nominee-required = The plan for { $people } ({ $plan_code }) needs a nominee. Choose one.
nominee-not-a-relative = The nominee must be a relative of the policyholder.
nominee-not-the-spouse = The nominee must be the policyholder's spouse.
nominee-needs-appointee = { $name } is under { $age_of_majority }. Name an adult who can receive for them.
nominee-not-in-family = The nominee is not in this member's family. Choose another nominee.
nominee-not-found = The nominee does not exist or was removed. Choose another nominee.
pricing-terms-moved = The terms have changed since you saw them. Nothing was bought. As they stand, the insurer is { $insurer } and the sum insured is { $sum_insured }, at { $annual } a year or { $daily } a day. Read what is and is not covered too, then confirm again.
pricing-premium-moved = The annual premium is now { $annual }, not { $expected }. Nothing was bought. Check the new price, then confirm again.
pricing-too-many-people = A policy covers at most { $count } people, the policyholder included.
pricing-not-onboarded = Onboarding is not finished. Complete the member's profile first.
pricing-person-not-found = Someone to be covered does not exist or was removed. Choose who is covered again.
pricing-dependant-limit =
    This product covers the policyholder and at most { $limit ->
        [one] { $limit } other person
       *[other] { $limit } other people
    }.
pricing-no-plan = There is no plan for { $people } ({ $code }).
pricing-counts-as-adult = { $name } is { $age }, and counts as an adult from the age of { $adult_age }.
pricing-counts-as-child = { $name } is { $age }, and counts as a child until the age of { $adult_age }.
pricing-available-plans = There are plans for: { $plans }.
pricing-gender-unsupported = This insurer’s patient registry accepts only male or female, so it cannot register { $name }. Change their gender in their details, or choose another insurer.
buying-holder-dead = The policyholder has died, so nothing more can be bought in their name. The family needs a policy of its own.
registry-not-set-up = This provider registers patients, but no patient registry is set up, so no one new can be covered for now. Nothing was bought or changed. An admin must turn off “Registers patients” for the provider, or set up a registry.
registry-failed = The provider's patient registry failed: { $cause }. Nothing was bought or changed. Try again in a few minutes.
renewal-not-begun = This renewal has not begun, so it cannot be renewed yet.
kind-pdf = { $kind } (PDF)
a-year = A year
plan-adult-count =
    { $count ->
        [one] { $count } adult
       *[other] { $count } adults
    }
plan-child-count =
    { $count ->
        [one] { $count } child
       *[other] { $count } children
    }
