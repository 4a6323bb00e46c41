//! Works out what each family of a file becomes, and why it cannot.

use std::collections::{HashMap, HashSet};

use accounts::imported::{self, Resembling};
use domain::accounts::{Dependant, Person};
use domain::catalogue::Benefit;
use domain::ids::UserId;
use domain::imports::Place;
use domain::policies::member_import::{
    HeldPolicy, ImportedFamily, MemberImportReport, SampledFamily, family_key,
};
use platform::{Result, new_id};
use sqlx::PgTransaction;

use super::policies::{self, Held, NewPolicy};
use crate::Health;

pub struct Arrival<'a> {
    pub family: &'a ImportedFamily,
    pub user_id: UserId,
    pub is_new: bool,
    pub people: Vec<Dependant>,
    pub policy: Option<NewPolicy>,
}

pub struct Planner<'a> {
    health: &'a Health,
    benefit: Option<&'a Benefit>,
    registers_patients: bool,
    pub report: MemberImportReport,
    /// In lower case, each with the row that has it.
    numbers: HashMap<String, Place>,
    /// An import sees the members that it has stored, and a dry run has none. Both must say the same.
    own_members: HashSet<UserId>,
}

impl<'a> Planner<'a> {
    pub fn new(
        health: &'a Health,
        benefit: Option<&'a Benefit>,
        registers_patients: bool,
        report: MemberImportReport,
    ) -> Self {
        Self {
            health,
            benefit,
            registers_patients,
            report,
            numbers: HashMap::new(),
            own_members: HashSet::new(),
        }
    }

