//! Rebuilds the cover history of a policy from release 0.1.0, which kept only audit events.

use std::collections::BTreeMap;

use chrono::NaiveDate;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::{Cover, CoverHistory, PremiumPeriod, Rate};
use crate::operations::audit::Change;
use crate::policies::{PolicyStatus, PolicyTerms, PremiumAmounts};

pub struct PastEvent {
    pub action: String,
    pub day: NaiveDate,
    pub changes: BTreeMap<String, Change>,
    /// Of the request, for an approval.
    pub asked_on: Option<NaiveDate>,
    pub is_in_free_look: bool,
}

type Side = fn(&Change) -> &Value;

impl PastEvent {
    fn value<T: DeserializeOwned>(&self, field: &str, side: Side) -> Option<T> {
        T::deserialize(side(self.changes.get(field)?)).ok()
    }

    fn terms(&self, kept: &PolicyTerms, side: Side) -> PolicyTerms {
        PolicyTerms {
            status: self.value("status", side).unwrap_or(kept.status),
            external_policy_id: kept.external_policy_id.clone(),
            start_date: self.value("start_date", side).unwrap_or(kept.start_date),
            end_date: self.value("end_date", side).unwrap_or(kept.end_date),
        }
    }

    fn rate(&self, kept: Rate, side: Side) -> Rate {
        let plan_code = self.value("plan_code", side).unwrap_or(kept.plan_code);
        (self.value::<PremiumAmounts>("premium_amounts", side))
            .map_or(Rate { plan_code, ..kept }, |amounts| Rate::new(plan_code, &amounts))
    }
}

impl Cover {
    /// Winds the policy back to its purchase, and then takes each event by today's rules. Oldest first.
    pub fn history_from(&self, events: &[PastEvent], period: PremiumPeriod) -> CoverHistory {
        let mut cover =
            Self { history: CoverHistory::default(), activated_on: None, ..self.clone() };
        for event in events.iter().rev() {
            cover.terms = event.terms(&cover.terms, |change| &change.from);
            cover.rate = event.rate(cover.rate, |change| &change.from);
        }
        if cover.terms.status != PolicyStatus::Pending {
            cover.activated_on = self.activated_on;
        }
        for event in events {
            let asked_on = event.asked_on.unwrap_or(event.day);
            match event.action.as_str() {
                "people_changed" => {
                    let rate = event.rate(cover.rate, |change| &change.to);
                    let rises = rate.is_dearer_than(cover.rate, period);
                    cover.change_rate(rate, if rises { event.day } else { asked_on });
                }
                "cancellation_approved" => cover.cancel(asked_on, event.is_in_free_look),
                _ => cover.edit(event.terms(&cover.terms, |change| &change.to), event.day),
            }
        }
        cover.history
    }
}
