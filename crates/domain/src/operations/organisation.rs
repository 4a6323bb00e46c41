//! The cooperative or studio that runs this installation, and where it takes money.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::organisation_texts::OrganisationTexts;
use super::palette::Rgb;
use crate::ids::FileId;
use crate::validation::{
    Checks, Fault, filled, in_range, label, nothing_to_change, null_as_blank, validate,
};
use crate::{Code, Problem, phone, text};

/// Anyone may read all of it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Organisation {
    pub name: Option<String>,
    pub address: Option<String>,
    pub support_phone: Option<String>,
    pub support_email: Option<String>,
    pub support_hours: Option<String>,
    /// Like `#0b635c`. The pages darken or lighten it as far as they must to stay readable.
    pub accent_colour: Option<String>,
    /// The logo is at `/files/{logo_id}`.
    pub logo_id: Option<FileId>,
    /// Two letters, such as `IN` or `US`.
    pub country: String,
    /// An IANA name. Days begin and end by it. If null, by the server's setting.
    pub time_zone: Option<String>,
    /// The tags of those that pages and mail can be in. Null for every language.
    pub languages: Option<Vec<String>>,
    /// If not, the pages leave health cover out, and none is sold.
    pub sells_health: bool,
    /// If not, the pages leave studios out, and none is rented.
    pub rents_studios: bool,
    /// Whether plans and studios are shown before signing in.
    pub public_catalogue: bool,
    /// Where members send premiums by UPI.
    pub upi_address: Option<String>,
    pub bank_account_name: Option<String>,
    pub bank_account_number: Option<String>,
    pub bank_ifsc: Option<String>,
    pub bank_name: Option<String>,
    /// Where and when members can pay in person.
    pub counter_instructions: Option<String>,
    /// Shown to a member whose health wallet is short, as is the link.
    pub top_up_instructions: Option<String>,
    pub top_up_url: Option<String>,
    /// Whether admins, staff and agents must have a second factor.
    pub requires_second_factor: bool,
    /// The organisation's own words, which the page `/privacy` adds to the standard notice.
    pub privacy_notice: Option<String>,
    /// How long what an erased member's issued policies need is kept, from the last day of their cover.
    pub retention_years: i32,
    /// It goes up when one of those two changes, and members are then asked to accept the notice again.
    pub privacy_version: i32,
    /// The texts for members, by language tag.
    #[serde(default)]
    pub translations: BTreeMap<String, OrganisationTexts>,
    pub revision: i32,
}

impl Organisation {
    pub fn shown_name(&self) -> &str {
        self.name.as_deref().unwrap_or("Coverdesk")
    }

    pub fn can_be_reached(&self) -> bool {
        self.support_phone.is_some() || self.support_email.is_some()
    }

    /// For the foot of a mail or a PDF.
    pub fn contact_lines(&self) -> Vec<String> {
        let address = self.address.as_deref().map(text::on_one_line);
        [
            address,
            self.support_phone.clone(),
            self.support_email.clone(),
            self.texts().support_hours,
        ]
        .into_iter()
        .flatten()
        .collect()
    }

    pub fn has_bank_account(&self) -> bool {
        self.bank_account_number.is_some()
    }

    pub fn takes_transfers(&self) -> bool {
        self.upi_address.is_some() || self.has_bank_account()
    }

    /// Whether a member can be told how to pay with no outside service.
    pub fn takes_money(&self) -> bool {
        self.takes_transfers() || self.counter_instructions.is_some()
    }
}

