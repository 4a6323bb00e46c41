//! Keeps records that are costly to decode and seldom change.
//!
//! Each request still reads the record's stamp, which changes whenever the record does. So a change
//! on any server shows at once on all of them.

use std::collections::HashMap;
use std::sync::{Arc, PoisonError, RwLock};

use uuid::Uuid;

/// It holds the latest copy of every record that was asked for, so it suits small tables only.
pub struct StampedCache<T>(RwLock<HashMap<Uuid, (String, Arc<T>)>>);

impl<T> Default for StampedCache<T> {
    fn default() -> Self {
        Self(RwLock::default())
    }
}

impl<T> StampedCache<T> {
    pub fn get(&self, id: Uuid, stamp: &str) -> Option<Arc<T>> {
        let records = self.0.read().unwrap_or_else(PoisonError::into_inner);
        records.get(&id).filter(|(kept, _)| kept == stamp).map(|(_, record)| record.clone())
    }

    /// The stamp must come from the same statement as the record.
    pub fn put(&self, id: Uuid, stamp: String, record: T) -> Arc<T> {
        let record = Arc::new(record);
        self.0.write().unwrap_or_else(PoisonError::into_inner).insert(id, (stamp, record.clone()));
        record
    }
}
