//! An admin's first page: each area's cards.

use futures::future::try_join_all;
use leptos::prelude::*;

use crate::components::Heading;
use crate::web::{Answer, Screen, ToDoCard, Visit};

pub async fn page(visit: Visit) -> Answer {
    visit.caller()?.require_admin()?;
    let loaded = try_join_all(visit.site.areas().iter().map(|area| (area.cards)(&visit))).await?;
    let mut cards: Vec<ToDoCard> = loaded.into_iter().flatten().collect();
    cards.sort_by_key(|card| card.place);
    let (buttons, cards) =
        cards.into_iter().partition(|card| card.place == ToDoCard::IN_THE_HEADING);
    let shown = |cards: Vec<ToDoCard>| cards.into_iter().map(|card| (card.show)()).collect_view();
    Ok(Screen::wide("To do", move || {
        view! {
            <Heading title="To do">{shown(buttons)}</Heading>
            {shown(cards)}
        }
    }))
}
