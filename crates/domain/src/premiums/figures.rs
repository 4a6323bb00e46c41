//! The health dashboard.

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use super::{Tally, Term};
use crate::ids::BenefitId;
use crate::money::Money;
use crate::studios::reports::Month;
use crate::validation::validate;
use crate::{Problem, calendar};

#[derive(Clone, Debug, Default, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::IntoParams), into_params(parameter_in = Query))]
pub struct FiguresQuery {
    /// The first day of the period. Unless given, it is the last twelve months.
    #[cfg_attr(feature = "openapi", param(format = Date))]
    pub from: Option<String>,
    /// The last day. Today unless given.
    #[cfg_attr(feature = "openapi", param(format = Date))]
    pub to: Option<String>,
}

impl FiguresQuery {
    pub fn parse(&self, today: NaiveDate) -> Result<Term, Problem> {
        validate(|checks| {
            let end = checks.optional("to", &self.to, calendar::parse_date).unwrap_or(today);
            let start = checks.optional("from", &self.from, calendar::parse_date);
            let period = Term::new(start.unwrap_or(Month::of(end).earlier_by(11).first_day()), end);
            if period.is_none() {
                checks.refuse("to", "The period must not end before it starts.");
            }
            period
        })
    }
}

/// Debts as they are today, by how many days ago their oldest part fell due.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct ArrearsByAge {
    pub up_to_30_days: Tally,
    pub up_to_60_days: Tally,
    pub up_to_90_days: Tally,
    pub older: Tally,
}

impl ArrearsByAge {
    pub fn labelled(&self) -> [(&'static str, Tally); 4] {
        [
            ("Up to 30 days", self.up_to_30_days),
            ("31 to 60 days", self.up_to_60_days),
            ("61 to 90 days", self.up_to_90_days),
            ("Over 90 days", self.older),
        ]
    }

    pub fn amount(&self) -> Money {
        self.labelled().iter().map(|(_, tally)| tally.amount).sum()
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct CoverFigures {
    /// On the last day of the period.
    pub policies_in_force: i64,
    pub people_covered: i64,
    /// Payments less reversals and refunds, as the statements have them.
    pub collected_amount: Money,
    /// Policies that reached their end date in the period, before today.
    pub terms_ended: i64,
    /// Those of them whose renewal has been activated.
    pub terms_renewed: i64,
    pub arrears: ArrearsByAge,
}

impl CoverFigures {
    /// "75% (3 of 4)".
    pub fn renewal_rate(&self) -> Option<String> {
        let (renewed, ended) = (self.terms_renewed, self.terms_ended);
        let grouped = crate::text::grouped;
        (ended > 0).then(|| {
            format!(
                "{}% ({} of {})",
                (200 * renewed + ended) / (2 * ended),
                grouped(renewed),
                grouped(ended)
            )
        })
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct ProductFigures {
    pub benefit_id: BenefitId,
    pub benefit_name: String,
    #[serde(flatten)]
    pub figures: CoverFigures,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct HealthFigures {
    pub from: NaiveDate,
    pub to: NaiveDate,
    pub totals: CoverFigures,
    /// Those that have been sold, by name.
    pub products: Vec<ProductFigures>,
}
