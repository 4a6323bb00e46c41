demo() { jq -r ".$1" coverdesk-demo/demo.json; }
url=$(demo base_url)
session=$(curl -sS "$url/auth/token" -H "api-key: $(demo partner_api_key)" --json "{\"external_id\": \"customer-$RANDOM\"}")
user="$url/users/$(jq -r .user_id <<<"$session")"
member() { curl -sS --fail-with-body -H "Authorization: Bearer $(jq -r .access_token <<<"$session")" "$@"; }

member "$user/complete_onboarding" -o /dev/null --json '{"salutation": "mr", "first_name": "Arjun",
  "last_name": "Iyer", "date_of_birth": "1990-06-21", "gender": "male", "phone": "+915550100200"}'
spouse=$(member "$user/dependants" --json '{"salutation": "mrs", "first_name": "Meera",
  "last_name": "Iyer", "date_of_birth": "1992-04-15", "gender": "female", "relationship": "spouse"}' | jq .id)
child=$(member "$user/dependants" --json '{"salutation": "ms", "first_name": "Tara",
  "last_name": "Iyer", "date_of_birth": "2022-02-11", "gender": "female", "relationship": "child"}' | jq .id)
benefit=$(member "$url/benefits" | jq '.data[] | select(.name == "Family Health Essential") | .id')
application="{\"benefit_id\": $benefit, \"dependant_ids\": [$spouse, $child],
  \"nominee_details\": {\"type\": \"dependant\", \"dependant_id\": $spouse}}"

member "$user/insurance_policies/preview" --json "$application" | jq -r .plan_code   # 2A1C
member "$user/insurance_policies/preview_enrollment_form" --json "$application" -o preview.pdf
policy=$(member "$user/insurance_policies" --json "$application" | jq -r .id)

curl -sS -X PATCH "$url/insurance_policies/$policy" -H "Authorization: Bearer $(demo admin_token)" \
  --json "{\"status\": \"active\", \"external_policy_id\": \"SH-$RANDOM\"}" | jq -r .status   # active
member "$user/insurance_policies/$policy/enrollment_form" -o form.pdf
