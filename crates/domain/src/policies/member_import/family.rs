//! The rows of one family, checked together.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use chrono::NaiveDate;

use super::{HeldPolicy, MemberImportReport, PersonRow, SampledFamily};
use crate::accounts::{Contact, MAX_FAMILY_SIZE, Person};
use crate::imports::Place;
use crate::money::Money;
use crate::validation::validate;
use crate::{TextEnum, calendar, phone, text, typed};

pub struct ImportedFamily {
    /// Of the holder's row.
    pub place: Place,
    pub family_id: String,
    /// The holder comes first.
    pub people: Vec<Person>,
    pub contact: Contact,
    pub policy: HeldPolicy,
}

pub fn family_key(family_id: &str) -> String {
    typed::plain(family_id).to_lowercase()
}

/// In the order of the file. A family's rows need not be together. One with a fault is reported and left out.
pub fn families_of(
    rows: Vec<PersonRow>,
    today: NaiveDate,
    report: &mut MemberImportReport,
) -> Vec<ImportedFamily> {
    let (mut places, mut groups) = (HashMap::<String, usize>::new(), Vec::<Vec<PersonRow>>::new());
    for row in rows {
        let index = *places.entry(family_key(&row.family_id)).or_insert(groups.len());
        match groups.get_mut(index) {
            Some(group) => group.push(row),
            None => groups.push(vec![row]),
        }
    }
    let mut families: Vec<ImportedFamily> =
        groups.into_iter().filter_map(|rows| ImportedFamily::of(rows, today, report)).collect();
    let mut holders: HashMap<String, Place> = HashMap::new();
    families.retain(|family| match holders.entry(family.holder_key()) {
        Entry::Occupied(first) => {
            let fault = format!(
                "{} has a policyholder with the same name, date of birth and phone. Delete one, or give both one family_id.",
                first.get()
            );
            report.refuse(&family.place, fault);
            false
        }
        Entry::Vacant(free) => {
            free.insert(family.place.clone());
            true } });
    point_out_repeats(&families, report);
    families
}

/// Such as a wife who is also the holder of a family of her own. Two people can share a name and a birthday.
fn point_out_repeats(families: &[ImportedFamily], report: &mut MemberImportReport) {
    let mut seen: HashMap<(String, NaiveDate), &ImportedFamily> = HashMap::new();
    for (family, person) in
        families.iter().flat_map(|family| family.people.iter().map(move |person| (family, person)))
    {
        let first = *seen
            .entry((text::folded(&person.full_name()), person.date_of_birth))
            .or_insert(family);
        if first.place != family.place {
            let (name, id, place) = (person.full_name(), &first.family_id, &first.place);
            report.note(&family.place, format!("{name} is also in family {id} ({place}), with the same date of birth. If this is one person, they would be insured twice."));
        }
    }
}

impl ImportedFamily {
    fn of(
        mut rows: Vec<PersonRow>,
        today: NaiveDate,
        report: &mut MemberImportReport,
    ) -> Option<Self> {
        rows.sort_by_key(|row| !row.person.is_holder());
        let (holder, relatives) = rows.split_first()?;
        let (errors_before, id) = (report.error_count, &holder.family_id);
        if !holder.person.is_holder() {
            report.refuse(
                &holder.place,
                format!("Family {id} has no row whose relationship is self. If its policyholder has left or died, make another adult self, with the family’s phone."),
            );
            return None;
        }
        if rows.len() > MAX_FAMILY_SIZE {
            report.refuse(
                &holder.place,
                format!("Family {id} has more than {MAX_FAMILY_SIZE} people."),
            );
            return None;
        }
        for (earlier, relative) in relatives.iter().enumerate() {
            if let Some(fault) = fault_of(relative, holder, rows.iter().take(earlier + 1), today) {
                report.refuse(&relative.place, fault);
            }
            let contacts = [
                (&relative.phone, &holder.phone),
                (&relative.email, &holder.email),
                (&relative.address, &holder.address),
            ];
            if contacts.iter().any(|(own, holders)| own.is_some() && own != holders) {
                report.note(
                    &relative.place,
                    "Only the policyholder’s phone, email and address are kept.",
                );
            }
        }
        let contact = validate(|checks| {
            let phone = checks.required("phone", &holder.phone, phone::parse);
            let email = checks.optional("email", &holder.email, text::email);
            Some(Contact {
                address: checks.optional("address", &holder.address, text::paragraph),
                phone: phone?,
                email,
            })
        });
        let contact =
            contact.map_err(|problem| report.refuse(&holder.place, problem.message())).ok()?;
        let (place, family_id, policy) = (holder.place.clone(), id.clone(), holder.policy.clone());
        let people = rows.into_iter().map(|row| row.person).collect();
        (report.error_count == errors_before).then_some(Self {
            place,
            family_id,
            people,
            contact,
            policy,
        })
    }

    fn holder_key(&self) -> String {
        let holder = self.people.first().map(|holder| {
            format!("{}|{}", text::folded(&holder.full_name()), holder.date_of_birth)
        });
        format!("{}|{}", holder.unwrap_or_default(), phone::national_digits(&self.contact.phone))
    }

    /// The same for the same people, in any order and letter case.
    pub fn identity(&self) -> String {
        let line = |person: &Person| {
            format!(
                "{}|{}|{}",
                text::folded(&person.full_name()),
                person.date_of_birth,
                person.relationship.as_str()
            )
        };
        let mut lines: Vec<String> = self.people.iter().map(line).collect();
        lines.sort_unstable();
        lines.join("\n")
    }

    pub fn sampled(&self) -> SampledFamily {
        let person = |person: &Person| {
            let (relationship, gender) = (person.relationship.as_str(), person.gender.as_str());
            format!(
                "{} {} ({relationship}, {gender}, born {})",
                person.salutation.label(),
                person.full_name(),
                calendar::written(person.date_of_birth)
            )
        };
        SampledFamily {
            family_id: self.family_id.clone(),
            people: self.people.iter().map(person).collect(),
            phone: self.contact.phone.clone(),
            email: self.contact.email.clone(),
            plan_code: None,
            policy_number: None,
            start_date: None,
            end_date: None,
            paid_amount: self.policy.paid,
            due_amount: Money::ZERO,
        }
    }
}

fn fault_of<'a>(
    relative: &PersonRow,
    holder: &PersonRow,
    mut earlier: impl Iterator<Item = &'a PersonRow>,
    today: NaiveDate,
) -> Option<String> {
    let (own, held) = (&relative.policy, &holder.policy);
    let differs = |own: Option<NaiveDate>, held: Option<NaiveDate>| own.is_some() && own != held;
    let is_repeat = |other: &&PersonRow| {
        other.person.date_of_birth == relative.person.date_of_birth
            && other.person.has_name_of(&relative.person)
    };
    if relative.person.is_holder() {
        Some(format!(
            "{} is the policyholder of family {} already. Give each family its own family_id.",
            holder.place, holder.family_id
        ))
    } else if let Some(first) = earlier.find(is_repeat) {
        Some(format!(
            "{} has the same name and date of birth. Delete one, or give twins different names.",
            first.place
        ))
    } else if own.paid != 0 {
        Some("Give what was paid once, for the whole family, in the policyholder’s row.".to_owned())
    } else if (own.number.is_some() && own.number != held.number)
        || differs(own.start_date, held.start_date)
        || differs(own.end_date, held.end_date)
    {
        Some(format!(
            "A family has one policy, and this number or these dates are not those of its policyholder ({}).",
            holder.place
        ))
    } else {
        relative.person.misfit(Some(&holder.person), today)
    }
}
