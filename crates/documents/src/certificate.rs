//! The certificate of cover, on one page.

use domain::calendar::written;
use domain::catalogue::points_of;
use domain::money::exact_rupees;
use domain::policies::{Proof, ProvedPerson};
use language::t;
use qrcode::QrCode;

use crate::Error;
use crate::brand::Brand;
use crate::pdf::{A4, Cell, Colour, Sheet, Style};

/// Up to this many people get a row each.
const MOST_IN_ROWS: usize = 8;
/// What a heading and a last line take.
const SPARE_ROOM: f32 = 75.0;

pub fn certificate(proof: &Proof, verification_url: &str, brand: &Brand) -> Result<Vec<u8>, Error> {
    let (mut sheet, title) = (Sheet::new(A4, brand)?, t!("certificate-of-cover"));
    sheet.letterhead(
        &proof.product,
        title,
        &t!("insured-by-insurer", insurer = proof.insurer),
        &t!("as-of-date", date = written(proof.as_of)),
    );
    if let Some(remark) = &proof.remark {
        sheet.row(
            &[Cell::new(remark, Style { colour: Colour::WARNING, ..Style::TOTAL }, 1.0)],
            Some(Colour::WARNING_SHADE),
        );
    }
    sheet.space(8.0);
    sheet.amount(t!("policy-number"), &proof.number, Style::TOTAL, Some(Colour::SHADE));
    sheet.facts(&[
        (t!("covered"), proof.term()),
        (t!("sum-insured"), exact_rupees(proof.sum_insured)),
    ]);
    if let Some(helpline) = &proof.information.helpline {
        sheet.facts(&[(t!("helpline"), helpline.clone())]);
    }
    if let Some(name) = &proof.late_holder {
        sheet.facts(&[(t!("policyholder"), t!("the-late-name", name = name))]);
    }
    people(&mut sheet, proof);

    let code = QrCode::new(verification_url).map_err(std::io::Error::other)?;
    let issuer = brand.name.as_deref().unwrap_or(t!("certificate-unnamed-issuer"));
    let standing = t!("certificate-disclaimer", issuer = issuer);
    let captions = [
        (t!("certificate-check-heading"), Style::HEADING),
        (t!("certificate-check-hint"), Style::BODY),
        (verification_url, Style::LABEL),
        (&standing, Style::LABEL),
    ];
    sheet.qr_code(&code, &captions);
    claim(&mut sheet, proof);
    sheet.finish(title, &format!("{title} · {}", proof.number))
}

fn people(sheet: &mut Sheet, proof: &Proof) {
    sheet.heading(t!("people-covered"));
    if proof.people.len() > MOST_IN_ROWS {
        let names: Vec<String> = proof.people.iter().map(ProvedPerson::with_own_days).collect();
        return sheet.paragraph(&names.join(" · "), Style::BODY);
    }
    for person in &proof.people {
        sheet.facts(&[(Proof::role(person.relationship), person.with_own_days())]);
    }
}

/// As much as the page holds. The policy's page has all of it.
fn claim(sheet: &mut Sheet, proof: &Proof) {
    let texts = proof.information.texts();
    let steps = points_of(texts.how_to_claim.as_deref().unwrap_or_default());
    let lines = (steps.iter().zip(1..).map(|(step, number)| format!("{number}. {step}"))).chain(
        proof
            .information
            .hospital_list_url
            .iter()
            .map(|url| t!("network-hospitals-url", url = url)),
    );
    for (index, line) in lines.enumerate() {
        if !sheet.has_room_for(&line, Style::BODY, SPARE_ROOM) {
            if index > 0 {
                sheet.paragraph(t!("certificate-cut-short"), Style::LABEL);
            }
            return;
        }
        if index == 0 {
            sheet.heading(t!("how-to-claim"));
        }
        sheet.paragraph(&line, Style::BODY);
    }
}
