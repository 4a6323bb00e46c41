//! The words of the mail about a policy.

use chrono::NaiveDate;
use language::t;
use serde::{Deserialize, Serialize};

use crate::Reason;
use crate::calendar::written;
use crate::ids::EntryId;
use crate::money::{Money, exact_rupees};
use crate::operations::letters::{Wording, withheld};
use crate::policies::PolicyDetails;
use crate::text::sentences;

/// Waiting mail is stored in this form, so a variant is never renamed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum PolicyNews {
    Purchased,
    Activated,
    Rejected {
        reason: Option<String>,
    },
    Changed,
    Cancelled,
    RequestDeclined {
        reason: Option<String>,
    },
    PaymentFailed {
        amount: Money,
        reason: String,
    },
    AutopayFailed {
        reason: String,
    },
    PremiumDue,
    /// `surplus` is the part that was not needed, and goes back.
    PaymentReceived {
        entry_id: EntryId,
        amount: Money,
        surplus: Money,
    },
    PaymentReversed {
        amount: Money,
        reason: String,
    },
    ReportTurnedDown {
        amount: Money,
        reason: String,
    },
    RefundedOnline {
        amount: Money,
    },
    Refunded {
        amount: Money,
    },
    PaidOut {
        amount: Money,
    },
    RenewalDue,
}

/// How things stand when a mail is written.
pub struct Circumstances<'a> {
    pub due_amount: Money,
    pub today: NaiveDate,
    /// Ends with a slash.
    pub site: &'a str,
    pub is_on_sale: bool,
    /// Who is written to, if the policyholder has died.
    pub next_of_kin: Option<&'a str>,
    /// They were enrolled or imported, and cannot sign in yet.
    pub awaits_handover: bool,
}

impl PolicyNews {
    /// In place of a mail whose address may be a stranger's.
    pub fn withheld(&self, mut wording: Wording, product: &str, site: &str) -> Wording {
        let has_a_sum_in_its_subject = matches!(
            self,
            Self::PremiumDue
                | Self::PaymentReceived { .. }
                | Self::Refunded { .. }
                | Self::RefundedOnline { .. }
                | Self::PaidOut { .. }
        );
        if has_a_sum_in_its_subject {
            wording.subject = t!("about-the-premium-for-product", product = product);
        }
        withheld(wording, site)
    }

