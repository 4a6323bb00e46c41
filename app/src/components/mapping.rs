//! The step of an import in which a clerk says what its columns hold, and what its values mean.

use domain::ids::UploadId;
use domain::imports::{FileLayout, Question};
use leptos::prelude::*;

use super::{Disclosure, Form, Select, Submit, hidden};

/// What a clerk does about a file that has errors.
pub fn next_step(has_open_questions: bool) -> &'static str {
    match has_open_questions {
        true => "Answer the questions below first.",
        false => "Correct the file, and upload it again.",
    }
}

/// `action` takes `upload_id` and `answers`.
pub fn mapping_form(
    action: &'static str,
    upload_id: UploadId,
    layout: FileLayout,
) -> Option<AnyView> {
    layout.scope.as_ref().filter(|_| !layout.questions.is_empty())?;
    let open = layout.has_open_questions();
    let select = |question: Question| {
        let hint = match question.examples.join(", ") {
            examples if examples.is_empty() => String::new(),
            examples => format!("For example {examples}"),
        };
        view! {
            <Select
                name=format!("answers.{}", question.field())
                label=question.subject
                hint
                blank="Not known"
                options=question.options
                value=question.answer.unwrap_or_default()
            />
        }
    };
    Some(
        view! {
            <div class="card">
                <Disclosure summary="Say what the columns and values mean" open>
                    <Form action>
                        {hidden("upload_id", &upload_id)}
                        <p>"Your answers are remembered for later files."</p>
                        <div class="grid gap-5 sm:grid-cols-2">
                            {layout.questions.into_iter().map(select).collect_view()}
                        </div> <Submit>"Check the file again"</Submit>
                    </Form>
                </Disclosure>
            </div>
        }
        .into_any(),
    )
}
