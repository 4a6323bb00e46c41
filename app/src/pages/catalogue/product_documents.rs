//! The insurer's own PDFs for a product.

use axum::extract::Request;
use domain::TextEnum;
use domain::catalogue::{Benefit, ProductDocument};
use domain::ids::BenefitId;
use domain::validation::{one_of, validate};
use health::catalogue::benefits;
use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use platform::uploads::{MAX_PDF_BYTES, PDF_TOO_LARGE};

use crate::Refusal;
use crate::addresses::{CATALOGUE, documents_url};
use crate::components::*;
use crate::web::{Answer, Next, PostedFile, Reply, Screen, Visit};

pub async fn page(visit: Visit) -> Answer {
    let (services, caller) = visit.context()?;
    caller.require_admin()?;
    let benefit = benefits::get(services.health(), caller, visit.id("benefit_id")?).await?;
    Ok(Screen::narrow("The insurer’s documents", move || {
        view! {
            <Heading
                title="The insurer’s documents"
                lead="Anyone can download them. A policy keeps those that it was bought with."
                back=(format!("{CATALOGUE}/{}", benefit.id), "Back to the product")
            />
            {ProductDocument::ALL.iter().map(|kind| card(&benefit, *kind)).collect_view()}
        }
    }))
}

fn card(benefit: &Benefit, kind: ProductDocument) -> AnyView {
    let id = benefit.id;
    let present = benefit.information.document(kind).map(|file_id| view! {
        <Form action=RemoveProductDocument::PATH id=kind.as_str() page=CATALOGUE class="flex gap-5">
            {hidden("benefit_id", &id)}
            {hidden("kind", &kind)}
            <a href=file_url(file_id)>"Download the present one"</a>
            <button class="link-button">"Remove it"</button>
        </Form>
    });
    view! {
        <Card title=kind
            .label()>
            {present}
            <form
                method="post"
                action=documents_url(id)
                enctype="multipart/form-data"
                class="grid gap-4"
            >
                <input type="hidden" name="kind" value=kind.as_str() />
                {file_field(kind.as_str(), "PDF", "At most 10 MiB.", "application/pdf", None)}
                <Submit class="button button-quiet">
                    {format!("Upload the {}", kind.label().to_lowercase())}
                </Submit>
            </form>
        </Card>
    }
    .into_any()
}

pub async fn receive(visit: Visit, request: Request) -> Answer {
    let (services, caller) = visit.context()?;
    caller.require_admin()?;
    let (id, file) =
        (visit.id("benefit_id")?, PostedFile::read(request, MAX_PDF_BYTES, PDF_TOO_LARGE).await?);
    let kind =
        validate(|checks| checks.accept("kind", one_of(file.field("kind").unwrap_or_default())))?;
    benefits::set_document(services.health(), caller, id, kind, Some(&file.bytes)).await?;
    Ok(Reply::Go(documents_url(id)))
}

#[server(input = Json, endpoint = "remove_product_document")]
async fn remove_product_document(
    benefit_id: BenefitId,
    kind: ProductDocument,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    benefits::set_document(visit.services().health(), visit.caller()?, benefit_id, kind, None)
        .await?;
    Ok(Next::announce("The document has been removed.", documents_url(benefit_id)))
}
