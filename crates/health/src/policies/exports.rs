//! The console's lists as spreadsheets. Each reads the list's own pages, so the two always agree.

use accounts::users;
use documents::spreadsheet::{self, Field, Kind};
use domain::accounts::{Role, User, UserFilter};
use domain::ids::PolicyId;
use domain::imports::MAX_IMPORT_ROWS;
use domain::operations::audit::SubjectKind;
use domain::paging::{Page, PageQuery};
use domain::policies::{Policy, PolicyAction, PolicyFilter, Timeline};
use domain::premiums::{ListedOrder, OrderFilter, Taking, TakingsQuery, Term};
use domain::{Code, TextEnum};
use platform::audit::Event;
use platform::{Caller, File, LargeFile, Result};
use serde_json::json;
use uuid::Uuid;

use super::reading::search;
use crate::Health;
use crate::policies::reading::timelines;
use crate::premiums::{arrears, order_search, takings};

const TOO_MANY: &str = "An export has at most 100,000 rows. Narrow it with the list’s filters.";

type Row = Vec<Field>;

pub struct Export<'a> {
    pub health: &'a Health,
    pub caller: &'a Caller,
    pub format: Option<&'a str>,
    /// Only its times are read.
    pub period: PageQuery,
}

fn label(value: impl TextEnum) -> Field {
    value.as_str().to_owned().into()
}

