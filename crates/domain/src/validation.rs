//! Turns raw input into typed values, and reports every bad field at once.

use language::t;
use serde::{Deserialize, Deserializer};

use crate::error::FieldError;
use crate::{Code, Problem, TextEnum};

/// Completes the sentence that starts with the field's name: "must be a real date".
pub type Fault = String;

#[derive(Debug, Default)]
pub struct Checks {
    prefix: String,
    errors: Vec<FieldError>,
}

impl Checks {
    /// Runs `check` on the fields of a nested object.
    pub fn within<T>(&mut self, object: &str, check: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.prefix.len();
        self.prefix.push_str(object);
        self.prefix.push('.');
        let value = check(self);
        self.prefix.truncate(outer);
        value
    }

    /// Begins each message of `check` with `subject`, for fields that a form has several times.
    pub fn about<T>(&mut self, subject: &str, check: impl FnOnce(&mut Self) -> T) -> T {
        let earlier = self.errors.len();
        let value = check(self);
        for error in self.errors.iter_mut().skip(earlier) {
            error.message = format!("{subject}: {}", error.message);
        }
        value
    }

    pub fn refuse(&mut self, field: &str, message: impl Into<String>) {
        self.errors
            .push(FieldError { field: format!("{}{field}", self.prefix), message: message.into() });
    }

    pub fn accept<T>(&mut self, field: &str, parsed: Result<T, Fault>) -> Option<T> {
        parsed
            .map_err(|fault| {
                self.refuse(field, t!("field-fault", label = label(field), fault = fault))
            })
            .ok()
    }

    pub fn present<T>(&mut self, field: &str, value: Option<T>) -> Option<T> {
        self.accept(field, value.ok_or_else(|| t!("is-required").to_owned()))
    }

    /// Blank text counts as missing.
    pub fn required<T>(
        &mut self,
        field: &str,
        raw: &Option<String>,
        parse: impl FnOnce(&str) -> Result<T, Fault>,
    ) -> Option<T> {
        let text = self.present(field, filled(raw))?;
        self.accept(field, parse(text))
    }

    pub fn optional<T>(
        &mut self,
        field: &str,
        raw: &Option<String>,
        parse: impl FnOnce(&str) -> Result<T, Fault>,
    ) -> Option<T> {
        self.accept(field, parse(filled(raw)?))
    }

    /// For a partial update: a field may be left out, but not blanked.
    pub fn if_given<T>(
        &mut self,
        field: &str,
        raw: &Option<String>,
        parse: impl FnOnce(&str) -> Result<T, Fault>,
    ) -> Option<T> {
        raw.as_ref()?;
        self.required(field, raw, parse)
    }

    /// `value` is `None` only when a check has failed.
    pub fn finish<T>(self, value: Option<T>) -> Result<T, Problem> {
        match value {
            Some(value) if self.errors.is_empty() => Ok(value),
            _ => Err(Code::Validation.with_errors(self.errors)),
        }
    }
}

/// Runs `check` and returns its value, or every fault that it found.
pub fn validate<T>(check: impl FnOnce(&mut Checks) -> Option<T>) -> Result<T, Problem> {
    let mut checks = Checks::default();
    let value = check(&mut checks);
    checks.finish(value)
}

pub fn filled(raw: &Option<String>) -> Option<&str> {
    raw.as_deref().map(crate::typed::trimmed).filter(|text| !text.is_empty())
}

pub fn one_of<T: TextEnum>(text: &str) -> Result<T, Fault> {
    T::parse(text).ok_or_else(|| t!("choice-not-listed", names = T::names()))
}

pub fn in_range(value: i64, range: std::ops::RangeInclusive<i64>) -> Result<i64, Fault> {
    if range.contains(&value) {
        Ok(value)
    } else {
        Err(t!("number-out-of-range", start = range.start(), end = range.end()))
    }
}

pub fn nothing_to_change(fields: &str) -> Problem {
    Code::Validation
        .at("body", format!("There is nothing to change. Send at least one of {fields}."))
}

