use sqlx::{Connection, PgConnection, PgPool, PgTransaction};

/// How PostgreSQL is to plan a query. The setting lasts for one transaction, so it suits PgBouncer.
#[derive(Clone, Copy)]
pub enum Planning {
    /// For the values at hand. After five runs PostgreSQL may otherwise keep one plan for all values,
    /// which suits neither a report nor a typed text that may match one row or all of them.
    Afresh,
    /// Afresh, where every condition has an index. PostgreSQL overestimates how many rows a long
    /// list of ids matches, and would read the whole table.
    AfreshWithIndexes,
    /// Afresh, where the rows are given by their ids. They are fetched and sorted. Walking an index
    /// in order would pass every newer row first if they are all old.
    AfreshByIds,
}

impl Planning {
    pub async fn begin(self, pool: &PgPool) -> sqlx::Result<PgTransaction<'static>> {
        pool.begin_with(self.statements()).await
    }

    pub(super) async fn begin_on(
        self,
        connection: &mut PgConnection,
    ) -> sqlx::Result<PgTransaction<'_>> {
        connection.begin_with(self.statements()).await
    }

    fn statements(self) -> &'static str {
        match self {
            Self::Afresh => "BEGIN; SET LOCAL plan_cache_mode = force_custom_plan",
            Self::AfreshByIds => {
                "BEGIN; SET LOCAL plan_cache_mode = force_custom_plan;
                 SET LOCAL enable_seqscan = off; SET LOCAL enable_indexscan = off"
            }
            Self::AfreshWithIndexes => {
                "BEGIN; SET LOCAL plan_cache_mode = force_custom_plan;
                 SET LOCAL enable_seqscan = off"
            }
        }
    }
}
