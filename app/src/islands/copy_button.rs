use leptos::prelude::*;

#[island]
pub fn CopyButton(text: String, label: String, done: String) -> impl IntoView {
    let (copied, set_copied) = signal(false);
    let copy = move |_| {
        // Browsers offer the clipboard only to secure pages.
        if window().is_secure_context() {
            let _ = window().navigator().clipboard().write_text(&text);
            set_copied.set(true);
        }
    };
    view! {
        <button
            type="button"
            class="button button-quiet when-hydrated"
            on:click=copy
            aria-live="polite"
        >
            {move || if copied.get() { done.clone() } else { label.clone() }}
        </button>
    }
}

#[cfg(feature = "ssr")]
pub fn copy_button(text: String) -> impl IntoView {
    use language::t;
    let (label, done) = (t!("copy").to_owned(), t!("copied").to_owned());
    view! { <CopyButton text label done /> }
}