impl Export<'_> {
    pub async fn members(&self, q: Option<String>) -> Result<File> {
        let headings = &[
            "member_id",
            "first_name",
            "last_name",
            "date_of_birth",
            "gender",
            "phone",
            "email",
            "address",
            "joined_on",
            "account",
        ];
        let row = |user: User| -> Row {
            let email = user.mail_address().map(str::to_owned);
            vec![
                user.id.to_string().into(),
                user.first_name.into(),
                user.last_name.into(),
                user.date_of_birth.into(),
                user.gender.map(label).into(),
                user.phone.into(),
                email.into(),
                user.address.into(),
                self.health.clock().day_of(user.created_at).into(),
                match (user.active, user.erased_at) {
                    (true, _) => "active",
                    (false, None) => "switched off",
                    (false, Some(_)) => "erased",
                }
                .to_owned()
                .into(),
            ]
        };
        let filter = &UserFilter { role: Some(Role::Member), q };
        let page = move |query: PageQuery| async move {
            Ok(users::list(self.health, self.caller, filter, &query).await?.map(row))
        };
        self.write("members", headings, page).await
    }

    pub async fn policies(&self, filter: &PolicyFilter) -> Result<File> {
        let headings = &[
            "policy_id",
            "policy_number",
            "product",
            "plan",
            "status",
            "member_id",
            "policyholder",
            "people",
            "start_date",
            "end_date",
            "annual_premium",
            "due",
            "credit",
            "applied_on",
        ];
        let page = move |query: PageQuery| async move {
            let found = search::search(self.health, self.caller, filter, &query).await?;
            let positions = arrears::positions(
                self.health,
                self.caller,
                &Vec::from_iter(found.data.iter().map(|policy| policy.id)),
            )
            .await?;
            let (uneven, today) = (
                timelines::of_uneven(self.health, &found.data).await?,
                self.health.clock().today(),
            );
            Ok(found.map(|policy: Policy| -> Row {
                let (position, holder) = (positions.get(&policy.id), policy.holder_name());
                let timeline = uneven.get(&policy.id);
                let people = timeline
                    .map_or_else(
                        || Timeline::proposed(&policy.dependants).full_names(today),
                        |timeline| timeline.full_names(today),
                    )
                    .join(" / ");
                let (plan_code, annual) = (timeline
                    .and_then(|timeline| timeline.present_span(today)))
                .map_or((policy.plan_code, policy.premium_amounts.annual), |span| {
                    (span.plan_code, span.annual_premium_amount)
                });
                let days = timeline.map_or(
                    policy.start_date.zip(policy.end_date).map(|(start, end)| Term { start, end }),
                    |timeline| timeline.present_term(&policy.terms()),
                );
                vec![
                    policy.id.to_string().into(),
                    policy.external_policy_id.into(),
                    policy.benefit_name.into(),
                    plan_code.to_string().into(),
                    label(policy.status),
                    policy.primary_user_id.to_string().into(),
                    holder.into(),
                    people.into(),
                    days.map(|days| days.start).into(),
                    days.map(|days| days.end).into(),
                    Field::Amount(annual),
                    position.map(|position| Field::Amount(position.due_amount)).into(),
                    position.map(|position| Field::Amount(position.credit_amount)).into(),
                    self.health.clock().day_of(policy.created_at).into(),
                ]
            }))
        };
        self.write("policies", headings, page).await
    }

    pub async fn orders(&self, filter: &OrderFilter, q: &Option<String>) -> Result<File> {
        let headings = &[
            "order_id",
            "date",
            "member",
            "insurer",
            "policy_id",
            "purpose",
            "state",
            "amount",
            "refunded",
        ];
        let row = |ListedOrder { order, member_name, provider_name, .. }: ListedOrder| -> Row {
            vec![
                order.id.to_string().into(),
                self.health.clock().day_of(order.created_at).into(),
                member_name.into(),
                provider_name.into(),
                order.policy_id().to_string().into(),
                order.purpose().into(),
                label(order.state()),
                Field::Amount(order.amount),
                Field::Amount(order.refunded_amount),
            ]
        };
        let page = move |query: PageQuery| async move {
            Ok(order_search::list(self.health, self.caller, filter, q, &query).await?.page.map(row))
        };
        self.write("wallet-orders", headings, page).await
    }

    pub async fn takings(&self, day: &TakingsQuery) -> Result<File> {
        let headings = &[
            "receipt_number",
            "received_on",
            "member",
            "policy_id",
            "method",
            "reference",
            "taken_by",
            "amount",
        ];
        let row = |(policy_id, taking): (Option<PolicyId>, Taking)| -> Row {
            vec![
                taking.receipt_number.into(),
                taking.received_on.into(),
                taking.member_name.into(),
                policy_id.map(|id| id.to_string()).into(),
                label(taking.method),
                taking.reference.into(),
                taking.taken_by_name.into(),
                Field::Amount(taking.amount),
            ]
        };
        let page = move |_: PageQuery| async move {
            let found =
                takings::part(self.health, self.caller, day, 0..MAX_IMPORT_ROWS as i64 + 1).await?;
            let total = found.row_count + found.unapplied.len() as i64;
            let shared = found.rows.into_iter().map(|row| (Some(row.policy_id), row.taking));
            Ok(Page {
                data: shared
                    .chain(found.unapplied.into_iter().map(|taking| (None, taking)))
                    .map(row)
                    .collect(),
                total,
                total_is_estimate: false,
                limit: total,
                offset: 0,
                next_cursor: None,
            })
        };
        self.write("takings", headings, page).await
    }

    async fn write<Read>(
        &self,
        list: &'static str,
        headings: &'static [&'static str],
        page: impl Fn(PageQuery) -> Read,
    ) -> Result<File>
    where
        Read: Future<Output = Result<Page<Row>>>,
    {
        let Self { health, caller, .. } = *self;
        caller.require_admin()?;
        let kind = Kind::asked(self.format)?;
        let (sender, mut receiver) = tokio::sync::mpsc::channel::<Vec<Row>>(2);
        let name = format!("{list}-{}.{}", health.clock().today(), kind.ending());
        let write = LargeFile::wait(caller).await.render(name, move || {
            spreadsheet::write(
                kind,
                headings,
                &[],
                std::iter::from_fn(|| receiver.blocking_recv()).flatten(),
            )
        });
        let first =
            PageQuery { is_export: true, offset: None, cursor: None, ..self.period.clone() };
        let read = async move {
            let (mut query, mut count) = (first, 0);
            loop {
                let found = page(query.clone()).await?;
                count += found.data.len();
                let total = if found.total_is_estimate { found.total / 2 } else { found.total };
                if count > MAX_IMPORT_ROWS || total > MAX_IMPORT_ROWS as i64 {
                    return Err(Code::TooLarge.because(TOO_MANY).into());
                }
                _ = sender.send(found.data).await;
                query.cursor = found.next_cursor;
                if query.cursor.is_none() {
                    return Ok(count);
                }
            }
        };
        let (file, rows) = tokio::try_join!(write, read)?;
        let mut transaction = health.pool().begin().await?;
        Event::new(SubjectKind::Organisation, Uuid::nil(), PolicyAction::Exported)
            .changing(&(), &json!({ "list": list, "rows": rows }))
            .record(&mut transaction, health, caller)
            .await?;
        transaction.commit().await?;
        Ok(file)
    }
}
