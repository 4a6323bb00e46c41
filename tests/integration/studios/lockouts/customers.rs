//! A member's one Customer at Stripe, and its card.

use super::halfway;
use crate::support::*;

async fn rent_again(app: &TestApp, first: &Lockout) -> Lockout {
    let Member { id, email, .. } = &first.member;
    let member = Member { client: app.token_of(email).await, id: id.clone(), email: email.clone() };
    app.lockout_of(member, &app.location(json!({})).await, json!({})).await
}

#[tokio::test]
async fn a_credit_from_one_rental_pays_for_the_next_also_if_the_customer_was_never_stored() {
    let (app, first, tier) = halfway().await;
    first.ask("add-insurance", cover(&tier, "immediate")).await.ok();
    app.staff_update(&first, cover("none", "immediate")).await.ok();
    first.ask("cancel", json!({ "timing": "immediate" })).await.ok();
    app.deliver_webhooks().await;
    app.sql("DELETE FROM stripe_customers; UPDATE reservations SET last_known = last_known - 'customer_id'").await;
    app.simulation.services.runner().await.unwrap().run_due_jobs().await.unwrap();

    let (second, third) = (rent_again(&app, &first).await, rent_again(&app, &first).await);
    assert_eq!(app.invoices(&second).await[0]["amount_paid"], RENT - 600);
    assert_eq!(app.customer_of(&third).await, app.customer_of(&first).await);
}

#[tokio::test]
async fn a_customer_or_a_portal_that_stripe_has_lost_is_made_again() {
    let (app, first, _) = halfway().await;
    app.sql("UPDATE stripe_customers SET id = 'cus_lost'; UPDATE installation SET stripe_portal_configuration = 'bpc_lost'").await;
    let (second, third) = (rent_again(&app, &first).await, rent_again(&app, &first).await);
    assert_eq!(app.customer_of(&second).await, app.customer_of(&third).await);
    second.ask("billing-portal", json!({})).await.ok();
}

#[tokio::test]
async fn the_portal_offers_only_invoices_and_the_card_and_a_new_card_pays_every_rental() {
    for loses_webhooks in [false, true] {
        let (app, first, _) = halfway().await;
        let second = rent_again(&app, &first).await;
        app.set_card(&first, "declines").await;
        let portal = first.change_card(&app).await;
        assert!(portal.contains("300.00 USD") && !portal.contains("would also offer"), "{portal}");
        if loses_webhooks {
            app.sandbox.delete("/control/webhooks").await.ok();
        }
        app.set_clock("2027-06-16T00:10:00Z").await;
        app.set_clock("2027-07-20T00:00:00Z").await;
        assert_eq!([app.charges(&first).await, app.charges(&second).await], [[RENT, RENT]; 2]);
    }
}
