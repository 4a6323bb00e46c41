//! Seeded mutations of good input. A parser may refuse them, but must not panic or accept nonsense.

use domain::premiums::BenefitEntityId;
use domain::typed_date::{self, DateOrder};
use domain::{calendar, money};
use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use crate::support::{HEADER, UNKNOWN_ID};

const PIECES: [&str; 20] = [
    "",
    "0",
    "9",
    "99999999999999999999",
    "-",
    "+",
    ".",
    ",",
    ":",
    "/",
    " ",
    "\"",
    "\n",
    "\0",
    "é",
    "₹",
    "٣",
    "İ",
    "T",
    "th",
];

fn mutations(seeds: &[&str], count: usize) -> impl Iterator<Item = String> {
    let mut random = StdRng::seed_from_u64(1);
    (0..count).map(move |_| {
        let mut parts: Vec<String> =
            seeds.choose(&mut random).unwrap().chars().map(String::from).collect();
        for _ in 0..random.random_range(1..4) {
            let (at, piece) =
                (random.random_range(0..parts.len()), *PIECES.choose(&mut random).unwrap());
            if random.random() { parts[at] = piece.to_owned() } else { parts[at] += piece }
        }
        parts.concat()
    })
}

/// What is accepted must come back the same from its own written form.
fn round_trips<T: PartialEq + std::fmt::Debug>(
    seeds: &[&str],
    parse: impl Fn(&str) -> Option<T>,
    write: impl Fn(&T) -> String,
) {
    let accepted = mutations(seeds, 20_000).filter_map(|text| Some((parse(&text)?, text)));
    let checked = accepted
        .inspect(|(value, text)| assert_eq!(parse(&write(value)).as_ref(), Some(value), "{text:?}"))
        .count();
    assert!(checked > 20, "only {checked} were accepted");
}

#[test]
fn money_dates_and_entity_ids_survive_mutation() {
    round_trips(
        &["₹ 1,150.10", "5,00,000", "7"],
        |text| money::parse_rupees(text).ok(),
        |paise| money::rupees(*paise),
    );
    round_trips(&["2027-04-03"], |text| calendar::parse_date(text).ok(), ToString::to_string);
    let spellings = ["03/04/2027", "3rd Apr 27", "2027-04-03T00:00:00Z", "20270403", "46480"];
    round_trips(
        &spellings,
        |text| typed_date::parse(text, DateOrder::Dmy).ok(),
        |day| calendar::written(*day),
    );
    round_trips(
        &[&format!("insurance_policy:{UNKNOWN_ID}")],
        |text| BenefitEntityId::parse(text).ok().map(|id| id.to_string()),
        Clone::clone,
    );
}

#[test]
fn no_row_of_a_mutated_import_is_lost_without_an_error() {
    let file = format!(
        "{HEADER},name\n{UNKNOWN_ID},007,03/04/2027,,\"Rao, A\"\n{UNKNOWN_ID},8,,2028-03-31,B\n"
    );
    for text in mutations(&[&file], 5000) {
        let read =
            documents::activation_file::read(text.as_bytes(), DateOrder::Dmy, &Default::default())
                .unwrap();
        assert!(
            !read.errors.is_empty() || read.rows.len() >= text.matches(UNKNOWN_ID).count(),
            "{text:?}"
        );
    }
}
