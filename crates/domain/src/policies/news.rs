//! The words of the mail about a policy.

use chrono::NaiveDate;
use language::t;
use serde::{Deserialize, Serialize};

use super::Timeline;
use crate::Reason;
use crate::calendar::written;
use crate::ids::EntryId;
use crate::money::{Money, exact_rupees};
use crate::operations::letters::{Wording, withheld};
use crate::policies::PolicyDetails;
use crate::premiums::RefundWays;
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
    Cancelled {
        /// `None` in a mail that has waited since an earlier release.
        refund: Option<RefundWays>,
    },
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
        #[serde(default)]
        is_part: bool,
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
    HolderDied,
    /// It had been cancelled for a death that was recorded by mistake.
    Revived,
}

/// How things stand when a mail is written.
pub struct Circumstances<'a> {
    pub timeline: &'a Timeline,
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
            wording.subject = t!("mail-withheld-subject", product = product);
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
        let people = now.timeline.first_names(today);
        let helpline = (details.benefit.information.helpline.as_ref())
            .map(|number| t!("mail-helpline", number = number));
        let due = exact_rupees(due_amount);
        let still_due = (due_amount != 0).then(|| t!("due-is-still-due", due = due));
        let refunded =
            |amount: &Money| t!("amount-has-been-refunded", amount = exact_rupees(*amount));
        let plans = format!("{site}plans");
        let (subject, news) = match self {
            Self::Purchased => (
                if policy.renewal_of.is_some() {
                    t!("mail-renewal-received-subject", product = product)
                } else {
                    t!("mail-application-received-subject", product = product)
                },
                sentences([
                    Some(t!(
                        "mail-application-received-body",
                        people = people,
                        amount = exact_rupees(policy.premium_amounts.annual)
                    )),
                    on_the_page(t!("mail-how-to-pay")).filter(|_| due_amount > 0),
                ]),
            ),
            Self::Activated => (
                t!("mail-activated-subject", product = product),
                sentences([
                    Some(t!(
                        "mail-activated-body",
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
                let verdict = sentences([say(t!("mail-rejected-body")), because(reason.as_ref())]);
                (
                    t!("mail-rejected-subject", product = product),
                    verdict + "\n\n" + &t!("mail-apply-again", plans = plans),
                )
            }
            Self::Changed => (
                t!("mail-changed-subject", product = product),
                sentences([
                    Some(t!("mail-changed-body", people = people)),
                    now.timeline.outlook(today),
                    still_due,
                ]),
            ),
            Self::Cancelled { refund } => {
                let last_day = match now.timeline.last_day() {
                    Some(last) if last >= today => {
                        Some(t!("mail-cover-runs-on", date = written(last)))
                    }
                    Some(last) => Some(t!("cover-ended-on-date", date = written(last))),
                    None => say(t!("mail-cover-never-held")),
                };
                let money = match due_amount {
                    Money::ZERO => refund
                        .and_then(|ways| ways.in_words().or_else(|| say(t!("mail-no-refund")))),
                    _ => Some(t!("mail-cancelled-debt", due = due)),
                };
                (t!("mail-cancelled-subject", product = product), sentences([last_day, money]))
            }
            Self::HolderDied => (
                t!("mail-holder-died-subject", product = product),
                sentences([
                    Some(t!(
                        "mail-holder-died-body",
                        people = people,
                        date = written(
                            now.timeline.last_day().filter(|_| is_bereaved && !people.is_empty())?
                        )
                    )),
                    Some(t!("mail-kin-renewal-body", plans = plans)),
                ]),
            ),
            Self::Revived => (
                t!("mail-changed-subject", product = product),
                sentences([Some(t!("mail-revived-body", people = people)), still_due]),
            ),
            Self::RequestDeclined { reason } => (
                t!("mail-declined-subject", product = product),
                sentences([say(t!("mail-declined-body")), because(reason.as_ref())])
                    + "\n\n"
                    + t!("mail-get-in-touch"),
            ),
            Self::PaymentFailed { amount, reason } => {
                let (amount, reason) = (exact_rupees(*amount), Reason::shown(reason));
                let failure = if is_bereaved {
                    t!("mail-kin-payment-failed-body", amount = amount, reason = reason)
                } else {
                    t!("mail-payment-failed-body", amount = amount, reason = reason)
                };
                (
                    t!("mail-payment-failed-subject", product = product),
                    sentences([Some(failure), on_the_page(t!("mail-try-again"))]),
                )
            }
            Self::Refunded { amount } => (
                refunded(amount),
                if is_bereaved {
                    t!("mail-kin-refunded-body", amount = exact_rupees(*amount), product = product)
                } else {
                    t!("mail-refunded-body", amount = exact_rupees(*amount), product = product)
                },
            ),
            Self::PaymentReceived { amount, surplus, .. } => {
                let surplus =
                    (*surplus > 0).then(|| t!("mail-surplus", amount = exact_rupees(*surplus)));
                (
                    t!("mail-receipt-subject", amount = exact_rupees(*amount), product = product),
                    sentences([say(t!("mail-receipt-body")), surplus, still_due]),
                )
            }
            Self::PaymentReversed { amount, reason, is_part } => (
                t!("mail-reversed-subject", product = product),
                sentences([
                    Some(match is_part {
                        true => t!("mail-part-reversed-body", amount = exact_rupees(*amount)),
                        false => t!("mail-reversed-body", amount = exact_rupees(*amount)),
                    }),
                    still_due,
                    because(Some(reason)),
                ]),
            ),
            Self::ReportTurnedDown { amount, reason } => (
                t!("mail-turned-down-subject", product = product),
                sentences([
                    Some(t!("mail-turned-down-body", amount = exact_rupees(*amount))),
                    still_due,
                    say(t!("mail-report-again")),
                    because(Some(reason)),
                ]),
            ),
            Self::RefundedOnline { amount } => (
                refunded(amount),
                t!("mail-refunded-online-body", amount = exact_rupees(*amount), product = product),
            ),
            Self::AutopayFailed { .. } | Self::PremiumDue if due_amount == 0 => return None,
            Self::AutopayFailed { reason } => (
                t!("mail-autopay-failed-subject", product = product),
                t!("mail-autopay-failed-body", reason = Reason::shown(reason), due = due),
            ),
            Self::PremiumDue => (
                t!("mail-due-subject", due = due, product = product),
                sentences([
                    Some(t!("mail-due-body", due = due)),
                    say(t!("mail-not-issued")).filter(|_| policy.activated_at.is_none()),
                    on_the_page(t!("mail-due-details")),
                ]),
            ),
            Self::PaidOut { amount } => (
                refunded(amount),
                sentences([
                    Some(t!(
                        "mail-paid-out-body",
                        amount = exact_rupees(*amount),
                        product = product
                    )),
                    on_the_page(t!("mail-payout-reference")),
                ]),
            ),
            Self::RenewalDue => {
                let (end, (_, last_day)) =
                    policy.end_date.zip(policy.renewal_window(&details.benefit.benefit_details))?;
                let date = written(end);
                (
                    if end < today {
                        t!("mail-term-ended-subject", product = product, date = date)
                    } else {
                        t!("mail-term-ending-subject", product = product, date = date)
                    },
                    if is_bereaved {
                        t!("mail-kin-renewal-body", plans = plans)
                    } else if now.is_on_sale {
                        t!("mail-renewal-body", date = written(last_day))
                    } else {
                        t!("mail-off-sale-body", product = product, plans = plans)
                    },
                )
            }
        };
        let body = match now.next_of_kin {
            Some(name) => {
                t!("mail-kin-frame", name = name, holder = policy.holder_name(), news = news)
            }
            None if now.awaits_handover => {
                t!("mail-slip-frame", name = policy.primary_member.first_name, news = news)
            }
            None => t!(
                "mail-policy-frame",
                name = policy.primary_member.first_name,
                news = news,
                link = format!("{site}my/policies/{}", policy.id)
            ),
        };
        Some(Wording { subject, body })
    }
}
