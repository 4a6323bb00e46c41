"""A partner that keeps its own copy of its members and their policies, and prints what happens to them.

    openapi-python-client generate --url https://your-host/openapi.json --meta none
    COVERDESK_API_KEY=cdk_… PYTHONPATH=. python3 partner.py https://your-host copy.json

Each run brings the copy up to date. Run it every few minutes, and whenever a webhook comes.
"""

import json
import os
import sys
import time
from collections.abc import Callable, Iterator
from datetime import datetime
from pathlib import Path
from typing import Any

import httpx
from coverdesk_client import AuthenticatedClient, models
from coverdesk_client.api.mail_and_webhooks import list_events
from coverdesk_client.api.partners import list_partner_members, list_partner_policies
from coverdesk_client.api.signing_in import exchange_api_key
from coverdesk_client.types import Response

TRIES = 8


class Refused(Exception):
    def __init__(self, problem: models.Problem) -> None:
        super().__init__(f"{problem.code}: {problem.detail}")
        self.code = problem.code


def call(operation: Callable[..., Response[Any]], **arguments: Any) -> Any:
    """Tries again while the server is away or busy. Every call here can be repeated."""
    for attempt in range(TRIES):
        wait = 2**attempt / 4
        try:
            answer = operation(**arguments)
            if answer.status_code < 400:
                return answer.parsed
            if answer.status_code < 500 and answer.status_code != 429:
                raise Refused(answer.parsed)
            wait = float(answer.headers.get("Retry-After", wait))
        except httpx.TransportError:
            pass
        time.sleep(wait)
    raise SystemExit("Coverdesk does not answer.")


def sign_in(url: str, key: str) -> AuthenticatedClient:
    with_key = AuthenticatedClient(url, key, prefix="", auth_header_name="api-key")
    token = call(exchange_api_key.sync_detailed, client=with_key, body=models.TokenRequest())
    return AuthenticatedClient(url, token.access_token)


def changed(client: AuthenticatedClient, listing: Any, marks: dict[str, str], name: str) -> Iterator[Any]:
    """What has changed since the last run. The longest unchanged comes first."""
    asked: dict[str, Any] = {"limit": 100}
    if name in marks:
        asked["updated_since"] = datetime.fromisoformat(marks[name])
    while True:
        page = call(listing.sync_detailed, client=client, **asked)
        for record in page.data:
            yield record
            marks[name] = record.updated_at.isoformat()
        if not page.next_cursor:
            return
        asked["cursor"] = page.next_cursor


def update_copy(client: AuthenticatedClient, copy: dict[str, Any]) -> None:
    for member in changed(client, list_partner_members, copy["marks"], "members"):
        copy["members"][str(member.id)] = member.to_dict()
        if member.status in (models.MemberStatus.SWITCHED_OFF, models.MemberStatus.ERASED):
            policies = copy["policies"].items()
            copy["policies"] = {
                id: kept for id, kept in policies if kept["primary_member"]["id"] != str(member.id)
            }
    for policy in changed(client, list_partner_policies, copy["marks"], "policies"):
        copy["policies"][str(policy.id)] = policy.to_dict()


def print_news(client: AuthenticatedClient, marks: dict[str, str]) -> None:
    """This is where an app would tell its user."""
    while True:
        cursor = {"after": marks["events"]} if "events" in marks else {}
        page = call(list_events.sync_detailed, client=client, limit=100, **cursor)
        for event in page.data:
            print(event.id, event.type_, event.data["external_id"])
        marks["events"] = page.next_cursor
        if not page.has_more:
            return


def main() -> None:
    url, file = sys.argv[1], Path(sys.argv[2])
    client = sign_in(url, os.environ["COVERDESK_API_KEY"])
    copy = json.loads(file.read_text()) if file.exists() else {"members": {}, "policies": {}, "marks": {}}
    try:
        print_news(client, copy["marks"])
    except Refused as refusal:
        if refusal.code != "CD-1017":
            raise
        # Events are gone, so the copy may hold what Coverdesk no longer does.
        latest = call(list_events.sync_detailed, client=client, after="latest").next_cursor
        copy = {"members": {}, "policies": {}, "marks": {"events": latest}}
    update_copy(client, copy)
    # The copy and its marks are saved in one step, so a crash leaves both as they were.
    draft = file.with_suffix(".new")
    draft.write_text(json.dumps(copy))
    draft.replace(file)


main()
