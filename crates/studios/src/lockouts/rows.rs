use domain::ids::ReservationId;
use domain::studios::Reservation;
use platform::Result;
use platform::db::List;
use sqlx::PgExecutor;
use sqlx::types::Json;

pub(super) const RESERVATIONS: List = List::new("reservations", "records.reservations");

pub(crate) async fn load(executor: impl PgExecutor<'_>, id: ReservationId) -> Result<Reservation> {
    let found = sqlx::query_scalar!(
        r#"SELECT to_json(r) AS "record!: Json<Reservation>"
           FROM records.reservations r
           WHERE id = $1"#,
        id as _
    );
    Ok(found.fetch_optional(executor).await?.ok_or_else(Reservation::not_found)?.0)
}
