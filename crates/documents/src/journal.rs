//! The journal as a file for hledger, or as a table with a row for each posting.

use std::io::Write;

use chrono::NaiveDate;
use domain::TextEnum;
use domain::books::{AccountBalanceRow, BookAccount, JournalEntry, JournalFormat, Posting};
use domain::calendar::plus_days;
use domain::money::Money;

use crate::Error;
use crate::spreadsheet::{self, Field, Kind};

const HEADINGS: [&str; 11] = [
    "date",
    "voucher_number",
    "voucher_type",
    "group",
    "ledger",
    "debit",
    "credit",
    "narration",
    "policy_id",
    "moved_on",
    "entered_on",
];

/// Two agents may have one name, and must not share an account.
struct Names(Vec<(BookAccount, String)>);

impl Names {
    fn of(accounts: &[AccountBalanceRow]) -> Self {
        let plain = |row: &AccountBalanceRow| match &row.party_name {
            Some(party) => format!("{}:{}", row.ledger.label(), on_one_line(party)),
            None => row.ledger.label().to_owned(),
        };
        let name = |row: &AccountBalanceRow| match (
            accounts.iter().filter(|other| plain(other) == plain(row)).count(),
            row.party_id,
        ) {
            (2.., Some(id)) => format!("{} {:08x}", plain(row), id.as_u128() as u32),
            _ => plain(row),
        };
        Self(accounts.iter().map(|row| (row.account(), name(row))).collect())
    }

    fn get(&self, account: BookAccount) -> &str {
        let wanted = BookAccount { policy_id: None, ..account };
        self.0
            .iter()
            .find(|(other, _)| *other == wanted)
            .map_or(account.ledger.label(), |(_, name)| name)
    }
}

/// Without what hledger takes for the end of a name, a deeper account or a comment.
fn on_one_line(text: &str) -> String {
    let words = text.split(|letter: char| letter.is_whitespace() || ":;|".contains(letter));
    Vec::from_iter(words.filter(|word| !word.is_empty())).join(" ")
}

/// `accounts` has every account, with its balance before the day `from`.
pub fn journal(
    format: JournalFormat,
    from: NaiveDate,
    accounts: &[AccountBalanceRow],
    entries: impl Iterator<Item = JournalEntry>,
) -> Result<Vec<u8>, Error> {
    let names = Names::of(accounts);
    let kind = match format {
        JournalFormat::Hledger => return for_hledger(&names, from, accounts, entries),
        JournalFormat::Csv => Kind::Csv,
        JournalFormat::Xlsx => Kind::Xlsx,
    };
    let rows = entries.flat_map(|entry| {
        let narration = entry.narration();
        let row = |&Posting { account, amount }: &Posting| -> Vec<Field> {
            let side = |amount: Money| (amount > 0).then_some(Field::Amount(amount)).into();
            vec![
                entry.day.into(),
                entry.written_number().into(),
                entry.kind.label().to_owned().into(),
                account.ledger.class().to_owned().into(),
                names.get(account).replace(':', ": ").into(),
                side(amount),
                side(-amount),
                narration.clone().into(),
                account.policy_id.map(|id| id.to_string()).into(),
                entry.moved_on.into(),
                entry.entered_on.into(),
            ]
        };
        Vec::from_iter(entry.postings.iter().map(row))
    });
    spreadsheet::write(kind, &HEADINGS, &[], rows)
}

fn for_hledger(
    names: &Names,
    from: NaiveDate,
    accounts: &[AccountBalanceRow],
    entries: impl Iterator<Item = JournalEntry>,
) -> Result<Vec<u8>, Error> {
    let mut file = b"commodity 1000.00 INR\n".to_vec();
    let mut write = |head: String, postings: &[Posting]| -> std::io::Result<()> {
        writeln!(file, "\n{head}")?;
        for &Posting { account, amount } in postings {
            let (sign, paise) = (if amount < 0 { "-" } else { "" }, amount.0.unsigned_abs());
            // hledger reads a file in the system's locale, and an apostrophe needs no other.
            let name = names.get(account).replace('’', "'");
            write!(
                file,
                "    {}:{name}  {sign}{}.{:02} INR",
                account.ledger.class(),
                paise / 100,
                paise % 100
            )?;
            account.policy_id.map_or(Ok(()), |id| write!(file, "  ; policy:{id}"))?;
            writeln!(file)?;
        }
        Ok(())
    };
    let held = accounts.iter().filter(|row| row.amount != 0);
    let forward = Vec::from_iter(
        held.map(|row| Posting { account: row.account(), amount: row.ledger.as_said(row.amount) }),
    );
    if !forward.is_empty() {
        write(format!("{} Brought forward", plus_days(from, -1)), &forward)?;
    }
    for entry in entries {
        write(
            format!(
                "{} ({}) {}",
                entry.day,
                entry.written_number(),
                on_one_line(&entry.narration()).replace('’', "'")
            ),
            &entry.postings,
        )?;
    }
    Ok(file)
}
