//! Holds the journal to everything else that knows of the money, and to hledger.

use std::collections::BTreeMap;

use super::process::finish;
use super::{TestApp, Value, text};

/// Each has no rows while the books are right.
const FAULTS: [(&str, &str); 8] = [
    ("an entry does not balance", "SELECT FROM journal_postings GROUP BY entry_id HAVING sum(amount) <> 0"),
    ("the totals are not the postings'", "SELECT FROM (
        SELECT day, ledger, party_id, amount FROM journal_postings
        UNION ALL SELECT day, ledger, party_id, -amount FROM journal_totals WHERE ledger <> 'arrears') both_sides
        GROUP BY day, ledger, party_id HAVING sum(amount) <> 0"),
    ("the arrears are not the accounts'", "SELECT WHERE (SELECT coalesce(sum(due_amount), 0) FROM premium_accounts)
        <> (SELECT coalesce(sum(amount), 0) FROM journal_totals WHERE ledger = 'arrears')"),
    ("a receipt is not the sum of its parts", "SELECT FROM receipts r WHERE number IS NOT NULL
        AND amount - unapplied_amount - returned_amount - reversed_amount <> (
            SELECT coalesce(sum(e.amount), 0) FROM premium_entries share
            JOIN premium_entries e ON e.policy_id = share.policy_id AND e.payment_id = share.id AND e.kind = 'payment'
            WHERE share.receipt_number = r.number)
        UNION ALL SELECT WHERE (SELECT coalesce(sum(unapplied_amount), 0) FROM receipts)
            <> (SELECT coalesce(-sum(amount), 0) FROM journal_postings WHERE ledger = 'unapplied')"),
    ("a policy's postings are not its account", "SELECT FROM (
        SELECT policy_id, ledger, amount FROM journal_postings WHERE policy_id IS NOT NULL
        UNION ALL
        SELECT e.policy_id, CASE a.remit WHEN 'as_issued' THEN 'members' ELSE 'insurer' END,
            CASE e.kind WHEN 'refund' THEN -amount ELSE amount END
        FROM premium_entries e JOIN premium_accounts a ON a.id = e.policy_id
        WHERE moved_money(kind, method) OR (kind = 'write_off' AND a.remit = 'as_issued')
        UNION ALL
        SELECT a.id, side.ledger, side.sign * (a.cost_amount - (
            SELECT coalesce(sum(amount), 0) FROM premium_entries
            WHERE policy_id = a.id AND kind = 'payment' AND method = 'opening'))
        FROM premium_accounts a JOIN insurance_policies p USING (id), (VALUES ('insurer', 1), ('members', -1)) side (ledger, sign)
        WHERE a.remit = 'as_issued' AND p.status <> 'pending'
        UNION ALL
        SELECT policy_id, 'payouts', amount FROM records.premium_entries
        WHERE kind = 'refund' AND state IN ('pending', 'payout')) both_sides
        GROUP BY policy_id, ledger HAVING sum(amount) <> 0"),
    ("the commission is not the statements'", "SELECT WHERE (
        SELECT coalesce(sum(commission_amount), 0) FROM analytics.premium_statement s
        JOIN premium_accounts a ON a.id = s.policy_id WHERE a.remit = 'as_collected') <> (
        SELECT coalesce(-sum(p.amount), 0) FROM journal_postings p JOIN journal_entries e ON e.id = entry_id
        WHERE ledger = 'commission' AND kind <> 'issued')"),
    ("the wallet has moved another sum", "SELECT WHERE (
        SELECT coalesce(sum(CASE kind WHEN 'payment' THEN 1 ELSE -1 END * abs(own + others)), 0)
        FROM sandbox.wallet_entries WHERE kind IN ('payment', 'refund')) <> (
        SELECT coalesce(sum(p.amount), 0) FROM journal_postings p JOIN journal_entries e ON e.id = entry_id
        WHERE method = 'wallet' AND ledger = 'insurer' AND policy_id IS NULL)"),
    // Razorpay takes a refund from the balance at once, and the journal when it is made.
    ("Razorpay holds another sum", "SELECT WHERE (
        SELECT coalesce(sum(amount), 0) FROM sandbox.razorpay_items WHERE settled_at IS NULL) + (
        SELECT coalesce(sum(amount), 0) FROM sandbox.razorpay_refunds
        WHERE status <> 'failed' AND receipt IN (SELECT id::text FROM gateway_refunds WHERE state = 'owed')) <> (
        SELECT coalesce(sum(amount), 0) FROM journal_postings WHERE ledger = 'razorpay')"),
];

impl TestApp {
    pub async fn check_books(&self, place: &str) {
        for (fault, rows) in FAULTS {
            assert_eq!(self.count(&format!("({rows}) faults")).await, 0, "{fault}: {place}");
        }
    }

    pub async fn balances(&self, query: &str) -> Value {
        self.admin.get(&format!("/reports/balances{query}")).await.ok()
    }

    /// hledger refuses an entry that does not balance, and must come to the same balances.
    pub async fn check_with_hledger(&self, query: &str) {
        let file = tempfile::NamedTempFile::new().unwrap();
        let journal =
            self.admin.get(&format!("/reports/journal?format=hledger{query}")).await.expect(200);
        std::fs::write(&file, &journal.bytes).unwrap();
        let mut hledger = std::process::Command::new("hledger");
        hledger.env("LC_ALL", "C.UTF-8").arg("-f").arg(file.path()).args([
            "balance",
            "--flat",
            "--no-total",
            "-O",
            "csv",
        ]);
        let output = finish(hledger, "").await;
        assert!(output.status.success(), "{output:?}");
        let mut theirs = BTreeMap::new();
        for line in String::from_utf8(output.stdout).unwrap().lines().skip(1) {
            let (account, amount) = line.trim_matches('"').split_once("\",\"").unwrap();
            let paise: i64 =
                amount.replace(['.', ' '], "").trim_end_matches("INR").parse().unwrap();
            let is_a_debit = account.starts_with("Assets") || account.starts_with("Expenses");
            let ledger = account.split(':').nth(1).unwrap().replace('\'', "’");
            theirs.entry(ledger).or_insert_with(Vec::new).push(if is_a_debit {
                paise
            } else {
                -paise
            });
        }
        let mut ours = BTreeMap::new();
        for row in self.balances("").await["accounts"]
            .as_array()
            .unwrap()
            .iter()
            .filter(|row| row["amount"] != 0)
        {
            let ledger: domain::books::Ledger =
                domain::TextEnum::parse(&text(&row["ledger"])).unwrap();
            ours.entry(domain::TextEnum::label(ledger).to_owned())
                .or_insert_with(Vec::new)
                .push(row["amount"].as_i64().unwrap());
        }
        ours.values_mut().chain(theirs.values_mut()).for_each(|sums| sums.sort());
        assert!(!ours.is_empty());
        assert_eq!(theirs, ours);
    }
}

/// A statement in plain columns, from a day, a narration and a sum in paise for each line.
pub fn statement_of(mut balance: i64, lines: &[(&str, &str, i64)]) -> String {
    let rupees = |paise: i64| format!("{:.2}", paise as f64 / 100.0);
    let mut file = "Date,Narration,Debit,Credit,Balance\n".to_owned();
    for (day, narration, amount) in lines {
        balance += amount;
        file += &format!(
            "{day},{narration},{},{},{}\n",
            rupees(0.max(-amount)),
            rupees(0.max(*amount)),
            rupees(balance)
        );
    }
    file
}

pub fn code_of_policy(policy: &Value) -> String {
    text(&policy["id"])[28..].to_uppercase()
}
