use domain::accounts::Role;
use language::t;

use crate::web::Visit;

/// An address and the words for it.
pub type Link = (&'static str, &'static str);

/// A tab, and its pages. It leads to the first; if there are several, they get a row of their own.
pub type Section = (&'static str, Vec<Link>);

type FullSection = (&'static str, &'static [Link]);

const STUDIOS: FullSection =
    ("Studios", &[("/console/lockouts", "Rentals"), ("/console/locations", "Locations")]);
const REPORTS: FullSection =
    ("Reports", &[("/console/dashboard", "Dashboard"), ("/console/reports", "Carrier report")]);

const HEALTH_PAGES: [&str; 15] = [
    "/desk",
    "/console/agents",
    "/plans",
    "/my/family",
    "/console/policies",
    "/console/bulk",
    "/console/reported",
    "/console/takings",
    "/console/orders",
    "/console/arrears",
    "/console/refunds",
    "/console/health",
    "/console/statements",
    "/console/benefits",
    "/console/ways-to-pay",
];
const STUDIO_PAGES: [&str; 5] =
    ["/rent", "/console/to-do", "/console/lockouts", "/console/locations", "/console/reports"];

/// Without the lines of business that are switched off.
pub fn navigation(visit: &Visit) -> Vec<Section> {
    let organisation = &visit.organisation;
    let is_shown = |(href, _): &&Link| match *href {
        _ if visit.role().is_none() && !organisation.public_catalogue => false,
        "/rent" if visit.served.is_some() || !visit.services().studios().has_stripe() => false,
        href if HEALTH_PAGES.contains(&href) => organisation.sells_health,
        href => organisation.rents_studios || !STUDIO_PAGES.contains(&href),
    };
    (sections(if visit.served.is_some() { Some(Role::Member) } else { visit.role() }).into_iter())
        .map(|(name, links)| (name, Vec::from_iter(links.iter().filter(is_shown).copied())))
        .filter(|(_, links)| !links.is_empty())
        .collect()
}

fn sections(role: Option<Role>) -> Vec<Section> {
    let tabs = |tabs: &[Link]| tabs.iter().map(|(href, name)| (*name, vec![(*href, "")])).collect();
    let console = |sections: &[FullSection]| {
        sections.iter().map(|(name, links)| (*name, links.to_vec())).collect()
    };
    match role {
        None => tabs(&[("/plans", t!("health-plans")), ("/rent", t!("studios"))]),
        Some(Role::Member) => tabs(&[
            ("/my", t!("overview")),
            ("/plans", t!("buy-cover")),
            ("/rent", t!("studios")),
            ("/my/family", t!("family")),
            ("/my/profile", t!("profile")),
        ]),
        Some(Role::Agent) => tabs(&[
            ("/desk", t!("desk")),
            ("/desk/takings", t!("takings")),
            ("/desk/sales", t!("sales")),
        ]),
        Some(Role::Staff) => console(&[("To do", &[("/console/to-do", "")]), STUDIOS, REPORTS]),
        Some(Role::Admin) => console(FOR_ADMINS),
    }
}

const FOR_ADMINS: &[FullSection] = &[
    ("To do", &[("/console", "")]),
    ("Policies", &[("/console/policies", "Search"), ("/console/bulk", "Activate from a file")]),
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
    (
        "Members",
        &[("/console/members", "Search"), ("/desk", "Desk"), ("/console/members/import", "Import")],
    ),
    STUDIOS,
    (
        "Reports",
        &[
            ("/console/dashboard", "Dashboard"),
            ("/console/health", "Health cover"),
            ("/console/agents", "Agents"),
            ("/console/statements", "Insurer’s statement"),
            ("/console/reports", "Carrier report"),
        ],
    ),
    (
        "Settings",
        &[
            ("/console/organisation", "Organisation"),
            ("/console/benefits", "Products"),
            ("/console/ways-to-pay", "Ways to pay"),
            ("/console/staff", "Staff"),
            ("/console/api-keys", "API keys"),
            ("/console/webhooks", "Webhooks"),
            ("/console/messages", "Deliveries"),
            ("/console/backups", "Backups"),
            ("/console/audit", "Audit log"),
        ],
    ),
];
