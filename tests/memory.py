"""The load of scripts/bench-memory. Its arguments are the server's port and process id, and an admin's sign-in."""

import http.client
import io
import json
import socket
import struct
import sys
import threading
import time
import zipfile
import zlib
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

PORT, PROCESS = int(sys.argv[1]), Path("/proc", sys.argv[2])
HEADERS: dict[str, str] = {}


def call(method: str, path: str, body: bytes | dict | None = None, expected: int | None = None) -> bytes:
    connection = http.client.HTTPConnection("127.0.0.1", PORT, timeout=600)
    kind = {"content-type": "application/json"} if isinstance(body, dict) else {}
    connection.request(method, path, json.dumps(body) if kind else body, HEADERS | kind)
    answer = connection.getresponse()
    content = answer.read()
    is_right = answer.status == expected if expected else answer.status < 300
    assert is_right, f"{method} {path}: {answer.status} {content[:300]!r}"
    return content


def post(path: str, body: dict) -> dict:
    return json.loads(call("POST", path, body))


def measure(name: str, work: Callable[[], object]) -> None:
    """Prints the time, the peak memory, and the longest that someone else's request waited meanwhile."""
    (PROCESS / "clear_refs").write_text("5")
    done, waits = threading.Event(), [0.0]

    def bystander() -> None:
        while not done.wait(0.05):
            asked = time.monotonic()
            call("GET", "/benefits")
            waits.append(time.monotonic() - asked)

    with ThreadPoolExecutor(1) as pool:
        other, started = pool.submit(bystander), time.monotonic()
        try:
            work()
        finally:
            done.set()
        seconds = time.monotonic() - started
        other.result()
    peak = int((PROCESS / "status").read_text().split("VmHWM:")[1].split()[0]) >> 10
    print(f"| {name} | {seconds:.1f} s | {peak} MiB | {max(waits) * 1000:.0f} ms |", flush=True)


def at_once(count: int, work: Callable[[], object]) -> None:
    with ThreadPoolExecutor(count) as pool:
        for outcome in [pool.submit(work) for _ in range(count)]:
            outcome.result()


def dawdle(count: int, request: str, reads: bool) -> None:
    """For ten seconds, each connection reads 20 KiB a second, or nothing."""
    connections = [socket.socket() for _ in range(count)]
    for connection in connections:
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 8192)
        connection.connect(("127.0.0.1", PORT))
        connection.sendall(request.encode())
    for _ in range(50):
        time.sleep(0.2)
        assert not reads or all(connection.recv(4096) for connection in connections)
    for connection in connections:
        connection.close()


def zipped(parts: dict[str, str]) -> bytes:
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return file.getvalue()


def xlsx(text: str, rows: int, columns: int) -> bytes:
    """One shared text, in every cell."""
    kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    link = f'<Relationships><Relationship Id="r" Type="{kind}/{{}}" Target="{{}}"/></Relationships>'
    sheets = '<sheets><sheet name="Book" sheetId="1" r:id="r"/></sheets>'
    row = "<row>" + '<c t="s"><v>0</v></c>' * columns + "</row>"
    return zipped(
        {
            "_rels/.rels": link.format("officeDocument", "xl/workbook.xml"),
            "xl/workbook.xml": f'<workbook xmlns:r="{kind}">{sheets}</workbook>',
            "xl/_rels/workbook.xml.rels": link.format("worksheet", "worksheets/sheet1.xml"),
            "xl/sharedStrings.xml": f"<sst><si><t>{text}</t></si></sst>",
            "xl/worksheets/sheet1.xml": f"<worksheet><sheetData>{row * rows}</sheetData></worksheet>",
        }
    )


def ods(repeats: int) -> bytes:
    cell = '<table:table-cell table:number-columns-repeated="400"><text:p>a</text:p></table:table-cell>'
    row = f'<table:table-row table:number-rows-repeated="{repeats}">{cell}</table:table-row>'
    return zipped({"content.xml": f"<table:table>{row}</table:table>"})


