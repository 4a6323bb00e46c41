//! Keeps the account in memory, and writes each change to the database before answering.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use sqlx::PgPool;
use tokio::sync::Mutex;

use super::model::*;
use super::{Exchange, INSURANCE_PRODUCT_ID, Outcome, Rejection};
use crate::Sandbox;

const REMEMBERED_EXCHANGES: usize = 1000;

/// A kind, an id, and the object or, if it was removed, nothing.
type Row = (String, String, Option<Value>);

pub struct Table<T> {
    kind: &'static str,
    rows: BTreeMap<String, T>,
    changed: BTreeSet<String>,
}

impl<T: Clone + Serialize + DeserializeOwned> Table<T> {
    fn load(kind: &'static str, stored: &[Row]) -> Self {
        let own = stored.iter().filter(|(other, ..)| other == kind);
        let rows = own
            .filter_map(|(_, id, body)| Some((id.clone(), T::deserialize(body.as_ref()?).ok()?)))
            .collect();
        Self { kind, rows, changed: BTreeSet::new() }
    }

    pub fn get(&self, id: &str) -> Outcome<T> {
        self.rows.get(id).cloned().ok_or_else(|| Rejection::missing(self.kind, id))
    }

    pub fn put(&mut self, id: &str, row: T) {
        self.rows.insert(id.to_owned(), row);
        self.changed.insert(id.to_owned());
    }

    pub fn remove(&mut self, id: &str) {
        self.rows.remove(id);
        self.changed.insert(id.to_owned());
    }

    /// Ids are ordered by creation.
    pub fn oldest_first(&self) -> impl DoubleEndedIterator<Item = &T> {
        self.rows.values()
    }

    pub fn newest_first(&self) -> impl Iterator<Item = &T> {
        self.rows.values().rev()
    }

    fn take_changes(&mut self, into: &mut Vec<Row>) {
        for id in std::mem::take(&mut self.changed) {
            let body = self.rows.get(&id).and_then(|row| serde_json::to_value(row).ok());
            into.push((self.kind.to_owned(), id, body));
        }
    }
}

macro_rules! account {
    ($($table:ident: $row:ty = $kind:literal,)+) => {
        pub struct Account {
            /// Business time, or the moment of the renewal that is being caught up on.
            pub now: i64,
            pub base_url: String,
            pub transcript: VecDeque<Exchange>,
            $(pub $table: Table<$row>,)+
        }

        impl Account {
            fn load(base_url: &str, stored: &[Row]) -> Self {
                Self { now: 0, base_url: base_url.to_owned(), transcript: VecDeque::new(), $($table: Table::load($kind, stored),)+ }
            }

            fn take_changes(&mut self) -> Vec<Row> {
                let mut changes = Vec::new();
                $(self.$table.take_changes(&mut changes);)+
                changes
            }
        }
    };
}

account! {
    products: Product = "product",
    prices: Price = "price",
    coupons: Coupon = "coupon",
    customers: Customer = "customer",
    sessions: Session = "checkout session",
    subscriptions: Subscription = "subscription",
    invoices: Invoice = "invoice",
    credit_notes: CreditNote = "credit note",
    refunds: Reversal = "refund",
    disputes: Reversal = "dispute",
    portal_configurations: Vec<String> = "configuration",
    method_configurations: Vec<String> = "payment method configuration",
    portal_sessions: PortalSession = "portal session",
    events: Event = "event",
    undelivered: String = "delivery",
    answers: Exchange = "idempotency key",
}

impl Account {
    pub fn remember(&mut self, exchange: Exchange) {
        if self.transcript.len() == REMEMBERED_EXCHANGES {
            self.transcript.pop_front();
        }
        self.transcript.push_back(exchange);
    }
}

pub fn new_id(prefix: &str) -> String {
    format!("{prefix}_{}", uuid::Uuid::now_v7().simple())
}

pub struct Stripe {
    account: Mutex<Account>,
    /// Held while webhooks are being sent, so that each is sent once.
    pub(super) delivering: Mutex<()>,
}

impl Stripe {
    pub async fn load(pool: &PgPool, base_url: &str) -> Result<Self, sqlx::Error> {
        let stored: Vec<Row> = sqlx::query!("SELECT kind, id, body FROM sandbox.stripe_objects")
            .map(|row| (row.kind, row.id, row.body))
            .fetch_all(pool)
            .await?;
        let mut account = Account::load(base_url, &stored);
        if account.products.get(INSURANCE_PRODUCT_ID).is_err() {
            let product = Product {
                id: INSURANCE_PRODUCT_ID.to_owned(),
                name: "Insurance".to_owned(),
                metadata: Metadata::new(),
                created: 0,
            };
            account.products.put(INSURANCE_PRODUCT_ID, product);
        }
        Ok(Self { account: Mutex::new(account), delivering: Mutex::new(()) })
    }
}

impl Sandbox {
    /// Brings the account up to the present, and then lets `act` use it.
    pub(super) async fn with_stripe<T>(
        &self,
        act: impl FnOnce(&mut Account) -> Outcome<T>,
    ) -> Outcome<T> {
        let mut account = self.stripe.account.lock().await;
        let outcome =
            account.advance_to(self.host.now().timestamp()).and_then(|()| act(&mut account));
        let changes = account.take_changes();
        if !changes.is_empty() {
            sqlx::query!(
                "INSERT INTO sandbox.stripe_objects (kind, id, body)
                 SELECT change ->> 0, change ->> 1, nullif(change -> 2, 'null')
                 FROM jsonb_array_elements($1) change
                 ON CONFLICT (kind, id) DO UPDATE
                 SET body = excluded.body",
                sqlx::types::Json(changes) as _
            )
            .execute(&self.pool)
            .await?;
        }
        outcome
    }
}
