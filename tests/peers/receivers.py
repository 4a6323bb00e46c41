"""aiosmtpd with STARTTLS and with implicit TLS, a webhook endpoint that checks with standardwebhooks,
and TLS in front of PostgreSQL.

The argument is the certificates' folder. It prints its ports, and then each delivery, as lines of JSON.
"""

import asyncio
import email
import email.policy
import json
import ssl
import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from aiosmtpd.smtp import SMTP, AuthResult
from standardwebhooks.webhooks import Webhook

FOLDER = Path(sys.argv[1])
TLS = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
TLS.load_cert_chain(FOLDER / "server.pem", FOLDER / "server.key")


def say(**fields):
    print(json.dumps(fields), flush=True)


class Inbox:
    async def handle_RCPT(self, server, session, envelope, address, options):
        if address.startswith("nobody@"):
            return "550 No such mailbox"
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        mail = email.message_from_bytes(envelope.content, policy=email.policy.default)
        files = [part.get_content()[:5].decode() for part in mail.iter_attachments()]
        say(to=envelope.rcpt_tos[0], subject=mail["subject"], files=files, signed_in=session.authenticated)
        return "250 OK"


def authenticate(server, session, envelope, mechanism, given):
    return AuthResult(success=(given.login, given.password) == (b"cover", b"p@ss"), handled=False)


class Endpoint(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["content-length"]))
        event = Webhook((FOLDER / "webhook-secret").read_text()).verify(body, dict(self.headers))
        say(event=event["type"])
        self.send_response(204)
        self.end_headers()


async def listen(inner, **settings):
    def session():
        return SMTP(Inbox(), hostname="localhost", authenticator=authenticate, **settings)

    server = await asyncio.get_running_loop().create_server(session, "127.0.0.1", 0, ssl=inner)
    return server.sockets[0].getsockname()[1]


async def pipe(reader, writer):
    while piece := await reader.read(65536):
        writer.write(piece)
        await writer.drain()
    writer.close()


async def database_over_tls(reader, writer):
    """Answers PostgreSQL's request for TLS, and passes the rest to the socket in `database-socket`."""
    await reader.readexactly(8)
    writer.write(b"S")
    await writer.start_tls(TLS)
    answers, requests = await asyncio.open_unix_connection((FOLDER / "database-socket").read_text())
    await asyncio.gather(pipe(reader, requests), pipe(answers, writer))


async def main():
    database = await asyncio.start_server(database_over_tls, "127.0.0.1", 0)
    web = ThreadingHTTPServer(("127.0.0.1", 0), Endpoint)
    web.socket = TLS.wrap_socket(web.socket, server_side=True)
    threading.Thread(target=web.serve_forever, daemon=True).start()
    say(
        url=f"https://127.0.0.1:{web.server_port}",
        starttls=await listen(None, tls_context=TLS, require_starttls=True),
        implicit=await listen(TLS, auth_require_tls=False),
        plain=await listen(None, auth_require_tls=False),
        no_auth=await listen(None, auth_require_tls=False, auth_exclude_mechanism=["LOGIN", "PLAIN"]),
        database=database.sockets[0].getsockname()[1],
    )
    await asyncio.Event().wait()


asyncio.run(main())
