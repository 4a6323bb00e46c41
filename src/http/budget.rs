use std::net::IpAddr;
use std::sync::Arc;

use domain::{Code, Problem};
use platform::{KeyedSemaphore, subscriber_of};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

/// Something that the server has only so much of, and of which one address gets only a part.
pub struct Budget {
    whole: Arc<Semaphore>,
    by_address: KeyedSemaphore<IpAddr>,
}

/// It is given back when it is dropped.
pub struct Share {
    _own: Option<OwnedSemaphorePermit>,
    _of_whole: OwnedSemaphorePermit,
}

impl Budget {
    pub fn new(whole: usize, for_one_address: usize) -> Self {
        Self {
            whole: Arc::new(Semaphore::new(whole)),
            by_address: KeyedSemaphore::new(for_one_address),
        }
    }

    /// With no address, only the whole counts.
    pub fn take(&self, address: Option<IpAddr>, amount: u32) -> Result<Share, Problem> {
        let own = address.map(|address| {
            self.by_address.of(subscriber_of(address)).try_acquire_many_owned(amount)
        });
        Ok(Share {
            _own: own.transpose().map_err(|_| too_many_requests(1))?,
            _of_whole: self.whole.clone().try_acquire_many_owned(amount).map_err(|_| too_busy())?,
        })
    }

    /// Takes one. An address that has used its part waits for its own to come back.
    pub async fn queue(&self, address: IpAddr) -> Result<Share, Problem> {
        if self.whole.available_permits() == 0 {
            return Err(too_busy());
        }
        Ok(Share {
            _own: self.by_address.acquire(subscriber_of(address)).await,
            _of_whole: self.whole.clone().try_acquire_owned().map_err(|_| too_busy())?,
        })
    }

    /// Once it is awaited, nothing more is given out. It ends when `whole` has come back.
    pub fn returned(&self, whole: u32) -> impl Future<Output = ()> + use<> {
        let all = self.whole.clone().acquire_many_owned(whole);
        async { drop(all.await) }
    }
}

fn too_busy() -> Problem {
    Code::Unavailable
        .because("The server is too busy. Nothing was done. Try again in a moment.")
        .retry_after(1)
}

pub fn too_many_requests(seconds: u32) -> Problem {
    Code::TooManyAttempts
        .because("Too many requests from this address. Wait a moment, then try again.")
        .retry_after(seconds)
}