/// A field that is left out stays as it is. Null or blank removes it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct OrganisationInput {
    #[serde(default, deserialize_with = "null_as_blank", skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    #[serde(default, deserialize_with = "null_as_blank", skip_serializing_if = "Option::is_none")]
    pub upi_address: Option<String>,
    #[serde(default, deserialize_with = "null_as_blank", skip_serializing_if = "Option::is_none")]
    pub bank_account_name: Option<String>,
    #[serde(default, deserialize_with = "null_as_blank", skip_serializing_if = "Option::is_none")]
    pub bank_account_number: Option<String>,
    #[serde(default, deserialize_with = "null_as_blank", skip_serializing_if = "Option::is_none")]
    pub bank_ifsc: Option<String>,
    #[serde(default, deserialize_with = "null_as_blank", skip_serializing_if = "Option::is_none")]
    pub bank_name: Option<String>,
    #[serde(default, deserialize_with = "null_as_blank", skip_serializing_if = "Option::is_none")]
    pub counter_instructions: Option<String>,
    #[serde(default, deserialize_with = "null_as_blank", skip_serializing_if = "Option::is_none")]
    pub top_up_instructions: Option<String>,
    #[serde(default, deserialize_with = "null_as_blank", skip_serializing_if = "Option::is_none")]
    pub top_up_url: Option<String>,
    #[serde(default, deserialize_with = "null_as_blank", skip_serializing_if = "Option::is_none")]
    pub address: Option<String>,
    #[serde(default, deserialize_with = "null_as_blank", skip_serializing_if = "Option::is_none")]
    pub support_phone: Option<String>,
    #[serde(default, deserialize_with = "null_as_blank", skip_serializing_if = "Option::is_none")]
    pub support_email: Option<String>,
    #[serde(default, deserialize_with = "null_as_blank", skip_serializing_if = "Option::is_none")]
    pub support_hours: Option<String>,
    #[serde(default, deserialize_with = "null_as_blank", skip_serializing_if = "Option::is_none")]
    pub accent_colour: Option<String>,
    /// Its two letters. Any other than `IN` needs a time zone, and switches the other languages off unless they are given.
    pub country: Option<String>,
    #[serde(default, deserialize_with = "null_as_blank", skip_serializing_if = "Option::is_none")]
    pub time_zone: Option<String>,
    /// English is always one of them.
    pub languages: Option<Vec<String>>,
    pub sells_health: Option<bool>,
    pub rents_studios: Option<bool>,
    pub public_catalogue: Option<bool>,
    pub requires_second_factor: Option<bool>,
    #[serde(default, deserialize_with = "null_as_blank", skip_serializing_if = "Option::is_none")]
    pub privacy_notice: Option<String>,
    /// From 1 to 50.
    pub retention_years: Option<i64>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub translations: BTreeMap<String, OrganisationTexts>,
    /// Refuses with CD-1009 if someone has changed it since this revision.
    pub revision: Option<i32>,
}

impl OrganisationInput {
    pub fn applied_to(
        &self,
        kept: &Organisation,
        time_zone: impl FnOnce(&str) -> Result<String, Fault>,
    ) -> Result<Organisation, Problem> {
        if *self == (Self { revision: self.revision, ..Self::default() }) {
            return Err(nothing_to_change("the organisation’s fields"));
        }
        if self.revision.is_some_and(|revision| revision != kept.revision) {
            return Err(Code::ChangedMeanwhile.because(
                "Someone else changed these details after you opened them, so yours were not saved. Check them before you try again.",
            ));
        }
        let all = self.filled_from(kept);
        validate(|checks| {
            all.check_whole(checks);
            let privacy_notice =
                checks.optional("privacy_notice", &all.privacy_notice, text::paragraph);
            let years =
                in_range(self.retention_years.unwrap_or(kept.retention_years.into()), 1..=50);
            let retention_years = checks
                .accept("retention_years", years)
                .and_then(|years| years.try_into().ok())
                .unwrap_or(kept.retention_years);
            let is_new_notice =
                privacy_notice != kept.privacy_notice || retention_years != kept.retention_years;
            let (country, time_zone, languages) = self.place(kept, time_zone, checks);
            Some(Organisation {
                country,
                time_zone,
                languages,
                requires_second_factor: self
                    .requires_second_factor
                    .unwrap_or(kept.requires_second_factor),
                privacy_notice,
                retention_years,
                privacy_version: kept.privacy_version + i32::from(is_new_notice),
                name: checks.optional("name", &all.name, text::name),
                address: checks.optional("address", &all.address, text::paragraph),
                support_phone: checks.optional(
                    "support_phone",
                    &all.support_phone,
                    phone::helpline,
                ),
                support_email: checks.optional("support_email", &all.support_email, text::email),
                support_hours: checks.optional("support_hours", &all.support_hours, text::name),
                accent_colour: checks.optional("accent_colour", &all.accent_colour, |typed| {
                    Rgb::parse(typed).map(|colour| colour.to_string())
                }),
                logo_id: kept.logo_id,
                translations: kept.translations_with(&self.translations, checks),
                sells_health: self.sells_health.unwrap_or(kept.sells_health),
                rents_studios: self.rents_studios.unwrap_or(kept.rents_studios),
                public_catalogue: self.public_catalogue.unwrap_or(kept.public_catalogue),
                upi_address: checks.optional("upi_address", &all.upi_address, upi_address),
                bank_account_name: checks.optional(
                    "bank_account_name",
                    &all.bank_account_name,
                    text::name,
                ),
                bank_account_number: checks.optional(
                    "bank_account_number",
                    &all.bank_account_number,
                    account_number,
                ),
                bank_ifsc: checks.optional("bank_ifsc", &all.bank_ifsc, ifsc),
                bank_name: checks.optional("bank_name", &all.bank_name, text::name),
                counter_instructions: checks.optional(
                    "counter_instructions",
                    &all.counter_instructions,
                    text::paragraph,
                ),
                top_up_instructions: checks.optional(
                    "top_up_instructions",
                    &all.top_up_instructions,
                    text::paragraph,
                ),
                top_up_url: checks.optional("top_up_url", &all.top_up_url, text::web_link),
                revision: kept.revision,
            })
        })
    }

