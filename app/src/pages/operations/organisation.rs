//! Who runs this installation, how it looks, and what it sells.

use axum::extract::Request;
use domain::operations::organisation::{Organisation, OrganisationInput};
use domain::operations::organisation_place::countries;
use domain::operations::palette::USUAL_ACCENT;
use language::Language;
use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use platform::organisation;
use platform::uploads::{LOGO_TOO_LARGE, MAX_LOGO_BYTES};

use crate::Refusal;
use crate::addresses::ORGANISATION;
use crate::components::*;
use crate::web::{ASIDE_FIELD, Answer, Next, PostedFile, Reply, Screen, Visit};

pub const LOGO: &str = "/console/organisation/logo";

pub async fn page(visit: Visit) -> Answer {
    visit.caller()?.require_admin()?;
    let (kept, next) = (organisation::get(visit.services()).await?, visit.next_or(ORGANISATION));
    Ok(Screen::wide("Organisation", move || {
        let logo = logo_card(&kept, &next);
        view! {
            <Heading
                title="Organisation"
                lead="These are on every page, mail and PDF. Anyone can read them."
            />
            <div class="split">{form(kept, next, visit.services().clock().zone_name())}{logo}</div>
        }
    }))
}

fn form(kept: Organisation, next: String, server_zone: &str) -> AnyView {
    let place = place_card(&kept, server_zone);
    let (for_hours, for_notice) = (kept.translations.clone(), kept.translations);
    let colour = kept.accent_colour.unwrap_or_else(|| USUAL_ACCENT.to_string());
    view! {
        <Form action=SaveIdentity::PATH page=ORGANISATION class="stack">
            {hidden("revision", &kept.revision)}
            {hidden("next", &next)}
            <Card title="Who you are">
                <Field
                    name="name"
                    label="Name"
                    autocomplete="organization"
                    value=kept.name.unwrap_or_default()
                />
                <TextArea name="address" label="Address" value=kept.address.unwrap_or_default() />
                <Field
                    name="accent_colour"
                    label="Accent colour"
                    kind="color"
                    hint="It is darkened or lightened as far as it takes to keep text readable"
                    value=colour
                />
            </Card>
            {place}
            <Card title="How members reach you">
                <Field
                    name="support_phone"
                    label="Phone"
                    kind="tel"
                    value=kept.support_phone.unwrap_or_default()
                />
                <Field
                    name="support_email"
                    label="Email"
                    kind="email"
                    hint="Replies to your mail go here"
                    value=kept.support_email.unwrap_or_default()
                />
                <Field
                    name="support_hours"
                    label="Hours (optional)"
                    hint="Like Monday to Saturday, 10 to 5"
                    value=kept.support_hours.unwrap_or_default()
                />
                {translation_fields(
                    &for_hours,
                    ("support_hours", "when you are open"),
                    |texts| texts.support_hours,
                )}
            </Card>
            <Card title="What you offer">
                <Checkbox
                    name="sells_health"
                    label="Health cover"
                    hint="If off, it leaves the pages. Members still see the policies that they hold"
                    checked=kept.sells_health
                />
                <Checkbox
                    name="rents_studios"
                    label="Studios"
                    hint="The same for studios"
                    checked=kept.rents_studios
                />
                <Checkbox
                    name="public_catalogue"
                    label="Show prices before sign-up"
                    hint="Anyone can then see the plans and the free studios"
                    checked=kept.public_catalogue
                />
            </Card>
            <Card title="Sign-in and privacy">
                <Checkbox
                    name="requires_second_factor"
                    label="Require two-step sign-in"
                    hint="Admins, staff and agents can do nothing else until they have set it up. That includes you"
                    checked=kept.requires_second_factor
                />
                <Select
                    name="retention_years:json"
                    label="Years to keep an erased member’s policies"
                    options=(1..=50)
                        .map(|years: i32| (years.to_string(), years.to_string()))
                        .collect()
                    hint="From the last day of their cover. Ask your insurer what the law requires. A lower number erases older records within the hour, for good"
                    value=kept.retention_years.to_string()
                />
                <TextArea
                    name="privacy_notice"
                    label="Add to the privacy notice (optional)"
                    hint="Such as who answers complaints. If you change this or the years, members are asked to accept the notice again"
                    value=kept.privacy_notice.unwrap_or_default()
                />
                {translation_fields(
                    &for_notice,
                    ("privacy_notice", "what you add"),
                    |texts| texts.privacy_notice,
                )}
                <p>
                    <a href="/privacy">"Read the privacy notice"</a>
                </p>
            </Card>
            <Submit>"Save the organisation"</Submit>
        </Form>
    }
    .into_any()
}

