//! Customers, and the portal in which they see invoices and change their card.

use domain::money::Money;
use serde_json::json;
use stripe_billing::billing_portal_configuration::{
    CreateBillingPortalConfiguration, CreateBillingPortalConfigurationFeatures as Features,
    CreateBillingPortalConfigurationFeaturesCustomerUpdate as CustomerUpdate,
    CreateBillingPortalConfigurationFeaturesSubscriptionCancel as SubscriptionCancel,
    CreateBillingPortalConfigurationFeaturesSubscriptionUpdate as SubscriptionUpdate,
    InvoiceListParam, PaymentMethodUpdateParam,
};
use stripe_billing::billing_portal_session::CreateBillingPortalSession;
use stripe_client_core::{RequestBuilder, StripeMethod, StripeRequest};
use stripe_core::customer::{CreateCustomer, RetrieveCustomer, RetrieveCustomerReturned};
use stripe_shared::Customer;

use super::{Result, StripeClient, StripeFailure};

/// Makes a payment method configuration. A bank debit fails days after it is taken, and Link can be one.
struct CardsOnly;

#[derive(miniserde::Deserialize)]
struct Created {
    id: String,
}

impl StripeRequest for CardsOnly {
    type Output = Created;

    fn build(&self) -> RequestBuilder {
        let wish = |preference: &str| json!({ "display_preference": { "preference": preference } });
        let mut form = json!({ "name": "Coverdesk: cards only", "card": wish("on") });
        for method in [
            "link",
            "acss_debit",
            "au_becs_debit",
            "bacs_debit",
            "nz_bank_account",
            "sepa_debit",
            "us_bank_account",
        ] {
            form[method] = wish("off");
        }
        RequestBuilder::new(StripeMethod::Post, "/payment_method_configurations").form(&form)
    }
}

impl StripeClient {
    pub async fn create_customer(
        &self,
        name: &str,
        email: Option<&str>,
        key: String,
    ) -> Result<String> {
        let mut request = CreateCustomer::new().name(name);
        if let Some(email) = email {
            request = request.email(email);
        }
        Ok(self.send(request, Some(key)).await?.id.to_string())
    }

    /// `None` if it has been deleted, or is of another account.
    async fn customer(&self, id: &str) -> Result<Option<Customer>> {
        match self.send(RetrieveCustomer::new(id), None).await {
            Ok(RetrieveCustomerReturned::Customer(customer)) => Ok(Some(customer)),
            Ok(RetrieveCustomerReturned::DeletedCustomer(_)) | Err(StripeFailure::Missing) => {
                Ok(None)
            }
            Err(failure) => Err(failure),
        }
    }

    /// Its name and its email address.
    pub async fn customer_contact(&self, id: &str) -> Result<(Option<String>, Option<String>)> {
        Ok(self
            .customer(id)
            .await?
            .map_or((None, None), |customer| (customer.name, customer.email)))
    }

    /// Negative is credit.
    pub async fn balance(&self, customer_id: &str) -> Result<Money> {
        Ok(Money(
            self.customer(customer_id).await?.and_then(|customer| customer.balance).unwrap_or(0),
        ))
    }

    /// The card that the portal sets.
    pub async fn default_card(&self, customer_id: &str) -> Result<Option<String>> {
        let customer = self.customer(customer_id).await?;
        Ok(customer.and_then(|customer| {
            Some(customer.invoice_settings?.default_payment_method?.id().to_string())
        }))
    }

    /// The account's own configuration could let a tenant cancel or change items past our rules.
    pub async fn create_portal_configuration(&self, key: String) -> Result<String> {
        let cards_only = self.send(CardsOnly, Some(format!("{key}-methods"))).await?.id;
        let features = Features {
            invoice_history: Some(InvoiceListParam::new(true)),
            payment_method_update: Some(PaymentMethodUpdateParam {
                enabled: true,
                payment_method_configuration: Some(cards_only),
            }),
            customer_update: Some(CustomerUpdate::new(false)),
            subscription_cancel: Some(SubscriptionCancel::new(false)),
            subscription_update: Some(SubscriptionUpdate::new(false)),
        };
        Ok(self
            .send(CreateBillingPortalConfiguration::new(features), Some(key))
            .await?
            .id
            .to_string())
    }

    pub async fn portal_url(
        &self,
        customer_id: &str,
        configuration_id: &str,
        return_url: &str,
    ) -> Result<String> {
        let request = CreateBillingPortalSession::new()
            .customer(customer_id)
            .configuration(configuration_id)
            .return_url(return_url);
        Ok(self.send(request, None).await?.url)
    }
}
