//! The slip that an agent and the office sign when cash changes hands.

use domain::books::JournalEntry;
use domain::calendar::written;
use domain::money::{Money, exact_rupees};
use language::t;

use crate::Error;
use crate::brand::Brand;
use crate::pdf::{A4, Cell, Colour, Sheet, Style};

/// `holds` is what the agent has left after it, if that is known.
pub fn hand_in_slip(
    entry: &JournalEntry,
    agent: &str,
    holds: Option<Money>,
    brand: &Brand,
) -> Result<Vec<u8>, Error> {
    let (mut sheet, number) = (Sheet::new(A4, brand)?, entry.written_number());
    for copy in [t!("slip-for-the-agent"), t!("slip-for-the-office")] {
        sheet.letterhead(t!("slip-title"), copy, &number, &written(entry.moved_on));
        sheet.facts(&[
            (t!("agent"), agent.to_owned()),
            (t!("taken-by"), entry.entered_by_name.clone().unwrap_or_default()),
        ]);
        sheet.amount(
            t!("slip-handed-in"),
            &exact_rupees(entry.amount),
            Style::TOTAL,
            Some(Colour::SHADE),
        );
        if let Some(holds) = holds {
            sheet.amount(t!("slip-still-held"), &exact_rupees(holds), Style::BODY, None);
        }
        if entry.is_reversed {
            sheet.paragraph(t!("slip-void"), Style::HEADING);
        }
        sheet.space(44.0);
        sheet.rule(0.4, Colour::RULE);
        sheet.row(
            &[t!("slip-agent-signs"), t!("slip-office-signs")]
                .map(|who| Cell::new(who, Style::LABEL, 0.5)),
            None,
        );
        sheet.space(40.0);
    }
    sheet.finish(t!("slip-title"), &number)
}
