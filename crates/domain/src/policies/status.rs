text_enum! {
    PolicyStatus as "snake_case" {
        Pending = "pending", "Waiting for the insurer";
        Active = "active", "Active";
        RequiresCustomerRenewalInGrace = "requires_customer_renewal_in_grace", "Ended, can be renewed";
        RequiresPolicyReissuance = "requires_policy_reissuance", "Being reissued";
        RequiresCustomerRenewal = "requires_customer_renewal", "Lapsed";
        Expired = "expired", "Expired";
        Rejected = "rejected", "Not accepted";
        Cancelled = "cancelled", "Cancelled";
    }
}

use PolicyStatus::{
    Active, Cancelled, Expired, Pending, Rejected, RequiresCustomerRenewal as Lapsed,
    RequiresCustomerRenewalInGrace as InGrace, RequiresPolicyReissuance as Reissuance,
};

impl PolicyStatus {
    /// A member has at most one open policy for a benefit. The SQL function `is_open` mirrors this.
    pub fn is_open(self) -> bool {
        matches!(self, Pending | Active | InGrace | Reissuance)
    }

    /// Issued, and not yet over.
    pub fn is_running(self) -> bool {
        self.is_open() && self != Pending
    }

    pub fn is_final(self) -> bool {
        matches!(self, Expired | Rejected | Cancelled)
    }

    /// Where an admin may move a policy from here.
    pub fn admin_moves(self) -> &'static [Self] {
        match self {
            Pending => &[Active, Rejected],
            Active => &[InGrace, Reissuance, Lapsed, Expired],
            InGrace => &[Active, Reissuance, Lapsed, Expired],
            Reissuance => &[Active, Lapsed, Expired],
            Lapsed => &[Active, Expired],
            Expired | Rejected | Cancelled => &[],
        }
    }

    /// What the status means for the member, and what happens next.
    pub fn explanation(self) -> &'static str {
        match self {
            Pending => {
                "We have your application. Cover starts once the insurer accepts it and gives a policy number."
            }
            Active => {
                "The insurer has issued this policy. Quote the policy number when you need care."
            }
            InGrace => "The term has ended, but the policy can still be renewed for a short while.",
            Reissuance => {
                "The insurer has to issue this policy again. Its dates stay as they are, and you need not do anything."
            }
            Lapsed => {
                "This policy no longer covers you, and the time to renew it has passed. Buy a new one to be covered again."
            }
            Expired => "This policy has ended.",
            Rejected => "The insurer did not accept this application. You can apply again.",
            Cancelled => "This policy was cancelled.",
        }
    }
}
