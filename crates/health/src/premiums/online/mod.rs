//! Paying through Razorpay Payment Links. docs/ways-to-pay.md says why nothing is lost or doubled.

mod gateway_items;
mod outside;
mod recovering;
mod refunding;
mod refusals;
mod settlements;
mod settling;
mod starting;
mod test_payments;
mod webhooks;

use domain::Code;
use language::t;
use platform::Result;
use upstream::razorpay::RazorpayClient;

use crate::Health;

pub use outside::read;
pub use recovering::after_restore;
pub(super) use recovering::enter_lost_link;
pub(super) use refunding::owe_refund;
pub use refunding::refund;
pub use refusals::last_refusal;
pub use settling::{Return, on_return, settle, watch};
pub(super) use starting::start;
pub use test_payments::reverse_test_payments;
pub use webhooks::receive_webhook;

fn client(health: &Health) -> Result<&RazorpayClient> {
    let off = || Code::NotSetUp.because(t!("online-not-set-up"));
    Ok(health.0.razorpay.as_deref().ok_or_else(off)?)
}
