//! The policies of an import, which arrive pending or already running.

use chrono::{DateTime, NaiveDate, Utc};
use domain::accounts::Relationship;
use domain::calendar::written;
use domain::catalogue::Benefit;
use domain::ids::{DependantId, MrnId, UserId};
use domain::money::{Money, rupees};
use domain::operations::audit::{GeneralAction, SubjectKind};
use domain::operations::events::EventType;
use domain::policies::member_import::HeldPolicy;
use domain::policies::{
    CoveredPerson, Nominee, PolicyStatus, PolicyTerms, PremiumAmounts, Quote, TermsChange,
    check_registrable,
};
use domain::premiums::{Account, Line, PaymentMethod};
use domain::{Code, Problem, TextEnum};
use platform::audit::{self, Event};
use platform::{Caller, Result, new_id};
use serde_json::{Value, json};
use sqlx::PgTransaction;

use super::plan::Arrival;
use crate::Health;
use crate::books::issued;
use crate::policies::announcements::{Announcement, announce};
use crate::policies::life::transitions;
use crate::premiums::rows::premium_accounts;

/// What is here already of a family's policy.
pub struct Held {
    pub has_policy: bool,
    /// With all that the row says.
    pub agrees: bool,
    pub is_number_taken: bool,
    pub is_switched_off: bool,
    /// Of the policy that is here.
    pub due_amount: Option<Money>,
    pub plan_code: Option<String>,
    /// Of an open policy that the family has.
    pub other_product: Option<String>,
}

pub struct NewPolicy {
    pub account: Account,
    people: Vec<CoveredPerson>,
    amounts: PremiumAmounts,
    nominee: Option<Nominee>,
    /// A running policy counts as bought and issued when its term began, so that it gets no new free look.
    created_at: DateTime<Utc>,
}

impl NewPolicy {
    /// With what the preview must say of it.
    pub fn of(
        health: &Health,
        benefit: &Benefit,
        registers_patients: bool,
        arrival: &Arrival,
    ) -> Result<(Self, Vec<String>), Problem> {
        let (given, today, mut remarks) =
            (&arrival.family.policy, health.clock().today(), Vec::new());
        let began = given.start_date.map_or(today, |start| start.min(today));
        let everyone: Vec<DependantId> =
            arrival.people.iter().map(|dependant| dependant.id).collect();
        let quote = Quote::for_sale(benefit, arrival.user_id, &everyone, &arrival.people, began)?;
        if registers_patients {
            check_registrable(&quote.people)?;
        }
        let spouse =
            quote.people.iter().find(|covered| covered.person.relationship == Relationship::Spouse);
        let nominee =
            spouse.map(|spouse| Nominee::Dependant { dependant_id: spouse.id, appointee: None });
        if nominee.is_none() && quote.plan_code.needs_nominee() {
            remarks.push(
                "There is no spouse, so the policy has no nominee. Name one on its page."
                    .to_owned(),
            );
        }
        let amounts = PremiumAmounts::from(&quote.plan);
        let mut account = Account::pending(
            new_id(),
            arrival.user_id,
            benefit,
            everyone,
            quote.plan_code,
            &amounts,
            began,
        );
        if let Some(terms) = issued_terms(&account, given, today, &mut remarks)? {
            account.edit(terms, began);
        }
        let cost = account.balance(today).cost_amount;
        if given.paid > cost {
            let (paid, plan) = (rupees(given.paid), quote.plan_code.in_words());
            return Err(Code::Validation.because(format!("{paid} was paid, but this product costs {} for {plan}. Correct the sum, or import it into a product with the price that was charged.", rupees(cost))));
        }
        account.lines.extend(
            (given.paid > 0).then(|| Line::payment(new_id(), PaymentMethod::Opening, given.paid)),
        );
        let created_at =
            if began < today { health.clock().start_of(began) } else { health.clock().now() };
        Ok((Self { account, people: quote.people, amounts, nominee, created_at }, remarks))
    }

    fn row(&self) -> Value {
        let (account, terms) = (&self.account, &self.account.cover.terms);
        let person = |(position, covered): (usize, &CoveredPerson)| json!({ "dependant_id": covered.id, "position": position, "priced_age": covered.priced_age, "mrn_id": new_id::<MrnId>() });
        json!({
            "id": account.policy_id, "user_id": account.user_id, "status": terms.status.as_str(), "number": terms.external_policy_id,
            "start_date": terms.start_date, "end_date": terms.end_date, "activated_on": account.cover.activated_on, "created_at": self.created_at,
            "plan_code": account.cover.rate.plan_code, "amounts": self.amounts, "nominee": self.nominee,
            "people": Value::from_iter(self.people.iter().enumerate().map(person)),
            "entry_id": account.lines.first().map(|line| line.id), "paid": account.lines.first().map(|line| line.amount),
        })
    }
}

