use domain::calendar::written;
use domain::money::Money;
use domain::policies::{Enrolment, NomineePerson};
use domain::text::on_one_line;
use domain::{TextEnum, money};
use language::t;

use crate::Error;
use crate::brand::Brand;
use crate::pdf::{A4, Align, Cell, Colour, Sheet, Style};

pub fn enrolment_form(enrolment: &Enrolment, brand: &Brand) -> Result<Vec<u8>, Error> {
    let mut sheet = Sheet::new(A4, brand)?;
    letterhead(&mut sheet, enrolment);
    applicant(&mut sheet, enrolment);
    coverage(&mut sheet, enrolment);
    members(&mut sheet, enrolment);
    nominee(&mut sheet, enrolment.nominee.as_ref());
    if let Some(appointee) = &enrolment.appointee {
        sheet.facts(&[(t!("appointee"), t!("enrolment-appointee", name = appointee.in_words()))]);
    }
    premium(&mut sheet, enrolment);

    sheet.space(12.0);
    sheet.paragraph(t!("enrolment-declaration"), Style::LABEL);
    let title =
        if enrolment.terms.is_some() { t!("enrolment-form") } else { t!("enrolment-form-preview") };
    sheet.finish(
        title,
        &format!("{title} · {}", t!("policy-id-id", id = enrolment.policy_id.to_string())),
    )
}

fn letterhead(sheet: &mut Sheet, enrolment: &Enrolment) {
    if enrolment.terms.is_none() {
        let style = Style { size: 12.0, bold: true, colour: Colour::WARNING };
        sheet.row(
            &[Cell::new(t!("enrolment-preview-mark"), style, 1.0).aligned(Align::Centre)],
            Some(Colour::WARNING_SHADE),
        );
        sheet.space(10.0);
    }
    let (reference, date) = (
        t!("policy-id-id", id = enrolment.policy_id.to_string()),
        match enrolment.reissued_on {
            Some(day) => {
                t!(
                    "enrolment-reissued",
                    day = written(day),
                    applied_on = written(enrolment.applied_on)
                )
            }
            None => t!("dated-date", date = written(enrolment.applied_on)),
        },
    );
    sheet.letterhead(
        &enrolment.provider_name,
        t!("health-insurance-enrolment-form"),
        &reference,
        &date,
    );
}

fn applicant(sheet: &mut Sheet, enrolment: &Enrolment) {
    let Some(holder) = enrolment.timeline.people.first().map(|holder| &holder.covered.person)
    else {
        return;
    };
    let contact = &enrolment.contact;
    sheet.heading(t!("step-1-applicant"));
    sheet.facts(&[(t!("name"), format!("{} {}", holder.salutation.label(), holder.full_name()))]);
    sheet.facts(&[
        (t!("date-of-birth"), written(holder.date_of_birth)),
        (t!("gender"), holder.gender.label().to_owned()),
        (t!("phone"), contact.phone.clone()),
        (t!("email"), contact.email.as_deref().unwrap_or(t!("not-given")).to_owned()),
        (
            t!("address"),
            contact.address.as_deref().map_or_else(|| t!("not-given").to_owned(), on_one_line),
        ),
    ]);
}

fn coverage(sheet: &mut Sheet, enrolment: &Enrolment) {
    let terms = enrolment.terms.as_ref();
    let period = enrolment.period().unwrap_or_else(|| t!("enrolment-undated-term").to_owned());
    let (plan_code, sum_insured) = (enrolment.plan_code, enrolment.plan.coverage_amount);
    let grace = enrolment.plan.grace_period_days.filter(|days| *days > 0);
    sheet.heading(t!("step-2-coverage"));
    sheet.facts(&[
        (t!("product"), enrolment.benefit_name.clone()),
        (t!("plan"), format!("{}: {}", plan_code, plan_code.in_words())),
        (t!("sum-insured"), money::exact(sum_insured, &enrolment.plan.currency)),
        (t!("period"), period),
        (
            t!("policy-number"),
            terms
                .and_then(|terms| terms.external_policy_id.clone())
                .unwrap_or_else(|| t!("enrolment-number-awaited").to_owned()),
        ),
        (
            t!("grace-period"),
            grace.map_or_else(
                || t!("none").to_owned(),
                |days| t!("enrolment-day-count", days = days),
            ),
        ),
    ]);
    if let Some(terms) = terms {
        sheet.facts(&[(t!("status"), terms.status.label().to_owned())]);
    }
    if let Some(outlook) = enrolment.timeline.outlook(enrolment.today) {
        sheet.paragraph(&outlook, Style::BODY);
    }
}

fn members(sheet: &mut Sheet, enrolment: &Enrolment) {
    let column = |title: &str, share: f32| Cell::new(title, Style::COLUMN, share);
    let columns = [
        column(t!("no"), 0.06),
        column(t!("name"), 0.42),
        column(t!("relationship"), 0.18),
        column(t!("gender"), 0.11),
        column(t!("date-of-birth"), 0.16),
        column(t!("age"), 0.07).aligned(Align::Right),
    ];
    let timeline = &enrolment.timeline;
    let rows = timeline.named(enrolment.today).enumerate().map(|(index, one)| {
        let (covered, person) = (&one.covered, &one.covered.person);
        vec![
            (index + 1).to_string(),
            timeline.with_own_days(
                &format!("{} {}", person.salutation.label(), person.full_name()),
                one,
            ),
            person.relationship.label().to_owned(),
            person.gender.label().to_owned(),
            written(person.date_of_birth),
            covered.priced_age.to_string(),
        ]
    });
    sheet.heading(t!("step-3-members-covered"));
    sheet.table(&columns, rows);
    if let Some(holder) = timeline.people.first().filter(|holder| holder.died_on.is_some()) {
        sheet.paragraph(&holder.parting_words(), Style::BODY);
    }
}

fn nominee(sheet: &mut Sheet, nominee: Option<&NomineePerson>) {
    sheet.heading(t!("step-4-nominee"));
    let Some(nominee) = nominee else {
        return sheet.paragraph(t!("no-nominee-is-named"), Style::BODY);
    };
    let salutation = nominee.salutation.map_or("", TextEnum::label);
    sheet.facts(&[(t!("name"), format!("{salutation} {}", nominee.name))]);
    sheet.facts(&[
        (t!("relationship"), nominee.relationship.label().to_owned()),
        (t!("date-of-birth"), written(nominee.date_of_birth)),
        (t!("gender"), nominee.gender.map_or(t!("not-given"), TextEnum::label).to_owned()),
        (t!("phone"), nominee.phone.as_deref().unwrap_or(t!("not-given")).to_owned()),
    ]);
}

fn premium(sheet: &mut Sheet, enrolment: &Enrolment) {
    let premium = &enrolment.premium;
    let amount = |amount: Money| money::exact(amount, &premium.currency);
    sheet.heading(t!("step-5-premium"));
    sheet.amount(t!("annual-premium"), &amount(premium.annual), Style::TOTAL, Some(Colour::SHADE));
    sheet.amount(t!("enrolment-daily-premium"), &amount(premium.daily), Style::BODY, None);
    sheet.rule(0.4, Colour::RULE);
}
