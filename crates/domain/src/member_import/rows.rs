//! One person's row, with the words that people use for relationships and genders.

use chrono::NaiveDate;

use crate::accounts::{Gender, Person, PersonInput, Relationship, Salutation};
use crate::policies::Place;
use crate::validation::{Fault, filled, validate};
use crate::{Problem, TextEnum, calendar, typed};

const MASTER_UNTIL_AGE: u32 = 18;

/// What the holder's row may say of a policy.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct HeldPolicy {
    pub number: Option<String>,
    pub start_date: Option<NaiveDate>,
    pub end_date: Option<NaiveDate>,
    /// In paise.
    pub paid: i64,
}

pub struct PersonRow {
    pub place: Place,
    pub family_id: String,
    pub person: Person,
    /// Not yet checked, since only the holder's are read.
    pub phone: Option<String>,
    pub email: Option<String>,
    pub address: Option<String>,
    pub policy: HeldPolicy,
}

fn letters_of(text: &str) -> String {
    typed::plain(text)
        .to_lowercase()
        .split(|c: char| c.is_ascii() && !c.is_ascii_alphanumeric())
        .collect()
}

/// With the gender that the word implies.
fn relationship(typed: &str) -> Result<(Relationship, Option<Gender>), Fault> {
    use Gender::{Female, Male};
    use Relationship::*;
    Ok(match letters_of(typed).as_str() {
        "self" | "holder" | "policyholder" | "member" | "primary" | "proposer" | "employee"
        | "head" | "स्वयं" => (Holder, None),
        "spouse" => (Spouse, None),
        "wife" | "पत्नी" => (Spouse, Some(Female)),
        "husband" | "पति" => (Spouse, Some(Male)),
        "child" => (Child, None),
        "daughter" | "पुत्री" | "बेटी" => (Child, Some(Female)),
        "son" | "पुत्र" | "बेटा" => (Child, Some(Male)),
        "mother" | "माता" => (Mother, Some(Female)),
        "father" | "पिता" => (Father, Some(Male)),
        "motherinlaw" => (MotherInLaw, Some(Female)),
        "fatherinlaw" => (FatherInLaw, Some(Male)),
        "sibling" => (Sibling, None),
        "sister" => (Sibling, Some(Female)),
        "brother" => (Sibling, Some(Male)),
        _ => return Err(format!("must be one of {}", Relationship::names())),
    })
}

fn gender(typed: &str) -> Result<Gender, Fault> {
    match letters_of(typed).as_str() {
        "f" | "female" | "महिला" => Ok(Gender::Female),
        "m" | "male" | "पुरुष" => Ok(Gender::Male),
        "o" | "other" | "अन्य" => Ok(Gender::Other),
        _ => Err("must be female, male or other".into()),
    }
}

fn salutation(typed: &str) -> String {
    let letters = letters_of(typed);
    let ours = match letters.as_str() {
        "miss" | "kumari" | "सुश्री" | "कुमारी" => Salutation::Ms,
        "smt" | "श्रीमती" => Salutation::Mrs,
        "shri" | "sri" | "श्री" => Salutation::Mr,
        _ => return letters,
    };
    ours.as_str().to_owned()
}

fn usual_salutation(gender: Gender, age: u32) -> Salutation {
    match gender {
        Gender::Male if age < MASTER_UNTIL_AGE => Salutation::Master,
        Gender::Male => Salutation::Mr,
        Gender::Female | Gender::Other => Salutation::Ms,
    }
}

/// Under the rules of a person who is typed in. The date of birth is already in ISO form.
pub fn person_in_row(typed: PersonInput, today: NaiveDate) -> Result<Person, Problem> {
    let born = filled(&typed.date_of_birth).and_then(|day| calendar::parse_date(day).ok());
    let (relationship, gender) = validate(|checks| {
        let related = checks.required("relationship", &typed.relationship, relationship);
        let gender = checks.required("gender", &typed.gender, gender)?;
        let (relationship, implied) = related?;
        if implied.is_some_and(|implied| implied != gender && gender != Gender::Other) {
            checks.refuse("gender", "The gender and the relationship disagree.");
        }
        Some((relationship, gender))
    })?;
    let usual = usual_salutation(gender, born.map_or(0, |born| calendar::age_on(today, born)));
    let input = PersonInput {
        salutation: Some(
            filled(&typed.salutation).map_or_else(|| usual.as_str().to_owned(), salutation),
        ),
        relationship: Some(relationship.as_str().to_owned()),
        gender: Some(gender.as_str().to_owned()),
        ..typed
    };
    validate(|checks| input.check(checks, relationship == Relationship::Holder, None, today))
}
