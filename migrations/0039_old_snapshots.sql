-- What release 0.1.0 stored as JSON gets the fields that were added since.
UPDATE reservations
SET last_known = '{"customer_id": null, "has_schedule": false, "ended_unpaid": false}' || last_known
WHERE NOT last_known ? 'ended_unpaid';

UPDATE policy_requests SET quote = quote || jsonb_build_object('effective_date', asked_on)
WHERE kind = 'change' AND quote ->> 'effective_date' IS NULL;

-- It had no commission, so all that was paid was the carrier's.
ALTER TABLE report_filings DISABLE TRIGGER only_erasure;
UPDATE report_filings SET report = jsonb_set(report, '{locations}', (
    SELECT jsonb_agg(part || jsonb_build_object(
        'settlement', jsonb_build_object(
            'refunded_cents', 0, 'disputed_cents', 0, 'commission_cents', 0,
            'net_due_cents', part #> '{totals,paid_cents}'),
        'rows', ARRAY(
            SELECT '{"refunded_cents": 0, "disputed_cents": 0, "commission_cents": 0}' || line
            FROM jsonb_array_elements(part -> 'rows') line)) ORDER BY place)
    FROM jsonb_array_elements(report -> 'locations') WITH ORDINALITY parts (part, place)))
WHERE NOT report #> '{locations,0}' ? 'settlement';
ALTER TABLE report_filings ENABLE TRIGGER only_erasure;
