-- Every way of searching the audit log has an index. Equal keys are stored once, so these are small.
CREATE INDEX audit_events_by_actor ON audit_events (actor_id);
CREATE INDEX audit_events_by_kind ON audit_events (action, subject_kind, actor_kind);

-- A request's id is a UUID unless its client chose one. Trigrams of every UUID would slow each
-- change, so those are found by how they start.
CREATE INDEX audit_events_by_request ON audit_events (request_id text_pattern_ops)
    WHERE length(request_id) = 36;
CREATE INDEX audit_events_by_chosen_request ON audit_events USING gin (request_id gin_trgm_ops)
    WHERE length(request_id) <> 36;

-- For the search of payments by their member's name.
CREATE INDEX orders_by_user ON orders (user_id);
