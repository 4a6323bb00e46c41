//! Bounds the memory that requests and answers hold while they are on their way.

use std::net::IpAddr;
use std::sync::Arc;
use std::time::Duration;

use axum::body::{Body, HttpBody};
use axum::extract::Request;
use axum::response::Response;
use domain::{Code, Problem};
use futures::{StreamExt, TryStreamExt, stream};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::{Instant, timeout_at};

use super::budget::{Budget, Share};

/// Each of these checks its caller before it reads the file.
const UPLOAD_ROUTES: [&str; 10] = [
    "/users/import",
    "/bank_statements",
    "/console/bank/statements",
    "/console/members/import",
    "/insurance_policies/import",
    "/console/bulk",
    "/benefits/{benefit_id}/documents/{document}",
    "/console/benefits/{benefit_id}/documents",
    "/organisation/logo",
    "/console/organisation/logo",
];
/// The largest file, and a few small ones beside it.
const UPLOAD_BYTES_AT_ONCE: u32 = 24 << 20;
/// Of any other body. A route's own limit can be lower.
const MAX_BODY_BYTES: usize = 1 << 20;
const BODY_BYTES_AT_ONCE: usize = 64 << 20;
const DOWNLOADS_AT_ONCE: usize = 512;
/// One address gets this fraction of those two.
const PARTS: usize = 4;

pub struct Bodies {
    uploads: Arc<Semaphore>,
    others: Budget,
    downloads: Budget,
}

/// What a request's body holds, until the request is done.
#[derive(Default)]
pub struct Room {
    _for_upload: Option<OwnedSemaphorePermit>,
    shares: Vec<Share>,
}

pub struct Arrival {
    pub address: IpAddr,
    pub deadline: Instant,
    pub stall_timeout: Duration,
}

impl Default for Bodies {
    fn default() -> Self {
        Self {
            uploads: Arc::new(Semaphore::new(UPLOAD_BYTES_AT_ONCE as usize)),
            others: Budget::new(BODY_BYTES_AT_ONCE, BODY_BYTES_AT_ONCE / PARTS),
            downloads: Budget::new(DOWNLOADS_AT_ONCE, DOWNLOADS_AT_ONCE / PARTS),
        }
    }
}

impl Bodies {
    /// An upload waits, unread, until there is room for it. Any other body is read here, so that one
    /// which stalls holds no place among the requests under way.
    pub async fn receive(
        &self,
        route: &str,
        arrival: &Arrival,
        request: &mut Request,
    ) -> Result<Room, Problem> {
        let (announced, mut room) = (request.body().size_hint().exact(), Room::default());
        if request.body().is_end_stream() {
            return Ok(room);
        }
        let body = without_stalls(std::mem::take(request.body_mut()), arrival);
        if UPLOAD_ROUTES.contains(&route) {
            let bytes = announced.and_then(|bytes| u32::try_from(bytes).ok()).unwrap_or(u32::MAX);
            let turn = self.uploads.clone().acquire_many_owned(bytes.min(UPLOAD_BYTES_AT_ONCE));
            *request.body_mut() = body;
            return Ok(Room { _for_upload: turn.await.ok(), ..room });
        }
        let too_large = || {
            Code::TooLarge.because("The body is too large. JSON and forms may be at most 256 KiB.")
        };
        if announced.is_some_and(|bytes| bytes > MAX_BODY_BYTES as u64) {
            return Err(too_large());
        }
        let broken =
            |_| Code::Validation.at("body", "The body did not arrive whole. Send it again.");
        let (mut whole, mut chunks, mut granted) = (Vec::new(), body.into_data_stream(), 0);
        while let Some(chunk) = chunks.try_next().await.map_err(broken)? {
            whole.extend_from_slice(&chunk);
            if whole.len() > MAX_BODY_BYTES {
                return Err(too_large());
            }
            if whole.capacity() > granted {
                room.shares.push(
                    self.others.take(Some(arrival.address), (whole.capacity() - granted) as u32)?,
                );
                granted = whole.capacity();
            }
        }
        *request.body_mut() = whole.into();
        Ok(room)
    }

    /// An answer that is streamed holds its buffers for as long as the client takes.
    pub fn send(&self, address: IpAddr, response: Response) -> Result<Response, Problem> {
        if response.body().size_hint().exact().is_some() {
            return Ok(response);
        }
        let share = self.downloads.take(Some(address), 1)?;
        Ok(response
            .map(|body| Body::from_stream(body.into_data_stream().inspect(move |_| _ = &share))))
    }
}

fn without_stalls(body: Body, arrival: &Arrival) -> Body {
    let Arrival { deadline, stall_timeout, .. } = *arrival;
    Body::from_stream(stream::try_unfold(body.into_data_stream(), move |mut chunks| async move {
        let next = timeout_at(deadline.min(Instant::now() + stall_timeout), chunks.try_next());
        let chunk = next.await.map_err(axum::Error::new)??;
        Ok::<_, axum::Error>(chunk.map(|chunk| (chunk, chunks)))
    }))
}
