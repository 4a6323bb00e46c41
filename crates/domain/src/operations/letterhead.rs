//! Signs a mail in the organisation's name, and gives it a form in HTML.

use language::{Language, t};

use super::organisation::Organisation;
use super::palette::Shades;

pub struct SignedMail {
    pub text: String,
    pub html: String,
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

impl Organisation {
    /// `site` ends with a slash. Only its own addresses become links, so no one's name or note can be one.
    pub fn sign(&self, body: &str, site: &str) -> SignedMail {
        let (name, contacts) = (self.shown_name(), self.contact_lines());
        let closing = t!("mail-closing");
        let accent = Shades::light(self.accent_colour.as_deref()).accent;
        let word = |word: &str| match word.split_at(word.trim_end().len()) {
            (address, space) if address.starts_with(site) => {
                format!(r#"<a href="{0}" style="color:{accent}">{0}</a>{space}"#, escaped(address))
            }
            _ => escaped(word),
        };
        let paragraph = |text: &str| {
            let words: String = text.split_inclusive(char::is_whitespace).map(word).collect();
            format!("<p>{}</p>\n", words.replace('\n', "<br>"))
        };
        let paragraphs: String = body.trim_end().split("\n\n").map(paragraph).collect();
        let logo = self.logo_id.map(|id| format!(r#"<img src="{site}files/{id}" alt="" height="36" style="vertical-align:middle;margin-right:10px">"#));
        let html = format!(
            r#"<!DOCTYPE html>
<html lang="{tag}" dir="{direction}"><body style="margin:0;padding:16px;background:#fff;color:#17212b;font:16px/1.5 system-ui,sans-serif;overflow-wrap:anywhere">
<div style="max-width:560px;margin:auto">
<p style="border-bottom:3px solid {accent};padding-bottom:12px;font-size:18px;font-weight:600">{logo}{name}</p>
{paragraphs}<p>{regards}<br>{name}</p>
<p style="color:#525f6b;font-size:14px">{contacts}</p>
</div></body></html>
"#,
            logo = logo.unwrap_or_default(),
            tag = Language::current().tag(),
            direction = t!("language-direction"),
            regards = escaped(closing),
            name = escaped(name),
            contacts = escaped(&contacts.join("\n")).replace('\n', "<br>"),
        );
        let contacts: String = contacts.iter().map(|line| format!("{line}\n")).collect();
        SignedMail { text: format!("{}\n\n{closing}\n{name}\n{contacts}", body.trim_end()), html }
    }
}
