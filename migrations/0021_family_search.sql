-- search_text has a line for the member, then one for each of these relatives.
ALTER TABLE users ADD COLUMN searched_relatives uuid[] NOT NULL DEFAULT '{}';

-- The server writes the earlier users' text again before it listens. This is the last id done.
ALTER TABLE installation ADD COLUMN search_built_through uuid;
UPDATE installation
SET search_built_through = '00000000-0000-0000-0000-000000000000'
WHERE EXISTS (SELECT FROM users);

-- A policy number as it is typed. One from release 0.1.0 can hold invisible marks or other digits.
CREATE FUNCTION number_key(number text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN lower(CASE WHEN octet_length(number) = length(number) THEN number ELSE translate(
        regexp_replace(number, '[\u00AD\u200B-\u200F\u202A-\u202E\u2060-\u2064\uFEFF]', '', 'g'),
        U&'०१२३४५६७८९\2010\2011\2012\2013\2014\00A0', '0123456789----- ') END);

-- Finds a whole number, and those that start with it.
CREATE INDEX policies_by_number_key ON insurance_policies (number_key(external_policy_id) COLLATE "C")
    WHERE external_policy_id IS NOT NULL;
DROP INDEX policies_by_whole_number;
