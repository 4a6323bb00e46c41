//! Customers, and the portal in which they see invoices and change their card.

use stripe_billing::billing_portal_configuration::{
    CreateBillingPortalConfiguration, CreateBillingPortalConfigurationFeatures as Features,
    CreateBillingPortalConfigurationFeaturesCustomerUpdate as CustomerUpdate,
    CreateBillingPortalConfigurationFeaturesSubscriptionCancel as SubscriptionCancel,
    CreateBillingPortalConfigurationFeaturesSubscriptionUpdate as SubscriptionUpdate,
    InvoiceListParam, PaymentMethodUpdateParam,
};
use stripe_billing::billing_portal_session::CreateBillingPortalSession;
use stripe_core::customer::{CreateCustomer, RetrieveCustomer, RetrieveCustomerReturned};

use super::{Result, StripeClient, StripeFailure};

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

    /// Its name and its email address. One that has been deleted has neither.
    pub async fn customer_contact(&self, id: &str) -> Result<(Option<String>, Option<String>)> {
        match self.send(RetrieveCustomer::new(id), None).await {
            Ok(RetrieveCustomerReturned::Customer(customer)) => Ok((customer.name, customer.email)),
            Ok(RetrieveCustomerReturned::DeletedCustomer(_)) | Err(StripeFailure::Missing) => {
                Ok((None, None))
            }
            Err(failure) => Err(failure),
        }
    }

    /// The card that the portal sets.
    pub async fn default_card(&self, customer_id: &str) -> Result<Option<String>> {
        match self.send(RetrieveCustomer::new(customer_id), None).await {
            Ok(RetrieveCustomerReturned::Customer(customer)) => Ok(customer
                .invoice_settings
                .and_then(|settings| Some(settings.default_payment_method?.id().to_string()))),
            Ok(RetrieveCustomerReturned::DeletedCustomer(_)) | Err(StripeFailure::Missing) => {
                Ok(None)
            }
            Err(failure) => Err(failure),
        }
    }

    /// The account's own configuration could let a tenant cancel or change items past our rules.
    pub async fn create_portal_configuration(&self, key: String) -> Result<String> {
        let features = Features {
            invoice_history: Some(InvoiceListParam::new(true)),
            payment_method_update: Some(PaymentMethodUpdateParam::new(true)),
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
