//! The columns of the file that goes to an insurer, and of the one that comes back.

pub const EXPORT_HEADINGS: [&str; 19] = [
    "policy_id",
    "external_policy_id",
    "start_date",
    "end_date",
    "insurer",
    "product",
    "plan",
    "policyholder",
    "phone",
    "email",
    "address",
    "members",
    "nominee",
    "nominee_relationship",
    "nominee_born",
    "annual_premium_inr",
    "daily_premium_inr",
    "renews_policy",
    "renewal_begins",
];

text_enum! {
    ColumnRole as "snake_case" {
        Ignored = "ignored", "Nothing that matters here";
        PolicyId = "policy_id", "Policy id from our export";
        Number = "number", "Insurer’s policy number";
        Start = "start", "Start date";
        End = "end", "End date";
        Status = "status", "Status";
        Reason = "reason", "Reason for declining";
    }
}

impl ColumnRole {
    /// Of the export's first columns.
    pub const EXPORTED: [Self; 4] = [Self::PolicyId, Self::Number, Self::Start, Self::End];
}

text_enum! {
    /// What an insurer says of a policy.
    Verdict as "snake_case" {
        Issued = "issued", "Issued";
        Declined = "declined", "Declined";
        Held = "hold", "On hold";
    }
}
