use chrono::{DateTime, Utc};
use domain::operations::jobs::Work;
use domain::operations::letters::Letter;
use futures::future::BoxFuture;
use uuid::Uuid;

use crate::Result;
use crate::messages::mail::WrittenMail;

/// How the queue and the outbox reach the business areas, which this crate cannot import.
pub trait Handler: Send + Sync {
    /// Does a job. If the job recurs, gives the time when it is next due.
    fn perform<'a>(&'a self, work: &'a Work) -> BoxFuture<'a, Result<Option<DateTime<Utc>>>>;

    /// Writes a mail from the records as they are now. `None` if it no longer applies.
    fn write_mail<'a>(
        &'a self,
        letter: Letter,
        subject_id: Uuid,
        recipient: &'a str,
    ) -> BoxFuture<'a, Result<Option<WrittenMail>>>;
}
