-- Every way of searching the audit log has an index. Equal keys are stored once, so these are small.
CREATE INDEX audit_events_by_actor ON audit_events (actor_id);
CREATE INDEX audit_events_by_kind ON audit_events (action, subject_kind, actor_kind);

-- Unless its client chose it, a request's id starts with the time, as its events' ids do. The primary
-- key finds those, so that most changes add nothing to this index.
CREATE INDEX audit_events_by_request ON audit_events USING gin (request_id gin_trgm_ops)
    WHERE left(request_id, 8) <> left(id::text, 8);

-- For the search of payments by their member's name.
CREATE INDEX orders_by_user ON orders (user_id);

-- A trigram index cannot find a text that lacks three letters or digits in a row, and with some
-- locales it knows only the ASCII ones. These index every character and every pair, as numbers.
CREATE FUNCTION pairs_of(words text) RETURNS bigint[]
    LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
DECLARE
    letter text;
    previous bigint := 0;
    pairs bigint[] := '{}';
BEGIN
    FOREACH letter IN ARRAY string_to_array(words, NULL) LOOP
        pairs := pairs || ARRAY[ascii(letter), previous << 21 | ascii(letter)];
        previous := ascii(letter);
    END LOOP;
    RETURN pairs;
END $$;

CREATE INDEX users_by_pair ON users USING gin (pairs_of(search_text))
    WITH (gin_pending_list_limit = 256);
CREATE INDEX policies_by_number_pair ON insurance_policies
    USING gin (pairs_of(lower(external_policy_id))) WITH (gin_pending_list_limit = 256)
    WHERE external_policy_id IS NOT NULL;
