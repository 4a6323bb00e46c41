//! Background work that keeps failing.

use domain::Code;
use domain::operations::jobs::FailingJob;
use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use platform::{Clock, jobs};

use crate::Refusal;
use crate::components::*;
use crate::web::{Next, Visit};

pub fn failing_jobs(jobs: Vec<FailingJob>, clock: &Clock) -> Option<AnyView> {
    let row = |job: &FailingJob| {
        let key = job.key.clone();
        [
            view! {
                {job.label}
                <span class="hint block">{job.last_failure.clone()}</span>
            }
            .into_any(),
            clock.written(job.due_at).into_any(),
            job.failures.into_any(),
            view! {
                <Form action=RetryJob::PATH>
                    {hidden("key", &key)}<button class="link-button">"Retry"</button>
                </Form>
            }
            .into_any(),
        ]
    };
    let rows = table(["Job", "Next try", "Failures>", "Action>"], jobs.iter().map(row));
    (!jobs.is_empty())
        .then(|| view! { <Card title="Jobs that keep failing">{rows}</Card> }.into_any())
}

#[server(input = Json, endpoint = "retry_job")]
async fn retry_job(key: String) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    match jobs::retry(visit.services(), &visit.services().background(), visit.caller()?, &key)
        .await?
    {
        None => Ok(Next::announce("The job has now succeeded.", "/console")),
        Some(cause) => {
            Err(Code::UpstreamFailed.because(format!("The job failed again. {cause}")).into())
        }
    }
}
