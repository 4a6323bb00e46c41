//! What happens to a policy after its purchase.

pub(crate) mod bereavement;
pub mod cancellation;
mod change_approval;
mod change_pricing;
pub mod changes;
pub mod deaths;
pub mod mistaken_deaths;
mod nominees;
mod people_change;
pub mod requests;
pub mod reviews;
pub mod time;
pub(crate) mod transitions;
pub mod updates;

use chrono::NaiveDate;
use domain::premiums::Account;
use domain::validation::filled;
use domain::{Code, Problem};
use platform::Caller;

/// The day that an admin has given a change or a cancellation.
fn effective_date(
    caller: &Caller,
    account: &Account,
    typed: &Option<String>,
) -> Result<Option<NaiveDate>, Problem> {
    let Some(typed) = filled(typed) else { return Ok(None) };
    if !caller.is_admin() {
        return Err(Code::Forbidden.because("Only an admin may give an effective_date."));
    }
    account.cover.effective_date(typed).map(Some)
}
