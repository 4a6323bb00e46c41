use domain::accounts::Role;

/// An address and the words for it.
pub type Link = (&'static str, &'static str);

/// A tab, and its pages. It leads to the first; if there are several, they get a row of their own.
pub type Section = (&'static str, &'static [Link]);

const LOCKOUTS: Section =
    ("Studios", &[("/console/lockouts", "Lockouts"), ("/console/locations", "Locations")]);
const REPORTS: Section =
    ("Reports", &[("/console/dashboard", "Dashboard"), ("/console/reports", "Carrier report")]);

pub fn navigation(role: Option<Role>) -> &'static [Section] {
    match role {
        Some(Role::Member) => &[
            ("Overview", &[("/my", "")]),
            ("Buy cover", &[("/plans", "")]),
            ("Studios", &[("/rent", "")]),
            ("Family", &[("/my/family", "")]),
            ("Profile", &[("/my/profile", "")]),
        ],
        Some(Role::Admin) => &[
            ("To do", &[("/console", "")]),
            (
                "Policies",
                &[("/console/policies", "Search"), ("/console/bulk", "Activate from a file")],
            ),
            (
                "Payments",
                &[
                    ("/console/reported", "To confirm"),
                    ("/console/takings", "Takings"),
                    ("/console/orders", "Wallet orders"),
                    ("/console/arrears", "Money due"),
                    ("/console/refunds", "Refunds"),
                ],
            ),
            ("Members", &[("/console/members", "")]),
            LOCKOUTS,
            (
                "Reports",
                &[
                    ("/console/dashboard", "Dashboard"),
                    ("/console/health", "Health cover"),
                    ("/console/statements", "Insurer’s statement"),
                    ("/console/reports", "Carrier report"),
                ],
            ),
            (
                "Settings",
                &[
                    ("/console/benefits", "Plans"),
                    ("/console/ways-to-pay", "Ways to pay"),
                    ("/console/staff", "Staff"),
                    ("/console/api-keys", "API keys"),
                    ("/console/webhooks", "Webhooks"),
                    ("/console/messages", "Deliveries"),
                    ("/console/audit", "Audit log"),
                ],
            ),
        ],
        Some(Role::Staff) => &[("To do", &[("/console/to-do", "")]), LOCKOUTS, REPORTS],
        None => &[],
    }
}