/// `None` for a policy that has no number yet.
fn issued_terms(
    pending: &Account,
    given: &HeldPolicy,
    today: NaiveDate,
    remarks: &mut Vec<String>,
) -> Result<Option<PolicyTerms>, Problem> {
    let refusal = |why: &str| Err(Code::Validation.because(why));
    match (&given.number, given.start_date, given.end_date) {
        (None, None, None) => return Ok(None),
        (None, ..) => {
            return refusal(
                "This row has dates but no policy_number. Give the number, or leave the dates to the insurer.",
            );
        }
        (_, None, Some(_)) => return refusal("This row has an end_date but no start_date."),
        _ => {}
    }
    let change = TermsChange {
        status: Some(PolicyStatus::Active),
        external_policy_id: given.number.clone(),
        start_date: given.start_date,
        end_date: given.end_date,
        ..TermsChange::default()
    };
    let terms = pending.cover.terms_after(&change, &[], pending.cover.bought_on)?;
    if let Some(doubt) = pending.cover.doubt_about(&terms, today) {
        return refusal(&doubt);
    }
    if let Some((start, end)) = terms.start_date.zip(terms.end_date) {
        remarks.extend(
            given.end_date.is_none().then(|| {
                format!("The term is filled in as {} to {}.", written(start), written(end))
            }),
        );
        remarks.extend((end < today).then(|| {
            format!("The term ended on {}, so the policy is no longer in force.", written(end))
        }));
    }
    Ok(Some(terms))
}

/// For each member in turn.
pub async fn held(
    transaction: &mut PgTransaction<'_>,
    benefit: Option<&Benefit>,
    asked: &[(UserId, &HeldPolicy)],
) -> Result<Vec<Held>> {
    let row = |(place, (user_id, given)): (usize, &(UserId, &HeldPolicy))| json!({ "place": place, "user_id": user_id, "number": given.number, "start_date": given.start_date, "end_date": given.end_date, "paid": given.paid });
    let found = sqlx::query_as!(
        Held,
        r#"SELECT own.count > 0 AS "has_policy!", coalesce(own.agrees, false) AS "agrees!",
               own.due_amount AS "due_amount: Money", own.plan_code,
               (SELECT (SELECT name FROM benefits WHERE id = p.benefit_id)
                FROM (SELECT * FROM insurance_policies WHERE primary_user_id = a.user_id OFFSET 0) p
                WHERE is_open(status) AND benefit_id <> $2
                LIMIT 1) AS other_product,
               EXISTS (SELECT FROM users WHERE id = a.user_id AND NOT active OFFSET 0)
                   AS "is_switched_off!",
               EXISTS (
                   SELECT FROM insurance_policies o
                   WHERE o.provider_id = $3 AND lower(o.external_policy_id) = lower(a.number)
                       AND is_open(o.status) AND o.external_policy_id IS NOT NULL
                       AND NOT o.shares_number OFFSET 0) AS "is_number_taken!"
           FROM jsonb_to_recordset((SELECT $1::jsonb)) AS a (
                   place integer, user_id uuid, number text, start_date date, end_date date, paid bigint),
               LATERAL (
                   SELECT count(*), max(p.plan_code) AS plan_code,
                       sum((SELECT due_amount FROM premium_accounts WHERE id = p.id))::bigint AS due_amount,
                       bool_or(
                       (a.number IS NULL OR lower(a.number) = lower(p.external_policy_id))
                       AND (a.start_date IS NULL OR a.start_date = p.start_date)
                       AND (a.end_date IS NULL OR a.end_date = p.end_date)
                       AND a.paid = (
                           SELECT coalesce(sum(amount), 0)
                           FROM premium_entries
                           WHERE policy_id = p.id AND method = 'opening' AND id = payment_id)) AS agrees
                   FROM (SELECT * FROM insurance_policies WHERE primary_user_id = a.user_id OFFSET 0) p
                   WHERE p.benefit_id = $2 AND NOT EXISTS (
                       SELECT FROM imported_records r JOIN member_imports i ON i.id = r.import_id
                       WHERE r.user_id = a.user_id AND r.policy_id = p.id AND i.undone_at IS NOT NULL
                       OFFSET 0)) own
           ORDER BY place"#,
        Value::from_iter(asked.iter().enumerate().map(row)),
        benefit.map(|benefit| benefit.id) as _,
        benefit.map(|benefit| benefit.provider_id) as _
    );
    Ok(found.fetch_all(&mut **transaction).await?)
}

