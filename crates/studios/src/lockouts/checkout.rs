//! Renting a studio through Stripe Checkout.

use chrono::NaiveDate;
use domain::Code;
use domain::ids::{InvitationId, ReservationId, UserId};
use domain::money::Money;
use domain::operations::audit::SubjectKind;
use domain::studios::{
    CHECKOUT_LIFETIME, CheckoutInput, CheckoutPreview, FirstBill, LineItem, LockoutStatus, Payment,
    Reservation, StartedCheckout, Studio, StudioAction,
};
use domain::validation::filled;
use language::t;
use platform::audit::Event;
use platform::idempotency::Idempotency;
use platform::lease::with_lease;
use platform::{Caller, Error, Result, jobs, new_id, secrets};
use serde_json::json;
use sqlx::PgTransaction;
use upstream::stripe::{CheckoutState, NewCheckout, RentalNotes};

use super::{customers, invoices, letting, prices, rows, sync};
use crate::Studios;
use crate::background::SyncLockout;

/// A checkout that has passed every check that needs no lock.
struct Basket {
    studio: Studio,
    start_date: NaiveDate,
    first_bill: FirstBill,
    /// The price and its monthly amount.
    insurance: Option<(String, Money)>,
    /// The member's, at Stripe. Negative is credit.
    balance: Money,
    requires_insurance: bool,
}

impl Basket {
    async fn fill(studios: &Studios, caller: &Caller, input: &CheckoutInput) -> Result<Self> {
        let user_id = caller.member_id()?;
        let (studio, location) = letting::get(studios, caller, input.studio_id()?).await?;
        let clock = studios.clock().in_zone(&location.time_zone);
        let (start_date, price_id) = input.parse(clock.today())?;
        let insurance = match price_id {
            Some(id) => {
                location.check_offers_insurance()?;
                Some((id.clone(), prices::check(studios, &id, &studio.currency).await?))
            }
            None => None,
        };
        let first_bill = FirstBill::for_start(
            start_date,
            clock.today(),
            clock.start_of(start_date),
            clock.now(),
        );
        invoices::check_nothing_is_owed(studios, user_id).await?;
        let balance = customers::balance_of_member(studios, user_id, &studio.currency).await?;
        Ok(Self {
            studio,
            start_date,
            first_bill,
            insurance,
            balance,
            requires_insurance: location.requires_insurance(),
        })
    }

    /// Names all that a preview shows.
    fn quote_id(&self) -> String {
        let Self { studio, start_date, first_bill, insurance, balance, requires_insurance } = self;
        let terms = json!([
            studio.id,
            studio.rent_cents,
            studio.currency,
            start_date,
            *first_bill == FirstBill::Now,
            insurance,
            balance,
            requires_insurance
        ]);
        hex::encode(&secrets::hash(&terms.to_string())[..12])
    }

    fn insurance_price_id(&self) -> Option<&str> {
        self.insurance.as_ref().map(|(id, _)| id.as_str())
    }
}

pub async fn preview(
    studios: &Studios,
    caller: &Caller,
    input: &CheckoutInput,
) -> Result<CheckoutPreview> {
    let basket = Basket::fill(studios, caller, input).await?;
    let quote_id = basket.quote_id();
    let Basket { studio, start_date, first_bill, insurance, balance, .. } = basket;
    let rent = LineItem {
        description: t!("rent-for-name", name = studio.name),
        price_id: studio.stripe_price_id,
        amount_cents: studio.rent_cents,
    };
    let insurance = insurance.map(|(price_id, amount_cents)| LineItem {
        description: t!("insurance").to_owned(),
        price_id,
        amount_cents,
    });
    let line_items: Vec<LineItem> = [rent].into_iter().chain(insurance).collect();
    let total_cents: Money = line_items.iter().map(|item| item.amount_cents).sum();
    let amount_due_now_cents = if first_bill == FirstBill::Now { total_cents } else { Money::ZERO };
    let payment = Payment::of(amount_due_now_cents, balance);
    Ok(CheckoutPreview {
        line_items,
        total_cents,
        amount_due_now_cents,
        credit_used_cents: payment.from_credit,
        card_now_cents: payment.by_card,
        quote_id,
        first_billing_date: start_date,
        currency: studio.currency,
    })
}

pub async fn initialize(
    studios: &Studios,
    caller: &Caller,
    input: &CheckoutInput,
) -> Result<StartedCheckout> {
    platform::organisation::check_offers(studios, |shop| shop.rents_studios).await?;
    start(studios, caller, input, None).await
}

