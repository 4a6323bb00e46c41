//! Checkout sessions, in subscription mode.

use super::model::*;
use super::params::Params;
use super::store::{Account, new_id};
use super::{Outcome, Rejection};

const HOUR: i64 = 3600;

impl Account {
    pub fn create_session(&mut self, mut params: Params) -> Outcome {
        params.one_of("mode", &["subscription"])?.ok_or_else(|| {
            Rejection::invalid("The sandbox needs mode=subscription").with("param", "mode")
        })?;
        let terms = self
            .read_terms(&mut params, "line_items", |name| format!("subscription_data[{name}]"))?;
        let email = params.text("customer_email");
        params.text("allowed_payment_method_types[0]");

        let session = Session {
            id: new_id("cs_test"),
            status: "open".to_owned(),
            customer: params.text("customer"),
            client_reference_id: params.text("client_reference_id"),
            success_url: params.required::<url::Url>("success_url")?.into(),
            cancel_url: params.get::<url::Url>("cancel_url")?.map(Into::into),
            subscription: None,
            expires_at: params.get("expires_at")?.unwrap_or(self.now + 24 * HOUR),
            created: self.now,
            metadata: params.metadata("metadata"),
            terms,
        };
        params.finish()?;
        if let Some(customer) = &session.customer {
            self.customers.get(customer).map_err(|missing| missing.in_param("customer"))?;
        }
        let refusal = if session.customer.is_some() && email.is_some() {
            Some(("customer_email", "You may only specify one of customer and customer_email."))
        } else if !(self.now + HOUR / 2..=self.now + 24 * HOUR).contains(&session.expires_at) {
            Some(("expires_at", "expires_at must be from 30 minutes to 24 hours from now."))
        } else {
            let is_too_soon = session.terms.trial_end.is_some_and(|end| end < self.now + 48 * HOUR);
            is_too_soon.then_some((
                "subscription_data[trial_end]",
                "trial_end must be at least 48 hours in the future.",
            ))
        };
        if let Some((param, message)) = refusal {
            return Err(Rejection::invalid(message).with("param", param));
        }
        self.sessions.put(&session.id, session.clone());
        Ok(self.render_session(&session))
    }

    pub fn list_sessions(&self, mut params: Params) -> Outcome {
        let created = params.created()?;
        params.page(
            "/v1/checkout/sessions",
            self.sessions.newest_first().filter(|session| created.contains(&session.created)),
            |session| &session.id,
            |session| Ok(self.render_session(session)),
        )
    }

    fn open_session(&self, id: &str) -> Outcome<Session> {
        let session = self.sessions.get(id)?;
        if session.status == "open" {
            Ok(session)
        } else {
            Err(Rejection::invalid(format!(
                "This Checkout Session is {}, not open.",
                session.status
            )))
        }
    }

    pub fn expire_session(&mut self, id: &str) -> Outcome {
        let session = Session { status: "expired".to_owned(), ..self.open_session(id)? };
        self.sessions.put(id, session.clone());
        Ok(self.emit("checkout.session.expired", self.render_session(&session)))
    }

    /// Paying twice is harmless.
    pub fn pay_session(&mut self, id: &str) -> Outcome<Session> {
        if let Some(paid) =
            self.sessions.get(id).ok().filter(|session| session.status == "complete")
        {
            return Ok(paid);
        }
        let mut session = self.open_session(id)?;
        let customer_id = session.customer.clone().unwrap_or_else(|| self.new_customer());
        // Checkout takes a card that works.
        let customer = Customer { card: Card::Succeeds, ..self.customers.get(&customer_id)? };
        self.customers.put(&customer_id, customer);
        session.subscription = Some(self.start_subscription(&customer_id, &session.terms)?.id);
        (session.status, session.customer) = ("complete".to_owned(), Some(customer_id));
        self.sessions.put(id, session.clone());
        self.emit("checkout.session.completed", self.render_session(&session));
        Ok(session)
    }
}
