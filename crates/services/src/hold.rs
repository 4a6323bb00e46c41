use domain::operations::hold::{HoldCause, ReleaseInput};
use health::premiums::differences;
use platform::{Caller, Result, hold};

use crate::Services;

/// The payments that the search entered have been seen with it, so they leave the list.
pub async fn release(services: &Services, caller: &Caller, input: &ReleaseInput) -> Result<()> {
    let mut transaction = services.pool().begin().await?;
    let was_restored =
        hold::open(&mut *transaction).await?.iter().any(|hold| hold.cause == HoldCause::Restore);
    hold::release(&mut transaction, services, caller, input).await?;
    if was_restored {
        differences::close_entered(&mut transaction, services.health()).await?;
    }
    transaction.commit().await?;
    hold::look(services).await
}
