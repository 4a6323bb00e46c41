//! One person's row, with the words that people use for relationships and genders.

use chrono::NaiveDate;

use crate::accounts::{Gender, Person, PersonInput, Relationship, Salutation};
use crate::imports::Place;
use crate::money::Money;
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
    pub paid: Money,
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
pub fn relationship_in(typed: &str) -> Result<(Relationship, Option<Gender>), Fault> {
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

pub fn gender_in(typed: &str) -> Result<Gender, Fault> {
    match letters_of(typed).as_str() {
        "f" | "female" | "महिला" => Ok(Gender::Female),
        "m" | "male" | "पुरुष" => Ok(Gender::Male),
        "o" | "other" | "अन्य" => Ok(Gender::Other),
        _ => Err("must be female, male or other".into()),
    }
}

pub fn salutation_in(typed: &str) -> Option<Salutation> {
    match letters_of(typed).as_str() {
        "miss" | "kumari" | "kum" | "sushri" | "सुश्री" | "कुमारी" => {
            Some(Salutation::Ms)
        }
        "smt" | "shrimati" | "श्रीमती" => Some(Salutation::Mrs),
        "shri" | "sri" | "श्री" => Some(Salutation::Mr),
        letters => Salutation::parse(letters),
    }
}

/// Its first word and the rest. A full stop ends a word too, as in Smt.Kamla.
fn split_first_word(name: &str) -> Option<(&str, &str)> {
    let (first, rest) = name.split_at(name.find([' ', '.'])?);
    Some((first, rest)).filter(|_| rest.contains(char::is_alphabetic))
}

const MARKS_OF_DEATH: [&str; 13] = [
    "late",
    "lt",
    "sw",
    "swargiya",
    "expired",
    "deceased",
    "died",
    "dead",
    "स्व",
    "स्वर्गीय",
    "स्वर्गीया",
    "दिवंगत",
    "मृत",
];

/// A word in a name that may say that the person has died.
pub fn mark_of_death(name: &str) -> Option<&str> {
    let ends_a_word =
        |c: char| c.is_whitespace() || c.is_ascii_punctuation() || ['०', '॰'].contains(&c);
    name.split(ends_a_word)
        .find(|word| MARKS_OF_DEATH.iter().any(|mark| mark.eq_ignore_ascii_case(word)))
}

/// A title before a name, and the name without it.
fn titled(name: &str, gender: Gender) -> Option<(Salutation, &str)> {
    let (first, rest) = split_first_word(name)?;
    let title = salutation_in(first)?;
    // Sri Devi and Kumari Selja are names.
    let could_be_a_name =
        ["sri", "kumari"].contains(&letters_of(first).as_str()) && !rest.starts_with('.');
    let is_for_a_man = matches!(title, Salutation::Mr | Salutation::Master);
    let fits = gender == Gender::Other || is_for_a_man == (gender == Gender::Male);
    (fits && !could_be_a_name).then(|| (title, rest.trim_start_matches([' ', '.'])))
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
        let related = checks.required("relationship", &typed.relationship, relationship_in);
        let gender = checks.required("gender", &typed.gender, gender_in)?;
        let (relationship, implied) = related?;
        if implied.is_some_and(|implied| implied != gender && gender != Gender::Other) {
            checks.refuse("gender", "The gender and the relationship disagree.");
        }
        Some((relationship, gender))
    })?;
    let usual = usual_salutation(gender, born.map_or(0, |born| calendar::age_on(today, born)));
    let (title, first_name) =
        filled(&typed.first_name).and_then(|name| titled(name, gender)).unzip();
    let input = PersonInput {
        salutation: typed.salutation.clone().or(Some(title.unwrap_or(usual).as_str().to_owned())),
        first_name: first_name.map(str::to_owned).or(typed.first_name.clone()),
        relationship: Some(relationship.as_str().to_owned()),
        gender: Some(gender.as_str().to_owned()),
        ..typed
    };
    validate(|checks| input.check(checks, relationship == Relationship::Holder, None, today))
}
