//! What a member's UPI app and bank are told.

use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};

use super::Account;
use crate::ids::PolicyId;
use crate::money::Money;
use crate::operations::organisation::Organisation;

/// Keeps the QR coarse enough for a cheap camera, in any script.
const MAX_PAYEE_CHARS: usize = 40;

/// Tells on a bank statement which policy is paid. The code comes first, since banks cut the note.
pub fn payment_note(policy_id: PolicyId) -> String {
    format!("{} Premium", short_code(policy_id))
}

/// An id's end is its random part.
pub fn short_code(policy_id: PolicyId) -> String {
    format!("{:08X}", policy_id.0.as_u128() & 0xFFFF_FFFF)
}

impl Account {
    /// The text of the QR. `None` if the organisation has no UPI address.
    pub fn upi_link(&self, organisation: &Organisation, amount: Money) -> Option<String> {
        // Some apps refuse a second payment with the same `tr`.
        let reference = format!("{}{}", short_code(self.policy_id), self.lines.len());
        upi_link(organisation, amount, &payment_note(self.policy_id), &reference)
    }
}

/// The address needs no escaping, and some apps misread it if its `@` is escaped.
pub fn upi_link(
    organisation: &Organisation,
    amount: Money,
    note: &str,
    reference: &str,
) -> Option<String> {
    let name: String = organisation.name.as_ref()?.chars().take(MAX_PAYEE_CHARS).collect();
    Some(format!(
        "upi://pay?pa={}&pn={}&am={}.{:02}&cu=INR&tn={}&tr={reference}",
        organisation.upi_address.as_ref()?,
        utf8_percent_encode(name.trim_end(), NON_ALPHANUMERIC),
        amount.0 / 100,
        amount.0 % 100,
        utf8_percent_encode(note, NON_ALPHANUMERIC),
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_cannot_add_a_field_and_the_sum_has_no_grouping() {
        let organisation = Organisation {
            name: Some("A&B am=1 सं".to_owned()),
            upi_address: Some("coop.1@bank".to_owned()),
            ..Organisation::default()
        };
        assert_eq!(
            upi_link(
                &organisation,
                Money(1_095_005),
                &payment_note(uuid::Uuid::from_u128(0xAB_0000_00CD).into()),
                "7"
            )
            .unwrap(),
            "upi://pay?pa=coop.1@bank&pn=A%26B%20am%3D1%20%E0%A4%B8%E0%A4%82&am=10950.05&cu=INR&tn=000000CD%20Premium&tr=7"
        );
    }
}