    /// `None` if it no longer applies.
    pub fn wording(&self, details: &PolicyDetails, now: &Circumstances) -> Option<Wording> {
        let Circumstances { due_amount, today, site, .. } = *now;
        let policy = &details.policy;
        let product = &policy.benefit_name;
        let because = |reason: Option<&String>| {
            reason.map(|reason| t!("the-reason-reason", reason = Reason::shown(reason)))
        };
        let say = |sentence: &str| Some(sentence.to_owned());
        // The next of kin cannot sign in, and the wallet is not theirs.
        let is_bereaved = now.next_of_kin.is_some();
        let on_the_page =
            |sentence: &str| say(sentence).filter(|_| !is_bereaved && !now.awaits_handover);
        let people = (policy.dependants.iter())
            .filter(|covered| !(is_bereaved && covered.person.is_holder()))
            .map(|covered| covered.person.first_name.as_str())
            .collect::<Vec<&str>>()
            .join(", ");
        let helpline = (details.benefit.information.helpline.as_ref())
            .map(|number| t!("when-you-need-care", number = number));
        let due = exact_rupees(due_amount);
        let still_due = (due_amount != 0).then(|| t!("due-is-still-due", due = due));
        let refunded =
            |amount: &Money| t!("amount-has-been-refunded", amount = exact_rupees(*amount));
        let plans = format!("{site}plans");
        let (subject, news) = match self {
            Self::Purchased => (
                if policy.renewal_of.is_some() {
                    t!("we-have-your-renewal-for-product", product = product)
                } else {
                    t!("we-have-your-application-for-product", product = product)
                },
                sentences([
                    Some(t!(
                        "it-is-for-people",
                        people = people,
                        amount = exact_rupees(policy.premium_amounts.annual)
                    )),
                    on_the_page(t!("the-policys-page-shows-how-to-pay")).filter(|_| due_amount > 0),
                ]),
            ),
            Self::Activated => (
                t!("your-product-policy-is-active", product = product),
                sentences([
                    Some(t!(
                        "policy-number-covers-people-from-start",
                        number = policy.external_policy_id.as_ref()?,
                        people = people,
                        start = written(policy.start_date?),
                        end = written(policy.end_date?)
                    )),
                    helpline,
                    still_due,
                ]),
            ),
            Self::Rejected { reason } => {
                let verdict = sentences([
                    say(t!("the-insurer-did-not-accept-it-anything")),
                    because(reason.as_ref()),
                ]);
                (
                    t!("your-application-for-product-was-not-accepted", product = product),
                    verdict + "\n\n" + &t!("you-can-apply-again", plans = plans),
                )
            }
            Self::Changed => (
                t!("your-product-policy-has-been-changed", product = product),
                t!("it-now-covers-people", people = people),
            ),
            Self::Cancelled => {
                let last_day =
                    (policy.end_date.filter(|end| policy.activated_at.is_some() && *end > today))
                        .map(|end| t!("cover-goes-on-to-the-end", date = written(end)));
                let money = match due_amount {
                    Money::ZERO => say(t!("if-a-refund-is-due")),
                    _ => Some(t!("due-is-still-due-for-the-days", due = due)),
                };
                (
                    t!("your-product-policy-has-been-cancelled", product = product),
                    sentences([last_day, money]),
                )
            }
            Self::RequestDeclined { reason } => (
                t!("your-request-about-product-was-declined", product = product),
                sentences([say(t!("the-policy-stays-as-it-was")), because(reason.as_ref())])
                    + "\n\n"
                    + t!("if-you-have-a-question-about-it-get"),
            ),
            Self::PaymentFailed { amount, reason } => {
                let (amount, reason) = (exact_rupees(*amount), Reason::shown(reason));
                let failure = if is_bereaved {
                    t!(
                        "we-could-not-take-amount-from-their-wallet",
                        amount = amount,
                        reason = reason
                    )
                } else {
                    t!(
                        "we-could-not-take-amount-from-your-wallet",
                        amount = amount,
                        reason = reason
                    )
                };
                (
                    t!("a-payment-for-product-failed", product = product),
                    sentences([Some(failure), on_the_page(t!("you-can-try-again-on-the-policys"))]),
                )
            }
            Self::Refunded { amount } => (
                refunded(amount),
                if is_bereaved {
                    t!(
                        "amount-for-product-is-back-in-their-wallet",
                        amount = exact_rupees(*amount),
                        product = product
                    )
                } else {
                    t!(
                        "amount-for-product-is-back-in-your-wallet",
                        amount = exact_rupees(*amount),
                        product = product
                    )
                },
            ),
            Self::PaymentReceived { amount, surplus, .. } => {
                let surplus = (*surplus > 0)
                    .then(|| t!("amount-of-it-was-not-needed", amount = exact_rupees(*surplus)));
                (
                    t!(
                        "we-have-received-amount-for-product",
                        amount = exact_rupees(*amount),
                        product = product
                    ),
                    sentences([say(t!("thank-you-your-receipt-is-attached")), surplus, still_due]),
                )
            }
            Self::PaymentReversed { amount, reason } => (
                t!("a-payment-for-product-has-been-reversed", product = product),
                sentences([
                    Some(t!(
                        "the-payment-of-amount-no-longer-counts",
                        amount = exact_rupees(*amount)
                    )),
                    still_due,
                    because(Some(reason)),
                ]),
            ),
            Self::ReportTurnedDown { amount, reason } => (
                t!("we-could-not-confirm-your-payment", product = product),
                sentences([
                    Some(t!("you-reported-a-payment-of-amount", amount = exact_rupees(*amount))),
                    still_due,
                    say(t!("if-the-reference-was-wrong")),
                    because(Some(reason)),
                ]),
            ),
            Self::RefundedOnline { amount } => (
                refunded(amount),
                t!(
                    "amount-for-product-has-been-sent",
                    amount = exact_rupees(*amount),
                    product = product
                ),
            ),
            Self::AutopayFailed { .. } | Self::PremiumDue if due_amount == 0 => return None,
            Self::AutopayFailed { reason } => (
                t!("autopay-for-product-could-not-take", product = product),
                t!("reason-due-is-due-so-far", reason = Reason::shown(reason), due = due),
            ),
            Self::PremiumDue => (
                t!("due-is-due-for-product", due = due, product = product),
                sentences([
                    Some(t!("due-of-your-premium-is-unpaid", due = due)),
                    say(t!("the-policy-has-not-been-issued"))
                        .filter(|_| policy.activated_at.is_none()),
                    on_the_page(t!("the-policys-page-shows-what-it-is-for-and")),
                ]),
            ),
            Self::PaidOut { amount } => (
                refunded(amount),
                sentences([
                    Some(t!(
                        "we-have-paid-you-amount-for-product",
                        amount = exact_rupees(*amount),
                        product = product
                    )),
                    on_the_page(t!("the-policys-statement-has-the-reference")),
                ]),
            ),
            Self::RenewalDue => {
                let (end, (_, last_day)) =
                    policy.end_date.zip(policy.renewal_window(&details.benefit.benefit_details))?;
                let date = written(end);
                (
                    if end < today {
                        t!("your-product-policy-ended-on-date", product = product, date = date)
                    } else {
                        t!("your-product-policy-ends-on-date", product = product, date = date)
                    },
                    if is_bereaved {
                        t!("it-cannot-be-renewed-in-their-name", plans = plans)
                    } else if now.is_on_sale {
                        t!("renew-it-by-date-to-stay", date = written(last_day))
                    } else {
                        t!("product-is-no-longer-sold", product = product, plans = plans)
                    },
                )
            }
        };
        let body = match now.next_of_kin {
            Some(name) => t!(
                "dear-name-this-is-about-the-policy",
                name = name,
                holder = policy.holder_name(),
                news = news
            ),
            None if now.awaits_handover => t!(
                "dear-name-news-scan-your-slip",
                name = policy.primary_member.first_name,
                news = news
            ),
            None => t!(
                "dear-name-news-your-policy-link",
                name = policy.primary_member.first_name,
                news = news,
                link = format!("{site}my/policies/{}", policy.id)
            ),
        };
        Some(Wording { subject, body })
    }
}
