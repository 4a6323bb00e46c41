//! Storing the members of an import, and finding those that are here already.

use domain::accounts::{Dependant, Person};
use domain::ids::UserId;
use domain::operations::audit::{GeneralAction, SubjectKind};
use domain::policies::member_import::{ImportedFamily, family_key};
use domain::{TextEnum, phone};
use platform::audit::{self, Event};
use platform::{Caller, Platform, Result, secrets};
use serde::Deserialize;
use serde_json::{Value, json};
use sqlx::PgTransaction;
use sqlx::types::Json;

use crate::search_text;

/// A member who has a family's id, or its holder's first name and date of birth.
#[derive(Deserialize)]
pub struct Resembling {
    pub user_id: UserId,
    pub holder: Person,
    /// Null if they were not imported.
    pub family_key: Option<String>,
    pub has_same_people: bool,
    pub has_same_phone: bool,
}

pub struct NewMember<'a> {
    pub id: UserId,
    pub family: &'a ImportedFamily,
    pub people: &'a [Dependant],
}

fn fingerprint(family: &ImportedFamily) -> String {
    hex::encode(secrets::hash(&family.identity()))
}

/// For each family in turn.
pub async fn resembling(
    transaction: &mut PgTransaction<'_>,
    families: &[ImportedFamily],
) -> Result<Vec<Vec<Resembling>>> {
    let asked = |(place, family): (usize, &ImportedFamily)| {
        let holder = family.people.first();
        json!({
            "place": place, "key": family_key(&family.family_id), "fingerprint": fingerprint(family),
            "born": holder.map(|holder| holder.date_of_birth), "first_name": holder.map(|holder| &holder.first_name),
            "phone": phone::national_digits(&family.contact.phone),
        })
    };
    let found = sqlx::query_scalar!(
        r#"SELECT (
               SELECT coalesce(json_agg(json_build_object(
                   'user_id', near.user_id,
                   'holder', (
                       SELECT d FROM dependants d WHERE user_id = near.user_id
                           AND relationship = 'self'),
                   'family_key', f.family_key,
                   'has_same_people', coalesce(f.fingerprint = decode(a.fingerprint, 'hex'), false),
                   'has_same_phone', EXISTS (
                       SELECT FROM users WHERE id = near.user_id AND phone LIKE '%' || a.phone))),
                           '[]')
               FROM (
                   SELECT user_id FROM imported_families WHERE family_key = a.key
                   UNION (
                       SELECT user_id
                       FROM dependants
                       WHERE date_of_birth = a.born AND lower(first_name) = lower(a.first_name)
                           AND relationship = 'self'
                       -- In the index's order, or a common birth date would have the table read for each family.
                       ORDER BY lower(last_name) LIMIT 20)) near
               LEFT JOIN LATERAL (
                   SELECT * FROM imported_families WHERE user_id = near.user_id OFFSET 0) f ON true
               WHERE NOT EXISTS (SELECT FROM awaited_erasures WHERE user_id = near.user_id OFFSET 0)
           ) AS "found!: Json<Vec<Resembling>>"
           FROM jsonb_to_recordset((SELECT $1::jsonb)) AS a (
               place integer, key text, fingerprint text, born date, first_name text, phone text)
           ORDER BY place"#,
        Value::from_iter(families.iter().enumerate().map(asked))
    );
    Ok(found.fetch_all(&mut **transaction).await?.into_iter().map(|Json(near)| near).collect())
}

/// Locks these members, and gives their present families, each with its holder first.
pub async fn lock_families(
    transaction: &mut PgTransaction<'_>,
    user_ids: &[UserId],
) -> Result<Vec<Dependant>> {
    sqlx::query!(
        "SELECT FROM users WHERE id = ANY ($1) ORDER BY id FOR NO KEY UPDATE",
        user_ids as _
    )
    .execute(&mut **transaction)
    .await?;
    let found = sqlx::query_scalar!(
        r#"SELECT to_json(d) AS "record!: Json<Dependant>"
           FROM dependants d
           WHERE user_id = ANY ($1) AND active
           ORDER BY relationship <> 'self', created_at, id"#,
        user_ids as _
    );
    Ok(platform::db::records(found.fetch_all(&mut **transaction).await?))
}

pub async fn store(
    transaction: &mut PgTransaction<'_>,
    platform: &Platform,
    caller: &Caller,
    members: &[NewMember<'_>],
) -> Result<()> {
    let user = |NewMember { id, family, .. }: &NewMember| json!({ "id": id, "key": family_key(&family.family_id), "fingerprint": fingerprint(family), "contact": family.contact });
    let person = |Dependant { id, user_id, person, .. }: &Dependant| {
        json!({
            "id": id, "user_id": user_id, "relationship": person.relationship.as_str(), "salutation": person.salutation.as_str(),
            "first_name": person.first_name, "last_name": person.last_name, "date_of_birth": person.date_of_birth, "gender": person.gender.as_str(),
        })
    };
    sqlx::query!(
        "WITH given AS (
             SELECT *
             FROM jsonb_to_recordset($1) AS g (id uuid, key text, fingerprint text, contact jsonb)),
         members AS (
             INSERT INTO users (id, role, phone, email, address, is_email_given, search_text,
                 created_at)
             SELECT id, 'member', contact ->> 'phone', contact ->> 'email', contact ->> 'address',
                 true,
                 '', $3
             FROM given),
         families AS (
             INSERT INTO imported_families (user_id, family_key, fingerprint)
             SELECT id, key, decode(fingerprint, 'hex') FROM given)
         INSERT INTO dependants (
             id, user_id, relationship, salutation, first_name, last_name, date_of_birth, gender,
             created_at)
         SELECT id, user_id, relationship, salutation, first_name, last_name, date_of_birth, gender,
             $3
         FROM jsonb_populate_recordset(NULL::dependants, $2)",
        Value::from_iter(members.iter().map(user)),
        Value::from_iter(members.iter().flat_map(|member| member.people).map(person)),
        platform.clock().now()
    )
    .execute(&mut **transaction)
    .await?;
    search_text::refresh(transaction, &Vec::from_iter(members.iter().map(|member| member.id)))
        .await?;
    let event = |member: &NewMember| {
        Event::new(SubjectKind::Account, member.id, GeneralAction::Imported)
            .changing(&(), &json!({ "family_id": member.family.family_id }))
    };
    audit::record_all(transaction, platform, caller, members.iter().map(event).collect()).await
}
