//! Tries every route, page and server function as every kind of actor.

mod markup;
pub mod table;
mod timing;
pub mod world;

use std::collections::BTreeSet;

use self::table::{Door, TABLE};
use self::world::{Who, World};
use crate::support::*;

/// Routes that serve the same file to everyone.
const FILES: [&str; 7] = [
    "/assets/app.css",
    "/assets/icon.svg",
    "/favicon.ico",
    "/openapi.json",
    "/docs",
    "/docs/",
    "/docs/{*rest}",
];

#[tokio::test]
async fn the_table_has_every_route() {
    let app = TestApp::start().await;
    let listed = |door: Door| TABLE.iter().filter(move |row| row.door == door);

    let document = coverdesk::rest::openapi();
    let operations: BTreeSet<String> = (document["paths"].as_object().unwrap().iter())
        .flat_map(|(path, item)| {
            item.as_object()
                .unwrap()
                .keys()
                .map(move |method| format!("{} {path}", method.to_uppercase()))
        })
        .collect();
    assert_eq!(
        listed(Door::Rest)
            .map(|row| format!("{} {}", row.method(), row.path()))
            .collect::<BTreeSet<_>>(),
        operations
    );

    let functions: BTreeSet<&str> = app::server_function_paths().into_iter().collect();
    assert_eq!(listed(Door::Function).map(|row| row.path()).collect::<BTreeSet<_>>(), functions);

    // A router lists its paths only when it is printed. This also finds routes that were added by hand.
    let router = format!(
        "{:?}",
        coverdesk::http::router(
            app::Site::new(app.simulation.services.clone(), None, None),
            Default::default()
        )
    );
    let mounted: BTreeSet<&str> = router
        .split("): \"")
        .skip(1)
        .map(|rest| rest.split('"').next().unwrap())
        .filter(|path| !path.contains("fallback"))
        .collect();
    assert_eq!(TABLE.iter().map(|row| row.path()).chain(FILES).collect::<BTreeSet<_>>(), mounted);
}

/// An allowed actor must succeed, which shows that the others are refused for who they are.
async fn try_everyone_at(door: Door) {
    let world = World::new().await;
    let mut failures = Vec::new();
    for row in TABLE.iter().filter(|row| row.door == door) {
        for who in Who::ALL {
            let response = world.attempt(row, who).await;
            let goes_to_sign_in = response.status == 303
                && ["/sign-in?", "/sign-up?"]
                    .iter()
                    .any(|page| response.header("location").starts_with(page));
            let is_right = match (
                row.allows(who),
                world.is_signed_in(who, door) && row.path() != "/auth/token",
            ) {
                _ if row.is_closed() => response.status == 404,
                (true, _) => response.status < 400 && !goes_to_sign_in,
                (false, false) => response.status == 401 || (door == Door::Page && goes_to_sign_in),
                (false, true) => {
                    response.status == 403 || (response.status == 404 && row.hides_the_record())
                }
            };
            let page =
                response.header("content-type").starts_with("text/html").then(|| response.text());
            for fault in page.iter().flat_map(|html| markup::faults_in(html)) {
                failures.push(format!("{} as {who:?} {fault}", row.route));
            }
            if !is_right {
                failures.push(format!(
                    "{} as {who:?}: {} {:.300}",
                    row.route,
                    response.status,
                    response.text()
                ));
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[tokio::test]
async fn rest_routes_admit_only_those_listed() {
    try_everyone_at(Door::Rest).await;
}

#[tokio::test]
async fn pages_admit_only_those_listed() {
    try_everyone_at(Door::Page).await;
}

#[tokio::test]
async fn server_functions_admit_only_those_listed() {
    try_everyone_at(Door::Function).await;
}

#[tokio::test]
async fn every_page_of_a_member_or_an_agent_is_in_their_language() {
    let world = World::new().await;
    world.have_everyone_choose("hi").await;
    let (mut seen, mut failures) = (0, Vec::new());
    let pages = TABLE.iter().filter(|row| row.door == Door::Page && row.method() == "GET");
    for row in pages
        .filter(|row| !["/console", "/setup"].iter().any(|start| row.path().starts_with(start)))
    {
        for who in [Who::Owner, Who::Agent] {
            let response = world.attempt(row, who).await;
            if response.header("content-type").starts_with("text/html") {
                seen += 1;
                let left = english_in(&without_tags(&response.text()));
                failures.extend(
                    (!left.is_empty()).then(|| format!("{} as {who:?}: {left:?}", row.route)),
                );
            }
        }
    }
    assert!(seen > 50 && failures.is_empty(), "{seen} pages\n{}", failures.join("\n"));
}
