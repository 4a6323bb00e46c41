//! The running balance of a statement proves its columns, its direction and its order.

use chrono::NaiveDate;

use crate::calendar;
use crate::imports::RowError;
use crate::money::{Money, exact_rupees};

text_enum! {
    StatementColumn as "snake_case" {
        Date = "date", "The day of the transaction";
        ValueDate = "value_date", "The value date";
        Narration = "narration", "The narration";
        Reference = "reference", "A reference or a cheque’s number";
        Debit = "debit", "Money out";
        Credit = "credit", "Money in";
        Amount = "amount", "The sum, in or out";
        Direction = "direction", "Dr or Cr";
        Balance = "balance", "The running balance";
        Ignored = "ignored", "Nothing that is needed";
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct StatementLine {
    pub place: crate::imports::Place,
    pub day: NaiveDate,
    /// Money that came in is positive.
    pub amount: Money,
    pub balance: Money,
    pub narration: String,
    pub reference: Option<String>,
}

impl StatementLine {
    pub fn balance_before(&self) -> Money {
        self.balance - self.amount
    }

    /// Why this line cannot come straight after that one.
    fn break_after(&self, earlier: &Self) -> Option<String> {
        if self.balance_before() != earlier.balance {
            return Some(format!(
                "The balance does not add up: {} {} {} is {}, but the line says {}. A line may be missing, changed or out of order, or a column may be mistaken. Use the file as the bank gave it.",
                exact_rupees(earlier.balance),
                if self.amount < 0 { "less" } else { "and" },
                exact_rupees(self.amount.abs()),
                exact_rupees(earlier.balance + self.amount),
                exact_rupees(self.balance)
            ));
        }
        // Banks post a holiday's lines a few days late.
        (self.day < calendar::plus_days(earlier.day, -7)).then(|| {
            format!("By its balance this line follows one of {}, but its day is {}. If the file has the month first, choose that (date_order=mdy).", calendar::written(earlier.day), calendar::written(self.day))
        })
    }
}

/// Puts the lines oldest first, or says where they stop adding up.
pub fn in_order(mut lines: Vec<StatementLine>) -> Result<Vec<StatementLine>, RowError> {
    let pairs = || lines.iter().zip(lines.iter().skip(1));
    let forwards = pairs().filter(|(above, below)| below.break_after(above).is_some()).count();
    let backwards = pairs().filter(|(above, below)| above.break_after(below).is_some()).count();
    let falls = lines.first().zip(lines.last()).is_some_and(|(first, last)| first.day > last.day);
    let rises = lines.first().zip(lines.last()).is_some_and(|(first, last)| first.day < last.day);
    let is_newest_first = match (forwards, backwards) {
        (0, 0) => falls,
        (0, _) | (_, 0) => backwards == 0,
        _ => falls || (!rises && backwards < forwards),
    };
    if is_newest_first {
        lines.reverse();
    }
    let fault = lines.iter().zip(lines.iter().skip(1)).find_map(|(earlier, later)| {
        Some(RowError { message: later.break_after(earlier)?, place: later.place.clone() })
    });
    fault.map_or(Ok(lines), Err)
}