    pub async fn plan<'f>(
        &mut self,
        transaction: &mut PgTransaction<'_>,
        families: &'f [ImportedFamily],
    ) -> Result<Vec<Arrival<'f>>> {
        let mut arrivals = Vec::new();
        for (family, near) in
            families.iter().zip(imported::resembling(transaction, families).await?)
        {
            match self.identify(family, near) {
                Ok(arrival) => arrivals.push(arrival),
                Err(fault) => self.report.refuse(&family.place, fault),
            }
        }
        let known: Vec<UserId> = arrivals
            .iter()
            .filter(|arrival| !arrival.is_new)
            .map(|arrival| arrival.user_id)
            .collect();
        for dependant in imported::lock_families(transaction, &known).await? {
            if let Some(arrival) =
                arrivals.iter_mut().find(|arrival| arrival.user_id == dependant.user_id)
            {
                arrival.people.push(dependant);
            }
        }
        let asked: Vec<(UserId, &HeldPolicy)> =
            arrivals.iter().map(|arrival| (arrival.user_id, &arrival.family.policy)).collect();
        let held = policies::held(transaction, self.benefit, &asked).await?;
        for (arrival, held) in arrivals.iter_mut().zip(held) {
            match self.policy_for(arrival, &held) {
                Ok(policy) => arrival.policy = policy,
                Err(fault) => self.report.refuse(&arrival.family.place, fault),
            }
            self.count(arrival, held);
        }
        Ok(arrivals)
    }

    fn identify<'f>(
        &mut self,
        family: &'f ImportedFamily,
        mut near: Vec<Resembling>,
    ) -> Result<Arrival<'f>, String> {
        near.retain(|member| !self.own_members.contains(&member.user_id));
        let (key, id) = (Some(family_key(&family.family_id)), &family.family_id);
        if let Some(member) =
            near.iter().find(|member| member.family_key == key && member.has_same_people)
        {
            return Ok(Arrival {
                family,
                user_id: member.user_id,
                is_new: false,
                people: Vec::new(),
                policy: None,
            });
        }
        for (member, holder) in
            near.iter().filter_map(|member| Some((member, family.people.first()?)))
        {
            let likeness = [
                member.holder.has_name_of(holder),
                member.holder.date_of_birth == holder.date_of_birth,
                member.has_same_phone,
            ];
            let (name, shared) =
                (member.holder.full_name(), likeness.iter().filter(|is_same| **is_same).count());
            match &member.family_key {
                _ if member.family_key == key && shared >= 2 => return Err(format!("Family {id} was imported before, for {name}, with other people or details. Change those on the member’s page, and take its rows out of this file.")),
                Some(other) if shared == 3 => return Err(format!("{name} was imported before, as family {other}. Give them that family_id, or take their rows out.")),
                None if shared == 3 => self.report.note(&family.place, format!("{name} is a member already, with this date of birth and phone. This row makes a second account.")),
                _ => {}
            }
        }
        let (user_id, created_at) = (new_id(), self.health.clock().now());
        self.own_members.insert(user_id);
        let dependant = |person: &Person| Dependant {
            id: new_id(),
            user_id,
            person: person.clone(),
            active: true,
            created_at,
        };
        Ok(Arrival {
            family,
            user_id,
            is_new: true,
            people: family.people.iter().map(dependant).collect(),
            policy: None,
        })
    }

    fn policy_for(&mut self, arrival: &Arrival, held: &Held) -> Result<Option<NewPolicy>, String> {
        let (given, place) = (&arrival.family.policy, &arrival.family.place);
        let Some(benefit) = self.benefit else {
            let fault = "This row has a policy, so choose its product (benefit_id).";
            return if *given == HeldPolicy::default() { Ok(None) } else { Err(fault.to_owned()) };
        };
        if let Some(number) = &given.number
            && let Some(first) = self.numbers.insert(number.to_lowercase(), place.clone())
        {
            return Err(format!("{first} gives the policy number {number} to another family."));
        }
        match held {
            Held { has_policy: true, agrees: true, .. } => Ok(None),
            Held { has_policy: true, .. } => Err("This family has a policy of this product already, with another number, other dates or another sum paid. Change that on the policy’s page, and take its rows out of this file.".to_owned()),
            Held { is_switched_off: true, .. } => Err("This family was imported before, and its account has been switched off.".to_owned()),
            Held { is_number_taken: true, .. } => Err("Another open policy of this insurer already has this policy number.".to_owned()),
            _ => {
                let (policy, remarks) = NewPolicy::of(self.health, benefit, self.registers_patients, arrival).map_err(|problem| problem.message().to_owned())?;
                for remark in remarks {
                    self.report.note(place, remark);
                }
                Ok(Some(policy))
            }
        }
    }

    fn count(&mut self, arrival: &Arrival, held: Held) {
        let (report, today) = (&mut self.report, self.health.clock().today());
        if arrival.is_new {
            (report.families, report.people) =
                (report.families + 1, report.people + arrival.people.len());
        }
        let Some(NewPolicy { account, .. }) = &arrival.policy else {
            report.unchanged += usize::from(!arrival.is_new);
            let given = &arrival.family.policy;
            return report.show(|| SampledFamily {
                plan_code: held.plan_code,
                policy_number: given.number.clone(),
                start_date: given.start_date,
                end_date: given.end_date,
                due_amount: held.due_amount.unwrap_or_default(),
                ..arrival.family.sampled()
            });
        };
        if let Some(product) = held.other_product {
            report.already_insured += 1;
            report.note(&arrival.family.place, format!("This family already has a policy of {product}. This row adds a second, and counts what was paid again."));
        }
        let (terms, due_amount) = (&account.cover.terms, account.balance(today).due_amount);
        *(if terms.external_policy_id.is_some() {
            &mut report.running_policies
        } else {
            &mut report.pending_policies
        }) += 1;
        report.paid_amount += arrival.family.policy.paid;
        report.due_amount += due_amount;
        report.show(|| SampledFamily {
            plan_code: Some(account.cover.rate.plan_code.to_string()),
            policy_number: terms.external_policy_id.clone(),
            start_date: terms.start_date,
            end_date: terms.end_date,
            due_amount,
            ..arrival.family.sampled()
        });
    }
}
