-- The members 1 to :last, all the partner's, their families and their MRNs.

INSERT INTO users (
    id, role, partner_id, external_id, phone, email, address, search_text, searched_relatives,
    created_at)
SELECT user_id, 'member', bench.id(9, 0), n, phone, email, n || ' Station Road, Pune',
    lower(concat_ws(' ', first_name, last_name, phone, email) || relatives.lines), relatives.ids,
    created_at
FROM bench.members(1, :last), lower(last_name || n % 100 || '@example.com') email,
    LATERAL (
        SELECT string_agg(E' \n ' || given_name || ' ' || last_name, '') AS lines,
            array_agg(bench.id(3, n * 4 + i)) AS ids
        FROM bench.family(n, first_name, people)
        WHERE i > 0) relatives;

INSERT INTO dependants (
    id, user_id, relationship, salutation, first_name, last_name, date_of_birth, gender, created_at)
SELECT bench.id(3, n * 4 + i), user_id, relationship, 'ms', given_name, last_name, date_of_birth,
    'female', created_at
FROM bench.members(1, :last), bench.family(n, first_name, people);

INSERT INTO mrns (id, dependant_id, benefit_provider_id, created_at)
SELECT bench.id(4, n * 4 + i), bench.id(3, n * 4 + i), bench.id(0, 0), created_at
FROM bench.members(1, :last), generate_series(0, people - 1) i;
