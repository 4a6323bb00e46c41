use domain::calendar::written;
use domain::policies::{Enrolment, NomineePerson};
use domain::text::{counted, on_one_line};
use domain::{TextEnum, money};

use crate::Error;
use crate::brand::Brand;
use crate::pdf::{A4, Align, Cell, Colour, Sheet, Style};

const NOT_GIVEN: &str = "Not given";

pub fn enrolment_form(enrolment: &Enrolment, brand: &Brand) -> Result<Vec<u8>, Error> {
    let mut sheet = Sheet::new(A4, brand)?;
    letterhead(&mut sheet, enrolment);
    applicant(&mut sheet, enrolment);
    coverage(&mut sheet, enrolment);
    members(&mut sheet, enrolment);
    nominee(&mut sheet, enrolment.nominee.as_ref());
    if let Some(appointee) = &enrolment.appointee {
        sheet.facts(&[(
            "Appointee",
            format!("{}, who receives for the nominee until they are 18", appointee.in_words()),
        )]);
    }
    premium(&mut sheet, enrolment);

    sheet.space(12.0);
    sheet.paragraph(
        "This form records the details given by the applicant. Cover begins only when the insurer issues a policy number, and is subject to the insurer's policy wording. Ages are those on which the premium is based. If anything here is wrong, tell us before you make a claim.",
        Style::LABEL,
    );
    let title =
        if enrolment.terms.is_some() { "Enrolment form" } else { "Enrolment form (preview)" };
    sheet.finish(title, &format!("{title} · Policy ID {}", enrolment.policy_id))
}

fn letterhead(sheet: &mut Sheet, enrolment: &Enrolment) {
    if enrolment.terms.is_none() {
        let style = Style { size: 12.0, bold: true, colour: Colour::WARNING };
        sheet.row(
            &[Cell::new("PREVIEW — not yet issued", style, 1.0).aligned(Align::Centre)],
            Some(Colour::WARNING_SHADE),
        );
        sheet.space(10.0);
    }
    let (reference, date) = (
        format!("Policy ID {}", enrolment.policy_id),
        match enrolment.reissued_on {
            Some(day) => {
                format!("Reissued {}. Applied {}", written(day), written(enrolment.applied_on))
            }
            None => format!("Dated {}", written(enrolment.applied_on)),
        },
    );
    sheet.letterhead(
        &enrolment.provider_name,
        "Health insurance enrolment form",
        &reference,
        &date,
    );
}

fn applicant(sheet: &mut Sheet, enrolment: &Enrolment) {
    let Some(holder) = enrolment.people.first().map(|covered| &covered.person) else {
        return;
    };
    let contact = &enrolment.contact;
    sheet.heading("1. Applicant");
    sheet.facts(&[("Name", format!("{} {}", holder.salutation.label(), holder.full_name()))]);
    sheet.facts(&[
        ("Date of birth", written(holder.date_of_birth)),
        ("Gender", holder.gender.label().to_owned()),
        ("Phone", contact.phone.clone()),
        ("Email", contact.email.as_deref().unwrap_or(NOT_GIVEN).to_owned()),
        ("Address", contact.address.as_deref().map_or_else(|| NOT_GIVEN.to_owned(), on_one_line)),
    ]);
}

fn coverage(sheet: &mut Sheet, enrolment: &Enrolment) {
    let terms = enrolment.terms.as_ref();
    let period = terms.and_then(|terms| terms.start_date.zip(terms.end_date)).map_or_else(
        || "One year from the date of issue".to_owned(),
        |(start, end)| format!("{} to {}", written(start), written(end)),
    );
    let grace = enrolment.plan.grace_period_days.filter(|days| *days > 0);
    sheet.heading("2. Coverage");
    sheet.facts(&[
        ("Product", enrolment.benefit_name.clone()),
        ("Plan", format!("{}: {}", enrolment.plan_code, enrolment.plan_code.in_words())),
        ("Sum insured", money::exact(enrolment.plan.coverage_amount, &enrolment.plan.currency)),
        ("Period", period),
        (
            "Policy number",
            terms
                .and_then(|terms| terms.external_policy_id.clone())
                .unwrap_or_else(|| "To be given by the insurer".to_owned()),
        ),
        (
            "Grace period",
            grace.map_or_else(|| "None".to_owned(), |days| counted(days, "day", "days")),
        ),
    ]);
    if let Some(terms) = terms {
        sheet.facts(&[("Status", terms.status.label().to_owned())]);
    }
}

fn members(sheet: &mut Sheet, enrolment: &Enrolment) {
    let column = |title: &str, share: f32| Cell::new(title, Style::COLUMN, share);
    let columns = [
        column("No.", 0.06),
        column("Name", 0.42),
        column("Relationship", 0.18),
        column("Gender", 0.11),
        column("Date of birth", 0.16),
        column("Age", 0.07).aligned(Align::Right),
    ];
    let rows = enrolment.people.iter().enumerate().map(|(index, covered)| {
        let person = &covered.person;
        vec![
            (index + 1).to_string(),
            format!("{} {}", person.salutation.label(), person.full_name()),
            person.relationship.label().to_owned(),
            person.gender.label().to_owned(),
            written(person.date_of_birth),
            covered.priced_age.to_string(),
        ]
    });
    sheet.heading("3. Members covered");
    sheet.table(&columns, rows);
}

fn nominee(sheet: &mut Sheet, nominee: Option<&NomineePerson>) {
    sheet.heading("4. Nominee");
    let Some(nominee) = nominee else {
        return sheet.paragraph("No nominee is named.", Style::BODY);
    };
    let salutation = nominee.salutation.map_or("", TextEnum::label);
    sheet.facts(&[("Name", format!("{salutation} {}", nominee.name))]);
    sheet.facts(&[
        ("Relationship", nominee.relationship.label().to_owned()),
        ("Date of birth", written(nominee.date_of_birth)),
        ("Gender", nominee.gender.map_or(NOT_GIVEN, TextEnum::label).to_owned()),
        ("Phone", nominee.phone.as_deref().unwrap_or(NOT_GIVEN).to_owned()),
    ]);
}

fn premium(sheet: &mut Sheet, enrolment: &Enrolment) {
    let premium = &enrolment.premium;
    let amount = |amount: i64| money::exact(amount, &premium.currency);
    sheet.heading("5. Premium");
    sheet.amount("Annual premium", &amount(premium.annual), Style::TOTAL, Some(Colour::SHADE));
    sheet.amount("Daily premium, if paid by the day", &amount(premium.daily), Style::BODY, None);
    sheet.rule(0.4, Colour::RULE);
}
