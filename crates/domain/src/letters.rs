//! The words of every mail.

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::calendar::written;
use crate::lockouts::LockoutNews;
use crate::money::exact_rupees;
use crate::policies::PolicyDetails;

/// Waiting mail is stored in this form, so a variant is never renamed.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Letter {
    Invitation,
    VerifyAddress,
    ResetPassword,
    #[serde(untagged)]
    Policy(PolicyNews),
    #[serde(untagged)]
    Lockout(LockoutNews),
}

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
        amount: i64,
        reason: String,
    },
    AutopayFailed {
        reason: String,
    },
    PremiumDue,
    /// `surplus` is the part that was not needed, and goes back.
    PaymentReceived {
        entry_id: Uuid,
        amount: i64,
        surplus: i64,
    },
    PaymentReversed {
        amount: i64,
        reason: String,
    },
    ReportTurnedDown {
        amount: i64,
        reason: String,
    },
    RefundedOnline {
        amount: i64,
    },
    Refunded {
        amount: i64,
    },
    PaidOut {
        amount: i64,
    },
    RenewalDue,
}

pub struct Wording {
    pub subject: String,
    pub body: String,
}

/// How things stand when a mail is written.
pub struct Circumstances<'a> {
    pub due_amount: i64,
    pub today: NaiveDate,
    /// Ends with a slash.
    pub site: &'a str,
    pub is_on_sale: bool,
    /// Who is written to, if the policyholder has died.
    pub next_of_kin: Option<&'a str>,
}

