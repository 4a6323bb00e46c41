use domain::money::Money;
use domain::studios::Price;
use stripe_product::price::{ListPrice, RetrievePrice};

use super::{Result, StripeClient, StripeFailure, page_after};

impl StripeClient {
    /// The recurring prices of the insurance product: those on sale, or those that are archived.
    pub async fn insurance_prices(&self, active: bool) -> Result<Vec<Price>> {
        let request = ListPrice::new().product(&self.settings.insurance_product_id).active(active);
        let prices = self
            .all(None, |after| page_after!(request.clone(), after), |price| price.id.to_string())
            .await?;
        Ok(prices
            .into_iter()
            .map(|price| self.read_price(price))
            .filter(|price| price.interval.is_some())
            .collect())
    }

    pub async fn price(&self, id: &str) -> Result<Option<Price>> {
        match self.send(RetrievePrice::new(id), None).await {
            Ok(price) => Ok(Some(self.read_price(price))),
            Err(StripeFailure::Missing) => Ok(None),
            Err(failure) => Err(failure),
        }
    }

    pub(super) fn read_price(&self, price: stripe_shared::Price) -> Price {
        let cents = |key: &str| {
            price.metadata.get(key)?.trim().parse::<i64>().ok().filter(|cents| *cents >= 0)
        };
        Price {
            is_insurance: price.product.id().as_str() == self.settings.insurance_product_id,
            active: price.active,
            amount_cents: price.unit_amount.map(Money),
            currency: price.currency.to_string(),
            interval: price.recurring.as_ref().map(|recurring| {
                (recurring.interval.as_str().to_owned(), recurring.interval_count)
            }),
            coverage_limit_cents: cents("coverage_limit_cents").map(Money),
            deductible_cents: cents("deductible_cents").map(Money),
            id: price.id.to_string(),
            nickname: price.nickname,
        }
    }
}
