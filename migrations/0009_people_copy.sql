-- insurance_policies.people is a copy of who is covered. It now holds each person's fields by name,
-- and people_shape says which columns dependants had when the copy was made. A copy of another
-- shape is not read, so adding a column to dependants needs no change here. A job renews such copies.
ALTER TABLE insurance_policies ADD COLUMN people_shape integer;
-- The shape that the job last gave to every copy.
ALTER TABLE installation ADD COLUMN people_shape integer;

CREATE FUNCTION person_shape() RETURNS integer LANGUAGE sql STABLE PARALLEL SAFE
    RETURN hashtext(to_json(json_populate_record(NULL::dependants, '{}'))::text);

CREATE FUNCTION copy_of_person(person dependants, priced_age smallint, mrn_id uuid) RETURNS json
    LANGUAGE sql STABLE PARALLEL SAFE
    -- Stripping nulls also drops the spaces, which makes the copy quicker to read.
    RETURN json_strip_nulls(json_build_object(
        'id', person.id, 'priced_age', priced_age, 'mrn_id', mrn_id,
        'person', to_jsonb(person) - '{id, user_id, active, created_at}'::text[]));

CREATE OR REPLACE FUNCTION people_of(policy uuid) RETURNS json LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (
        SELECT json_agg(copy_of_person(d, m.priced_age, m.mrn_id) ORDER BY m.position)
        FROM policy_members m JOIN dependants d ON d.id = m.dependant_id
        WHERE m.policy_id = policy);
END $$;

CREATE OR REPLACE FUNCTION copy_people_again() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    UPDATE insurance_policies p SET people = people_of(p.id), people_shape = person_shape()
    WHERE p.primary_user_id = NEW.user_id
        AND EXISTS (SELECT FROM policy_members WHERE policy_id = p.id AND dependant_id = NEW.id);
    RETURN NULL;
END $$;

DROP TRIGGER copy_people_again ON dependants;
CREATE TRIGGER copy_people_again AFTER UPDATE ON dependants FOR EACH ROW
    WHEN (OLD::text <> NEW::text) EXECUTE FUNCTION copy_people_again();
