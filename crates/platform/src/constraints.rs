use domain::books::BankAccount;
use domain::policies::Policy;
use domain::studios::Studio;
use domain::{Code, Problem};
use language::t;

/// The rules that races could break are constraints. This gives each its refusal.
pub(crate) fn refusal(constraint: &str) -> Option<Problem> {
    Some(match constraint {
        "one_account_per_email" => Code::Conflict.at("email", t!("address-taken")),
        "benefit_has_provider" => {
            Code::Validation.at("provider_id", "There is no provider with this id.")
        }
        "sold_by_its_provider" => Code::Conflict
            .at("provider_id", "A product cannot move to another insurer once it has been sold."),
        "one_first_member_per_wallet" => {
            Code::Conflict.at("account_id", "This account has just been linked to another member.")
        }
        "one_bank_account_per_name" => {
            Code::Conflict.at("name", "Another bank account has this name.")
        }
        "bank_movements_bank_account_id_fkey" | "bank_lines_bank_account_id_fkey" => {
            BankAccount::unknown()
        }
        "one_live_lockout" => Studio::taken(),
        "one_open_policy" => Policy::already_open(),
        "one_renewal" => Policy::already_renewed(),

        "endpoint_has_key" => {
            Code::Validation.at("api_key_id", "There is no API key with this id.")
        }
        "one_open_policy_per_number" => Code::Validation.at(
            "external_policy_id",
            "Another open policy of this insurer already has this policy number.",
        ),
        _ => return None,
    })
}
