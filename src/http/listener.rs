//! Accepts connections, and closes those that stall.

use std::io::ErrorKind;
use std::net::SocketAddr;
use std::time::Duration;

use anyhow::anyhow;
use axum::Router;
use axum::extract::ConnectInfo;
use hyper::Request;
use hyper::body::Incoming;
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::server::graceful::GracefulShutdown;
use ipnet::IpNet;
use nix::sys::resource::{Resource, getrlimit, setrlimit};
use tokio::net::{TcpListener, TcpSocket};
use tokio_io_timeout::TimeoutStream;
use tower_service::Service;
use url::Url;

use super::budget::Budget;
use super::guards::STALL_TIMEOUT;

const CONNECTIONS: usize = 8192;
const CONNECTIONS_FROM_ONE_ADDRESS: usize = 2048;
const BACKLOG: u32 = 2048;
/// For a request's head, and for an answer that waits to be sent.
const BUFFER_BYTES: usize = 64 << 10;
/// Left to itself, the system would hold megabytes for each slow reader.
const SOCKET_BUFFER_BYTES: u32 = 128 << 10;

pub struct Listener {
    socket: TcpListener,
    url: Url,
    /// A proxy's connections are many people's.
    pub(super) proxies: Vec<IpNet>,
    pub(super) stall_timeout: Duration,
}

impl Listener {
    pub async fn bind(address: SocketAddr) -> anyhow::Result<Self> {
        let socket = listen(address).map_err(|error| match error.kind() {
            ErrorKind::AddrInUse => anyhow!(
                "{address} is already in use. Stop the program that has port {}, or choose another with --listen {}",
                address.port(),
                SocketAddr::new(address.ip(), address.port().wrapping_add(1)),
            ),
            _ => anyhow!("could not listen on {address}: {error}"),
        })?;
        // The usual limit is 1,024 open files, which one address could use up.
        let (allowed, most) = getrlimit(Resource::RLIMIT_NOFILE)?;
        _ = setrlimit(Resource::RLIMIT_NOFILE, allowed.max(most.min(10_000)), most);
        let url = format!("http://{}", socket.local_addr()?).parse()?;
        Ok(Self { socket, url, proxies: Vec::new(), stall_timeout: STALL_TIMEOUT })
    }

    pub fn url(&self) -> &Url {
        &self.url
    }

    /// Answers requests until `stop`, and then until those under way are done.
    pub async fn serve(self, router: Router, stop: impl Future<Output = ()>) {
        // Without this, each route would be built anew for every request.
        let router: Router = router.with_state(());
        let budget = Budget::new(CONNECTIONS, CONNECTIONS_FROM_ONE_ADDRESS);
        let (open, mut stop, mut http) =
            (GracefulShutdown::new(), Box::pin(stop), http1::Builder::new());
        http.timer(TokioTimer::new())
            .header_read_timeout(self.stall_timeout)
            .max_buf_size(BUFFER_BYTES);
        loop {
            let accepted = tokio::select! {
                accepted = self.socket.accept() => accepted,
                () = &mut stop => break,
            };
            let Ok((stream, peer)) = accepted else {
                // As when no more files can be opened.
                tokio::time::sleep(Duration::from_millis(50)).await;
                continue;
            };
            let address = peer.ip().to_canonical();
            let is_proxy = self.proxies.iter().any(|network| network.contains(&address));
            let Ok(share) = budget.take((!is_proxy).then_some(address), 1) else { continue };
            _ = stream.set_nodelay(true);
            let mut stream = TimeoutStream::new(stream);
            stream.set_write_timeout(Some(self.stall_timeout));
            let router = router.clone();
            let answer = hyper::service::service_fn(move |mut request: Request<Incoming>| {
                request.extensions_mut().insert(ConnectInfo(peer));
                router.clone().call(request)
            });
            let connection =
                open.watch(http.serve_connection(TokioIo::new(Box::pin(stream)), answer));
            tokio::spawn(async move {
                _ = connection.await;
                drop(share);
            });
        }
        drop(self.socket);
        open.shutdown().await;
    }
}

fn listen(address: SocketAddr) -> std::io::Result<TcpListener> {
    let socket = if address.is_ipv4() { TcpSocket::new_v4()? } else { TcpSocket::new_v6()? };
    socket.set_reuseaddr(true)?;
    socket.set_send_buffer_size(SOCKET_BUFFER_BYTES)?;
    socket.bind(address)?;
    socket.listen(BACKLOG)
}
