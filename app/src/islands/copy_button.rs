use leptos::prelude::*;

#[island]
pub fn CopyButton(text: String) -> impl IntoView {
    let (copied, set_copied) = signal(false);
    let copy = move |_| {
        // Browsers offer the clipboard only to secure pages.
        if window().is_secure_context() {
            let _ = window().navigator().clipboard().write_text(&text);
            set_copied.set(true);
        }
    };
    view! {
        <button type="button" class="button button-quiet when-hydrated" on:click=copy aria-live="polite">
            {move || if copied.get() { "Copied" } else { "Copy" }}
        </button>
    }
}
