//! Customers, and the portal in which they change their card.

use serde_json::{Value, json};

use super::Outcome;
use super::model::{Customer, PortalSession};
use super::params::Params;
use super::store::{Account, new_id};

const FEATURES: [&str; 5] = [
    "customer_update",
    "invoice_history",
    "payment_method_update",
    "subscription_cancel",
    "subscription_update",
];

/// The account has all of these on, and a configuration keeps those that it does not switch off.
const PAYMENT_METHODS: [&str; 8] = [
    "card",
    "link",
    "acss_debit",
    "au_becs_debit",
    "bacs_debit",
    "nz_bank_account",
    "sepa_debit",
    "us_bank_account",
];

impl Customer {
    pub fn render(&self) -> Value {
        json!({
            "id": self.id, "object": "customer", "created": 0, "livemode": false, "balance": self.balance, "name": self.name, "email": self.email,
            "invoice_settings": { "default_payment_method": self.default_card },
        })
    }
}

impl Account {
    pub fn create_customer(&mut self, mut params: Params) -> Outcome {
        let (name, email) = (params.text("name"), params.text("email"));
        for ignored in ["payment_method", "invoice_settings[default_payment_method]"] {
            params.text(ignored);
        }
        params.finish()?;
        let id = self.new_customer();
        let customer = Customer { name, email, ..self.customers.get(&id)? };
        self.customers.put(&id, customer.clone());
        Ok(customer.render())
    }

    pub fn new_customer(&mut self) -> String {
        let id = new_id("cus");
        self.customers.put(&id, Customer { id: id.clone(), ..Customer::default() });
        id
    }

    /// The one that the parameter `customer` names.
    pub fn named_customer(&self, params: &mut Params) -> Outcome<Customer> {
        self.customers
            .get(&params.required::<String>("customer")?)
            .map_err(|missing| missing.in_param("customer"))
    }

    pub fn update_customer(&mut self, id: &str, mut params: Params) -> Outcome {
        let customer = self.customers.get(id)?;
        let balance = params.get::<i32>("balance")?.map_or(customer.balance, i64::from);
        params.finish()?;
        Ok(self.save_customer(Customer { balance, ..customer }))
    }

    /// As the portal does, it leaves each subscription with the card that it has.
    pub fn change_card(&mut self, id: &str) -> Outcome {
        let card = Some(new_id("pm"));
        Ok(self.save_customer(Customer {
            default_card: card.clone(),
            new_card: card,
            ..self.customers.get(id)?
        }))
    }

    fn save_customer(&mut self, customer: Customer) -> Value {
        let rendered = customer.render();
        self.customers.put(&customer.id.clone(), customer);
        self.emit("customer.updated", rendered)
    }

    pub fn create_method_configuration(&mut self, mut params: Params) -> Outcome {
        let name: String = params.required("name")?;
        let mut methods = Vec::new();
        for method in PAYMENT_METHODS {
            let wish = params.one_of(
                &format!("{method}[display_preference][preference]"),
                &["on", "off", "none"],
            )?;
            methods.extend((wish != Some("off")).then(|| method.to_owned()));
        }
        params.finish()?;
        let id = new_id("pmc");
        self.method_configurations.put(&id, methods);
        Ok(
            json!({ "id": id, "object": "payment_method_configuration", "active": true, "is_default": false, "livemode": false, "name": name }),
        )
    }

    pub fn create_portal_configuration(&mut self, mut params: Params) -> Outcome {
        let mut features = json!({
            "customer_update": { "allowed_updates": [] },
            "subscription_cancel": { "cancellation_reason": { "enabled": false, "options": [] }, "mode": "at_period_end", "proration_behavior": "none" },
            "subscription_update": {
                "default_allowed_updates": [], "proration_behavior": "none", "schedule_at_period_end": { "conditions": [] },
                "trial_update_behavior": "end_trial",
            },
        });
        let mut enabled = Vec::new();
        for feature in FEATURES {
            let is_on = params.get(&format!("features[{feature}][enabled]"))?.unwrap_or(false);
            features[feature]["enabled"] = is_on.into();
            enabled.extend(is_on.then(|| feature.to_owned()));
        }
        const METHODS: &str = "features[payment_method_update][payment_method_configuration]";
        let methods = match params.text(METHODS) {
            Some(id) => {
                self.method_configurations.get(&id).map_err(|missing| missing.in_param(METHODS))?
            }
            None => PAYMENT_METHODS.map(str::to_owned).into(),
        };
        enabled.extend(methods.into_iter().filter(|method| method != "card"));
        params.finish()?;
        let id = new_id("bpc");
        self.portal_configurations.put(&id, enabled);
        Ok(json!({
            "id": id, "object": "billing_portal.configuration", "active": true, "business_profile": {}, "created": self.now,
            "features": features, "is_default": false, "livemode": false, "login_page": { "enabled": false }, "updated": self.now,
        }))
    }

    /// The account's default configuration has everything on.
    pub fn create_portal_session(&mut self, mut params: Params) -> Outcome {
        let (customer, configuration) =
            (self.named_customer(&mut params)?.id, params.text("configuration"));
        let features = match &configuration {
            Some(id) => self
                .portal_configurations
                .get(id)
                .map_err(|missing| missing.in_param("configuration"))?,
            None => FEATURES.map(str::to_owned).into(),
        };
        let return_url = params.required::<url::Url>("return_url")?.into();
        params.finish()?;
        let id = new_id("bps");
        self.portal_sessions
            .put(&id, PortalSession { customer: customer.clone(), return_url, features });
        Ok(json!({
            "id": id, "object": "billing_portal.session", "configuration": configuration.unwrap_or_else(|| "bpc_default".to_owned()),
            "created": self.now, "customer": customer, "livemode": false, "url": format!("{}/stripe/portal/{id}", self.base_url),
        }))
    }
}