pub(super) async fn start(
    studios: &Studios,
    caller: &Caller,
    input: &CheckoutInput,
    invitation_id: Option<InvitationId>,
) -> Result<StartedCheckout> {
    let user_id = caller.member_id()?;
    let idempotency = Idempotency::new(studios, caller, &("start checkout", input, invitation_id))?;
    idempotency
        .run(async {
            studios.stripe()?;
            studios.check_not_on_hold()?;
            let work = async {
                let basket = Basket::fill(studios, caller, input).await?;
                if filled(&input.quote_id).is_some_and(|shown| shown != basket.quote_id()) {
                    return Err(Code::QuoteExpired.because(t!("checkout-terms-moved")).into());
                }
                if let Some(same) =
                    clear_or_resume_earlier(studios, user_id, &basket, invitation_id).await?
                {
                    return idempotency.commit(studios.pool().begin().await?, same).await;
                }
                let id = reserve(studios, caller, user_id, &basket, invitation_id).await?;
                let opened =
                    open_session(studios, &idempotency, user_id, id, &basket, invitation_id).await;
                if opened.is_err() {
                    sync::abandon(studios, id).await?;
                }
                opened
            };
            with_lease(studios, input.studio_id()?, work).await
        })
        .await
}

/// Clears a checkout that holds the studio, if it has expired or is this member's own. If it is
/// their own and for the same things, gives it to be resumed instead.
async fn clear_or_resume_earlier(
    studios: &Studios,
    user_id: UserId,
    basket: &Basket,
    invitation_id: Option<InvitationId>,
) -> Result<Option<StartedCheckout>> {
    let is_open_to_them: bool = sqlx::query_scalar!(
        r#"SELECT coalesce(
                   (SELECT bool_or(id IS NOT DISTINCT FROM $2) FROM migration_invitations WHERE studio_id = $1 AND state = 'open'),
                   $2::uuid IS NULL AND $3)
               AND NOT EXISTS (
                   SELECT FROM lost_rentals WHERE studio_id = $1 AND closed_at IS NULL AND NOT has_ended) AS "is_open!""#,
        basket.studio.id as _,
        invitation_id as _,
        basket.studio.on_sale
    )
    .fetch_one(studios.pool())
    .await?;
    if !is_open_to_them {
        return Err(Studio::taken().into());
    }
    let holder = sqlx::query!(
        r#"SELECT id, checkout_expires_at <= $3 AS "has_expired!"
           FROM reservations
           WHERE studio_id = $1 AND status = 'checkout'
               AND (user_id = $2 OR checkout_expires_at <= $3)"#,
        basket.studio.id as _,
        user_id as _,
        studios.clock().now()
    )
    .fetch_optional(studios.pool())
    .await?;
    let Some((id, has_expired)) = holder.map(|held| (held.id, held.has_expired)) else {
        return Ok(None);
    };
    let earlier = rows::load(studios.pool(), id).await?;
    let is_same = !has_expired
        && (earlier.start_date, earlier.rent_cents, earlier.insurance_price_id.as_deref())
            == (basket.start_date, basket.studio.rent_cents, basket.insurance_price_id());
    match earlier.checkout_url.filter(|_| is_same) {
        Some(checkout_url) => Ok(Some(StartedCheckout { reservation_id: id, checkout_url })),
        None => with_lease(studios, id, give_up(studios, id)).await.map(|_| None),
    }
}

/// Ends an open checkout, unless it turns out to have been paid. The caller must hold its lease.
pub(super) async fn give_up(studios: &Studios, id: ReservationId) -> Result<Reservation> {
    let mut transaction = studios.pool().begin().await?;
    run_out(&mut transaction, studios, &[id]).await?;
    transaction.commit().await?;
    sync::sync(studios, id).await
}

/// Their time is up once this commits. A job ends them at Stripe.
async fn run_out(
    transaction: &mut PgTransaction<'_>,
    studios: &Studios,
    ids: &[ReservationId],
) -> Result<()> {
    sqlx::query!("UPDATE reservations SET checkout_expires_at = least(checkout_expires_at, $2) WHERE id = ANY ($1)", ids as _, studios.clock().now())
        .execute(&mut **transaction)
        .await?;
    for id in ids {
        jobs::queue(transaction, studios, SyncLockout(*id)).await?;
    }
    Ok(())
}

