//! Keeps records that are costly to decode and seldom change.
//!
//! Each request still reads the record's stamp, which changes whenever the record does. So a change
//! on any server shows at once on all of them.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::{Arc, PoisonError, RwLock};

/// It holds the latest copy of every record that was asked for, so it suits small tables only.
pub struct StampedCache<Id, T>(RwLock<HashMap<Id, (String, Arc<T>)>>);

impl<Id, T> Default for StampedCache<Id, T> {
    fn default() -> Self {
        Self(RwLock::default())
    }
}

impl<Id: Eq + Hash, T> StampedCache<Id, T> {
    pub fn get(&self, id: Id, stamp: &str) -> Option<Arc<T>> {
        let records = self.0.read().unwrap_or_else(PoisonError::into_inner);
        records.get(&id).filter(|(kept, _)| kept == stamp).map(|(_, record)| record.clone())
    }

    /// The stamp must come from the same statement as the record.
    pub fn put(&self, id: Id, stamp: String, record: T) -> Arc<T> {
        let record = Arc::new(record);
        self.0.write().unwrap_or_else(PoisonError::into_inner).insert(id, (stamp, record.clone()));
        record
    }
}
