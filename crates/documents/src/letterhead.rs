//! Signs a mail in the organisation's name, and gives it a form in HTML.

use askama::Template;
use domain::ids::FileId;
use domain::operations::organisation::Organisation;
use domain::operations::palette::Shades;
use language::{Language, t};

use crate::Error;

pub struct SignedMail {
    pub text: String,
    pub html: String,
}

#[derive(Template)]
#[template(path = "mail.html")]
struct Html<'a> {
    language: &'a str,
    direction: &'a str,
    accent: String,
    site: &'a str,
    logo_id: Option<FileId>,
    name: &'a str,
    body: &'a str,
    closing: &'a str,
    contacts: &'a str,
}

/// `site` ends with a slash.
pub fn sign(organisation: &Organisation, body: &str, site: &str) -> Result<SignedMail, Error> {
    let (name, body, closing) = (organisation.shown_name(), body.trim_end(), t!("mail-closing"));
    let contacts: String =
        organisation.contact_lines().iter().map(|line| format!("{line}\n")).collect();
    let html = Html {
        language: Language::current().tag(),
        direction: t!("language-direction"),
        accent: Shades::light(organisation.accent_colour.as_deref()).accent.to_string(),
        site,
        logo_id: organisation.logo_id,
        name,
        body,
        closing,
        contacts: &contacts,
    };
    Ok(SignedMail {
        text: format!("{body}\n\n{closing}\n{name}\n{contacts}"),
        html: html.render()?,
    })
}
