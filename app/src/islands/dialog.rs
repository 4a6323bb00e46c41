use leptos::prelude::*;

/// A link to a page, which opens the same content in a dialog once the browser can.
#[island]
pub fn DialogLink(href: String, label: String, close: String, children: Children) -> impl IntoView {
    let dialog = NodeRef::<leptos::html::Dialog>::new();
    let open = move |click: leptos::ev::MouseEvent| {
        if dialog.get().is_some_and(|dialog| dialog.show_modal().is_ok()) {
            click.prevent_default();
        }
    };
    view! {
        <a href=href class="button" on:click=open>
            {label.clone()}
        </a>
        <dialog node_ref=dialog class="dialog" aria-label=label.clone()>
            <form method="dialog" class="mb-4 flex items-baseline justify-between gap-4">
                <h2>{label.clone()}</h2>
                <button class="link-button">{close}</button>
            </form>
            {children()}
        </dialog>
    }
}
