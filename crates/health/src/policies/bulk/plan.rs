//! Checks an insurer's decisions, each against its policy and against the others, and carries them out.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use domain::ids::{PolicyId, ProviderId, UserId};
use domain::imports::{Place, RowError};
use domain::money::Money;
use domain::policies::{Decision, ImportReport, ImportRow, Neighbours, PolicyTerms, RowChange};
use domain::premiums::{Account, Term};
use domain::{Code, Problem};
use platform::{Caller, Result};
use serde::Deserialize;
use sqlx::PgTransaction;
use sqlx::types::Json;

use crate::Health;
use crate::policies::life::bereavement;
use crate::policies::life::transitions::Transition;
use crate::premiums::rows::premium_accounts::AccountRow;

pub(super) const MOST_LISTED: usize = 1000;

#[derive(Deserialize)]
pub(super) struct Found {
    account: AccountRow,
    neighbours: Neighbours,
    is_number_taken: bool,
}

pub(super) async fn look_up(
    transaction: &mut PgTransaction<'_>,
    rows: &[ImportRow],
) -> Result<Vec<Option<Found>>> {
    let (ids, numbers): (Vec<PolicyId>, Vec<Option<&str>>) =
        rows.iter().map(|row| (row.policy_id, row.number())).unzip();
    let found = sqlx::query_scalar!(
        r#"SELECT (
               SELECT json_build_object(
                   'account', (SELECT a FROM records.premium_accounts a WHERE a.id = r.id),
                   'neighbours', (
                       SELECT to_json(n) FROM records.policy_neighbours n WHERE n.id = r.id),
                   'is_number_taken', EXISTS (
                       SELECT FROM insurance_policies o
                       WHERE o.provider_id = r.provider_id
                           AND lower(o.external_policy_id) = lower(given.number)
                           AND is_open(o.status) AND o.external_policy_id IS NOT NULL
                           AND NOT o.shares_number AND o.id <> r.id
                           AND o.id IS DISTINCT FROM r.renewal_of OFFSET 0))
               FROM insurance_policies r
               WHERE r.id = given.id) AS "found: Json<Found>"
           FROM unnest($1::uuid[], $2::text[]) WITH ORDINALITY AS given (id, number, position)
           ORDER BY position"#,
        &ids as _,
        &numbers as _
    )
    .fetch_all(&mut **transaction)
    .await?;
    Ok(found.into_iter().map(|found| found.map(|json| json.0)).collect())
}

#[derive(Default)]
pub(super) struct Plan<'a> {
    pub report: ImportReport,
    allows_unusual_dates: bool,
    pub transitions: Vec<Transition>,
    rows_by_policy: HashMap<PolicyId, &'a ImportRow>,
    rows_by_number: HashMap<(ProviderId, String), &'a Place>,
}

impl<'a> Plan<'a> {
    pub fn new(report: ImportReport, allows_unusual_dates: bool) -> Self {
        Self { report, allows_unusual_dates, ..Self::default() }
    }

    pub fn add(
        &mut self,
        health: &Health,
        row: &'a ImportRow,
        found: Option<Found>,
        taken: &[Term],
    ) -> Result<(), Problem> {
        let found = found.ok_or_else(|| {
            Code::PolicyNotFound.because("There is no policy with this policy_id.")
        })?;
        let (account, today) = (found.account.into_account(health.clock()), health.clock().today());
        let after = match self.rows_by_policy.entry(row.policy_id) {
            Entry::Occupied(first) if first.get().says_the_same_as(row) => {
                let message =
                    format!("{} says the same, so this one is passed over.", first.get().place);
                self.note(row, message);
                None
            }
            Entry::Occupied(first) => {
                return Err(Code::Validation.because(format!(
                    "{} has the same policy, with another number, status or dates.",
                    first.get().place
                )));
            }
            Entry::Vacant(free) => free.insert(row).applied_to(&account.cover, taken, today)?,
        };
        let Some(after) = after else {
            if row.decision == Decision::Held {
                self.note(row, "The insurer holds this policy, so it stays as it is.".to_owned());
            }
            self.report.counts.unchanged += 1;
            return Ok(());
        };
        let Some(number) = row.number() else {
            self.report.counts.declined += 1;
            self.change(health, row, account, after, (Money::ZERO, Money::ZERO));
            return Ok(());
        };
        found.neighbours.check_without_gap(&after)?;
        let first = *self
            .rows_by_number
            .entry((account.provider_id, number.to_lowercase()))
            .or_insert(&row.place);
        if *first != row.place {
            return Err(Code::Validation.because(format!(
                "{first} gives the policy number {number} to another policy of the same insurer."
            )));
        }
        if found.is_number_taken {
            return Err(Code::Validation.at(
                "external_policy_id",
                format!(
                    "Another open policy of this insurer already has the policy number {number}."
                ),
            ));
        }
        let effect = account.effect_of(&after, today);
        if let Some(doubt) = effect.doubt.filter(|_| !self.allows_unusual_dates) {
            return Err(Code::Validation.at(
                "start_date",
                format!(
                    "{doubt} Correct the dates, or allow unusual dates (allow_unusual_dates=true)."
                ),
            ));
        }
        if let Some(remark) = row.remark_on_dates(account.cover.bought_on) {
            self.note(row, remark);
        }
        self.report.counts.unpaid += usize::from(effect.after.due_amount > 0);
        let added_cost = (effect.after.cost_amount - effect.before.cost_amount).max(Money::ZERO);
        self.report.counts.dearer += usize::from(added_cost > 0);
        self.change(health, row, account, after, (effect.after.due_amount, added_cost));
        Ok(())
    }

    fn note(&mut self, row: &ImportRow, message: String) {
        if self.report.notes.len() < MOST_LISTED {
            self.report.notes.push(RowError { place: row.place.clone(), message });
        }
    }

    fn change(
        &mut self,
        health: &Health,
        row: &ImportRow,
        account: Account,
        after: PolicyTerms,
        (due_amount, added_cost_amount): (Money, Money),
    ) {
        let [has_default_start, has_default_end] =
            [row.start_date, row.end_date].map(|date| row.is_issued() && date.is_none());
        self.report.counts.with_default_dates += usize::from(has_default_start || has_default_end);
        self.report.changes.push(RowChange {
            place: row.place.clone(),
            policy_id: row.policy_id,
            external_policy_id: after.external_policy_id.clone(),
            start_date: after.start_date,
            end_date: after.end_date,
            due_amount,
            added_cost_amount,
            is_declined: !row.is_issued(),
            has_default_start,
            has_default_end,
        });
        let note = match &row.decision {
            Decision::Declined { reason } => reason.clone(),
            _ => None,
        };
        self.transitions.push(Transition::new(
            health,
            row.policy_id,
            account.cover.terms,
            after,
            note,
        ));
    }
}

/// After their policies' dates have changed. The transaction must hold the members' locks.
pub(super) async fn follow_deaths(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    caller: &Caller,
    changes: &[RowChange],
) -> Result<()> {
    let bereaved = sqlx::query_scalar!(
        r#"SELECT DISTINCT d.user_id AS "id: UserId"
           FROM deaths d JOIN insurance_policies p ON p.primary_user_id = d.user_id
           WHERE p.id = ANY ($1)"#,
        &Vec::from_iter(changes.iter().map(|change| change.policy_id)) as _
    );
    for user_id in bereaved.fetch_all(&mut **transaction).await? {
        Box::pin(bereavement::follow(transaction, health, caller, user_id)).await?;
    }
    Ok(())
}
