text_enum! {
    PolicyStatus as "snake_case" {
        Pending = "pending", t!("waiting-for-the-insurer");
        Active = "active", t!("active");
        RequiresCustomerRenewalInGrace = "requires_customer_renewal_in_grace", t!("ended-can-be-renewed");
        RequiresPolicyReissuance = "requires_policy_reissuance", t!("being-reissued");
        RequiresCustomerRenewal = "requires_customer_renewal", t!("lapsed");
        Expired = "expired", t!("expired");
        Rejected = "rejected", t!("not-accepted");
        Cancelled = "cancelled", t!("cancelled");
    }
}

use PolicyStatus::{
    Active, Cancelled, Expired, Pending, Rejected, RequiresCustomerRenewal as Lapsed,
    RequiresCustomerRenewalInGrace as InGrace, RequiresPolicyReissuance as Reissuance,
};
use language::t;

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
                t!("status-meaning-pending")
            }
            Active => {
                t!("status-meaning-active")
            }
            InGrace => t!("status-meaning-in-grace"),
            Reissuance => {
                t!("status-meaning-reissue")
            }
            Lapsed => {
                t!("status-meaning-lapsed")
            }
            Expired => t!("this-policy-has-ended"),
            Rejected => t!("status-meaning-rejected"),
            Cancelled => t!("this-policy-was-cancelled"),
        }
    }
}
