actions! {
    /// What the audit log can say of the books.
    BookAction {
        BankAccountAdded = "bank_account_added", "Bank account added";
        BankAccountRenamed = "bank_account_renamed", "Bank account renamed";
BankLineReopened = "bank_line_reopened", "Bank line opened again";
        BankLineSettled = "bank_line_settled", "Bank line settled";
        BooksClosed = "books_closed", "Books closed";
        BooksStarted = "books_started", "Books started";
        JournalEntryMade = "journal_entry_made", "Entry made";
        JournalEntryReversed = "journal_entry_reversed", "Entry reversed";
        ReceiptRecorded = "receipt_recorded", "Receipt recorded";
        ReceiptReturned = "receipt_returned", "Unapplied money returned";
        ReceiptReversed = "receipt_reversed", "Receipt reversed";
        StatementAdded = "statement_added", "Bank statement added";
    }
}
