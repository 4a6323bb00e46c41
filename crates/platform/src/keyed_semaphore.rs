use std::collections::HashMap;
use std::hash::Hash;
use std::sync::{Arc, Mutex, PoisonError, Weak};

use tokio::sync::{OwnedSemaphorePermit, Semaphore};

/// A semaphore for each party, so that one party's many requests wait behind each other only.
pub struct KeyedSemaphore<K> {
    permits: usize,
    in_use: Mutex<HashMap<K, Weak<Semaphore>>>,
}

impl<K: Eq + Hash> KeyedSemaphore<K> {
    pub fn new(permits: usize) -> Self {
        Self { permits, in_use: Mutex::default() }
    }

    /// It is never closed, so there is always a permit in the end.
    pub async fn acquire(&self, party: K) -> Option<OwnedSemaphorePermit> {
        self.of(party).acquire_owned().await.ok()
    }

    pub fn of(&self, party: K) -> Arc<Semaphore> {
        let mut in_use = self.in_use.lock().unwrap_or_else(PoisonError::into_inner);
        if in_use.len() == in_use.capacity() {
            in_use.retain(|_, semaphore| semaphore.strong_count() > 0);
        }
        let kept = in_use.entry(party).or_default();
        kept.upgrade().unwrap_or_else(|| {
            let semaphore = Arc::new(Semaphore::new(self.permits));
            *kept = Arc::downgrade(&semaphore);
            semaphore
        })
    }
}
