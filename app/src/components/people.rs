use chrono::NaiveDate;
use domain::accounts::{Dependant, Gender, Person, Relationship, Salutation, User};
use domain::calendar::written;
use domain::{TextEnum, calendar};
use language::t;
use leptos::prelude::*;

use super::{
    BirthDate, Choices, Field, Select, TextArea, Tone, all_options, badge, left, link, options,
    right, table,
};

pub fn text_of<T: TextEnum>(value: Option<T>) -> &'static str {
    value.map_or("", T::as_str)
}

/// The fields of a `PersonInput`. The account holder's relationship is not asked.
#[component]
pub fn PersonFields(
    #[prop(default = None)] person: Option<Person>,
    #[prop(optional)] is_holder: bool,
    /// What is chosen at first for a new person.
    #[prop(default = None)]
    relationship: Option<Relationship>,
    /// Goes before each field's name, where a form has several people.
    #[prop(optional, into)]
    prefix: String,
) -> impl IntoView {
    let name = |field: &str| format!("{prefix}{field}");
    let person = person.as_ref();
    let own = |token: &'static str| if is_holder { token } else { "off" };
    let relationship = text_of(person.map(|person| person.relationship).or(relationship));
    let [relationship_name, salutation, first_name, last_name, born, gender] =
        ["relationship", "salutation", "first_name", "last_name", "date_of_birth", "gender"]
            .map(name);
    view! {
        {(!is_holder)
            .then(|| {
                view! {
                    <Select
                        name=relationship_name
                        label=t!("relationship")
                        blank=t!("choose")
                        options=options(Relationship::relatives())
                        value=relationship
                    />
                }
            })}
        <Choices
            name=salutation
            label=t!("salutation")
            options={all_options::<Salutation>()}
            value=text_of(person.map(|person| person.salutation))
        />
        <div class="grid items-end gap-5 sm:grid-cols-2">
            <Field
                name=first_name
                label=t!("first-name")
                autocomplete=own("given-name")
                value=person.map_or("", |person| &person.first_name)
            />
            <Field
                name=last_name
                label=t!("last-name")
                hint=t!("person-last-name-hint")
                autocomplete=own("family-name")
                value=person.map_or("", |person| &person.last_name)
            />
        </div>
        <BirthDate name=born value=person.map(|person| person.date_of_birth) />
        <Choices
            name=gender
            label=t!("gender")
            options={all_options::<Gender>()}
            value=text_of(person.map(|person| person.gender))
        />
    }
}

/// The fields of a `ProfileInput`.
#[component]
pub fn ProfileFields(user: User) -> impl IntoView {
    let person = user.profile().map(|profile| profile.person);
    view! {
        <PersonFields person is_holder=true />
        {contact_fields(user.phone, user.email)}
        <TextArea
            name="address"
            label=t!("address-optional")
            autocomplete="street-address"
            value=user.address.unwrap_or_default()
        />
    }
}

pub fn contact_fields(phone: Option<String>, email: Option<String>) -> AnyView {
    view! {
        <Field
            name="phone"
            label=t!("phone")
            kind="tel"
            autocomplete="tel"
            hint=super::phone_hint()
            value=phone.unwrap_or_default()
        />
        <Field
            name="email"
            label=t!("contact-email-optional")
            kind="email"
            autocomplete="email"
            value=email.unwrap_or_default()
        />
    }
    .into_any()
}

/// Each name links to the page that `href` gives.
pub fn family_table(
    family: Vec<Dependant>,
    today: NaiveDate,
    href: impl Fn(&Dependant) -> String,
) -> AnyView {
    let row = |dependant: Dependant| {
        let person = &dependant.person;
        [
            link(href(&dependant), person.full_name()),
            person.relationship.label().into_any(),
            calendar::written(person.date_of_birth).into_any(),
            calendar::age_on(today, person.date_of_birth).into_any(),
        ]
    };
    table(
        [left(t!("name")), left(t!("relationship")), left(t!("date-of-birth")), right(t!("age"))],
        family.into_iter().map(row),
    )
}

pub fn account_badge(user: &User) -> AnyView {
    if user.erased_at.is_some() {
        badge(Tone::Neutral, "Erased")
    } else if let Some(day) = user.died_on {
        badge(Tone::Neutral, &t!("member-died-on", date = written(day)))
    } else if user.active {
        badge(Tone::Good, t!("active"))
    } else {
        badge(Tone::Bad, "Switched off")
    }
    .into_any()
}
