use domain::operations::troubles::BackupsInput;
use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use platform::backups;

use crate::Refusal;
use crate::components::*;
use crate::web::{Answer, Next, Screen, Visit};

pub async fn page(visit: Visit) -> Answer {
    let (services, caller) = visit.context()?;
    let backups = backups::get(services, caller).await?;
    let last =
        backups.backed_up_at.map_or_else(|| "None".to_owned(), |at| services.clock().written(at));
    let trouble = backups.trouble(services.clock().now()).filter(|_| !services.is_demo());
    Ok(Screen::wide("Backups", move || {
        let (daily, advice) = if backups.is_daily {
            (
                "On. The last 14 are kept.",
                "They are in the data folder’s “backups”, or in COVERDESK_BACKUP_DIR. If this machine is lost, so are they. Copy them to another one each day, and keep the secret key apart from them.",
            )
        } else {
            (
                "Off",
                "Set COVERDESK_BACKUP_DIR for a daily backup, or back the database up by your own means. Keep the backups on another machine, and the secret key apart from them.",
            )
        };
        view! {
            <Heading title="Backups" />
            {trouble.map(|words| view! { <p class="callout callout-warning">{words}</p> })}
            <div class="card">
                {facts([("Daily backup", Some(daily.to_owned())), ("Last backup", Some(last))])}
            </div>
            <Card title="Keep them elsewhere">
                <p>{advice}</p>
                <Form action=UpdateBackups::PATH>
                    <Checkbox
                        name="kept_elsewhere"
                        label="Backups are kept on another machine"
                        checked=backups.kept_elsewhere
                    />
                    <Submit>"Save"</Submit>
                </Form>
            </Card>
        }
    }))
}

#[server(input = Json, endpoint = "update_backups")]
async fn update_backups(#[server(default)] kept_elsewhere: bool) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    backups::update(visit.services(), visit.caller()?, &BackupsInput { kept_elsewhere }).await?;
    Ok(Next::announce("It has been saved.", "/console"))
}
