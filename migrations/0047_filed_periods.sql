-- A row that was filed before rows had periods told the carrier of one.

ALTER TABLE report_filings DISABLE TRIGGER only_erasure;

UPDATE report_filings SET report = jsonb_set(report, '{locations}', to_jsonb(ARRAY(
    SELECT jsonb_set(location, '{rows}', to_jsonb(ARRAY(
        SELECT line || jsonb_build_object('periods', ARRAY(
            SELECT jsonb_build_object(
                'from', line -> 'cover_start', 'to', line -> 'cover_end',
                'coverage_limit_cents', line -> 'coverage_limit_cents', 'deductible_cents', line -> 'deductible_cents')
            WHERE line ->> 'cover_start' IS NOT NULL))
        FROM jsonb_array_elements(location -> 'rows') line)))
    FROM jsonb_array_elements(report -> 'locations') location)));

ALTER TABLE report_filings ENABLE TRIGGER only_erasure;

INSERT INTO filed_parts SELECT * FROM parts_of_filings;
