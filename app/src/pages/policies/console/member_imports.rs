//! The imports of members that were made, and undoing one.

use domain::ids::ImportId;
use domain::policies::member_import::MemberImport;
use domain::text::grouped;
use health::policies::member_import::undoing;
use leptos::prelude::*;
use leptos::server_fn::codec::Json;

use crate::Refusal;
use crate::addresses::{IMPORT, IMPORTS};
use crate::components::*;
use crate::web::{Answer, Next, Screen, Visit};

pub async fn list(visit: Visit) -> Answer {
    let (services, caller) = visit.context()?;
    let (imports, clock) = (
        undoing::list(services.health(), caller, &visit.query()?).await?,
        services.clock().clone(),
    );
    let row = move |import: MemberImport| {
        let id = import.id;
        let undoing = match import.undone_at {
            Some(at) => format!("Undone on {}", clock.written(at)).into_any(),
            None => view! {
                <Form action=UndoImport::PATH id=format!("undo-{id}")>
                    {hidden("import_id", &id)}
                    <Submit class="button button-quiet">"Undo"</Submit>
                </Form>
            }
            .into_any(),
        };
        [
            clock.written(import.created_at).into_any(),
            import.benefit_name.unwrap_or_else(|| "None".to_owned()).into_any(),
            grouped(import.families.into()).into_any(),
            grouped(import.policies.into()).into_any(),
            undoing,
        ]
    };
    Ok(Screen::wide("Earlier imports", move || {
        let show = move |imports: Vec<MemberImport>| {
            table(
                ["Imported", "Product", "New families>", "Policies>", "Undoing"],
                imports.into_iter().map(&row),
            )
        };
        view! {
            <Heading
                title="Earlier imports"
                lead="An import can be undone until one of its members or policies is used."
                back=(IMPORT.to_owned(), "Import members")
            />
            <div class="card">{results(imports, "Nothing has been imported yet.", show)}</div>
        }
    }))
}

#[server(input = Json, endpoint = "undo_import")]
async fn undo_import(import_id: ImportId) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    undoing::undo(visit.services().health(), visit.caller()?, import_id).await?;
    Ok(Next::announce("The import has been undone.", IMPORTS))
}