    fn filled_from(&self, kept: &Organisation) -> Self {
        let either = |given: &Option<String>, kept: &Option<String>| given.clone().or(kept.clone());
        Self {
            name: either(&self.name, &kept.name),
            address: either(&self.address, &kept.address),
            support_phone: either(&self.support_phone, &kept.support_phone),
            support_email: either(&self.support_email, &kept.support_email),
            support_hours: either(&self.support_hours, &kept.support_hours),
            accent_colour: either(&self.accent_colour, &kept.accent_colour),
            upi_address: either(&self.upi_address, &kept.upi_address),
            bank_account_name: either(&self.bank_account_name, &kept.bank_account_name),
            bank_account_number: either(&self.bank_account_number, &kept.bank_account_number),
            bank_ifsc: either(&self.bank_ifsc, &kept.bank_ifsc),
            bank_name: either(&self.bank_name, &kept.bank_name),
            counter_instructions: either(&self.counter_instructions, &kept.counter_instructions),
            top_up_instructions: either(&self.top_up_instructions, &kept.top_up_instructions),
            top_up_url: either(&self.top_up_url, &kept.top_up_url),
            privacy_notice: either(&self.privacy_notice, &kept.privacy_notice),
            ..self.clone()
        }
    }

    /// No one can pay to half of an account.
    fn check_whole(&self, checks: &mut Checks) {
        if filled(&self.upi_address).is_some() && filled(&self.name).is_none() {
            checks.refuse("name", "Name is required with a UPI address, to show who is paid.");
        }
        let needed = [
            ("bank_account_name", &self.bank_account_name),
            ("bank_account_number", &self.bank_account_number),
            ("bank_ifsc", &self.bank_ifsc),
        ];
        if needed.iter().any(|(_, typed)| filled(typed).is_some())
            || filled(&self.bank_name).is_some()
        {
            for (field, _) in needed.iter().filter(|(_, typed)| filled(typed).is_none()) {
                checks.refuse(
                    field,
                    format!("{} is required with the other bank details.", label(field)),
                );
            }
        }
    }
}

fn upi_address(typed: &str) -> Result<String, Fault> {
    let is_plain = |part: &str, marks: &[u8]| {
        (1..=64).contains(&part.len())
            && part.bytes().all(|byte| byte.is_ascii_alphanumeric() || marks.contains(&byte))
    };
    let typed = crate::typed::plain(typed);
    match typed.split_once('@') {
        // A dot after the @ means that a mail address was typed.
        Some((user, bank)) if is_plain(user, b".-_") && is_plain(bank, b"") => {
            Ok(typed.to_ascii_lowercase())
        }
        _ => {
            Err("must be like name@bank, as your UPI app shows it. It is not an email address"
                .into())
        }
    }
}

fn without_spacing(typed: &str) -> String {
    crate::typed::plain(typed)
        .chars()
        .filter(|c| !c.is_whitespace() && *c != '-')
        .collect::<String>()
        .to_ascii_uppercase()
}

fn account_number(typed: &str) -> Result<String, Fault> {
    Some(without_spacing(typed))
        .filter(|number| (6..=34).contains(&number.len()))
        .filter(|number| number.bytes().all(|byte| byte.is_ascii_alphanumeric()))
        .ok_or_else(|| "must be 6 to 34 digits or letters".into())
}

fn ifsc(typed: &str) -> Result<String, Fault> {
    let code = without_spacing(typed);
    match code.as_bytes().split_at_checked(4) {
        Some((bank, [b'0', branch @ ..]))
            if bank.iter().all(u8::is_ascii_alphabetic)
                && branch.len() == 6
                && branch.iter().all(u8::is_ascii_alphanumeric) =>
        {
            Ok(code)
        }
        _ => {
            Err("must be four letters, a zero, and six letters or digits, like ABCD0123456".into())
        }
    }
}
