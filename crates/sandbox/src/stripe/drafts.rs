//! One-off invoices, for as long as they are drafts.

use serde_json::json;

use super::model::Invoice;
use super::params::Params;
use super::store::{Account, new_id};
use super::{Outcome, Rejection};

impl Account {
    pub fn create_draft(&mut self, mut params: Params) -> Outcome {
        let mut customer = self.named_customer(&mut params)?;
        let takes_items = params
            .one_of("pending_invoice_items_behavior", &["include", "exclude"])?
            == Some("include");
        params.one_of("auto_advance", &["false"])?;
        params.text("description");
        let invoice = Invoice {
            id: new_id("in"),
            customer: customer.id.clone(),
            status: "draft".to_owned(),
            reason: "manual".to_owned(),
            currency: params.required("currency")?,
            metadata: params.metadata("metadata"),
            lines: if takes_items { std::mem::take(&mut customer.pending) } else { Vec::new() },
            created: self.now,
            ..Invoice::default()
        };
        params.finish()?;
        self.customers.put(&invoice.customer, customer);
        self.invoices.put(&invoice.id, invoice.clone());
        Ok(self.render_invoice(&invoice))
    }

    fn one_off_draft(&self, id: &str) -> Outcome<Invoice> {
        Some(self.invoices.get(id)?)
            .filter(|invoice| invoice.status == "draft" && invoice.subscription.is_empty())
            .ok_or_else(|| Rejection::invalid("This is only possible for a one-off draft."))
    }

    pub fn remove_lines(&mut self, id: &str, mut params: Params) -> Outcome {
        let mut invoice = self.one_off_draft(id)?;
        let mut customer = self.customers.get(&invoice.customer)?;
        for prefix in params.elements("lines") {
            let line_id: String = params.required(&format!("{prefix}[id]"))?;
            let line = (invoice.lines.extract_if(.., |line| line.id == line_id).next())
                .ok_or_else(|| Rejection::missing("line item", &line_id).in_param(&prefix))?;
            if params.one_of(&format!("{prefix}[behavior]"), &["delete", "unassign"])?
                == Some("unassign")
            {
                customer.pending.push(line);
            }
        }
        params.finish()?;
        self.customers.put(&invoice.customer, customer);
        self.invoices.put(id, invoice.clone());
        Ok(self.render_invoice(&invoice))
    }

    /// Its lines go with it.
    pub fn delete_draft(&mut self, id: &str) -> Outcome {
        let invoice = self.one_off_draft(id)?;
        self.invoices.remove(id);
        self.emit("invoice.deleted", self.render_invoice(&invoice));
        Ok(json!({ "id": id, "object": "invoice", "deleted": true }))
    }
}
