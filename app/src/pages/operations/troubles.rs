//! What is wrong with the installation, at the top of To do.

use domain::TextEnum;
use domain::operations::troubles::{Trouble, TroubleKind};
use leptos::prelude::*;

use super::messages::given_up_buttons;
use crate::addresses::{BACKUPS, DIFFERENCES, HOLD, LOG, LOST_RENTALS, WEBHOOKS};
use crate::components::*;

pub fn trouble_list(troubles: Vec<Trouble>) -> Option<AnyView> {
    let item = |Trouble { kind, detail, .. }: Trouble| {
        let title = match page_of(kind) {
            Some(path) => link(path, kind.label()),
            None => view! { <p class="font-medium">{kind.label()}</p> }.into_any(),
        };
        let buttons = (kind == TroubleKind::GivenUpMessages).then(given_up_buttons);
        view! {
            <li class="grid gap-2 py-3">
                <div>{title}<p class="hint">{detail}</p></div>
                {buttons}
            </li>
        }
    };
    (!troubles.is_empty()).then(|| {
        view! {
            <Card title="Needs your attention">
                <ul class="divide-y divide-line">
                    {troubles.into_iter().map(item).collect_view()}
                </ul>
            </Card>
        }
        .into_any()
    })
}

fn page_of(kind: TroubleKind) -> Option<String> {
    match kind {
        TroubleKind::OnHold => Some(HOLD.to_owned()),
        TroubleKind::BackupMissing => Some(BACKUPS.to_owned()),
        TroubleKind::PaymentDifferences => Some(DIFFERENCES.to_owned()),
        TroubleKind::LostRentals => Some(LOST_RENTALS.to_owned()),
        TroubleKind::GivenUpMessages => Some(format!("{LOG}?state=failed")),
        TroubleKind::EndpointsOff => Some(WEBHOOKS.to_owned()),
        TroubleKind::SearchFailing
        | TroubleKind::DiskFull
        | TroubleKind::DiskLow
        | TroubleKind::UnreadWallets
        | TroubleKind::LinkRefused
        | TroubleKind::TestKeys => None,
    }
}
