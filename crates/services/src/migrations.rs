//! The migrations that SQL cannot do, because they need a key, a rule or Stripe. Each does nothing
//! once it is done. No other code knows of an earlier release's data.

use platform::Result;

use crate::Services;

pub(crate) async fn run(services: &Services) -> Result<()> {
    services.sealer().seal_the_unsealed(services.pool()).await?;
    health::premiums::first_accounts::build_accounts(services.health()).await?;
    health::policies::first_rolls::write_rolls(services.health()).await?;
    health::books::first_receipts::write(services.health()).await?;
    accounts::search_text::build(services.accounts()).await?;
    studios::lockouts::customers::find_unstored(services.studios()).await
}