pub async fn store(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    caller: &Caller,
    benefit: &Benefit,
    policies: &[&NewPolicy],
) -> Result<()> {
    let (rows, clock) =
        (Value::from_iter(policies.iter().map(|policy| policy.row())), health.clock());
    sqlx::query!(
        "INSERT INTO mrns (id, dependant_id, benefit_provider_id, created_at)
         SELECT m.mrn_id, m.dependant_id, $2, $3
         FROM jsonb_to_recordset($1) AS p (people jsonb),
             jsonb_to_recordset(p.people) AS m (dependant_id uuid, mrn_id uuid)
         ON CONFLICT (dependant_id, benefit_provider_id) DO NOTHING",
        rows,
        benefit.provider_id as _,
        clock.now()
    )
    .execute(&mut **transaction)
    .await?;
    sqlx::query!(
        "WITH given AS (
             SELECT *
             FROM jsonb_to_recordset((SELECT $1::jsonb)) AS g (
                 id uuid, user_id uuid, status text, number text, start_date date, end_date date,
                 activated_on date, created_at timestamptz, plan_code text, amounts jsonb,
                 nominee jsonb, people jsonb, entry_id uuid, paid bigint)),
         member AS (
             SELECT g.id AS policy_id, m.*,
                 (SELECT id FROM mrns WHERE dependant_id = m.dependant_id AND benefit_provider_id = $3)
                     AS mrn_id
             FROM given g,
                 jsonb_to_recordset(g.people) AS m (
                     dependant_id uuid, position smallint, priced_age smallint)),
         copies AS (
             SELECT policy_id AS id,
                 json_agg(
                     (SELECT copy_of_person(d, m.priced_age, m.mrn_id)
                      FROM dependants d
                      WHERE d.id = m.dependant_id) ORDER BY m.position) AS people
             FROM member m
             GROUP BY policy_id),
         policies AS (
             INSERT INTO insurance_policies (
                 id, primary_user_id, benefit_id, provider_id, benefit_version, plan_code,
                 premium_amounts, nominee_details, status, status_since, external_policy_id,
                 start_date, end_date, activated_at, created_at, last_modified_at, people_shape, people)
             SELECT id, user_id, $2, $3, $4, plan_code, amounts, nominee, status, activated_on, number,
                 start_date, end_date, CASE WHEN number IS NOT NULL THEN created_at END, created_at, $5,
                 person_shape(), copies.people
             FROM given
             JOIN copies USING (id)),
         covered AS (
             INSERT INTO policy_members (policy_id, dependant_id, position, priced_age, mrn_id)
             SELECT policy_id, dependant_id, position, priced_age, mrn_id FROM member),
         awaited AS (
             INSERT INTO awaited_registrations (policy_id)
             SELECT id FROM given WHERE (SELECT registers_patients FROM benefit_providers WHERE id = $3))
         INSERT INTO premium_entries (
             id, policy_id, kind, method, amount, payment_id, provider_id, benefit_id, product,
             policy_number, member_name, tax_basis_points, commission_basis_points, entered_on,
             entered_by, created_at)
         SELECT g.entry_id, g.id, 'payment', 'opening', g.paid, g.entry_id, $3, b.id, b.name, g.number,
             (SELECT name FROM records.users WHERE id = g.user_id), b.tax_basis_points,
             (SELECT commission_basis_points FROM benefit_providers WHERE id = $3), $6, $7, $5
         FROM given g, benefits b
         WHERE b.id = $2 AND g.entry_id IS NOT NULL",
        rows, benefit.id as _, benefit.provider_id as _, benefit.version, clock.now(), clock.today(), caller.id()
    )
    .execute(&mut **transaction)
    .await?;
    let accounts: Vec<Account> = policies.iter().map(|policy| policy.account.clone()).collect();
    let as_issued = premium_accounts::save(transaction, &accounts, clock.today()).await?;
    issued::follow(transaction, health, &accounts, &as_issued).await?;

    let event = |account: &Account| {
        Event::new(SubjectKind::Policy, account.policy_id, GeneralAction::Imported)
            .changing(&(), &account.cover.terms)
    };
    audit::record_all(transaction, health, caller, accounts.iter().map(event).collect()).await?;
    let webhook = |account: &Account| {
        let kind = if account.cover.activated_on.is_some() {
            EventType::PolicyActivated
        } else {
            EventType::PolicyCreated
        };
        Announcement::of_policy(account.policy_id, kind, None)
    };
    announce(transaction, health, &Vec::from_iter(accounts.iter().map(webhook))).await?;
    transitions::bring_up_to_date(
        transaction,
        health,
        &Vec::from_iter(accounts.iter().map(|account| account.policy_id)),
    )
    .await
}
