//! Webhook endpoints, and the log of all mail and webhooks.

use accounts::api_keys;
use domain::ids::{EndpointId, MessageId};
use domain::operations::messages::{
    Channel, Message, MessageFilter, MessageState, WebhookEndpoint, WebhookEndpointInput,
};
use domain::paging::{MAX_LIMIT, PageQuery};
use domain::text::counted;
use domain::{Code, TextEnum, validation};
use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use platform::Clock;
use platform::messages::{endpoints, log};

use crate::Refusal;
use crate::addresses::{LOG, WEBHOOKS};
use crate::components::*;
use crate::web::{Answer, Next, Screen, Visit};

pub async fn webhooks(visit: Visit) -> Answer {
    let (services, caller) = visit.context()?;
    let found = endpoints::list(services, caller, &visit.query()?).await?;
    let keys =
        api_keys::list(services.accounts(), caller, &PageQuery::first(MAX_LIMIT)).await?.data;
    let keys: Options = keys
        .iter()
        .filter(|key| key.revoked_at.is_none())
        .map(|key| (key.id.to_string(), format!("{} (…{})", key.name, key.hint)))
        .collect();
    Ok(Screen::wide("Webhooks", move || {
        let show = |found: Vec<WebhookEndpoint>| {
            table(["Address", "For the key", "Action>"], found.into_iter().map(endpoint_row))
        };
        view! {
            <Heading
                title="Webhooks"
                lead="Partners and providers get events about their own policies and payments, and an admin key about everything."
            />
            <div class="split">
                <div class="card">
                    {results(
                        found,
                        "No endpoint yet. Add one for each app that wants events.",
                        show,
                    )}
                </div>
                <Card title="New endpoint">
                    <Form action=CreateWebhookEndpoint::PATH>
                        <Select
                            name="api_key_id:id"
                            label="API key"
                            hint="The endpoint gets only what this key may read"
                            blank="Choose a key"
                            options=keys
                        />
                        <Field name="url" label="Address" kind="url" hint="Starts with https://" />
                        <Submit class="button button-quiet">"Add endpoint"</Submit>
                    </Form>
                </Card>
            </div>
        }
    }))
}

fn endpoint_row(endpoint: WebhookEndpoint) -> [AnyView; 3] {
    let id = endpoint.id;
    let remove = view! {
        <Disclosure summary="Remove">
            <Form action=RemoveWebhookEndpoint::PATH>
                {hidden("endpoint_id", &id)}
                <Submit class="button button-danger">"Remove now"</Submit>
            </Form>
        </Disclosure>
    };
    let state = match endpoint.switched_off_at {
        Some(_) => Some(
            view! {
                {badge(Tone::Bad, "Switched off")}
                <span class="hint block">"It answered 410, so it gets no events."</span>
                <Form action=SwitchOnWebhookEndpoint::PATH>
                    {hidden("endpoint_id", &id)}<button class="link-button">"Switch on"</button>
                </Form>
            }
            .into_any(),
        ),
        None => (!endpoint.active).then(|| badge(Tone::Neutral, "Revoked").into_any()),
    };
    let key = view! {
        {endpoint.api_key_name}
        " "
        {state}
    };
    [link(format!("{LOG}?endpoint_id={id}"), endpoint.url), key.into_any(), remove.into_any()]
}

pub async fn log(visit: Visit) -> Answer {
    let (services, caller) = visit.context()?;
    let filter: MessageFilter = visit.query()?;
    let found = log::list(services, caller, &filter, &visit.query()?).await?;
    let given_up = log::count_given_up(services).await?.messages;
    let (clock, has_mail, here) =
        (services.clock().clone(), services.has_mail(), visit.path_and_query().to_owned());
    Ok(Screen::wide("Deliveries", move || {
        let show = |found: Vec<Message>| {
            table(
                ["What", "To", "Outcome", "Action>"],
                found.into_iter().map(|message| message_row(message, &clock, here.clone())),
            )
        };
        view! {
            <Heading
                title="Deliveries"
                lead="Mail and webhooks. One that fails is tried again for about nine days, unless it is refused for good."
            />
            {(!has_mail)
                .then(|| {
                    view! {
                        <p class="callout callout-warning">
                            "No mail is sent, because COVERDESK_SMTP_URL is not set."
                        </p>
                    }
                })}
            {(given_up > 0)
                .then(|| {
                    view! {
                        <div class="callout callout-warning grid gap-3">
                            <p>
                                {format!(
                                    "{} given up.",
                                    counted(given_up, "message has been", "messages have been"),
                                )}
                            </p>
                            {given_up_buttons()}
                        </div>
                    }
                })}
            <Filters action=LOG>
                <Select
                    name="channel"
                    label="Kind"
                    blank="Any"
                    options={all_options::<Channel>()}
                    value=text_of(filter.channel)
                />
                <Select
                    name="state"
                    label="Outcome"
                    blank="Any"
                    options={all_options::<MessageState>()}
                    value=text_of(filter.state)
                />
            </Filters>
            <div class="card">{results(found, "Nothing matches.", show)}</div>
        }
    }))
}

