"""Buys a policy with the client that openapi-python-client generates. Arguments: the server, and a benefit."""

import datetime
import sys
from uuid import UUID

from coverdesk_client import AuthenticatedClient, Client, models
from coverdesk_client.api.policies import get_enrollment_form, purchase_policy
from coverdesk_client.api.signing_in import sign_up
from coverdesk_client.api.users import complete_onboarding

url, benefit_id = sys.argv[1:]
token = sign_up.sync(client=Client(url), body=models.Credentials("python@example.com", "a long password"))
client = AuthenticatedClient(url, token.access_token)
profile = models.ProfileInput(
    salutation=models.Salutation.MS,
    first_name="Asha",
    date_of_birth=datetime.date(1990, 6, 21),
    gender=models.Gender.FEMALE,
    phone="+915550100123",
)
complete_onboarding.sync(token.user_id, client=client, body=profile)
nominee = {"type": "external", "name": "Ravi", "relationship": "spouse", "date_of_birth": "1988-01-02"}
body = models.Application.from_dict(
    {"benefit_id": benefit_id, "dependant_ids": [], "nominee_details": nominee}
)
policy = purchase_policy.sync(token.user_id, client=client, body=body)
assert policy.benefit_id == UUID(benefit_id)
form = get_enrollment_form.sync(token.user_id, policy.id, client=client)
print(policy.status, policy.nominee_details.name, form.payload.read(5).decode())