fn place_card(kept: &Organisation, server_zone: &str) -> AnyView {
    let others = || Language::all().filter(|language| *language != Language::ENGLISH);
    let options: Options = others()
        .map(|language| {
            (language.tag().to_owned(), format!("{} ({})", language.name(), language.tag()))
        })
        .collect();
    let ticked = Vec::from_iter(
        others()
            .filter(|language| kept.offers(*language))
            .map(|language| language.tag().to_owned()),
    );
    let hint = match kept.time_zone {
        Some(_) => "Like America/Los_Angeles. A rental follows its location’s".to_owned(),
        None => format!("Like America/Los_Angeles. While it is blank, days follow {server_zone}"),
    };
    let (country, zone) = (kept.country.clone(), kept.time_zone.clone().unwrap_or_default());
    view! {
        <Card title="Where you are">
            <Select name="country" label="Country" options=countries() value=country />
            <Field name="time_zone" label="Time zone" hint value=zone />
            <input type="hidden" name="languages[]" value=Language::ENGLISH.tag() />
            <Choices
                name="languages[]"
                label="Languages besides English"
                hint="For members’ pages and mail"
                options
                ticked
            />
        </Card>
    }
    .into_any()
}

/// Its controls belong to the main form, so that what is typed there is kept.
fn logo_card(kept: &Organisation, next: &str) -> AnyView {
    const FORM: &str = "save_identity";
    let action = with_next(LOGO, next);
    let present = kept.logo_id.map(|id| view! {
        <div class="flex items-center justify-between gap-4">
            <img src=file_url(id) alt="The present logo" class="max-h-16 min-w-0 rounded-md" />
            <button form=FORM name=ASIDE_FIELD value=RemoveLogo::PATH class="link-button shrink-0">
                "Remove"
            </button>
        </div>
    });
    view! {
        <Card title="Logo">
            {present}
            {file_field(
                "logo",
                "Picture",
                "A PNG or JPEG of at most 12 MiB",
                "image/png,image/jpeg",
                Some(FORM),
            )} <div>
                <button
                    form=FORM
                    formaction=action
                    formenctype="multipart/form-data"
                    class="button button-quiet"
                >
                    "Upload the logo"
                </button>
            </div>
        </Card>
    }
    .into_any()
}

pub async fn receive_logo(visit: Visit, request: Request) -> Answer {
    let (services, caller) = visit.context()?;
    caller.require_admin()?;
    let file = PostedFile::read_form(request, MAX_LOGO_BYTES, LOGO_TOO_LARGE).await?;
    let (typed, mut refusal) = (file.typed(), file.check().err());
    if refusal.is_none() {
        refusal = organisation::set_logo(services, caller, Some(file.bytes.into()))
            .await
            .err()
            .map(Into::into);
    }
    Ok(Reply::Resume(with_next(ORGANISATION, &visit.next_or(ORGANISATION)), typed, refusal))
}

/// So that an upload does not lose the way back to the checklist.
fn with_next(path: &str, next: &str) -> String {
    format!("{path}?next={}", String::from_iter(form_urlencoded::byte_serialize(next.as_bytes())))
}

#[server(input = Json, endpoint = "save_identity")]
async fn save_identity(
    next: Option<String>,
    file: Option<String>,
    #[server(flatten)] details: OrganisationInput,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    organisation::update(visit.services(), visit.caller()?, &details).await?;
    if domain::validation::filled(&file).is_some() {
        return Ok(Next::announce(
            "The details have been saved, but not the picture. Choose it again, and press Upload the logo.",
            ORGANISATION,
        ));
    }
    Ok(Next::announce("The organisation has been saved.", next.as_deref().unwrap_or(ORGANISATION)))
}

#[server(input = Json, endpoint = "remove_logo")]
async fn remove_logo() -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    organisation::set_logo(visit.services(), visit.caller()?, None).await?;
    Ok(Next::announce("The logo has been removed.", ORGANISATION))
}
