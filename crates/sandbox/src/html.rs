//! The frame of the sandbox's few pages.

use axum::response::Html;

pub fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;")
}

pub fn page(title: &str, body: &str) -> Html<String> {
    Html(format!(
        r#"<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title><link rel="icon" href="data:,">
<style>
  body {{ font: 1rem/1.5 system-ui, sans-serif; max-width: 36rem; margin: 3rem auto; padding: 0 1rem; color: #1a1f36; overflow-wrap: anywhere }}
  li {{ display: flex; justify-content: space-between; gap: 1rem }}
  li, details {{ padding: .6rem 0; border-bottom: 1px solid #ddd }}
  ul {{ padding: 0 }}
  .letter {{ white-space: pre-line }}
  button {{ width: 100%; padding: .75rem; border: 0; border-radius: .4rem; background: #4338ca; color: #fff; font: inherit; cursor: pointer }}
</style>
<main><h1>{title}</h1>{body}</main>"#
    ))
}
