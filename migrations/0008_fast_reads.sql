-- A copy of who is covered, so that a policy is one row to read. policy_members and dependants
-- stay the record. Whoever changes policy_members sets this too; with null, it is worked out on reading.
ALTER TABLE insurance_policies ADD COLUMN people json;

CREATE FUNCTION people_of(policy uuid) RETURNS json LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (
        SELECT json_agg(json_build_array(d.id, m.priced_age, m.mrn_id,
            json_build_array(d.salutation, d.first_name, d.last_name, d.date_of_birth, d.gender, d.relationship)) ORDER BY m.position)
        FROM policy_members m JOIN dependants d ON d.id = m.dependant_id WHERE m.policy_id = policy);
END $$;

CREATE FUNCTION copy_people_again() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    UPDATE insurance_policies p SET people = people_of(p.id)
    WHERE p.primary_user_id = NEW.user_id AND EXISTS (SELECT FROM policy_members WHERE policy_id = p.id AND dependant_id = NEW.id);
    RETURN NULL;
END $$;
CREATE TRIGGER copy_people_again AFTER UPDATE OF salutation, first_name, last_name, date_of_birth, gender, relationship ON dependants
    FOR EACH ROW EXECUTE FUNCTION copy_people_again();

-- A search for a whole name, phone or policy number takes as long among millions as among thousands.
CREATE INDEX users_by_word ON users USING gin (string_to_array(search_text, ' ')) WITH (gin_pending_list_limit = 64);
CREATE INDEX users_by_phone ON users (right(phone, 10));
CREATE INDEX policies_by_whole_number ON insurance_policies (lower(external_policy_id)) WHERE external_policy_id IS NOT NULL;
-- The planner takes no statistics from a partial index.
CREATE STATISTICS whole_numbers ON (lower(external_policy_id)) FROM insurance_policies;

-- Every five characters in a row, between digits and the marks of an address. They find part of a name.
CREATE FUNCTION pieces_of(words text) RETURNS text[] LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
BEGIN
    RETURN ARRAY(
        SELECT substr(run, start, 5)
        FROM string_to_table(translate(words, '0123456789+@.', '             '), ' ') run, generate_series(1, length(run) - 4) start);
END $$;
CREATE INDEX users_by_piece ON users USING gin (pieces_of(search_text)) WITH (gin_pending_list_limit = 64);

-- Every search reads the whole list of entries that wait to go into these.
ALTER INDEX users_by_text SET (gin_pending_list_limit = 256);
ALTER INDEX policies_by_number SET (gin_pending_list_limit = 256);

-- Lists that would otherwise sort their whole table.
CREATE INDEX users_by_time ON users (created_at, id);
CREATE INDEX mrns_by_time ON mrns (created_at, id);
CREATE INDEX requests_by_time ON policy_requests (created_at, id);
CREATE INDEX unsent_messages ON outbox (state, created_at, id) WHERE state <> 'sent';
CREATE INDEX messages_by_endpoint ON outbox (endpoint_id, created_at, id) WHERE endpoint_id IS NOT NULL;