impl PolicyNews {
    /// `None` if it no longer applies.
    pub fn wording(&self, details: &PolicyDetails, now: &Circumstances) -> Option<Wording> {
        let Circumstances { due_amount, today, site, .. } = *now;
        let policy = &details.policy;
        let product = &policy.benefit_name;
        let because = |reason: &Option<String>| {
            reason.as_ref().map(|reason| format!(" The reason: {reason}")).unwrap_or_default()
        };
        // The next of kin cannot sign in, and the wallet is not theirs.
        let is_bereaved = now.next_of_kin.is_some();
        let on_the_page = |sentence: &'static str| if is_bereaved { "" } else { sentence };
        let wallet = if is_bereaved { "their wallet" } else { "your wallet" };
        let people = (policy.dependants.iter())
            .filter(|covered| !(is_bereaved && covered.person.is_holder()))
            .map(|covered| covered.person.first_name.as_str())
            .collect::<Vec<&str>>()
            .join(", ");
        let helpline = (details.benefit.information.helpline.as_ref())
            .map(|number| format!(" When you need care, call the insurer on {number}."));
        let still_due = match due_amount {
            0 => String::new(),
            due => format!(" {} is still due.", exact_rupees(due)),
        };
        let (subject, news) = match self {
            Self::Purchased => (
                format!(
                    "We have your {} for {product}",
                    if policy.renewal_of.is_some() { "renewal" } else { "application" }
                ),
                format!(
                    "It is for {}, at {} a year. We will write again when the insurer has answered.{}",
                    people,
                    exact_rupees(policy.premium_amounts.annual),
                    if due_amount > 0 {
                        on_the_page(" The policy’s page shows how to pay.")
                    } else {
                        ""
                    }
                ),
            ),
            Self::Activated => (
                format!("Your {product} policy is active"),
                format!(
                    "Policy {} covers {} from {} to {}.\n\nYour certificate of cover and your enrolment form are attached. Check the names, and keep the certificate on your phone to show at a hospital.{}{still_due}",
                    policy.external_policy_id.as_ref()?,
                    people,
                    written(policy.start_date?),
                    written(policy.end_date?),
                    helpline.unwrap_or_default()
                ),
            ),
            Self::Rejected { reason } => (
                format!("Your application for {product} was not accepted"),
                format!(
                    "The insurer did not accept it. Anything that you paid comes back to you.{}\n\nYou can apply again, or choose another plan: {site}plans",
                    because(reason)
                ),
            ),
            Self::Changed => (
                format!("Your {product} policy has been changed"),
                format!(
                    "It now covers {people}. Your new enrolment form and certificate of cover are attached. Use them in place of the old ones."
                ),
            ),
            Self::Cancelled => {
                let last_day =
                    (policy.end_date.filter(|end| policy.activated_at.is_some() && *end > today))
                        .map(|end| format!("Cover goes on to the end of {}. ", written(end)));
                let money = match due_amount {
                    0 => {
                        "If a refund is due, we will write again when it has been paid.".to_owned()
                    }
                    due => {
                        format!("{} is still due for the days that it covered.", exact_rupees(due))
                    }
                };
                (
                    format!("Your {product} policy has been cancelled"),
                    format!("{}{money}", last_day.unwrap_or_default()),
                )
            }
            Self::RequestDeclined { reason } => (
                format!("Your request about {product} was declined"),
                format!(
                    "The policy stays as it was.{}\n\nIf you have a question about it, get in touch with us.",
                    because(reason)
                ),
            ),
            Self::PaymentFailed { amount, reason } => (
                format!("A payment for {product} failed"),
                format!(
                    "We could not take {} from {wallet}. {reason} Nothing was taken.{}",
                    exact_rupees(*amount),
                    on_the_page(" You can try again on the policy’s page.")
                ),
            ),
            Self::Refunded { amount } => (
                format!("{} has been refunded", exact_rupees(*amount)),
                format!("{} for {product} is back in {wallet}.", exact_rupees(*amount)),
            ),
            Self::PaymentReceived { amount, surplus, .. } => {
                let surplus = (*surplus > 0).then(|| {
                    format!(
                        " {} of it was not needed, and comes back to you.",
                        exact_rupees(*surplus)
                    )
                });
                (
                    format!("We have received {} for {product}", exact_rupees(*amount)),
                    format!(
                        "Thank you. Your receipt is attached.{}{still_due}",
                        surplus.unwrap_or_default()
                    ),
                )
            }
            Self::PaymentReversed { amount, reason } => (
                format!("A payment for {product} has been reversed"),
                format!(
                    "The payment of {} no longer counts, and its receipt is void.{still_due} The reason: {reason}",
                    exact_rupees(*amount)
                ),
            ),
            Self::ReportTurnedDown { amount, reason } => (
                format!("We could not confirm your payment for {product}"),
                format!(
                    "You reported a payment of {}, and we have not counted it.{still_due} If the reference was wrong, report it again. The reason: {reason}",
                    exact_rupees(*amount)
                ),
            ),
            Self::RefundedOnline { amount } => (
                format!("{} has been refunded", exact_rupees(*amount)),
                format!(
                    "{} for {product} has been sent back to the card or account that you paid with. Your bank may take a week to show it.",
                    exact_rupees(*amount)
                ),
            ),
            Self::AutopayFailed { .. } | Self::PremiumDue if due_amount == 0 => return None,
            Self::AutopayFailed { reason } => (
                format!("Autopay for {product} could not take your premium"),
                format!(
                    "{reason} {} is due so far. We try again each day, and take the missed days once the wallet can pay.",
                    exact_rupees(due_amount)
                ),
            ),
            Self::PremiumDue => (
                format!("{} is due for {product}", exact_rupees(due_amount)),
                format!(
                    "{} of your premium is unpaid.{}{}",
                    exact_rupees(due_amount),
                    if policy.activated_at.is_none() {
                        " The policy has not been issued, so it does not cover you yet."
                    } else {
                        ""
                    },
                    on_the_page(" The policy’s page shows what it is for, and how to pay.")
                ),
            ),
            Self::PaidOut { amount } => (
                format!("{} has been refunded", exact_rupees(*amount)),
                format!(
                    "We have paid you {} for {product}.{}",
                    exact_rupees(*amount),
                    on_the_page(" The policy’s statement has the reference.")
                ),
            ),
            Self::RenewalDue => {
                let (end, (_, last_day)) =
                    policy.end_date.zip(policy.renewal_window(&details.benefit.benefit_details))?;
                (
                    format!(
                        "Your {product} policy {} on {}",
                        if end < today { "ended" } else { "ends" },
                        written(end)
                    ),
                    if is_bereaved {
                        format!(
                            "It cannot be renewed in their name. To stay covered, the family needs a policy of its own: {site}plans"
                        )
                    } else if now.is_on_sale {
                        format!("Renew it by {} to stay covered without a gap.", written(last_day))
                    } else {
                        format!(
                            "{product} is no longer sold, so it cannot be renewed. To stay covered, choose another plan: {site}plans"
                        )
                    },
                )
            }
        };
        let body = match now.next_of_kin {
            Some(name) => format!(
                "Dear {name},\n\nThis is about the policy of the late {}.\n\n{news}\n\nReply to this mail if you need anything.\n",
                policy.holder_name()
            ),
            None => format!(
                "Dear {},\n\n{news}\n\nYour policy: {site}my/policies/{}\n",
                policy.primary_member.first_name, policy.id
            ),
        };
        Some(Wording { subject, body })
    }
}

pub fn invitation(studio: &str, link: &str) -> Wording {
    Wording {
        subject: format!("Set up the monthly billing for {studio}"),
        body: format!(
            "The rent for {studio} is moving to card billing. Open this link to set it up, and to choose insurance if it is offered:\n\n{link}\n\nNothing is charged before your billing day.\n"
        ),
    }
}

pub fn verify_address(link: &str) -> Wording {
    Wording {
        subject: "Confirm your email address".to_owned(),
        body: format!(
            "Open this link within seven days to confirm that this address is yours:\n\n{link}\n\nIf you have no account with us, ignore this mail.\n"
        ),
    }
}

pub fn reset_password(link: &str) -> Wording {
    Wording {
        subject: "Choose a new password".to_owned(),
        body: format!(
            "Open this link within an hour to choose a new password:\n\n{link}\n\nIf you did not ask for it, ignore this mail. Your password stays as it is.\n"
        ),
    }
}