def png(side: int) -> bytes:
    def chunk(kind: bytes, content: bytes) -> bytes:
        return (
            struct.pack(">I", len(content)) + kind + content + struct.pack(">I", zlib.crc32(kind + content))
        )

    head = chunk(b"IHDR", struct.pack(">IIBBBBB", side, side, 8, 6, 0, 0, 0))
    pixels = zlib.compress((b"\0" + b"\x20\x60\x90\xff" * side) * side)
    return b"\x89PNG\r\n\x1a\n" + head + chunk(b"IDAT", pixels) + chunk(b"IEND", b"")


def members(count: int) -> bytes:
    rows = (f"{n},self,Member{n},Iyer,1980-{n % 12 + 1:02}-{n % 28 + 1:02},f,555{n:07}" for n in range(count))
    return "\n".join(
        ["family_id,relationship,first_name,last_name,date_of_birth,gender,phone", *rows]
    ).encode()


def pay_all_in_cash() -> str:
    """Gives the month of the payments."""
    cursor, month = "", ""
    while cursor is not None:
        page = json.loads(call("GET", f"/insurance_policies?limit=100{cursor}"))
        for policy in page["data"]:
            path = f"/users/{policy['primary_user_id']}/insurance_policies/{policy['id']}/account/payments"
            month = post(path, {"method": "cash", "amount": 365_000})["received_on"] or ""
        cursor = page["next_cursor"] and f"&cursor={page['next_cursor']}"
    return month[:7] or time.strftime("%Y-%m")


token = post("/auth/sign_in", {"email": sys.argv[3], "password": sys.argv[4]})["access_token"]
HEADERS["authorization"] = f"Bearer {token}"
provider = post("/benefit_providers", {"name": "Insurer"})["id"]
plan = {"daily_premium_amount": 1000, "annual_premium_amount": 365_000, "coverage_amount": 50_000_000}
product = {"name": "Health", "provider_id": provider, "benefit_type": "insurance_policy"}
benefit = post("/benefits", product | {"benefit_details": {"plans": {"1A": plan | {"currency": "INR"}}}})[
    "id"
]
wording = b"%PDF-1.4\n" + bytes(range(256)) * 40_900 + b"\n%%EOF\n"
stored = json.loads(call("PUT", f"/benefits/{benefit}/documents/wording", wording))
download = f"GET /files/{stored['information']['wording_id']} HTTP/1.1\r\nhost: a\r\n\r\n"
stalled = (
    "POST /auth/sign_in HTTP/1.1\r\nhost: a\r\ncontent-type: application/json\r\ncontent-length: 999\r\n\r\n{"
)

measure("50 slow readers of a 10 MiB wording", lambda: dawdle(50, download, reads=True))
measure("1,030 stalled bodies from one address", lambda: dawdle(1030, stalled, reads=False))
for name, file in {
    "An XLSX with 3 MiB of shared text in 400 cells": xlsx("a" * (3 << 20), 1, 400),
    "An XLSX with 10,000,000 cells": xlsx("a", 25_000, 400),
    "A 20 MiB CSV on one line": b"a," * ((10 << 20) - 1),
    "An ODS row that is repeated a million times": ods(1_000_000),
}.items():
    measure(f"{name}, refused", lambda file=file: call("POST", "/insurance_policies/import", file, 400))
logo, book, importing = png(4096), members(100_000), f"/users/import?benefit_id={benefit}"
measure(
    "20 logos of 4,096 pixels a side", lambda: at_once(20, lambda: call("PUT", "/organisation/logo", logo))
)
measure(
    "20 previews of 100,000 members",
    lambda: at_once(20, lambda: call("POST", f"{importing}&dry_run=true", book)),
)
call("POST", importing, members(4000))
statement = f"/reports/premium_statement?provider_id={provider}&month={pay_all_in_cash()}&format=pdf"
measure("50 statements of 4,000 payments, as PDF", lambda: at_once(50, lambda: call("GET", statement)))