/// Commits a change under which these checkouts may no longer be paid, and ends them.
pub(super) async fn commit_and_end(
    mut transaction: PgTransaction<'_>,
    studios: &Studios,
    ids: Vec<ReservationId>,
) -> Result<()> {
    run_out(&mut transaction, studios, &ids).await?;
    transaction.commit().await?;
    for id in ids {
        // If this fails, the job does it.
        let _ = sync::sync_with_lease(studios, id).await;
    }
    Ok(())
}

async fn reserve(
    studios: &Studios,
    caller: &Caller,
    user_id: UserId,
    basket: &Basket,
    invitation_id: Option<InvitationId>,
) -> Result<ReservationId> {
    let (id, now) = (new_id::<ReservationId>(), studios.clock().now());
    let mut transaction = studios.pool().begin().await?;
    sqlx::query!(
        "WITH submission AS (
             INSERT INTO migration_submissions (reservation_id, invitation_id, insurance_price_id)
             SELECT $1, $10::uuid, $7
             WHERE $10::uuid IS NOT NULL)
         INSERT INTO reservations (
             id, user_id, studio_id, location_id, status, start_date, billing_starts_at, rent_cents,
             currency, checkout_expires_at, insurance_price_id, insurance_amount_cents, created_at,
             is_test)
         SELECT $1, $2, id, location_id, 'checkout', $4, $5, rent_cents, currency, $6, $7, $8, $9, $11
         FROM studios
         WHERE id = $3",
        id as _,
        user_id as _,
        basket.studio.id as _,
        basket.start_date,
        basket.first_bill.time(now),
        now + CHECKOUT_LIFETIME,
        basket.insurance_price_id(),
        basket.insurance.as_ref().map(|(_, amount)| *amount) as _,
        now, invitation_id as _, studios.has_test_keys() )
    .execute(&mut *transaction)
    .await?;
    Event::new(SubjectKind::Lockout, id, StudioAction::CheckoutStarted)
        .record(&mut transaction, studios, caller)
        .await?;
    jobs::queue_at(&mut transaction, studios, SyncLockout(id), now + CHECKOUT_LIFETIME).await?;
    transaction.commit().await?;
    Ok(id)
}

async fn open_session(
    studios: &Studios,
    idempotency: &Idempotency<'_>,
    user_id: UserId,
    id: ReservationId,
    basket: &Basket,
    invitation_id: Option<InvitationId>,
) -> Result<StartedCheckout> {
    let customer_id = customers::of_member(studios, user_id, &basket.studio.currency).await?;
    let notes = RentalNotes {
        user_id: Some(user_id),
        studio_id: Some(basket.studio.id),
        invitation_id,
        start_date: Some(basket.start_date),
        insurance_price_id: basket.insurance_price_id().map(str::to_owned),
    };
    let checkout = NewCheckout {
        reservation_id: id,
        notes: &notes,
        price_ids: [basket.studio.stripe_price_id.as_str()]
            .into_iter()
            .chain(basket.insurance_price_id())
            .collect(),
        first_bill: basket.first_bill,
        customer_id: &customer_id,
        return_url: &format!("{}my/lockouts/{id}", studios.public_url()),
        expires_at: sync::checkout_of(studios, id).await?.1,
    };
    let session = match studios.stripe()?.create_checkout(&checkout).await {
        Err(failure) if failure.lacks("customer") => {
            let customer_id = &customers::replace(studios, user_id, &customer_id).await?;
            studios.stripe()?.create_checkout(&NewCheckout { customer_id, ..checkout }).await?
        }
        session => session?,
    };
    let CheckoutState::Open { url } = session.state else {
        return Err(Error::Internal("Stripe made a checkout that is not open".to_owned()));
    };
    let mut transaction = studios.pool().begin().await?;
    // If the member gave up meanwhile, the address must not be handed out.
    let stored = sqlx::query!(
        "UPDATE reservations
         SET checkout_session_id = $2, checkout_url = $3
         WHERE id = $1 AND status = $4",
        id as _,
        session.id,
        &url,
        domain::TextEnum::as_str(LockoutStatus::Checkout)
    )
    .execute(&mut *transaction)
    .await?;
    if stored.rows_affected() == 0 {
        return Err(Code::LockoutNotActive.because(t!("checkout-given-up")).into());
    }
    idempotency.commit(transaction, StartedCheckout { reservation_id: id, checkout_url: url }).await
}