pub fn given_up_buttons() -> AnyView {
    view! {
        <div class="flex flex-wrap items-center gap-3">
            <Form action=ResendMessages::PATH>
                <Submit class="button button-quiet">"Resend all"</Submit>
            </Form>
            <Form action=DismissMessages::PATH>
                <button class="link-button">"Dismiss"</button>
            </Form>
        </div>
    }
    .into_any()
}

fn message_row(message: Message, clock: &Clock, here: String) -> [AnyView; 4] {
    let tone = match message.state {
        MessageState::Sent => Tone::Good,
        MessageState::Waiting => Tone::Waiting,
        MessageState::Failed => Tone::Bad,
        MessageState::Dropped => Tone::Neutral,
    };
    let what = if message.channel == Channel::Mail {
        validation::label(&message.kind)
    } else {
        message.kind
    };
    let tries = (message.state == MessageState::Waiting && message.attempts > 0).then(|| {
        format!(
            " After {}, the next is on {}.",
            counted(message.attempts, "try", "tries"),
            clock.written(message.due_at)
        )
    });
    let id = message.id;
    [
        view! {
            {what}
            <span class="hint block">{clock.written(message.created_at)}</span>
        }
        .into_any(),
        message.recipient.into_any(),
        view! {
            {badge(tone, message.state.label())}
            <span class="hint block">{message.last_result}{tries}</span>
        }
        .into_any(),
        view! {
            <Form action=ResendMessage::PATH>
                {hidden("message_id", &id)}{hidden("next", &here)}
                <button class="link-button">"Resend"</button>
            </Form>
        }
        .into_any(),
    ]
}

#[server(input = Json, endpoint = "create_webhook_endpoint")]
async fn create_webhook_endpoint(
    #[server(flatten)] endpoint: WebhookEndpointInput,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let issued = endpoints::create(visit.services(), visit.caller()?, &endpoint).await?;
    Ok(Next::Reveal {
        label: "The app checks signatures with this secret. It can be seen here for ten minutes, and never again.".to_owned(),
        secret: issued.secret,
    })
}

#[server(input = Json, endpoint = "remove_webhook_endpoint")]
async fn remove_webhook_endpoint(endpoint_id: EndpointId) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    endpoints::remove(visit.services(), visit.caller()?, endpoint_id).await?;
    Ok(Next::announce("The endpoint has been removed.", WEBHOOKS))
}

#[server(input = Json, endpoint = "resend_message")]
async fn resend_message(
    message_id: MessageId,
    #[server(default)] next: String,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let message =
        log::resend(visit.services(), &visit.services().background(), visit.caller()?, message_id)
            .await?;
    match message.state {
        MessageState::Sent => Ok(Next::announce("It has been sent.", next)),
        MessageState::Dropped => {
            Ok(Next::announce("It is no longer needed, so it was not sent.", next))
        }
        _ => Err(Code::UpstreamFailed
            .because(format!(
                "It has not been delivered. {}",
                message.last_result.unwrap_or_default()
            ))
            .into()),
    }
}

#[server(input = Json, endpoint = "resend_messages")]
async fn resend_messages() -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let queued = log::resend_all(visit.services(), visit.caller()?).await?.messages;
    Ok(Next::announce(
        format!("{} queued again.", counted(queued, "message is", "messages are")),
        LOG,
    ))
}

#[server(input = Json, endpoint = "dismiss_messages")]
async fn dismiss_messages() -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    log::dismiss_all(visit.services(), visit.caller()?).await?;
    Ok(Next::announce("They are off To do, and stay in this log.", LOG))
}

#[server(input = Json, endpoint = "switch_on_webhook_endpoint")]
async fn switch_on_webhook_endpoint(endpoint_id: EndpointId) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    endpoints::switch_on(visit.services(), visit.caller()?, endpoint_id).await?;
    Ok(Next::announce("The endpoint gets events again.", WEBHOOKS))
}
