"""Drives the sandbox with Razorpay's SDK. tests/integration/razorpay_sdk.rs runs it."""

import json
import sys
import time
from urllib.parse import parse_qsl, urlsplit

import razorpay
import requests

sandbox, key_id, key_secret, webhook_secret = sys.argv[1:]
client = razorpay.Client(auth=(key_id, key_secret), base_url=f"{sandbox}/razorpay")
links, payments = client.payment_link, client.payment


def assert_refused(call, *arguments, **options):
    try:
        answer = call(*arguments, **options)
    except razorpay.errors.BadRequestError:
        return
    raise AssertionError(f"not refused: {answer}")


def control(name, body):
    answer = requests.post(f"{sandbox}/control/{name}", json=body, timeout=30)
    answer.raise_for_status()
    return answer.json()


stranger = razorpay.Client(auth=(key_id, "wrong"), base_url=f"{sandbox}/razorpay")
assert_refused(stranger.payment_link.all)

wanted = {
    "amount": 365000,
    "currency": "INR",
    "reference_id": "first",
    "callback_url": "https://shop.example/back",
    "callback_method": "get",
}
for fault in [{"amount": 99}, {"reference_id": "x" * 41}, {"expire_by": int(time.time()) + 60}]:
    assert_refused(links.create, wanted | fault)
link = links.create(wanted)
assert (link["status"], link["amount_paid"], link["payments"]) == ("created", 0, None)
assert_refused(links.create, wanted)
unwanted = links.create(wanted | {"reference_id": "second"})
assert links.all({"reference_id": "first"})["payment_links"] == [link]
assert links.cancel(unwanted["id"])["status"] == "cancelled"

back = dict(parse_qsl(urlsplit(control("checkout", {"url": link["short_url"]})["return_url"]).query))
assert client.utility.verify_payment_link_signature(
    back | {name.removeprefix("razorpay_"): value for name, value in back.items()}
)
assert_refused(links.cancel, link["id"])
paid = links.fetch(link["id"])
payment_id = paid["payments"][0]["payment_id"]
assert (paid["status"], paid["amount_paid"], payment_id) == ("paid", 365000, back["razorpay_payment_id"])


def refund(amount, key):
    return payments.refund(payment_id, {"amount": amount}, headers={"X-Refund-Idempotency": key})


first = refund(65000, "the-first-key")
assert first["status"] == "processed"
assert refund(65000, "the-first-key") == first
for amount, key in [(100, "the-first-key"), (100, "short"), (300001, "the-second-key")]:
    assert_refused(refund, amount, key)
assert payments.fetch_multiple_refund(payment_id)["items"] == [first]

control("webhooks", {"events": []})
events = requests.get(f"{sandbox}/events", timeout=30).json()
assert all(client.utility.verify_webhook_signature(body, signed, webhook_secret) for body, signed in events)
kinds = [json.loads(body)["event"] for body, _ in events]
assert kinds == ["payment_link.cancelled", "payment_link.paid", "refund.processed"], kinds
