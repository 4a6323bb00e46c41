//! Values that travel as `tag:value`.

use crate::TextEnum;
use crate::catalogue::BenefitType;
use crate::ids::PolicyId;
use crate::validation::Fault;

/// What an order pays for: `insurance_policy:<id>`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BenefitEntityId {
    pub policy_id: PolicyId,
}

impl BenefitEntityId {
    pub fn parse(text: &str) -> Result<Self, Fault> {
        (text.trim().split_once(':'))
            .filter(|(tag, _)| tag.eq_ignore_ascii_case(BenefitType::InsurancePolicy.as_str()))
            .and_then(|(_, id)| id.parse().ok())
            .map(|policy_id| Self { policy_id })
            .ok_or_else(|| "must be insurance_policy: followed by the policy's UUID".into())
    }
}

impl std::fmt::Display for BenefitEntityId {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{}:{}", BenefitType::InsurancePolicy.as_str(), self.policy_id)
    }
}

text_enum! {
    PaymentState as "snake_case" {
        Pending = "pending", "Being confirmed";
        Success = "success", "Paid";
        Failed = "failed", "Failed";
    }
}

/// The outcome at the wallet: `pending`, `success:<payment_id>` or `failed`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum WalletTxn {
    Pending,
    Success(String),
    Failed,
}

impl WalletTxn {
    pub fn state(&self) -> PaymentState {
        match self {
            Self::Pending => PaymentState::Pending,
            Self::Success(_) => PaymentState::Success,
            Self::Failed => PaymentState::Failed,
        }
    }

    pub fn payment_id(&self) -> Option<&str> {
        match self {
            Self::Success(payment_id) => Some(payment_id),
            _ => None,
        }
    }

    fn parse(text: &str) -> Result<Self, Fault> {
        match text.split_once(':') {
            Some(("success", payment_id)) => Ok(Self::Success(payment_id.to_owned())),
            None if text == "pending" => Ok(Self::Pending),
            None if text == "failed" => Ok(Self::Failed),
            _ => Err("must be pending, failed or success:<payment_id>".into()),
        }
    }
}

impl std::fmt::Display for WalletTxn {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(self.state().as_str())?;
        self.payment_id().map_or(Ok(()), |payment_id| write!(formatter, ":{payment_id}"))
    }
}

serde_as_text!(BenefitEntityId);
serde_as_text!(WalletTxn);

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::seeded())]

        #[test]
        fn tagged_values_read_back(id: u128, payment_id in "\\PC{1,40}") {
            let entity = BenefitEntityId { policy_id: PolicyId(uuid::Uuid::from_u128(id)) };
            prop_assert_eq!(BenefitEntityId::parse(&entity.to_string().to_uppercase()), Ok(entity));
            let paid = WalletTxn::Success(payment_id);
            prop_assert_eq!(WalletTxn::parse(&paid.to_string()), Ok(paid));
        }

        #[test]
        fn nothing_else_is_an_entity_id(text in "(insurance_policy|consultation)?:?\\PC{0,31}") {
            prop_assert!(BenefitEntityId::parse(&text).is_err());
        }
    }
}
