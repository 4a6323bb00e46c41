//! Products, prices, coupons and customers.

use serde_json::json;

use super::model::*;
use super::params::Params;
use super::store::{Account, new_id};
use super::{Outcome, Rejection};

const MAX_AMOUNT: i64 = 99_999_999;

impl Account {
    pub fn create_product(&mut self, mut params: Params) -> Outcome {
        let id = params.text("id").unwrap_or_else(|| new_id("prod"));
        let product = Product {
            id,
            name: params.required("name")?,
            metadata: params.metadata("metadata"),
            created: self.now,
        };
        params.text("description");
        params.finish()?;
        if self.products.get(&product.id).is_ok() {
            return Err(Rejection::invalid("Product already exists.")
                .with("code", "resource_already_exists"));
        }
        self.products.put(&product.id, product.clone());
        Ok(product.render())
    }

    pub fn list_products(&self, mut params: Params) -> Outcome {
        let wants_active = params.get("active")?.unwrap_or(true);
        params.page(
            "/v1/products",
            self.products.newest_first().filter(|_| wants_active),
            |product| &product.id,
            |product| Ok(product.render()),
        )
    }

    pub fn create_price(&mut self, mut params: Params) -> Outcome {
        let new_product = params.text("product_data[name]").map(|name| Product {
            id: new_id("prod"),
            name,
            metadata: Metadata::new(),
            created: self.now,
        });
        let product = match &new_product {
            Some(product) => product.id.clone(),
            None => {
                self.products
                    .get(&params.required::<String>("product")?)
                    .map_err(|missing| missing.in_param("product"))?
                    .id
            }
        };
        let interval =
            match params.one_of("recurring[interval]", &["day", "week", "month", "year"])? {
                Some(unit) => {
                    Some((unit.to_owned(), params.get("recurring[interval_count]")?.unwrap_or(1)))
                }
                None => None,
            };
        let price = Price {
            id: new_id("price"),
            product,
            active: params.get("active")?.unwrap_or(true),
            currency: params.required::<String>("currency")?.to_lowercase(),
            amount: params.required("unit_amount")?,
            interval,
            nickname: params.text("nickname"),
            metadata: params.metadata("metadata"),
            created: self.now,
        };
        params.finish()?;
        if !(0..=MAX_AMOUNT).contains(&price.amount)
            || price.currency.len() != 3
            || price.interval.as_ref().is_some_and(|(_, count)| !(1..=365).contains(count))
        {
            return Err(Rejection::invalid("Invalid unit_amount, currency or interval_count"));
        }
        if let Some(product) = new_product {
            self.products.put(&product.id, product.clone());
        }
        Ok(self.save_price("price.created", price))
    }

    /// Makes the price that a request gives in place of an id, if it gives one.
    pub fn read_inline_price(
        &mut self,
        params: &mut Params,
        name: &str,
    ) -> Outcome<Option<String>> {
        if !params.has(name) {
            return Ok(None);
        }
        let fields = [
            ("currency", "[currency]"),
            ("product", "[product]"),
            ("unit_amount", "[unit_amount]"),
            ("recurring[interval]", "[recurring][interval]"),
        ];
        let given = fields.iter().filter_map(|(field, part)| {
            Some(((*field).to_owned(), params.text(&format!("{name}{part}"))?))
        });
        Ok(self.create_price(Params::new(&Vec::from_iter(given)))?["id"]
            .as_str()
            .map(str::to_owned))
    }

    /// There is no amount to change: a new amount is a new price.
    pub fn update_price(&mut self, id: &str, mut params: Params) -> Outcome {
        let mut price = self.prices.get(id)?;
        price.active = params.get("active")?.unwrap_or(price.active);
        price.nickname = params.text("nickname").or(price.nickname);
        price.metadata.extend(params.metadata("metadata"));
        price.metadata.retain(|_, value| !value.is_empty());
        params.finish()?;
        Ok(self.save_price("price.updated", price))
    }

    fn save_price(&mut self, event: &str, price: Price) -> serde_json::Value {
        self.prices.put(&price.id, price.clone());
        self.emit(event, price.render())
    }

    pub fn list_prices(&self, mut params: Params) -> Outcome {
        let (active, product, currency) = (
            params.get("active")?.unwrap_or(true),
            params.text("product"),
            params.text("currency"),
        );
        let is_recurring =
            params.one_of("type", &["one_time", "recurring"])?.map(|kind| kind == "recurring");
        let prices = self.prices.newest_first().filter(|price| {
            price.active == active
                && product.as_ref().is_none_or(|product| *product == price.product)
                && currency.as_ref().is_none_or(|currency| *currency == price.currency)
                && is_recurring.is_none_or(|is_recurring| is_recurring == price.interval.is_some())
        });
        params.page("/v1/prices", prices, |price| &price.id, |price| Ok(price.render()))
    }

    pub fn create_coupon(&mut self, mut params: Params) -> Outcome {
        let coupon = Coupon {
            id: new_id("co"),
            amount_off: params.get("amount_off")?.unwrap_or(0),
            percent_off: params.get("percent_off")?.unwrap_or(0),
        };
        params.one_of("duration", &["forever"])?;
        params.text("currency");
        params.finish()?;
        if (1..=MAX_AMOUNT).contains(&coupon.amount_off) == (1..=100).contains(&coupon.percent_off)
        {
            return Err(Rejection::invalid("A coupon needs either amount_off or percent_off"));
        }
        self.coupons.put(&coupon.id, coupon.clone());
        Ok(
            json!({ "id": coupon.id, "object": "coupon", "created": self.now, "duration": "forever", "livemode": false, "times_redeemed": 0, "valid": true }),
        )
    }

    /// A price that may be put on a subscription.
    pub fn billable_price(&self, id: &str, param: &str) -> Outcome<Price> {
        let price = self.prices.get(id).map_err(|missing| missing.in_param(param))?;
        match (price.active, &price.interval) {
            (true, Some(_)) => Ok(price),
            (false, _) => {
                Err(Rejection::invalid("The price specified is inactive.").with("param", param))
            }
            (_, None) => Err(Rejection::invalid(
                "The price specified is one_time, but this field only accepts recurring prices.",
            )
            .with("param", param)),
        }
    }

    /// Checks that the prices can be on one subscription, and gives its currency.
    pub fn check_together(&self, price_ids: &[&str]) -> Outcome<String> {
        let prices =
            price_ids.iter().map(|id| self.prices.get(id)).collect::<Outcome<Vec<Price>>>()?;
        let first = prices
            .first()
            .ok_or_else(|| Rejection::invalid("A subscription must have at least one item."))?;
        if prices
            .iter()
            .any(|price| (&price.currency, &price.interval) != (&first.currency, &first.interval))
        {
            return Err(Rejection::invalid(
                "All prices must have the same currency and, in the sandbox, the same interval.",
            ));
        }
        if prices.len() > 20
            || price_ids.iter().enumerate().any(|(index, id)| price_ids[..index].contains(id))
        {
            return Err(Rejection::invalid(
                "A subscription takes at most 20 prices, and each only once.",
            ));
        }
        Ok(first.currency.clone())
    }
}
