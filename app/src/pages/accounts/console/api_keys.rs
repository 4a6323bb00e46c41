use accounts::{admin, api_keys};
use domain::TextEnum;
use domain::accounts::{ApiKey, ApiKeyInput, KeyRole, User};
use domain::catalogue::Provider;
use domain::ids::ApiKeyId;
use health::catalogue::providers;
use leptos::prelude::*;
use leptos::server_fn::codec::Json;

use crate::Refusal;
use crate::components::*;
use crate::web::{Answer, Next, Screen, Visit};

pub async fn list(visit: Visit) -> Answer {
    let (services, caller) = visit.context()?;
    let keys = api_keys::list(services.accounts(), caller, &visit.query()?).await?;
    let providers = providers::all(services.health(), caller).await?;
    let admins = admin::colleagues(services.accounts(), caller).await?;
    Ok(Screen::wide("API keys", move || {
        let has_providers = visit.organisation.sells_health || !providers.is_empty();
        let partner_keys = keys.data.iter().filter(|key| key.role == KeyRole::Partner);
        let earlier: Options = partner_keys
            .map(|key| (key.id.to_string(), format!("{} (…{})", key.name, key.hint)))
            .collect();
        let provider_options: Options = providers
            .iter()
            .map(|provider| (provider.id.to_string(), provider.settings.name.clone()))
            .collect();
        let show = |keys: Vec<ApiKey>| {
            table(
                ["Name", "Acts for", "Last characters", "State"],
                keys.into_iter().map(|key| row(key, &providers, &admins)),
            )
        };
        view! {
            <Heading title="API keys" lead="Other apps use a key to reach the REST routes.">
                <a href="/docs" class="button button-quiet">
                    "API reference"
                </a>
            </Heading>
            <div class="split">
                <div class="card">
                    {results(keys, "No keys yet. Create one for each app that needs access.", show)}
                </div>
                <div class="stack">
                    <Card title="New partner key">
                        <Form action=CreateApiKey::PATH id="partner">
                            {hidden("role", &KeyRole::Partner)}
                            <Field
                                name="name"
                                label="Partner’s name"
                                hint="A partner creates members and acts for them"
                            />
                            {(!earlier.is_empty())
                                .then(|| {
                                    view! {
                                        <Select
                                            name="succeeds:id"
                                            label="Takes over the members of"
                                            blank="No other key"
                                            options=earlier
                                        />
                                    }
                                })}
                            <Submit class="button button-quiet">"Create partner key"</Submit>
                        </Form>
                    </Card>
                    {has_providers
                        .then(|| {
                            view! {
                                <Card title="New provider key">
                                    <Form action=CreateApiKey::PATH id="provider">
                                        {hidden("role", &KeyRole::Provider)}
                                        <Field name="name" label="Key’s name" />
                                        <Choices
                                            name="provider_ids[]"
                                            label="Acts for"
                                            stacked=true
                                            options=provider_options
                                        />
                                        <Checkbox
                                            name="may_issue"
                                            label="May read and issue its policies"
                                            hint="It then sees who is insured, with their birth dates and contacts. Otherwise it only collects premiums"
                                            checked=false
                                        />
                                        <Submit class="button button-quiet">
                                            "Create provider key"
                                        </Submit>
                                    </Form>
                                </Card>
                            }
                        })}
                    <Card title="New admin key">
                        <Form action=CreateApiKey::PATH id="admin">
                            {hidden("role", &KeyRole::Admin)}
                            <Field
                                name="name"
                                label="Script’s name"
                                hint="It can do all that you can, in your name, with no second factor. It stops if your account is switched off"
                            />
                            <Submit class="button button-quiet">"Create admin key"</Submit>
                        </Form>
                    </Card>
                </div>
            </div>
        }
    }))
}

fn row(key: ApiKey, providers: &[Provider], admins: &[User]) -> [AnyView; 4] {
    let names: Vec<&str> = providers
        .iter()
        .filter(|provider| key.provider_ids.contains(&provider.id))
        .map(|provider| provider.settings.name.as_str())
        .collect();
    let acts_for = match key.role {
        KeyRole::Partner => "Its own members".to_owned(),
        KeyRole::Provider if key.may_issue => format!("{}, and may issue", names.join(", ")),
        KeyRole::Provider => names.join(", "),
        KeyRole::Admin => admins
            .iter()
            .filter(|admin| Some(admin.id) == key.admin_id)
            .map(User::display_name)
            .collect(),
    };
    let id = key.id;
    let state = match key.revoked_at {
        Some(_) => badge(Tone::Neutral, "Revoked").into_any(),
        None => view! {
            <Form action=RevokeApiKey::PATH id=format!("revoke-{id}")>
                {hidden("key_id", &id)}
                <Submit class="link-button">"Revoke"</Submit>
            </Form>
        }
        .into_any(),
    };
    let name = view! {
        <span class="font-medium">{key.name}</span>
        <span class="hint block">{key.role.label()}</span>
    };
    [name.into_any(), acts_for.into_any(), view! { <code>{key.hint}</code> }.into_any(), state]
}

#[server(input = Json, endpoint = "create_api_key")]
async fn create_api_key(#[server(flatten)] key: ApiKeyInput) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let issued = api_keys::create(visit.services().accounts(), visit.caller()?, &key).await?;
    Ok(Next::Reveal {
        label: "Copy this key now. It can be seen here for ten minutes, and never again."
            .to_owned(),
        secret: issued.key,
    })
}

#[server(input = Json, endpoint = "revoke_api_key")]
async fn revoke_api_key(key_id: ApiKeyId) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    api_keys::revoke(visit.services().accounts(), visit.caller()?, key_id).await?;
    Ok(Next::announce("The key and its tokens no longer work.", "/console/api-keys"))
}