/// Reads an explicit `null` as blank text, so that a partial update can tell it from a missing key.
pub fn null_as_blank<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Option<String>, D::Error> {
    Ok(Some(Option::<String>::deserialize(deserializer)?.unwrap_or_default()))
}

/// Tells null, which is `Some(None)`, from a field that is left out.
pub fn if_given<'de, D: Deserializer<'de>, T: Deserialize<'de>>(
    deserializer: D,
) -> Result<Option<Option<T>>, D::Error> {
    Option::deserialize(deserializer).map(Some)
}

/// A field's name as a person would say it.
pub fn label(field: &str) -> String {
    match field {
        "external_policy_id" => t!("policy-number").to_owned(),
        "insurancePriceId" => t!("the-insurance-price").to_owned(),
        "studioId" => t!("studio").to_owned(),
        "startDate" | "start_date" => t!("start-date").to_owned(),
        "expiresOn" => "The last day".to_owned(),

        "api_key_id" => "API key".to_owned(),
        "url" => "The address".to_owned(),
        "upi_address" => "UPI address".to_owned(),
        "bank_ifsc" => t!("ifsc").to_owned(),
        "top_up_instructions" => "How to top up".to_owned(),
        "top_up_url" => "The top-up link".to_owned(),
        "counter_instructions" => "Where to pay in person".to_owned(),
        "died_on" => "The day of the death".to_owned(),
        "write_to_name" => "Whom to write to".to_owned(),
        "write_to_email" => "Their email".to_owned(),
        "code" => t!("code").to_owned(),
        "retention_years" => "The number of years".to_owned(),
        "q" => t!("the-search").to_owned(),
        "first_name" => t!("first-name").to_owned(),
        "last_name" => t!("last-name").to_owned(),
        "date_of_birth" => t!("date-of-birth").to_owned(),
        "salutation" => t!("salutation").to_owned(),
        "gender" => t!("gender").to_owned(),
        "relationship" => t!("relationship").to_owned(),
        "phone" => t!("phone").to_owned(),
        "email" => t!("email").to_owned(),
        "address" => t!("address").to_owned(),
        "name" => t!("name").to_owned(),
        "password" => t!("password").to_owned(),
        "new_password" => t!("new-password").to_owned(),
        "current_password" => t!("current-password").to_owned(),
        "amount" => t!("amount").to_owned(),
        "reference" => t!("reference").to_owned(),
        "method" => t!("method").to_owned(),
        "received_on" => t!("received-on").to_owned(),
        "payer_name" => t!("payer").to_owned(),
        "moved_on" => "The day".to_owned(),
        "agent_id" => "The agent".to_owned(),
        "note" => t!("note").to_owned(),
        "age" => t!("age").to_owned(),
        "spouse_age" => t!("spouse-age").to_owned(),
        "child_ages" => t!("child-ages").to_owned(),
        "parent_ages" => t!("parent-ages").to_owned(),
        "date" => t!("date").to_owned(),
        "month" => t!("month").to_owned(),
        "year" => t!("year").to_owned(),
        "timing" => t!("timing").to_owned(),
        "applies_from" => t!("applies-from").to_owned(),
        "effective_date" => t!("effective-date").to_owned(),
        "end_date" => t!("end-date").to_owned(),
        "status" => t!("status").to_owned(),
        "nominee" => t!("nominee").to_owned(),
        "people" => t!("people").to_owned(),
        "plan_code" => t!("plan-code").to_owned(),
        "insurer" => t!("insurer").to_owned(),
        "number" => t!("number").to_owned(),
        "expires_on" => t!("expires-on").to_owned(),
        "monthly_price" => t!("monthly-price").to_owned(),
        "takes_effect" => t!("takes-effect").to_owned(),
        "language" => t!("language").to_owned(),
        // The rest are only in the console and over REST.
        _ => {
            let words = field.chars().map(|letter| match letter {
                '_' => " ".to_owned(),
                'A'..='Z' if field.starts_with(char::is_lowercase) => {
                    format!(" {}", letter.to_lowercase())
                }
                _ => letter.to_string(),
            });
            crate::text::capitalised(&String::from_iter(words).replace("sign in", "sign-in"))
        }
    }
}
