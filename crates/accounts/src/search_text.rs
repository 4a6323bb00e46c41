//! Writes what a search looks through for each user. `platform::db::Family` reads it.

use domain::accounts::MAX_FAMILY_SIZE;
use domain::folding::Words;
use domain::ids::UserId;
use platform::Result;
use sqlx::PgTransaction;

use crate::Accounts;

const BATCH: i64 = 2000;
/// Past policies still name people who were removed, so there is room for those too.
const MAX_RELATIVES: i64 = 2 * MAX_FAMILY_SIZE as i64;
/// With the spaces, the indexes of words and pieces see no word across two lines.
const LINE_BREAK: &str = " \n ";

/// Call it after a change to a name or a contact, with the users' rows locked.
pub(crate) async fn refresh(
    transaction: &mut PgTransaction<'_>,
    user_ids: &[UserId],
) -> Result<()> {
    let users = sqlx::query!(
        r#"SELECT u.id AS "id!", concat_ws(' ', u.name, u.phone, u.sign_in_email, u.email) AS "own!",
               coalesce(f.ids, '{}') AS "relatives!", coalesce(f.names, '{}') AS "names!"
           FROM records.users u,
               LATERAL (
                   SELECT array_agg(id) AS ids, array_agg(first_name || ' ' || last_name) AS names
                   FROM (
                       SELECT id, first_name, last_name
                       FROM dependants
                       WHERE user_id = u.id AND relationship <> 'self'
                       ORDER BY active DESC, created_at DESC, id
                       LIMIT $2) d) f
           WHERE u.id = ANY ($1)"#,
        user_ids as _,
        MAX_RELATIVES
    )
    .fetch_all(&mut **transaction)
    .await?;
    let (mut ids, mut texts, mut relatives) = (Vec::new(), Vec::new(), Vec::new());
    for user in users {
        let people = std::iter::once(&user.own).chain(&user.names);
        let lines: Vec<String> = people.map(|person| Words::of(person).line()).collect();
        let own_relatives: Vec<String> = user.relatives.iter().map(ToString::to_string).collect();
        ids.push(user.id);
        texts.push(lines.join(LINE_BREAK));
        relatives.push(own_relatives.join(","));
    }
    sqlx::query!(
        "UPDATE users u
         SET search_text = n.text, searched_relatives = n.relatives
         FROM (
             SELECT id, text, string_to_array(relatives, ',')::uuid[] AS relatives
             FROM unnest($1::uuid[], $2::text[], $3::text[]) AS n (id, text, relatives)) n
         WHERE u.id = ANY ($1) AND u.id = n.id
             AND (u.search_text, u.searched_relatives) <> (n.text, n.relatives)",
        &ids as _,
        &texts,
        &relatives
    )
    .execute(&mut **transaction)
    .await?;
    Ok(())
}

/// For the users from release 0.1.0. Every server calls this before it listens, and they take turns at the batches.
pub async fn build(accounts: &Accounts) -> Result<()> {
    loop {
        let mut transaction = accounts.pool().begin().await?;
        let progress = sqlx::query_scalar!(
            r#"SELECT search_built_through AS "through!"
               FROM installation
               WHERE search_built_through IS NOT NULL FOR UPDATE"#
        );
        let Some(after) = progress.fetch_optional(&mut *transaction).await? else {
            return Ok(transaction.commit().await?);
        };
        if after.is_nil() {
            tracing::info!("adding families to the search");
        }
        let batch = sqlx::query_scalar!(
            "SELECT id FROM users WHERE id > $1 ORDER BY id LIMIT $2 FOR NO KEY UPDATE",
            after,
            BATCH
        )
        .fetch_all(&mut *transaction)
        .await?;
        refresh(&mut transaction, &batch).await?;
        sqlx::query!("UPDATE installation SET search_built_through = $1", batch.last() as _)
            .execute(&mut *transaction)
            .await?;
        transaction.commit().await?;
    }
}
